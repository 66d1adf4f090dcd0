"""What a comparison on a crowd returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np
import pandas as pd

from beamlib.base.notebook import html_summary
from beamlib.simulation import settling
from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.metrics import pooled_ratio
from beamlib.solvers.any_arm.relaxation import Relaxation

# A bound is clear of zero if it is this large a part of the costs that cancel in it…
_OF_ITS_TERMS = 0.05
_OF_A_TYPICAL_COST = 0.01  # …and of the arm's typical cost.
_MATERIAL_DRIFT = 0.01  # of the cost: a crowd's gaps to its bound are often as small as this
_ROUNDING = 1e-9  # of the arm's largest cost: the bound is not known more exactly


class CrowdRun(NamedTuple):
    """Of one run."""

    cost: float  # per arm and measured slot
    over_time: np.ndarray  # the same in each stretch of the run, warm-up included
    shares: np.ndarray  # by kept slot and state; only the first replication's are kept
    cost_by_kind: np.ndarray  # per arm of that kind and measured slot
    active_by_kind: np.ndarray  # arms per measured slot


@dataclass(frozen=True, eq=False, repr=False)
class Crowd:
    """The results for N arms, as `compare_arms` returns them.

    Costs are per arm and slot. The 95% confidence interval of `cost` is cost ± cost_ci, and
    likewise for the other columns.

    Attributes:
        copies: The number of arms.
        active: The number of arms that are active in each slot, or may be under `at_most`.
        bound: The lower bound from the relaxation. No policy has a lower long-run cost.
        summary: A table with a row for each policy. It has the `cost`, the `difference` cost −
            bound, and the `gap` difference / |bound|. The gap is NaN if the bound is close to 0.
        shares: The share of the arms in each state (a column), for each policy and slot (a row). It
            covers the first and last slots of the first run. The first kind's states come first.
        left_out: The policies that cannot be used for this arm, each with the reason.
        unsettled: The policies that have not reached steady state. Their cost is still drifting, or
            is below the bound.
        ranks_alike: The policies that give every state the same priority, and so pick at random.
        per_kind: A table with a row for each policy and kind. It has the `cost` per arm of that
            kind, its mean number of `active` arms, and its `activity_share` of all active arms.

    Example:
        >>> import beamlib as bl
        >>> result = bl.compare_arms(bl.example_arm("repair"), 50, 10, ["whittle"])
        >>> round(result.bound, 2), result.unsettled
        (1.21, ())
    """

    copies: int
    active: int
    bound: float
    summary: pd.DataFrame
    shares: pd.DataFrame
    left_out: Mapping[str, str]
    unsettled: tuple[str, ...]
    ranks_alike: tuple[str, ...] = ()
    per_kind: pd.DataFrame = field(default_factory=pd.DataFrame)

    def _repr_html_(self) -> str:
        lead = (
            f"The cost is per arm and slot, for {self.copies:,} arms. No policy can cost less than "
            f"the bound of {self.bound:.4g}."
        )
        table = self.summary[["cost", "cost_ci", "difference", "gap"]]
        return html_summary(lead, table, *self._notes())

    def _notes(self) -> list[str]:
        notes = [f"Left out: {policy}. {reason}" for policy, reason in self.left_out.items()]
        if self.unsettled:
            notes.append(f"Not settled: {', '.join(self.unsettled)}")
        return notes

    def __repr__(self) -> str:
        lines = [repr(self.summary[["cost", "cost_ci", "difference", "gap"]])]
        lines.append(f"Bound: {self.bound:.6g}")
        return "\n".join([*lines, *self._notes()])


def is_clear_of_zero(costs: np.ndarray, relaxation: Relaxation) -> bool:
    """Whether a percentage of the bound would mean anything."""
    sizes = np.abs(costs)
    if not sizes.any():
        return False
    terms = (relaxation.shares * sizes).sum()
    typical = np.median(sizes[sizes > 0])
    return abs(relaxation.cost) > max(_OF_ITS_TERMS * terms, _OF_A_TYPICAL_COST * typical)


def summary_of(
    readings: Mapping[str, Sequence[CrowdRun]], bound: float, unit: float
) -> pd.DataFrame:
    """A gap is a difference over `unit`."""
    cost, margin = mean_and_margin(_by_run_and_policy(readings, "cost"))
    columns = {
        "cost": cost,
        "difference": cost - bound,
        "gap": (cost - bound) / unit,
        "cost_ci": margin,
        "difference_ci": margin,
        "gap_ci": margin / unit,
    }
    return pd.DataFrame(columns, index=pd.Index(list(readings), name="policy"))


def per_kind_of(readings: Mapping[str, Sequence[CrowdRun]]) -> pd.DataFrame:
    def by_run(name: str) -> np.ndarray:  # and then by policy and kind
        return _by_run_and_policy(readings, name).transpose(1, 2, 0)

    active = by_run("active_by_kind")
    samples = {
        "cost": by_run("cost_by_kind"),
        "active": active,
        "activity_share": pooled_ratio(active, active.sum(axis=2, keepdims=True)),
    }
    estimates = {name: mean_and_margin(values) for name, values in samples.items()}
    columns = {name: mean.ravel() for name, (mean, _) in estimates.items()}
    columns |= {f"{name}_ci": margin.ravel() for name, (_, margin) in estimates.items()}
    kinds = range(active.shape[2])
    index = pd.MultiIndex.from_product([list(readings), kinds], names=["policy", "kind"])
    return pd.DataFrame(columns, index=index)


def shares_of(readings: Mapping[str, Sequence[CrowdRun]], slots: np.ndarray) -> pd.DataFrame:
    tables = {
        policy: pd.DataFrame(runs[0].shares, index=slots) for policy, runs in readings.items()
    }
    return pd.concat(tables, names=["policy", "slot"]).rename_axis(columns="state")


def unsettled_policies(
    readings: Mapping[str, Sequence[CrowdRun]],
    state_costs: np.ndarray,
    bound: float,
    edges: np.ndarray,
    warmup: int,
) -> tuple[str, ...]:
    over_time = _by_run_and_policy(readings, "over_time")
    # Queues only fill from their empty start, but an arm's cost can drift either way.
    both_ways = np.stack([over_time, -over_time], axis=-1)
    drifts = settling.unsettled(both_ways, edges, warmup, _MATERIAL_DRIFT)
    rounding = _ROUNDING * np.abs(state_costs).max()
    costs = _by_run_and_policy(readings, "cost").T
    return tuple(
        policy
        for policy, has_drifted, own in zip(readings, drifts, costs, strict=True)
        if has_drifted or settling.is_below_bound(own, bound, rounding)
    )


def _by_run_and_policy(readings: Mapping[str, Sequence[CrowdRun]], name: str) -> np.ndarray:
    return np.array([[getattr(run, name) for run in runs] for runs in readings.values()]).T
