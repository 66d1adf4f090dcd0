"""Whether a run still shows its empty start, so that its means are not yet the long run's.

There are two signs: a measure that drifts through the measured slots, and replications that each
stay where they wandered to, as queues do at a load near 1. Neither sees a drift that is small or
hidden in the noise, so a run that passes is not proved to have settled.
"""

import numpy as np

from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.metrics import ratio

WATCHED = ("cost", "backlog", "delay")
_MATERIAL = 0.02  # of the mean
_LEVEL = 0.9995  # strict, since three measures of every scheduler are tested
_STEADY_RISE = 0.9  # correlation with time
_FEWEST_STRETCHES = 10


def unsettled(series: np.ndarray, edges: np.ndarray, warmup: int) -> np.ndarray:
    """A flag per scheduler. `series` runs by stretch of time, replication, scheduler, measure."""
    if len(series) < _FEWEST_STRETCHES:
        return np.ones(series.shape[2], bool)
    first = min(int(np.searchsorted(edges, warmup)), len(series) - _FEWEST_STRETCHES)
    return (_rises(series[first:]) | _remembers(series[len(series) // 2 :])).any(axis=-1)


def _mean(values: np.ndarray) -> np.ndarray:
    if not np.isnan(plain := values.mean(axis=0)).any():
        return plain
    return ratio(np.nansum(values, axis=0), np.isfinite(values).sum(axis=0))


def _rises(series: np.ndarray) -> np.ndarray:
    half = len(series) // 2
    rise, margin = mean_and_margin(_mean(series[half:]) - _mean(series[:half]), _LEVEL)
    # Too few replications give no useful margin, but a steady climb shows even in one.
    course = _mean(series.swapaxes(0, 1))
    level, time = _mean(course), np.linspace(-1, 1, len(series))[:, None, None]
    spread = np.sqrt(_mean((course - level) ** 2) * np.mean(time**2))
    steady = ratio(_mean((course - level) * time), spread) > _STEADY_RISE
    return (rise > _MATERIAL * np.abs(level)) & ((rise > margin) | steady)


def _remembers(series: np.ndarray) -> np.ndarray:
    """Whether replications differ from each other far more than each one varies over time."""
    own, runs = _mean(series), series.shape[1]
    level = _mean(own)
    between, within = _mean((own - level) ** 2), _mean(_mean((series - own) ** 2))
    return (between > (1.5 + 8 / runs) * within) & (between > (_MATERIAL * level) ** 2)
