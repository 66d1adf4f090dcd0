"""Whether a run still shows its empty start, so that its means are not yet the long run's.

There are three signs: a measure that drifts through the measured slots; replications that each stay
where they wandered to, as queues do at a load near 1; and a cost below its lower bound. None sees a
drift that is small or hidden in the noise, so a run that passes is not proved to have settled.
"""

import numpy as np

from beamlib.simulation.intervals import mean_and_margin, mean_of
from beamlib.simulation.metrics import ratio
from beamlib.simulation.settings import STRETCHES

WATCHED = ("cost", "backlog", "delay")
_MATERIAL = 0.02  # of the mean
_LEVEL = 0.9995  # strict, since three measures of every scheduler are tested
_STEADY_RISE = 0.9  # correlation with time
_FEWEST_STRETCHES = 10
# How many times the variance between replications may exceed that within one. Few replications
# measure it poorly, so they get an allowance, which is divided by their number.
_MOST_VARIANCE_RATIO = 1.5
_FEW_RUNS_ALLOWANCE = 8
_BELOW_BOUND_LEVEL = 0.998  # a cost that meets its bound lies below it by chance half of the time
_FEWEST_RUNS_TO_AGREE = 8  # all of them lie on one side by chance once in 256 times
_NEGLIGIBLE_SHORTFALL = 0.001  # of the cost


def unsettled(
    series: np.ndarray, edges: np.ndarray, warmup: int, material: float = _MATERIAL
) -> np.ndarray:
    """A flag per scheduler. `series` runs by stretch of time, replication, scheduler, measure.

    A drift of less than the share `material` of the mean is ignored.
    """
    stretches, _, schedulers, _ = series.shape
    if stretches < _FEWEST_STRETCHES:
        return np.ones(schedulers, bool)
    first_measured = min(int(np.searchsorted(edges, warmup)), stretches - _FEWEST_STRETCHES)
    rises = _rises(series[first_measured:], material)
    remembers = _remembers(series[stretches // 2 :], material)
    return (rises | remembers).any(axis=-1)


def is_below_bound(costs: np.ndarray, bound: float, rounding: float = 0) -> bool:
    """Whether one policy's replications lie clearly below what any long-run cost can reach."""
    mean, margin = mean_and_margin(costs, _BELOW_BOUND_LEVEL)
    shortfall = bound - mean
    if shortfall <= max(rounding, _NEGLIGIBLE_SHORTFALL * max(abs(float(mean)), abs(bound))):
        return False
    # The last traces of a start are rare events, whose interval is wide even where all runs agree.
    all_agree = len(costs) >= _FEWEST_RUNS_TO_AGREE and (costs <= bound + rounding).all()
    return bool(shortfall > margin or all_agree)


def stretch_edges(slots: int, warmup: int) -> np.ndarray:
    """Equal stretches of time, with one more cut where the warm-up ends."""
    even = np.linspace(0, slots, STRETCHES + 1).round().astype(int)
    return np.union1d(even, [warmup])


def _rises(series: np.ndarray, material: float) -> np.ndarray:
    """Whether the second half lies above the first by enough to matter, and not by chance."""
    half = len(series) // 2
    rise, margin = mean_and_margin(mean_of(series[half:]) - mean_of(series[:half]), _LEVEL)
    # Too few replications give no useful margin, but a steady climb shows even in one.
    course = mean_of(series.swapaxes(0, 1))
    level = mean_of(course)
    time = np.linspace(-1, 1, len(series))[:, None, None]
    spread = np.sqrt(mean_of((course - level) ** 2) * np.mean(time**2))
    steady = ratio(mean_of((course - level) * time), spread) > _STEADY_RISE
    return (rise > material * np.abs(level)) & ((rise > margin) | steady)


def _remembers(series: np.ndarray, material: float) -> np.ndarray:
    """Whether replications differ from each other far more than each one varies over time."""
    runs = series.shape[1]
    run_means = mean_of(series)
    level = mean_of(run_means)
    between = mean_of((run_means - level) ** 2)
    within = mean_of(mean_of((series - run_means) ** 2))
    most_ratio = _MOST_VARIANCE_RATIO + _FEW_RUNS_ALLOWANCE / runs
    return (between > most_ratio * within) & (between > (material * level) ** 2)
