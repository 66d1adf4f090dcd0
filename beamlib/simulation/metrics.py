"""From the simulator's sums to metrics."""

from dataclasses import dataclass

import numpy as np

from beamlib.simulation.kernels import layout
from beamlib.simulation.kernels.tallies import find_percentile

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
}


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top / bottom, undefined (NaN) where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


def metrics_of(sums: np.ndarray, slots: float | np.ndarray) -> dict[str, np.ndarray]:
    """The metrics that follow from the kernels' sums, which lie along the last axis."""
    total = np.moveaxis(sums, -1, 0)
    costs = {
        "holding_cost": total[layout.HOLDING] / slots,
        "beam_cost": total[layout.BEAM_COST] / slots,
        "drop_cost": total[layout.DROP_COST] / slots,
    }
    return {
        "cost": np.sum(list(costs.values()), axis=0),
        **costs,
        "delay": ratio(total[layout.DELAY], total[layout.DELIVERIES]),
        "active_beams": total[layout.BEAMS] / slots,
        "drop_rate": ratio(total[layout.DROPS], total[layout.ARRIVALS]),
        "throughput": total[layout.DELIVERIES] / slots,
        "backlog": total[layout.BACKLOG] / slots,
        "delivered_share": ratio(total[layout.DELIVERIES], total[layout.ARRIVALS]),
    }


def jain_fairness(shares: np.ndarray) -> np.ndarray:
    """Over the last axis, among the users who had any arrival."""
    users = np.isfinite(shares).sum(axis=-1)
    return ratio(np.nansum(shares, axis=-1) ** 2, users * np.nansum(shares**2, axis=-1))


def delay_bin_edges(bins: int) -> np.ndarray:
    """The smallest delay of each bin of `tallies.delay_bin`, and of the bin after the last."""
    index = np.arange(bins + 1)
    width = layout.BINS_PER_DOUBLING
    return np.where(index < width, index, (width + index % width) * 2.0 ** (index // width - 1))


def delay_percentile(counts: np.ndarray, percent: int) -> np.ndarray:
    """The least delay that `percent` of the packets meet, from counts along the last axis."""
    rows = np.ascontiguousarray(counts.reshape(-1, counts.shape[-1]))
    bins = np.zeros(len(rows), np.int64)
    ranks = np.zeros(len(rows), np.int64)
    find_percentile(rows, percent, bins, ranks)
    # A bin's packets are taken to lie evenly in it, each in the middle of its share.
    edges = delay_bin_edges(counts.shape[-1])
    packets_in_bin = rows[np.arange(len(rows)), bins]
    into_bin = ratio(ranks - 0.5, packets_in_bin) * np.diff(edges)[bins]
    return (edges[bins] + np.floor(into_bin)).reshape(counts.shape[:-1])
