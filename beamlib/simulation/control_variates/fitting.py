"""The coefficients of the control variates. Each replication's come from other replications.

A replication's own sums have mean zero, and its coefficients do not depend on them. So their
product has mean zero too, and subtracting it adds no bias.

The replications stand in a ring, and each one fits on the half that follows it. No two of them fit
on each other, so the adjusted replications are uncorrelated, as Student's interval needs. A fit on
all the others is a little better, but its 95% intervals can miss a quarter of the time.
"""

from typing import NamedTuple

import numpy as np

from beamlib.simulation.kernels import layout
from beamlib.simulation.kernels.layout import CONTROLS, FIRST_MEASURED, LATEST
from beamlib.simulation.metrics import ratio

_SQUARED_WORK = 1  # its place among the five sums
_RIDGE = 1e-7  # the five sums can be nearly collinear
_CONSTANT = 1e-9  # of its size: a sum that varies less than this varies only by rounding
# The fit knows only the states that the runs reached, and a rare long queue can behave otherwise.
# So only this share of the fitted error is taken away. With all of it, the 95% intervals of a
# small system near full load hold the exact cost only about 85% of the time.
_TRUST = 0.85
# The two gates below open gradually. A sudden switch between two similar scenarios would spoil
# their paired difference. Each has the value at which it is shut, and that at which it is open.
_VARIANCE_LEFT = (0.9, 0.5)  # as a share of the plain variance
# The empty start leaves a bias that a plain interval hides and a narrow one would not. The gates
# leave out the largest ends and so underestimate the relaxation time, which these values allow for.
_WARMUP_IN_RELAXATION_TIMES = (2, 4)


class Sums(NamedTuple):
    """Per measured slot. The first axes are replication and scheduler, and the last is the sum."""

    controls: np.ndarray  # their mean is exactly zero
    ends: np.ndarray  # the part of those that is g(last state) − g(first state)
    falls: np.ndarray  # minus the drift, which is nearly all the rest; by measured stretch too
    slots: np.ndarray  # of each measured stretch

    @classmethod
    def of(cls, rows: np.ndarray, drifts: np.ndarray, slots: np.ndarray) -> "Sums":
        """From the kernels' `rows` and `drifts`, by replication and scheduler."""
        first = _functions(rows[:, :, FIRST_MEASURED])
        last = rows[:, :, LATEST]
        drifts = drifts[:, :, : len(slots)]
        controls = _expected_next(last) - first - drifts.sum(axis=2)
        ends = _functions(last) - first
        return cls(controls / slots.sum(), ends / slots.sum(), -drifts / slots[:, None], slots)


def _functions(row: np.ndarray) -> np.ndarray:
    work = row[..., layout.WORK]
    own = row[..., layout.COST_VALUE], row[..., layout.SIZE_VALUE]
    return np.stack([work, work**2, work**3, *own], axis=-1)


def _expected_next(row: np.ndarray) -> np.ndarray:
    """The functions' expected values after the slot that this row describes."""
    work = row[..., layout.WORK] + row[..., layout.WORK_MEAN]
    variance = row[..., layout.WORK_VARIANCE]
    cube = work**3 + 3 * work * variance + row[..., layout.WORK_SKEW]
    cost = row[..., layout.COST_VALUE] + row[..., layout.COST_DRIFT]
    size = row[..., layout.SIZE_VALUE] + row[..., layout.SIZE_DRIFT]
    return np.stack([work, work**2 + variance, cube, cost, size], axis=-1)


def fitted_on(replications: int) -> int:
    """How many other replications each one's coefficients come from."""
    return (replications - 1) // 2


def coefficients(sums: Sums, by_stretch: np.ndarray, by_run: np.ndarray, warmup: int) -> np.ndarray:
    """By replication, scheduler, sum and metric. They are 0 where they would not help.

    `by_stretch` and `by_run` hold the plain metrics along their last axis.
    """
    # Without the ends, the sums explain a short stretch as well as a long one. That gives many
    # more points to fit than there are replications.
    fitted = _least_squares(sums.falls, by_stretch, sums.slots / sums.slots.sum())

    per_run = np.concatenate([sums.controls, sums.ends, by_run], axis=-1)
    # One run that begins or ends with a long queue would shut the gates for the others. That does
    # the most harm to the run with the highest cost, which sees the smallest plain variance.
    spread = _covariances_of_others(per_run, _other_with_largest_ends(sums.ends))
    controls = slice(CONTROLS)
    ends = slice(CONTROLS, 2 * CONTROLS)
    metrics = slice(2 * CONTROLS, None)
    plain = np.diagonal(spread[..., metrics, metrics], axis1=-2, axis2=-1)
    shared = (fitted * spread[..., controls, metrics]).sum(axis=-2)
    left = plain - 2 * shared + _variance_of_mix(fitted, spread[..., controls, controls])
    # For a process that forgets its past in τ slots, the ends hold τ/slots of the variance.
    of_ends = _variance_of_mix(fitted, spread[..., ends, ends])
    relaxation_slots = 1 + sums.slots.sum() * ratio(of_ends, plain).clip(min=0)
    helps = _gate(ratio(left, plain), *_VARIANCE_LEFT)
    is_warm = _gate(warmup / relaxation_slots, *_WARMUP_IN_RELAXATION_TIMES)
    return _TRUST * fitted * (helps * is_warm)[..., None, :]


def _gate(values: np.ndarray, shut_at: float, open_at: float) -> np.ndarray:
    """From 0 to 1. An undefined value shuts it."""
    return np.nan_to_num((values - shut_at) / (open_at - shut_at)).clip(0, 1)


def _variance_of_mix(weights: np.ndarray, covariances: np.ndarray) -> np.ndarray:
    return (weights * (covariances @ weights)).sum(axis=-2)


def _least_squares(inputs: np.ndarray, outputs: np.ndarray, weights: np.ndarray) -> np.ndarray:
    both = np.concatenate([inputs, outputs], axis=-1)
    spread = _covariances_ahead(both, weights)
    variances = np.diagonal(spread, axis1=-2, axis2=-1)[..., :CONTROLS]
    deviations = np.sqrt(variances.clip(min=0))
    varies = deviations > _CONSTANT * np.abs(inputs[0, :, -1])
    scale = (varies / np.where(varies, deviations, 1))[..., None]
    correlations = spread[..., :CONTROLS, :CONTROLS] * scale * scale.swapaxes(-1, -2)
    targets = spread[..., :CONTROLS, CONTROLS:] * scale
    return scale * np.linalg.solve(correlations + _RIDGE * np.eye(CONTROLS), targets)


def centred(values: np.ndarray, axis: int | tuple[int, ...]) -> np.ndarray:
    return values - values.mean(axis=axis, keepdims=True)


def _covariances_ahead(values: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """For each replication and scheduler, the covariance matrix over those that it is fitted on.

    `values` run by replication, scheduler, stretch and variable; the stretches' `weights` sum to 1.
    """
    values = centred(values, axis=(0, 2))
    weighted = values * weights[:, None]
    products = _mean_ahead(weighted.swapaxes(-1, -2) @ values)
    means = _mean_ahead(weighted.sum(axis=2))
    return products - _outer(means)


def _other_with_largest_ends(ends: np.ndarray) -> np.ndarray:
    """By replication and scheduler, the number of another replication."""
    *_, second, largest = np.argsort(np.abs(ends[..., _SQUARED_WORK]), axis=0)
    is_itself = np.arange(len(ends))[:, None] == largest
    return np.where(is_itself, second, largest)


def _covariances_of_others(values: np.ndarray, left_out: np.ndarray) -> np.ndarray:
    """For each replication and scheduler, the covariance matrix without it and its `left_out`.

    `values` run by replication, scheduler and variable.
    """
    runs, schedulers, _ = values.shape

    def mean_of_rest(terms: np.ndarray) -> np.ndarray:
        return (terms.sum(axis=0) - terms - terms[left_out, np.arange(schedulers)]) / (runs - 2)

    values = centred(values, axis=0)
    return mean_of_rest(_outer(values)) - _outer(mean_of_rest(values))


def _outer(vectors: np.ndarray) -> np.ndarray:
    return vectors[..., None] * vectors[..., None, :]


def _mean_ahead(values: np.ndarray) -> np.ndarray:
    """For each replication, the mean over those that it is fitted on: the next ones in the ring."""
    count = fitted_on(len(values))
    running = np.cumsum(np.concatenate([values, values[:count]]), axis=0)
    return (running[count:] - running[: len(values)]) / count
