"""Subtracts the control variates from each replication's sums. The metrics follow from those."""

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.simulation.control_variates.fitting import Sums, centred, coefficients, fitted_on
from beamlib.simulation.control_variates.tables import has_tables
from beamlib.simulation.kernels.layout import BACKLOG, BEAM_COST, BEAMS, DELAY, DELIVERIES, HOLDING
from beamlib.simulation.metrics import ratio
from beamlib.simulation.settings import Settings
from beamlib.simulation.settling import stretch_edges

FEWEST_REPLICATIONS = 8
_FEWEST_POINTS = 40  # stretches of time to fit five coefficients on
# What the control variates leave is skewed by rare long queues, so Student's interval is a little
# too narrow for it. The runs are spread this much wider around their mean, which stays as it is.
_WIDENING = 0.08
# These grow in nearly every slot. Drops are left plain: they can be too few to fit anything on.
_ADJUSTED = [BEAMS, HOLDING, BEAM_COST, BACKLOG, DELIVERIES, DELAY]


def measured_stretches(settings: Settings) -> np.ndarray:
    """The slots in each stretch of time after the warm-up."""
    edges = stretch_edges(settings.slots, settings.warmup)
    return np.diff(edges[edges >= settings.warmup])


def is_controlled(scenario: Scenario, settings: Settings) -> bool:
    """Whether the kernels need to keep the sums."""
    if not settings.control_variates or settings.replications < FEWEST_REPLICATIONS:
        return False
    points = fitted_on(settings.replications) * len(measured_stretches(settings))
    return settings.warmup > 0 and points >= _FEWEST_POINTS and has_tables(scenario)


def adjusted(
    scenario: Scenario, settings: Settings, sums: Sums, by_user: np.ndarray, by_stretch: np.ndarray
) -> np.ndarray:
    """The kernels' sums by replication, scheduler and user, less each user's part of the error."""
    slots = sums.slots.sum()
    users = by_user[..., _ADJUSTED] / slots
    plain = users.sum(axis=2)
    measured = by_stretch[:, :, -len(sums.slots) :][..., _ADJUSTED] / sums.slots[:, None]
    weights = coefficients(sums, measured, plain, settings.warmup)
    errors = _mix(sums.controls, weights)
    corrections = _users_parts(sums.controls, weights, users) * errors[:, :, None]
    removed = 1 - np.nan_to_num(ratio((plain - errors).var(axis=0), plain.var(axis=0)), nan=1)
    corrections -= _WIDENING * removed.clip(min=0)[:, None] * centred(users - corrections, axis=0)

    # A mean that lies at a limit, such as that of a user who hardly ever sends, stays plain.
    means = (users - corrections).mean(axis=0)
    is_possible = means >= 0
    beams = means[..., _ADJUSTED.index(BEAMS)]
    fits = (beams <= 1) & (beams.sum(axis=1, keepdims=True) <= scenario.beams)
    is_possible[..., _ADJUSTED.index(BEAMS)] &= fits
    result = by_user.copy()
    result[..., _ADJUSTED] -= slots * corrections * is_possible
    return result


def _mix(sums: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By replication, scheduler and adjusted sum."""
    return (sums[..., None] * weights).sum(axis=-2)


def _users_parts(controls: np.ndarray, weights: np.ndarray, users: np.ndarray) -> np.ndarray:
    """Each user's share of a replication's error: how it moves with that error in the others."""
    runs, schedulers, count, kinds = users.shape
    controls = centred(controls, axis=0)
    deviations = centred(users, axis=0)
    moments = controls.transpose(1, 2, 0) @ deviations.swapaxes(0, 1).reshape(schedulers, runs, -1)
    by_control = moments.reshape(schedulers, -1, count, kinds)
    covariances = np.einsum("rscm,scum->rsum", weights, by_control)
    own_weight = runs / (runs - 1)  # leaving a replication out also moves the mean
    covariances -= own_weight * _mix(controls, weights)[:, :, None] * deviations
    return np.nan_to_num(ratio(covariances, covariances.sum(axis=2, keepdims=True)))
