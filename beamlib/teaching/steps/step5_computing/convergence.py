"""How fast the paper's iteration approaches its limit."""

import math
from typing import NamedTuple

import numpy as np

from beamlib.index.methods import whittle_index
from beamlib.index.paper import iterate, update_terms
from beamlib.model.user import User

_SHOWN_RATE = 1e-4  # the slowest that still settles soon enough to watch
_POINTS_DRAWN = 160


class Convergence(NamedTuple):
    state: int
    steps: np.ndarray
    values: np.ndarray
    limit: float
    exact: float  # the true index under the same criterion, average cost


def convergence(user: User, buffer: int, step: float) -> Convergence:
    """At the shortest queue whose iteration settles soon enough to watch."""
    pull, log_rate = update_terms(user, buffer)
    state = 1 + int(np.argmax(log_rate[1:] >= math.log(_SHOWN_RATE)))
    steps = np.unique(np.geomspace(1, 1000 / math.exp(log_rate[state]), _POINTS_DRAWN).round())
    return Convergence(
        state,
        steps,
        iterate(user.beam_cost, pull[state], log_rate[state], step, steps),
        float(whittle_index(user, buffer, "paper").values[state]),
        float(whittle_index(user, buffer, "exact", 1).values[state]),
    )


def log10_steps_needed(user: User, buffer: int, state: int, step: float) -> float:
    """The base-10 logarithm of the steps that close 99% of the distance to the limit."""
    _, log_rate = update_terms(user, buffer)
    log_gain = math.log(step) + log_rate[state]
    if log_gain < -30:  # 1 − gain is lost to rounding, so take log(1 − gain) as −gain
        return (math.log(math.log(100)) - log_gain) / math.log(10)
    left = max(abs(math.expm1(log_gain)), 0.01)
    return math.log10(math.ceil(math.log(0.01) / math.log(left)))
