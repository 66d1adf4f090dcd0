"""From the simulator's sums to metrics."""

from dataclasses import dataclass

import numpy as np

from beamlib.simulation import kernels


@dataclass(frozen=True)
class Metric:
    label: str
    unit: str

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
    "throughput": Metric("Throughput", "packets per slot"),
    "backlog": Metric("Backlog", "packets"),
    "delivered_share": Metric("Delivered", "share of arrivals"),
    "fairness": Metric("Fairness", "Jain's index"),
}


def ratio(top: np.ndarray, bottom: np.ndarray) -> np.ndarray:
    """top / bottom, undefined (NaN) where there is nothing to divide by."""
    return top / np.where(bottom > 0, bottom, np.nan)


def metrics_of(sums: np.ndarray, slots: float | np.ndarray) -> dict[str, np.ndarray]:
    """The metrics that follow from the kernels' sums, which lie along the last axis."""
    total = np.moveaxis(sums, -1, 0)
    costs = {
        "holding_cost": total[kernels.HOLDING] / slots,
        "beam_cost": total[kernels.BEAM_COST] / slots,
        "drop_cost": total[kernels.DROP_COST] / slots,
    }
    return {
        "cost": np.sum(list(costs.values()), axis=0),
        **costs,
        "delay": ratio(total[kernels.DELAY], total[kernels.DELIVERIES]),
        "active_beams": total[kernels.BEAMS] / slots,
        "drop_rate": ratio(total[kernels.DROPS], total[kernels.ARRIVALS]),
        "throughput": total[kernels.DELIVERIES] / slots,
        "backlog": total[kernels.BACKLOG] / slots,
        "delivered_share": ratio(total[kernels.DELIVERIES], total[kernels.ARRIVALS]),
    }


def jain_fairness(shares: np.ndarray) -> np.ndarray:
    """Over the last axis, among the users who had any arrival."""
    users = np.isfinite(shares).sum(axis=-1)
    return ratio(np.nansum(shares, axis=-1) ** 2, users * np.nansum(shares**2, axis=-1))


def delay_bin_edges(bins: int) -> np.ndarray:
    """The smallest delay of each bin of `kernels.delay_bin`, and of the bin after the last."""
    index, width = np.arange(bins + 1), kernels.BINS_PER_DOUBLING
    return np.where(index < width, index, (width + index % width) * 2.0 ** (index // width - 1))


def delay_percentile(counts: np.ndarray, percent: int) -> np.ndarray:
    """The least delay that `percent` of the packets meet, from counts along the last axis."""
    running = np.cumsum(counts, axis=-1, dtype=np.int64)
    wanted = -(-running[..., -1:] * percent // 100)
    found = np.argmax(running >= wanted, axis=-1, keepdims=True)
    inside = np.take_along_axis(counts, found, -1)
    before = np.take_along_axis(running, found, -1) - inside
    edges = delay_bin_edges(counts.shape[-1])
    into_bin = ratio(wanted - before - 0.5, inside) * np.diff(edges)[found]
    return (edges[found] + np.floor(into_bin))[..., 0]
