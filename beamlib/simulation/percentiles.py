"""The 95th percentile of the delay over the packets of all runs, with its interval.

A run's *surplus* at a delay is 100 × its packets with at most that delay − 95 × all of its packets.
The percentile is the first delay at which the surpluses add up to 0 or more. Its interval holds the
delays at which Student's test cannot tell their mean from 0 (after Woodruff, 1952).
"""

import threading
import zlib

import numpy as np

from beamlib.simulation.intervals import mean_and_margin, student_quantile
from beamlib.simulation.kernels.layout import PERCENTILE
from beamlib.simulation.kernels.tallies import add_surpluses
from beamlib.simulation.metrics import delay_bin_edges, ratio

# Two percentiles are rounded to whole slots separately, so pairing cannot cancel this many slots of
# their margins.
_ROUNDING_SLOTS = 1.5
# Values on this grid add up without rounding, so their mean is exactly the whole number.
_GRID = 2.0**-20
_ROWS_AT_ONCE = 64  # the working copies stay small
_SAFETY = 1.0001  # rounding must not take a whole number out of the interval


class Surpluses:
    """Sums over the runs, by row and bin. They take no more memory as runs are added."""

    def __init__(self, rows: int, bins: int) -> None:
        self._sums = np.zeros((rows, bins), np.int64)
        self._squares = np.zeros((rows, bins))
        self._runs = 0
        self._lock = threading.Lock()

    def add(self, counts: np.ndarray) -> None:
        """Packets by row, replication and bin."""
        with self._lock:
            add_surpluses(np.ascontiguousarray(counts), self._sums, self._squares)
            self._runs += counts.shape[1]

    def percentiles(self) -> np.ndarray:
        """The percentiles, and the larger distance from each to an end of its interval."""
        parts = [
            slice(row, row + _ROWS_AT_ONCE) for row in range(0, len(self._sums), _ROWS_AT_ONCE)
        ]
        return np.hstack([self._percentiles(self._sums[at], self._squares[at]) for at in parts])

    def _percentiles(self, sums: np.ndarray, squares: np.ndarray) -> np.ndarray:
        runs = self._runs
        edges = delay_bin_edges(sums.shape[1])
        rows = np.arange(len(sums))
        place = (sums >= 0).argmax(axis=1)
        packets = sums[:, -1] / (100 - PERCENTILE)
        before = np.where(place > 0, sums[rows, place - 1], -PERCENTILE * packets)
        # A bin's packets are taken to lie evenly in it, each in the middle of its share.
        share = ratio(np.ceil(-before / 100) - 0.5, (sums[rows, place] - before) / 100)
        found = edges[place] + np.floor(share * np.diff(edges)[place])
        if runs < 2:
            return np.array([found, 0 * found])
        # Beyond the longest delay, the surpluses tell nothing more.
        longest = (sums == sums[:, -1:]).argmax(axis=1)
        variances = (squares - sums * (sums / runs)).clip(min=0) / (runs - 1)
        reach = student_quantile(runs) * np.sqrt(runs * variances)
        low = edges[(sums + reach >= 0).argmax(axis=1)]
        is_above = sums - reach >= 0
        high = edges[np.where(is_above.any(axis=1), is_above.argmax(axis=1), longest) + 1] - 1
        return np.array([found, np.maximum(found - low, high - found)])


def values_with(found: np.ndarray, margins: np.ndarray, pattern: np.ndarray) -> np.ndarray:
    """A value for each replication, so that Student's interval of them is `found` ± `margins`.

    They vary as `pattern` does, whose first axis is the replication.
    """
    deviations = np.nan_to_num(_with_margin(pattern, _SAFETY * margins) / _GRID).round() * _GRID
    deviations[-1] -= deviations.sum(axis=0)
    return found + deviations


def _with_margin(pattern: np.ndarray, margins: np.ndarray) -> np.ndarray:
    mean, own_margin = mean_and_margin(pattern)
    return np.nan_to_num((pattern - mean) * ratio(margins, own_margin))


def paired_percentiles(counts: np.ndarray) -> np.ndarray:
    """By replication and scheduler, from packets by replication, scheduler and bin.

    The values follow each run's own share of long delays, so that differences can be paired.
    """
    runs, schedulers, bins = counts.shape
    surpluses = Surpluses(schedulers, bins)
    surpluses.add(counts.swapaxes(0, 1))
    found, margins = surpluses.percentiles()
    is_longer = delay_bin_edges(bins)[:-1] >= found[:, None]
    packets = counts.sum(axis=2)
    longer = (counts * is_longer).sum(axis=2)
    excess = longer - packets * np.nan_to_num(ratio(longer.sum(axis=0), packets.sum(axis=0)))
    # Any pattern will do that only schedulers with the same delays share.
    seeds = [zlib.crc32(each.tobytes()) for each in counts.sum(axis=0, dtype=np.int64)]
    unpaired = np.column_stack([np.random.default_rng(seed).normal(size=runs) for seed in seeds])
    rounding = np.minimum(margins, _ROUNDING_SLOTS)
    pattern = _with_margin(excess, np.sqrt(margins**2 - rounding**2))
    return values_with(found, margins, pattern + _with_margin(unpaired, rounding))
