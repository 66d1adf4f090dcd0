"""Whether a run still shows its empty start, so that its means are not yet the long run's.

There are two signs: a measure that drifts through the measured slots, and replications that each
stay where they wandered to, as queues do at a load near 1. Neither sees a drift that is small or
hidden in the noise, so a run that passes is not proved to have settled.
"""

import numpy as np

from beamlib.simulation.intervals import mean_and_margin, mean_of
from beamlib.simulation.metrics import ratio

WATCHED = ("cost", "backlog", "delay")
_MATERIAL = 0.02  # of the mean
_LEVEL = 0.9995  # strict, since three measures of every scheduler are tested
_STEADY_RISE = 0.9  # correlation with time
_FEWEST_STRETCHES = 10
# How many times the variance between replications may exceed that within one. Few replications
# measure it poorly, so they get an allowance, which is divided by their number.
_MOST_VARIANCE_RATIO = 1.5
_FEW_RUNS_ALLOWANCE = 8


def unsettled(series: np.ndarray, edges: np.ndarray, warmup: int) -> np.ndarray:
    """A flag per scheduler. `series` runs by stretch of time, replication, scheduler, measure."""
    stretches, _, schedulers, _ = series.shape
    if stretches < _FEWEST_STRETCHES:
        return np.ones(schedulers, bool)
    first_measured = min(int(np.searchsorted(edges, warmup)), stretches - _FEWEST_STRETCHES)
    rises = _rises(series[first_measured:])
    remembers = _remembers(series[stretches // 2 :])
    return (rises | remembers).any(axis=-1)


def _rises(series: np.ndarray) -> np.ndarray:
    """Whether the second half lies above the first by enough to matter, and not by chance."""
    half = len(series) // 2
    rise, margin = mean_and_margin(mean_of(series[half:]) - mean_of(series[:half]), _LEVEL)
    # Too few replications give no useful margin, but a steady climb shows even in one.
    course = mean_of(series.swapaxes(0, 1))
    level = mean_of(course)
    time = np.linspace(-1, 1, len(series))[:, None, None]
    spread = np.sqrt(mean_of((course - level) ** 2) * np.mean(time**2))
    steady = ratio(mean_of((course - level) * time), spread) > _STEADY_RISE
    return (rise > _MATERIAL * np.abs(level)) & ((rise > margin) | steady)


def _remembers(series: np.ndarray) -> np.ndarray:
    """Whether replications differ from each other far more than each one varies over time."""
    runs = series.shape[1]
    run_means = mean_of(series)
    level = mean_of(run_means)
    between = mean_of((run_means - level) ** 2)
    within = mean_of(mean_of((series - run_means) ** 2))
    most_ratio = _MOST_VARIANCE_RATIO + _FEW_RUNS_ALLOWANCE / runs
    return (between > most_ratio * within) & (between > (_MATERIAL * level) ** 2)
