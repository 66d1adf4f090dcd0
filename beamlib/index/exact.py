"""The true index of the finite buffer, with no threshold assumed.

Discounted, states turn passive one at a time as the price of a beam rises (see
`marginal_savings`). Under average cost they turn from N down to 1, and with
s(y) = H(N) + a·c − H(y) and the weights π of `threshold_laws`,

    w(x) = [ Σ_{y<x} π(y)·s(y) + d·π(x)·s(x) ] / Σ_{1≤y≤x} π(y)

With batches or blockage a state may also turn active again, so the optimal policy is followed
through every switch (see `bursty`).

For a buffer of N this takes at most O(N²) time and O(N) memory. After each round, indexability is
checked: no passive length may have become better active, beyond a relative 1e-9. We expect every
queue of the paper's model to pass, because serving it always adds to the time that a beam is used.
"""

import numpy as np

from beamlib.base.checks import Progress
from beamlib.base.memory import BUDGET
from beamlib.model.law import link_states
from beamlib.model.user import User
from beamlib.solvers.one_queue.bursty import queue_bytes, queue_of, switches
from beamlib.solvers.one_queue.marginal_savings import always_served, retire_states
from beamlib.solvers.one_queue.threshold_laws import log_or_minus_infinity, log_weights

# With a linear cost many states tie; a re-entry this small is rounding.
_TIE = 1e-9


def exact_worth(user: User, buffer: int, discount: float) -> tuple[np.ndarray, bool]:
    """w(0..buffer), and whether no passive state turns active again as the beam price rises."""
    holding = user.holding_costs(buffer)
    if discount == 1:
        return _average_cost_worth(user, holding)
    worth = np.zeros(buffer + 1)
    reentry = retire_states(always_served(user, holding, discount, user.drop_cost), worth)
    return worth, bool(reentry <= _TIE)


def index_by_law(
    user: User, buffer: int, discount: float, progress: Progress
) -> tuple[np.ndarray, dict[int, tuple[float, ...]]]:
    """λ(0..buffer) for a clear link, and the taxes at which a length turns more than once."""
    with BUDGET.reserve(queue_bytes(user, buffer), progress):
        by_state = switches(queue_of(user, buffer, discount), progress)
    taxes = []
    for prices in by_state[:: link_states(user)]:  # the states with a clear link
        # An empty queue never switches: it takes a beam only if that is free.
        taxes.append(tuple(user.beam_cost - price for price in reversed(prices or [0])))
    turns = {length: own for length, own in enumerate(taxes) if len(own) > 1}
    return np.array([own[0] for own in taxes]), turns


def _average_cost_worth(user: User, holding: np.ndarray) -> tuple[np.ndarray, bool]:
    a = user.arrival
    d = user.success
    saved = np.maximum(holding[-1] - holding, 0) + a * user.drop_cost
    log_weight = log_weights(user, len(holding))
    log_terms = log_weight + log_or_minus_infinity(saved)
    log_saving = np.logaddexp(np.logaddexp.accumulate(log_terms)[:-1], np.log(d) + log_terms[1:])
    worth = np.exp(log_saving - np.logaddexp.accumulate(log_weight[1:]))

    # What a state is worth once its lower neighbour is passive too.
    worth_when_passive = d / a * ((1 - a) * saved[:-1] + a * saved[1:])
    ceiling = worth[:-1] * (1 + _TIE)
    indexable = np.all(worth[1:] <= ceiling) and np.all(worth_when_passive[1:] <= ceiling)
    return np.concatenate([[0.0], worth]), bool(indexable)
