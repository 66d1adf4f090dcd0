"""Subtracts the control variates from each replication's metrics, so that parts still add up."""

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.simulation.control_variates.fitting import (
    Sums,
    centred,
    coefficients,
    fitted_on,
    mean_ahead,
)
from beamlib.simulation.control_variates.tables import has_own_table, has_tables
from beamlib.simulation.intervals import mean_of
from beamlib.simulation.metrics import Samples, ratio
from beamlib.simulation.settings import Settings
from beamlib.simulation.settling import stretch_edges

FEWEST_REPLICATIONS = 8
_FEWEST_POINTS = 40  # stretches of time to fit five coefficients on
_ROUNDING = 1e-6
# What the control variates leave is skewed by rare long queues, so Student's interval is a little
# too narrow for it. The runs are spread this much wider around their mean, which stays as it is.
_WIDENING = 0.08
_WIDENING_WITH_LIMITED_ENDS = 0.1  # the ends are symmetric, so less of them means more skew
_END_LIMIT = 2  # times the other replications' mean end, so that a common rise is not cut
_COSTS = ("holding_cost", "beam_cost", "drop_cost")
_ADJUSTED = (*_COSTS, "active_beams", "throughput", "backlog", "delay", "drop_rate")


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
    scenario: Scenario,
    sums: Sums,
    settings: Settings,
    overall: Samples,
    by_user: Samples,
    over_time: Samples,
) -> tuple[Samples, Samples]:
    """The metrics of all users together and of each user."""
    stretches = len(sums.slots)
    plain = _stacked(overall)
    by_stretch = np.stack([over_time[name][..., -stretches:] for name in _ADJUSTED], axis=-1)
    weights = coefficients(sums, by_stretch, plain, settings.warmup)
    errors = _mix(sums.controls, weights)
    # With a table of its own, a lottery has almost no error left but the ends. The other schedulers
    # are left with a skewed error, and without their whole ends the intervals miss too often.
    lotteries = has_own_table(scenario, settings)
    excess = _mix(sums.ends, weights) - limited_ends(sums.ends, weights)
    errors[:, lotteries] -= excess[:, lotteries]

    users = _stacked(by_user)
    user_errors, users_fit = _errors_by_user(scenario, sums, weights, errors, users)
    runs = plain - errors
    removed = 1 - np.nan_to_num(ratio(runs.var(axis=0), plain.var(axis=0)), nan=1)
    most_widening = np.where(lotteries, _WIDENING_WITH_LIMITED_ENDS, _WIDENING)
    widening = most_widening[:, None] * removed.clip(min=0)
    runs += widening * centred(runs, axis=0)
    user_runs = users - user_errors
    user_runs += widening[:, None] * centred(user_runs, axis=0)

    # One run with a very long queue can be corrected to below zero. Falling back on the plain mean
    # just then would add a bias, so the plain runs are scaled to the adjusted mean instead.
    scale = np.nan_to_num(ratio(runs.mean(axis=0), plain.mean(axis=0)))
    is_scaled = (runs < 0).any(axis=0) & (removed > 0) & (scale > 0)
    runs = np.where(is_scaled, scale * plain, runs)
    user_runs = np.where(is_scaled[:, None], scale[:, None] * users, user_runs)

    is_kept = (users_fit | is_scaled) & _is_better(scenario, plain, runs)
    return (
        _with_metrics(overall, np.where(is_kept, runs, plain)),
        _with_metrics(by_user, np.where(is_kept[:, None], user_runs, users)),
    )


def limited_ends(ends: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """The part of each replication's error that is g(last state) − g(first state), cut to a limit.

    In steady state, that part is only noise, and a run that begins or ends with a long queue makes
    it very large. It is then as likely to be positive as negative, so cutting both sides at the
    same limit adds no bias. While the queues are still growing, all runs have large ends of one
    sign. The limit is then large too, and the ends are kept.

    Like the weights, the limit comes from the next runs in the ring, so the runs stay uncorrelated.
    """
    limit = _END_LIMIT * np.abs(_mix(mean_ahead(ends), weights))
    return _mix(ends, weights).clip(-limit, limit)


def _mix(sums: np.ndarray, weights: np.ndarray) -> np.ndarray:
    """By replication, scheduler and metric."""
    return (sums[..., None] * weights).sum(axis=-2)


def _stacked(samples: Samples) -> np.ndarray:
    return np.stack([samples[name] for name in _ADJUSTED], axis=-1)


def _ceilings(beams: int, packets: int) -> np.ndarray:
    limits = {"active_beams": beams, "backlog": packets, "drop_rate": 1}
    return np.array([limits.get(name, np.inf) for name in _ADJUSTED])


def _is_better(scenario: Scenario, plain: np.ndarray, runs: np.ndarray) -> np.ndarray:
    """By scheduler and metric. The fit seldom lets through what this refuses."""
    ceilings = _ceilings(scenario.beams, len(scenario.users) * scenario.buffer)
    is_possible = ((runs >= 0) & (runs <= ceilings)).all(axis=0)
    is_better = is_possible & (runs.var(axis=0) < plain.var(axis=0))
    # The parts of the cost can each vary less while their total varies more.
    costs = slice(len(_COSTS))
    total = np.where(is_better, runs, plain)[..., costs].sum(axis=-1)
    is_better[:, costs] &= (total.var(axis=0) < plain[..., costs].sum(axis=-1).var(axis=0))[:, None]
    return is_better


def _errors_by_user(
    scenario: Scenario, sums: Sums, weights: np.ndarray, errors: np.ndarray, users: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """Each user's part of the errors, and by scheduler and metric whether those can be used.

    A user's part follows how it moves with the error in the other replications.
    """
    runs = len(users)
    means = mean_of(users)
    deviations = centred(users, axis=0)
    slopes = _slopes_among_others(centred(sums.controls, axis=0), weights, deviations)
    squares = deviations**2
    spread_of_others = (squares.sum(axis=0) - runs / (runs - 1) * squares).clip(min=0)
    shares = _shares_of_total(scenario, means)
    ceilings = _ceilings(1, scenario.buffer)

    def parts(takes_part: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        # What the slopes leave over goes to the users who vary the most.
        left_over = 1 - (shares * slopes * takes_part).sum(axis=2, keepdims=True)
        spreads = spread_of_others * takes_part
        by_spread = np.nan_to_num(ratio(spreads, (shares * spreads).sum(axis=2, keepdims=True)))
        found = (slopes * takes_part + left_over * by_spread) * errors[:, :, None]
        after = means - found.mean(axis=0)
        return found, ~((after < 0) | (after > ceilings))

    takes_part = np.isfinite(users).all(axis=0)
    found, is_possible = parts(takes_part)
    if not is_possible.all():  # a user at a limit keeps its plain figure
        takes_part &= is_possible
        found, is_possible = parts(takes_part)
    missing = np.abs((shares * found).sum(axis=2) - errors)
    adds_up = (missing <= _ROUNDING * np.abs(errors)).all(axis=0)
    return found, is_possible.all(axis=1) & adds_up


def _slopes_among_others(
    controls: np.ndarray, weights: np.ndarray, deviations: np.ndarray
) -> np.ndarray:
    """Of each user's metric on the error that a replication's weights give, in the other ones."""
    runs, schedulers, users, metrics = deviations.shape
    own_error = _mix(controls, weights)
    own_weight = runs / (runs - 1)  # leaving a replication out also moves the mean
    across = controls.transpose(1, 2, 0)
    spread = across @ controls.swapaxes(0, 1)
    variances = (weights * (spread @ weights)).sum(axis=-2) - own_weight * own_error**2
    moments = across @ deviations.swapaxes(0, 1).reshape(schedulers, runs, -1)
    covariances = np.einsum(
        "rscm,scum->rsum", weights, moments.reshape(schedulers, -1, users, metrics)
    )
    covariances -= own_weight * own_error[:, :, None] * deviations
    return covariances * np.nan_to_num(ratio(np.ones(1), variances))[:, :, None]


def _shares_of_total(scenario: Scenario, means: np.ndarray) -> np.ndarray:
    """How much each user counts: 1 in a sum, and its share of the packets in a ratio."""
    shares = np.ones(means.shape)
    delivered = means[..., _ADJUSTED.index("throughput")]
    offered = np.array([user.arrival * user.arrival_batch for user in scenario.users])
    of_delivered = ratio(delivered, delivered.sum(axis=1, keepdims=True))
    shares[..., _ADJUSTED.index("delay")] = np.nan_to_num(of_delivered)
    shares[..., _ADJUSTED.index("drop_rate")] = offered / offered.sum()
    return shares


def _with_metrics(plain: Samples, values: np.ndarray) -> Samples:
    samples = plain | {name: values[..., at].copy() for at, name in enumerate(_ADJUSTED)}
    samples["cost"] = np.sum([samples[name] for name in _COSTS], axis=0)
    fewer_drops = plain["drop_rate"] - samples["drop_rate"]
    samples["delivered_share"] = (plain["delivered_share"] + fewer_drops).clip(min=0)
    return samples
