"""From replications to estimates with 95% intervals. Replications lie along the first axis.

Each function returns an estimate and the half-width of its interval. A replication in which a
metric is undefined (NaN) is left out.

A mean gets Student's t interval, and a difference that of the paired differences. For "x is so much
above w", with R = mean(x) / mean(w), the margin is Student's for x − R·w, divided by mean(w). Where
one of two comparisons has more replications, those are added by Welch's method.
"""

from typing import NamedTuple

import numpy as np
from scipy.special import stdtrit

from beamlib.simulation.metrics import ratio

Estimate = tuple[np.ndarray, np.ndarray]
_LEVEL = 0.95
_FALSE_FINDING_CHANCE = 0.05


class _Moments(NamedTuple):
    size: np.ndarray  # the replications in which the metric is defined
    mean: np.ndarray
    variance: np.ndarray


def mean_of(samples: np.ndarray) -> np.ndarray:
    """The plain mean is quicker to try."""
    plain = samples.mean(axis=0)
    if not np.isnan(plain).any():
        return plain
    return ratio(np.nansum(samples, axis=0), np.isfinite(samples).sum(axis=0))


def _moments(samples: np.ndarray) -> _Moments:
    size = np.isfinite(samples).sum(axis=0)
    mean = ratio(np.nansum(samples, axis=0), size)
    variance = ratio(np.nansum((samples - mean) ** 2, axis=0), size - 1)
    return _Moments(size, mean, variance)


def mean_and_margin(samples: np.ndarray, level: float = _LEVEL) -> Estimate:
    """Student's interval."""
    size, mean, variance = _moments(samples)
    # A quantile is slow to find, and few sizes differ.
    sizes, position = np.unique(size, return_inverse=True)
    quantiles = stdtrit(np.maximum(sizes - 1, 1), (1 + level) / 2)
    return mean, quantiles[position].reshape(size.shape) * np.sqrt(ratio(variance, size))


def student_quantile(replications: int) -> float:
    """The margin of a 95% interval, in standard errors."""
    return float(stdtrit(replications - 1, (1 + _LEVEL) / 2))


def level_among(comparisons: int) -> float:
    """Bonferroni's level: the chance of any false finding among so many stays within 5%."""
    return 1 - _FALSE_FINDING_CHANCE / comparisons


def excess_and_margin(samples: np.ndarray, base: np.ndarray) -> Estimate:
    """R − 1, where R = mean(samples) / mean(base). It is undefined unless that base is positive.

    The base is an estimate too, so the margin is that of samples − R·base, over mean(base).
    """
    paired = np.isfinite(samples + base)
    samples = np.where(paired, samples, np.nan)
    base = np.where(paired, base, np.nan)
    base_mean = _moments(base).mean
    times = ratio(_moments(samples).mean, base_mean)
    _, margin = mean_and_margin(samples - times * base)
    return times - 1, ratio(margin, base_mean)


def change_and_margin(before: np.ndarray, after: np.ndarray) -> tuple[float, float]:
    """mean(after) − mean(before), where runs of the same number may share their randomness.

    The paired runs and those left over on each side are independent parts, joined by Welch's rule.
    """
    runs = max(len(before), len(after))
    before = _padded(before, runs)
    after = _padded(after, runs)
    old = _moments(before)
    new = _moments(after)
    paired = _moments(ratio(after, new.size) - ratio(before, old.size))

    parts = []  # each one's variance and degrees of freedom
    if paired.size:
        parts.append((paired.size * paired.variance, paired.size - 1))
    for side in (old, new):
        left_over = side.size - paired.size
        if left_over > 0:
            parts.append((left_over * side.variance / side.size**2, side.size - 1))

    change = float(new.mean - old.mean)
    total = float(sum(variance for variance, _ in parts))
    if np.isnan(change + total):
        return change, np.nan
    if total == 0:
        return change, 0.0
    freedom = 1 / sum((variance / total) ** 2 / degrees for variance, degrees in parts)
    return change, float(stdtrit(freedom, (1 + _LEVEL) / 2) * np.sqrt(total))


def _padded(samples: np.ndarray, runs: int) -> np.ndarray:
    return np.append(samples, np.full(runs - len(samples), np.nan))
