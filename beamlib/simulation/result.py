"""What a comparison returns."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cache

import numpy as np
import pandas as pd

from beamlib.base.checks import InputError, one_of, quoted
from beamlib.model.scenario import Scenario
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.intervals import Estimate, excess_and_margin, mean_and_margin
from beamlib.simulation.metrics import (
    METRICS,
    delay_bin_edges,
    ratio,
)
from beamlib.simulation.samples import Plain, Runs
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import Tuning


@dataclass(frozen=True, eq=False, repr=False)
class Result:
    """Means over replications. A column `x_ci` is the half-width of the 95% interval of `x`.

    NaN marks what is undefined: a delay with nothing delivered, an interval from one replication.
    """

    scenario: Scenario
    settings: Settings
    """The arguments of `compare` that decide the numbers, as attributes."""
    _samples: dict[str, np.ndarray]  # by replication and scheduler
    summary: pd.DataFrame
    """A row per policy."""
    differences: pd.DataFrame
    """Each policy minus the `reference`, paired by run."""
    per_user: pd.DataFrame
    """A row per policy and user."""
    series: pd.DataFrame
    """A row per policy and stretch of the run, warm-up included; `slot` is the stretch's end.

    These are plain means, also with control variates.
    """
    delay_distribution: pd.DataFrame
    """A column per policy: the share of delivered packets with at most the row's delay."""
    unsettled: tuple[str, ...]
    """The policies whose queues had not settled: their figures are not the long run's."""
    _tuning: Tuning | None = None
    _plain: Plain | None = None

    def __repr__(self) -> str:
        table = repr(self.summary[["cost", "cost_ci", "delay", "active_beams", "drop_rate"]])
        return table + (f"\nNot settled: {', '.join(self.unsettled)}" if self.unsettled else "")

    @property
    def reference(self) -> str:
        """The policy that the others are measured against: Whittle, or else the first."""
        return _reference(self.settings.names)

    def runs(self, metric: str, policy: str) -> np.ndarray:
        """One policy's metric in each replication."""
        samples = self._samples[one_of("metric", metric, METRICS)]
        return samples[:, self._column("policy", policy)].copy()

    def relative(self, to: str | None = None) -> pd.DataFrame:
        """The share by which each policy's mean lies above that of `to`, by default the reference.

        0.25 is 25% above. The intervals count the sampling error of both means.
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


def plain_of(result: Result) -> Plain | None:
    """Its figures from before the control variates, if it has any."""
    return result._plain  # noqa: SLF001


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
        _plain=runs.plain,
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
