"""How likely each user is to be picked by a scheduler that picks at random among all users."""

import math

import numpy as np

from beamlib.base.memory import FLOAT_BYTES

# The integral runs over the logarithm of time. Outside these ends, under 1e-12 of it is left.
_EARLIEST = 1e-6  # in units of the mean time until the first clock rings
_LATEST = 30  # in units of the mean time of the slowest clock
_SPACING = 0.2  # for one beam; with B beams, the integrand changes √B times as fast
_TIMES_AT_ONCE = 128
_COPIES_OF_COUNTS = 3


def beam_chances(weights: np.ndarray, beams: int) -> np.ndarray:
    """By user, when `beams` users are drawn by weight and without replacement.

    Such a draw is a race of exponential clocks, whose rates are the weights. A user gets no beam
    if `beams` other clocks ring before its own:

        1 − chance = ∫ weight · exp(−weight · t) · P(at least `beams` others ring before t) dt
    """
    if beams >= len(weights) or np.ptp(weights) == 0:
        return np.full(len(weights), min(1.0, beams / len(weights)))
    spacing = _SPACING / math.sqrt(beams)
    earliest = math.log(_EARLIEST / weights.sum())
    latest = math.log(_LATEST / weights.min())
    times = np.exp(np.arange(earliest, latest, spacing))
    parts = np.array_split(times, math.ceil(len(times) / _TIMES_AT_ONCE))
    misses = spacing * np.sum([_misses_at(part, weights, beams) for part in parts], axis=0)
    return (1 - misses).clip(min=0)


def beam_chances_bytes(users: int, beams: int) -> int:
    return FLOAT_BYTES * _COPIES_OF_COUNTS * users * min(beams, users) * _TIMES_AT_ONCE


def _misses_at(times: np.ndarray, weights: np.ndarray, beams: int) -> np.ndarray:
    """By user: the integrand times t, added up over these times."""
    users = len(weights)
    exposures = weights[:, None] * times
    has_rung = -np.expm1(-exposures)
    # By count below `beams`, user and time: the chance that so many other clocks have rung.
    counts = np.zeros((beams, users, len(times)))
    counts[0] = 1
    for other in range(users):
        moving = counts * has_rung[other]
        moving[:, other] = 0
        counts -= moving
        counts[1:] += moving[:-1]
    is_too_late = 1 - counts.sum(axis=0)
    return (exposures * np.exp(-exposures) * is_too_late).sum(axis=1)
