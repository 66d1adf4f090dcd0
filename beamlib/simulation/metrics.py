"""From the simulator's sums to metrics."""

from dataclasses import dataclass

import numpy as np

from beamlib.base.checks import InputError, one_of
from beamlib.model.scenario import Scenario
from beamlib.model.user import has_budgets
from beamlib.simulation.kernels import layout

Samples = dict[str, np.ndarray]
"""By metric. The first axes are replication and scheduler."""


@dataclass(frozen=True)
class Metric:
    label: str
    unit: str
    more_is_better: bool = False

    @property
    def title(self) -> str:
        return f"{self.label} ({self.unit})"

    @property
    def is_share(self) -> bool:
        return self.unit.startswith("share")


METRICS = {
    "cost": Metric("Cost", "per slot"),
    "holding_cost": Metric("Holding cost", "per slot"),
    "beam_cost": Metric("Beam cost", "per slot"),
    "drop_cost": Metric("Drop cost", "per slot"),
    "delay": Metric("Mean delay", "slots"),
    "delay_p95": Metric("95th-percentile delay", "slots"),
    "active_beams": Metric("Active beams", "per slot"),
    "drop_rate": Metric("Drops", "share of arrivals"),
    "throughput": Metric("Throughput", "packets per slot", more_is_better=True),
    "backlog": Metric("Backlog", "packets"),
    "delivered_share": Metric("Delivered", "share of arrivals", more_is_better=True),
    "fairness": Metric("Fairness", "Jain's index", more_is_better=True),
    "on_time": Metric("On time", "share of arrivals", more_is_better=True),
}


def metrics_for(scenario: Scenario) -> list[str]:
    """Those that its results have."""
    return [name for name in METRICS if name != "on_time" or has_budgets(scenario.users)]


def checked_metric(metric: object, scenario: Scenario) -> str:
    name = one_of("metric", metric, METRICS)
    if name not in metrics_for(scenario):
        raise InputError("The share of packets on time needs a delay budget for at least one user.")
    return name


_BELOW_1 = 1e-14  # so that rounding cannot lift the mean above 1 again


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top / bottom, undefined (NaN) where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


def pooled_ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """For each replication, a value that stands for Σ top / Σ bottom over all of them.

    The mean of the replications' own ratios would have a bias that more replications do not remove.
    These values have the pooled ratio as their mean, and its sampling error (the delta method).
    """
    usual = bottom.mean(axis=0)
    pooled = ratio(top.mean(axis=0), usual)
    return pooled + ratio(top - pooled * bottom, usual)


def at_most_1(samples: np.ndarray) -> np.ndarray:
    """Packets left from the warm-up can lift a share above 1 by chance. Its margin stays."""
    mean = samples.mean(axis=0)
    return samples - np.where(mean > 1, mean - 1 + _BELOW_1, 0)


def costs_of(sums: np.ndarray, slots: float | np.ndarray) -> Samples:
    """From the kernels' sums, which lie along the last axis."""
    costs = {
        "holding_cost": sums[..., layout.HOLDING] / slots,
        "beam_cost": sums[..., layout.BEAM_COST] / slots,
        "drop_cost": sums[..., layout.DROP_COST] / slots,
    }
    return {"cost": np.sum(list(costs.values()), axis=0), **costs}


def metrics_of(sums: np.ndarray, slots: float | np.ndarray) -> Samples:
    """The metrics that control variates can improve. The first axis is the replication."""
    return costs_of(sums, slots) | {
        "delay": pooled_ratio(sums[..., layout.DELAY], sums[..., layout.DELIVERIES]),
        "active_beams": sums[..., layout.BEAMS] / slots,
        "throughput": sums[..., layout.DELIVERIES] / slots,
        "backlog": sums[..., layout.BACKLOG] / slots,
    }


def shares_of(sums: np.ndarray) -> Samples:
    """What becomes of the packets that arrive. The first axis is the replication."""
    arrivals = sums[..., layout.ARRIVALS]
    return {
        "drop_rate": pooled_ratio(sums[..., layout.DROPS], arrivals),
        "delivered_share": at_most_1(pooled_ratio(sums[..., layout.DELIVERIES], arrivals)),
    }


def pooled_fairness(sums_by_user: np.ndarray) -> np.ndarray:
    """The jackknife's values for Jain's index of the users' pooled delivered shares."""
    delivered = sums_by_user[..., layout.DELIVERIES]
    arrived = sums_by_user[..., layout.ARRIVALS]
    pooled = _jain_index(ratio(delivered.sum(axis=0), arrived.sum(axis=0)))
    without = _jain_index(ratio(delivered.sum(axis=0) - delivered, arrived.sum(axis=0) - arrived))
    influence = (len(arrived) - 1) * np.nan_to_num(pooled - without)
    return at_most_1(pooled + influence - influence.mean(axis=0))


def _jain_index(shares: np.ndarray) -> np.ndarray:
    """Over the last axis, among the users who had any arrival."""
    users = np.isfinite(shares).sum(axis=-1)
    return ratio(np.nansum(shares, axis=-1) ** 2, users * np.nansum(shares**2, axis=-1))


def delay_bin_edges(bins: int) -> np.ndarray:
    """The smallest delay of each bin of `tallies.delay_bin`, and of the bin after the last."""
    index = np.arange(bins + 1)
    width = layout.BINS_PER_DOUBLING
    return np.where(index < width, index, (width + index % width) * 2.0 ** (index // width - 1))
