"""What a comparison on a crowd returns."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
import pandas as pd

from beamlib.model.arm import Arm
from beamlib.simulation.intervals import mean_and_margin
from beamlib.solvers.any_arm.relaxation import Relaxation

# A bound is clear of zero if it is this large a part of the costs that cancel in it…
_OF_ITS_TERMS = 0.05
_OF_A_TYPICAL_COST = 0.01  # …and of the arm's typical cost.
_MATERIAL_DRIFT = 0.01  # of the size of the costs
_DRIFT_LEVEL = 0.9995  # strict, since many crowds are tested at once


class Reading(NamedTuple):
    """Of one run."""

    cost: float  # per arm and measured slot
    drift: float  # the second half's cost less the first's
    shares: np.ndarray  # by kept slot and state; only the first replication's are kept


@dataclass(frozen=True, eq=False, repr=False)
class Crowd:
    """Costs are per arm and slot. A column `x_ci` is the half-width of the 95% interval of `x`."""

    copies: int
    active: int
    bound: float
    """The relaxation: no policy's long-run cost is lower."""
    summary: pd.DataFrame
    """A row per policy: its `cost`, its `difference` from the bound, and that as a share of the
    bound's size, the `gap`. The gap is NaN unless the bound is clear of zero."""
    shares: pd.DataFrame
    """A row per policy and slot, for the first run's first and last slots; a column per state."""
    left_out: Mapping[str, str]
    """The policies that this arm does not allow, each with the reason."""
    unsettled: tuple[str, ...]
    """The policies whose cost was still drifting: their figures are not the long run's."""

    def __repr__(self) -> str:
        lines = [repr(self.summary[["cost", "cost_ci", "difference", "gap"]])]
        lines.append(f"Bound: {self.bound:.6g}")
        lines += [f"Left out: {policy}. {reason}" for policy, reason in self.left_out.items()]
        if self.unsettled:
            lines.append(f"Not settled: {', '.join(self.unsettled)}")
        return "\n".join(lines)


def is_clear_of_zero(arm: Arm, relaxation: Relaxation) -> bool:
    """Whether a percentage of the bound would mean anything."""
    sizes = np.abs([arm.passive_costs, arm.active_costs])
    if not sizes.any():
        return False
    terms = (relaxation.shares * sizes).sum()
    typical = np.median(sizes[sizes > 0])
    return abs(relaxation.cost) > max(_OF_ITS_TERMS * terms, _OF_A_TYPICAL_COST * typical)


def summary_of(
    readings: Mapping[str, Sequence[Reading]], bound: float, unit: float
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


def shares_of(readings: Mapping[str, Sequence[Reading]], slots: np.ndarray) -> pd.DataFrame:
    tables = {
        policy: pd.DataFrame(runs[0].shares, index=slots) for policy, runs in readings.items()
    }
    return pd.concat(tables, names=["policy", "slot"]).rename_axis(columns="state")


def still_drifting(readings: Mapping[str, Sequence[Reading]], bound: float) -> tuple[str, ...]:
    drift, margin = mean_and_margin(_by_run_and_policy(readings, "drift"), _DRIFT_LEVEL)
    size = np.maximum(np.abs(_by_run_and_policy(readings, "cost").mean(axis=0)), abs(bound))
    drifts = (np.abs(drift) > margin) & (np.abs(drift) > _MATERIAL_DRIFT * size)
    return tuple(policy for policy, flag in zip(readings, drifts, strict=True) if flag)


def _by_run_and_policy(readings: Mapping[str, Sequence[Reading]], field: str) -> np.ndarray:
    return np.array([[getattr(run, field) for run in runs] for runs in readings.values()]).T
