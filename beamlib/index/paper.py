"""The paper's procedure: average cost, a finite buffer, and a threshold assumed at each state x.

Its update is affine in the tax, λ ← λ + β·(b(x)·(P − λ) − g(x)), where b(x) is the chance that an
arrival is dropped under threshold x and

    g(x) = (d/a)·(mean holding cost under threshold x − (1−a)·H(x−1) − a·H(x)).

So the limit is P − g/b, and any number of steps has a closed form. For a < d, b shrinks
geometrically with the room left in the buffer, and g/b can pass 1e308: hence the logarithms.

The iteration starts from λ = 0 and runs on the empty queue too, whose index so equals P only in the
limit.
"""

import numpy as np

from beamlib.model.user import User
from beamlib.solvers.one_queue.threshold_laws import log_or_minus_infinity, threshold_laws

_LEAST_LOG_RATE = -300  # no number of steps tells a smaller b apart, and 1/b stays finite


def update_terms(user: User, buffer: int) -> tuple[np.ndarray, np.ndarray]:
    """g(0..buffer) and log b(0..buffer)."""
    a = user.arrival
    holding = user.holding_costs(buffer)
    laws = threshold_laws(user, buffer)
    excess = np.maximum(laws.holding - holding, 0)[1:] + (1 - a) * np.maximum(np.diff(holding), 0)
    pull = np.concatenate([[0.0], user.success / a * excess])
    return pull, np.concatenate([[0.0], laws.log_drop_chance[1:]])


def limit_log_worth(user: User, buffer: int, stride: int) -> np.ndarray:
    """log w(0..buffer) at the limit; between every `stride`-th state w is a straight line."""
    pull, log_rate = update_terms(user, buffer)
    log_worth = log_or_minus_infinity(pull) - log_rate
    below, above, share = _neighbours(buffer, stride)
    return np.logaddexp(
        log_or_minus_infinity(1 - share) + log_worth[below],
        log_or_minus_infinity(share) + log_worth[above],
    )


def iterated_index(
    user: User, buffer: int, step: float, iterations: int, stride: int
) -> np.ndarray:
    """λ(0..buffer) after `iterations` steps from λ = 0."""
    pull, log_rate = update_terms(user, buffer)
    values = iterate(user.beam_cost, pull, log_rate, step, np.array(iterations))
    below, above, share = _neighbours(buffer, stride)
    return (1 - share) * values[below] + share * values[above]


def iterate(
    beam_cost: float, pull: np.ndarray, log_rate: np.ndarray, step: float, iterations: np.ndarray
) -> np.ndarray:
    """λ* · (1 − (1 − βb)^τ), in a form that survives a vanishing b. The arrays broadcast."""
    rate = np.exp(np.maximum(log_rate, _LEAST_LOG_RATE))
    gain = step * rate
    # 1 − gain would round a small gain away; a large one may pass 1, where there is no logarithm.
    covered = np.where(
        gain < 0.5,
        -np.expm1(iterations * np.log1p(-np.minimum(gain, 0.5))),
        1 - (1 - gain) ** iterations,
    )
    return (rate * beam_cost - pull) * (covered / rate)


def _neighbours(buffer: int, stride: int) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """For each state: the computed states on either side, and how far along it lies."""
    states = np.arange(buffer + 1)
    below = np.where(states > 0, states - (states - 1) % stride, 0)
    above = np.minimum(below + stride, buffer)
    return below, above, (states - below) / np.maximum(above - below, 1)
