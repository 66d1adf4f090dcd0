"""From replications to estimates with 95% intervals. Replications lie along the first axis.

Each function returns an estimate and the half-width of its interval. A replication in which a
metric is undefined (NaN) is left out.
"""

import numpy as np
from scipy.special import stdtrit

from beamlib.simulation.metrics import ratio

Estimate = tuple[np.ndarray, np.ndarray]


def _moments(samples: np.ndarray) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    count = np.isfinite(samples).sum(axis=0)
    mean = ratio(np.nansum(samples, axis=0), count)
    return count, mean, ratio(np.nansum((samples - mean) ** 2, axis=0), count - 1)


def mean_and_margin(samples: np.ndarray, level: float = 0.95) -> Estimate:
    """Student's interval."""
    count, mean, variance = _moments(samples)
    counts, position = np.unique(count, return_inverse=True)
    quantile = stdtrit(np.maximum(counts - 1, 1), (1 + level) / 2)[position].reshape(count.shape)
    return mean, quantile * np.sqrt(ratio(variance, count))


def excess_and_margin(samples: np.ndarray, base: np.ndarray) -> Estimate:
    """R − 1, where R = mean(samples) / mean(base). It is undefined unless that base is positive.

    The base is an estimate too, so the margin is that of samples − R·base, over mean(base).
    """
    paired = np.isfinite(samples + base)
    samples, base = np.where(paired, samples, np.nan), np.where(paired, base, np.nan)
    base_mean = _moments(base)[1]
    times = ratio(_moments(samples)[1], base_mean)
    return times - 1, ratio(mean_and_margin(samples - times * base)[1], base_mean)


def change_and_margin(before: np.ndarray, after: np.ndarray) -> tuple[float, float]:
    """mean(after) − mean(before), where runs of the same number may share their randomness.

    The paired runs and those left over on each side are independent parts, joined by Welch's rule.
    """
    old, new = np.full((2, max(len(before), len(after))), np.nan)
    old[: len(before)], new[: len(after)] = before, after
    (olds, old_mean, old_variance), (news, new_mean, new_variance) = _moments(old), _moments(new)
    pairs, _, pair_variance = _moments(ratio(new, news) - ratio(old, olds))
    parts = [(pairs * pair_variance, pairs - 1)] if pairs else []
    for count, variance in ((olds, old_variance), (news, new_variance)):
        if count > pairs:
            parts.append(((count - pairs) * variance / count**2, count - 1))
    change, total = float(new_mean - old_mean), float(sum(variance for variance, _ in parts))
    if np.isnan(change + total):
        return change, np.nan
    if total == 0:
        return change, 0.0
    freedom = 1 / sum((variance / total) ** 2 / degrees for variance, degrees in parts)
    return change, float(stdtrit(freedom, 0.975) * np.sqrt(total))
