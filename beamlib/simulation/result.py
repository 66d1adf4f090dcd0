"""What a comparison returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from beamlib.base.checks import InputError, one_of, quoted
from beamlib.base.notebook import html_summary
from beamlib.model.scenario import Scenario
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.caveats import WARNED_OF, library_warning
from beamlib.simulation.doubts import Doubts, doubts_in
from beamlib.simulation.intervals import Estimate, excess_and_margin, mean_and_margin
from beamlib.simulation.metrics import (
    METRICS,
    checked_metric,
    delay_bin_edges,
    ratio,
)
from beamlib.simulation.samples import Runs
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import Tuning

_IN_A_NOTEBOOK = ("cost", "cost_ci", "delay", "active_beams", "drop_rate", "on_time")


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """The tables that `compare` returns. Their values are estimates from all replications.

    The metrics are cost, holding_cost, beam_cost, drop_cost, delay, delay_p95, active_beams,
    drop_rate, throughput, backlog, delivered_share and fairness. Each has a second column, such as
    `cost_ci`, so that the 95% confidence interval is cost ± cost_ci.

    If any user has a `delay_budget`, there is also on_time: the share of arriving packets that are
    delivered within the budget. It leaves out the users without a budget.

    NaN means that a value is undefined. Examples are the delay when nothing was delivered, and the
    interval from a single replication.

    Attributes:
        scenario: The scenario that was simulated.
        settings: The arguments of `compare` that decide the numbers, as attributes.
        summary: A table with a row for each policy.
        differences: Each policy minus the `reference` policy, paired by replication.
        per_user: A table with a row for each policy and user.
        series: A table with a row for each policy and time bin, including the warm-up. `slot` is
            the end of the bin. Control variates are never applied to this table.
        delay_distribution: The share of delivered packets with at most the row's delay. It has a
            column for each policy.
        unsettled: The policies that have not reached steady state. Their values are not long-run
            averages.

    Example:
        >>> import beamlib as bl
        >>> result = bl.compare(bl.preset("small"), ["whittle", "lqf"])
        >>> print(result.per_user.loc["whittle", ["cost", "delay"]].round(1))
                cost  delay
        user
        Near    14.1    8.0
        Middle   2.4    2.1
        Far      4.8    8.2
        >>> result.unsettled
        ()
    """

    scenario: Scenario
    settings: Settings
    _samples: dict[str, np.ndarray]  # by replication and scheduler
    summary: pd.DataFrame
    differences: pd.DataFrame
    per_user: pd.DataFrame
    series: pd.DataFrame
    delay_distribution: pd.DataFrame
    unsettled: tuple[str, ...]
    _doubts: Doubts
    _user_delays: np.ndarray  # by replication, scheduler and user
    _tuning: Tuning | None = None

    def __repr__(self) -> str:
        table = repr(self.summary[["cost", "cost_ci", "delay", "active_beams", "drop_rate"]])
        return table + (f"\nNot settled: {', '.join(self.unsettled)}" if self.unsettled else "")

    def _repr_html_(self) -> str:
        table = self.summary[[name for name in _IN_A_NOTEBOOK if name in self.summary]]
        warnings = [
            library_warning(doubt, ", ".join(names))
            for doubt in WARNED_OF
            if (names := self._doubts.touched_by(doubt))
        ]
        lead = "The cost is per slot, and its 95% confidence interval is cost ± cost_ci."
        return html_summary(lead, table, *warnings)

    @property
    def reference(self) -> str:
        """The policy that the others are compared with: Whittle if it ran, or else the first.

        Example:
            >>> import beamlib as bl
            >>> bl.compare(bl.preset("small"), ["lqf", "whittle"]).reference
            'whittle'
        """
        return _reference(self.settings.names)

    def runs(self, metric: str, policy: str) -> np.ndarray:
        """Return one value of a policy's metric for each replication.

        Student's interval of these values is the interval in `summary`, and they can be paired with
        another policy's. What they are depends on the metric:

        - Costs, active beams, throughput and backlog are each run's own mean per slot. With control
          variates they are corrected for chance, so a single value may be negative.
        - The mean delay and the shares of packets divide two sums over all runs, r = Σy / Σx. A
          run's value is r + (y − r·x) / mean(x), and not its own ratio.
        - `on_time` is such a share, with a wider spread that allows for rare late packets.
        - Fairness is computed from all runs together. The values are those of the jackknife.
        - `delay_p95` is the percentile of all delivered packets. Its values are constructed to give
          its interval (Woodruff, 1952), and mean nothing one by one.

        Args:
            metric: The name of a metric, such as "cost" or "delay".
            policy: The name of a policy that ran.

        Returns:
            An array with one value for each replication. Its mean is the value in `summary`.

        Example:
            >>> import beamlib as bl
            >>> result = bl.compare(bl.preset("small"), ["whittle"])
            >>> costs = result.runs("cost", "whittle")
            >>> len(costs), costs[:3].round(1).tolist()
            (16, [19.8, 19.5, 25.0])
        """
        samples = self._samples[checked_metric(metric, self.scenario)]
        return samples[:, self._column("policy", policy)].copy()

    def relative(self, to: str | None = None) -> pd.DataFrame:
        """Return how far each policy's metrics are above those of one policy, as shares.

        Each value is mean / (mean of `to`) − 1, so 0.25 means 25% above.

        Args:
            to: The policy to compare with. The default is `reference`.

        Returns:
            A table like `summary`. Its intervals include the sampling error of both means.

        Example:
            >>> import beamlib as bl
            >>> result = bl.compare(bl.preset("small"), ["whittle", "lqf"])
            >>> print(result.relative()[["cost", "cost_ci"]].round(2))
                     cost  cost_ci
            policy
            whittle  0.00     0.00
            lqf      0.41     0.23
        """
        column = self._column("to", self.reference if to is None else to)
        return table_of(
            self._samples,
            self.summary.index,
            lambda samples: excess_and_margin(samples, samples[:, [column]]),
        )

    def _column(self, argument: str, policy: object) -> int:
        name = policy.name if isinstance(policy, Scheduler) else policy
        return self.settings.names.index(one_of(argument, name, self.settings.names))


def tuning_of(result: Result) -> Tuning | None:
    """How Tuned's fit went, if it is among the policies. This is not part of the public class."""
    return result._tuning  # noqa: SLF001


def doubts_of(result: Result) -> Doubts:
    return result._doubts  # noqa: SLF001


def user_delays(result: Result, policy: str, row: int) -> np.ndarray:
    """Like `Result.runs`, for one user's mean delay."""
    return result._user_delays[:, result.settings.names.index(policy), row]  # noqa: SLF001


def checked_result(result: object) -> Result:
    if not isinstance(result, Result):
        raise InputError(f"result must be what beamlib.compare returns, not {quoted(result)}.")
    return result


def _reference(names: Sequence[str]) -> str:
    return "whittle" if "whittle" in names else names[0]


@cache
def _columns(names: tuple[str, ...]) -> pd.Index:
    return pd.Index([*names, *(f"{name}_ci" for name in names)])


def table_of(
    samples: dict[str, np.ndarray],
    index: pd.Index,
    estimate: Callable[[np.ndarray], Estimate] = mean_and_margin,
) -> pd.DataFrame:
    names = tuple(name for name in METRICS if name in samples)
    mean, margin = estimate(np.stack([samples[name] for name in names], axis=-1))
    values = np.concatenate([mean, margin], axis=-1).reshape(len(index), -1)
    return pd.DataFrame(values, index=index, columns=_columns(names).copy(), copy=False)


def _by_policy_and(name: str, policies: pd.Index, values: pd.Index) -> pd.MultiIndex:
    codes = np.indices((len(policies), len(values))).reshape(2, -1)
    return pd.MultiIndex([policies, values], codes, names=["policy", name], verify_integrity=False)


def build_result(runs: Runs) -> Result:
    scenario = runs.scenario
    settings = runs.settings
    overall = runs.overall
    reference = [settings.names.index(_reference(settings.names))]
    differences = {name: runs - runs[:, reference] for name, runs in overall.items()}
    policies = pd.Index(settings.names, name="policy")
    return Result(
        scenario,
        settings,
        overall,
        summary=table_of(overall, policies),
        differences=table_of(differences, policies),
        per_user=table_of(
            runs.by_user, _by_policy_and("user", policies, pd.Index(scenario.labels))
        ),
        series=table_of(
            runs.over_time, _by_policy_and("slot", policies, pd.Index(runs.stretch_ends))
        ),
        delay_distribution=_distribution(runs.delay_counts, policies),
        unsettled=runs.unsettled,
        _tuning=runs.tuning,
        _doubts=doubts_in(runs),
        _user_delays=runs.by_user["delay"],
    )


def _distribution(counts: np.ndarray, policies: pd.Index) -> pd.DataFrame:
    used = np.flatnonzero(counts.any(axis=0))
    running = np.cumsum(counts, axis=1)
    longest_in_bin = delay_bin_edges(counts.shape[1])[1:].astype(int) - 1
    return pd.DataFrame(
        ratio(running[:, used], running[:, -1:]).T,
        index=pd.Index(longest_in_bin[used], name="delay"),
        columns=policies,
    )


def is_tuned_the_same_as_whittle(result: Result) -> bool:
    """Whether both were run, and are one and the same scheduler."""
    tuning = tuning_of(result)
    settings = result.settings
    is_usual = settings.index_options == Settings().index_options and not settings.allow_idle
    return bool(tuning and not tuning.has_won and "whittle" in settings.policies and is_usual)
