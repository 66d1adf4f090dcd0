"""The best policy for one queue under a given tax, by policy iteration. It uses no index.

V(x) = H(x) + min(P + γ·E[V | served], tax + γ·E[V | not served]) + expected drop cost
"""

import math
from dataclasses import dataclass

import numpy as np

from beamlib.base.checks import (
    DEFAULT_DISCOUNT,
    MAX_BUFFER,
    ConvergenceError,
    InputError,
    discount_factor,
    real_number,
    truth,
    whole_number,
)
from beamlib.base.memory import BUDGET
from beamlib.model.law import link_states
from beamlib.model.user import User, checked_user, is_bursty, require_paper_model
from beamlib.solvers.one_queue.bursty import (
    COST,
    USE,
    best_at,
    most_improvements,
    queue_bytes,
    queue_of,
    require_solvable_queue,
)
from beamlib.solvers.one_queue.marginal_savings import Chain, always_served, resolve

_TIE = (
    1e-11  # a state this near to breaking even keeps its action, so rounding cannot cause a cycle
)
# An unbounded queue is solved as a finite one, with hidden states past those that are returned.
_FEWEST_HIDDEN_STATES = 16
_MAX_HIDDEN_STATES = 500_000
_SETTLED = 1e-10  # the relative change below which more hidden states make no difference
TOO_STEEP = (
    "With an unlimited buffer, the holding cost is needed at every queue length. The holding cost "
    "must grow slowly enough for the discounted cost to be finite."
)


def require_discounting(discount: float) -> None:
    if discount == 1:
        raise InputError(
            "The unbounded queue (a queue with an unlimited buffer) needs a discount below 1. In "
            "the long-run average, a stable queue uses a beam equally often with every threshold. "
            "Lower the discount, or use the finite buffer."
        )


@dataclass(frozen=True, eq=False)
class QueueSolution:
    """The best policy for one queue, as `solve_queue` returns it.

    Each array has an entry for the queue lengths 0 to the buffer size, with a link that is not
    blocked.

    Attributes:
        active: Whether a beam is the better action. An empty queue takes a beam if the tax is above
            the beam cost.
        values: The expected discounted cost, including the tax. With a discount of 1, it is the
            cost relative to an empty queue.
        beam_use: The discounted share of slots with a beam, starting from each queue length.
        average_cost: The long-run cost per slot if the discount is 1, and otherwise None.
        threshold: The t for which exactly the queue lengths above t are active, or None if there is
            no such t.

    Example:
        >>> import beamlib as bl
        >>> user = bl.User(arrival=0.5, success=0.5, holding=6)
        >>> best = bl.solve_queue(user, buffer=1, tax=-1.5, discount=1)
        >>> best.threshold, round(best.average_cost, 2)
        (0, 3.5)
    """

    active: np.ndarray
    values: np.ndarray
    beam_use: np.ndarray
    average_cost: float | None

    @property
    def threshold(self) -> int | None:
        """The t such that exactly the states above t are active; None if there is no such t."""
        passive = int(np.count_nonzero(~self.active))
        return None if self.active[:passive].any() else passive - 1


def solve_queue(
    user: User,
    buffer: int,
    tax: float,
    discount: float = DEFAULT_DISCOUNT,
    *,
    unbounded: bool = False,
) -> QueueSolution:
    """Find the best policy for one queue that pays a tax in each slot without a beam.

    It solves the Bellman equation, with the holding cost H, the beam cost P and the discount γ:

        V(x) = H(x) + min(tax + γ·E[V(x') | x, passive], P + γ·E[V(x') | x, active])

    A drop cost adds the expected cost of this slot's drops to each action.

    Args:
        user: A `User`.
        buffer: The buffer size.
        tax: The cost λ of each passive slot. A negative tax is a reward.
        discount: γ, up to 1. A discount of 1 means the long-run average cost.
        unbounded: If true, the buffer is unlimited, and `buffer` is only the longest queue in the
            result. This needs a discount below 1, and no batches or blockage.

    Returns:
        A `QueueSolution`.

    Example:
        >>> import beamlib as bl
        >>> user = bl.User(arrival=0.25, success=0.9, beam_cost=2)
        >>> best = bl.solve_queue(user, buffer=4, tax=-30, discount=0.9, unbounded=True)
        >>> best.active.tolist()  # for 0 to 4 packets
        [False, False, False, True, True]
        >>> best.threshold
        2
    """
    user = checked_user(user)
    buffer = whole_number("buffer", buffer, 1, MAX_BUFFER)
    tax = real_number("tax", tax, "a number below 1e100 in size", lambda t: abs(t) < 1e100)
    discount = discount_factor(discount)
    if truth("unbounded", unbounded):
        require_paper_model(user, "the unbounded queue", "Use the finite buffer")
    if is_bursty(user):
        return _bursty_solution(user, buffer, tax, discount)
    price = _beam_price(user, tax)
    if unbounded:
        chain = _best_unbounded_chain(user, buffer, discount, price)
    else:
        chain = _best_chain(user, user.holding_costs(buffer), discount, user.drop_cost, price)
    return _solution_of(chain, user, buffer, tax)


def _beam_price(user: User, tax: float) -> float:
    """What a slot with a beam costs beyond one without. If less, every state takes a beam."""
    return max(user.beam_cost - tax, 0)


def _solution_of(chain: Chain, user: User, buffer: int, tax: float) -> QueueSolution:
    """Add up the chain's differences between neighbouring queue lengths."""
    discount = chain.discount
    shown = slice(1, buffer + 1)
    beam_steps = (1 - chain.extra_beam[shown]) / user.success
    cost_steps = chain.extra_cost[shown] + _beam_price(user, tax) * beam_steps

    def above_empty(steps: np.ndarray) -> np.ndarray:
        return np.concatenate([[0.0], np.cumsum(steps)]) / discount

    # Per slot, from an empty queue: only an arrival leads away from there.
    beam_rate = user.arrival * beam_steps[0]
    cost_rate = user.arrival * cost_steps[0]
    cost_rate += user.holding_costs(0)[0] + min(tax, user.beam_cost)

    active = chain.active[: buffer + 1].copy()
    active[0] = tax > user.beam_cost
    if active[0]:
        beam_use = np.ones(buffer + 1)
    else:
        beam_use = beam_rate + (1 - discount) * above_empty(beam_steps)
    values = above_empty(cost_steps)
    if discount == 1:
        return QueueSolution(active, values, beam_use, average_cost=float(cost_rate))
    return QueueSolution(active, values + cost_rate / (1 - discount), beam_use, average_cost=None)


def _bursty_solution(user: User, buffer: int, tax: float, discount: float) -> QueueSolution:
    require_solvable_queue(user, buffer, discount)
    price = _beam_price(user, tax)
    with BUDGET.reserve(queue_bytes(user, buffer)):
        queue = queue_of(user, buffer, discount)
        from_empty = best_at(queue, price)
    clear_link = slice(None, None, link_states(user))
    per_slot = from_empty + (1 - discount) * queue.values[clear_link][: buffer + 1]
    use = per_slot[:, USE]
    cost = per_slot[:, COST] + price * use + user.holding_costs(0)[0] + min(tax, user.beam_cost)
    active = queue.active[clear_link].copy()
    active[0] = tax > user.beam_cost
    beam_use = np.where(active[0], 1.0, use)
    return QueueSolution(active, cost / (1 - discount), beam_use, average_cost=None)


def _best_unbounded_chain(user: User, buffer: int, discount: float, price: float) -> Chain:
    def cut_after(hidden: int) -> Chain:
        holding = user.holding_costs(buffer + hidden)
        # Past the cut, a packet is priced as if it stayed for good.
        drop_cost = discount / (1 - discount) * (holding[-1] - holding[-2])
        return _best_chain(user, holding, discount, drop_cost, price)

    enough = _hidden_states(user, discount)
    if not callable(user.holding):
        return cut_after(enough)

    # A function may grow at any rate, so move the cut until the answer stays put.
    hidden = _FEWEST_HIDDEN_STATES
    chain = cut_after(hidden)
    shown = slice(1, buffer + 2)  # the last state's choice depends on the one above it
    settled = False
    while not (settled and hidden >= enough) and hidden < _MAX_HIDDEN_STATES:
        try:
            farther = cut_after(2 * hidden)
        except InputError as error:
            if settled:
                break
            raise InputError(f"{TOO_STEEP} {error}") from None
        settled = np.allclose(
            farther.extra_cost[shown], chain.extra_cost[shown], rtol=_SETTLED, atol=0
        )
        hidden *= 2
        chain = farther
    if not settled:
        raise InputError(TOO_STEEP)
    return chain


def _best_chain(
    user: User, holding: np.ndarray, discount: float, drop_cost: float, price: float
) -> Chain:
    chain = always_served(user, holding, discount, drop_cost)
    top = len(chain.active) - 1
    for _ in range(most_improvements(top)):
        better = np.where(
            chain.active,
            chain.break_even >= price * (1 - _TIE),
            chain.break_even > price * (1 + _TIE),
        )
        changed = np.flatnonzero(better != chain.active)
        if not changed.size:
            return chain
        chain.active[:] = better
        resolve(chain, int(changed[0]), int(changed[-1]))
    raise ConvergenceError(
        "The search for this queue's best policy (policy iteration) did not converge to one policy."
    )


def _hidden_states(user: User, discount: float) -> int:
    """How far past the last state to cut an unbounded queue, so that the cut is not felt."""
    require_discounting(discount)
    # Even an unserved queue needs 1/a slots per packet, and each is discounted.
    fade = math.log1p((1 - discount) / (discount * user.arrival))
    # Fade by e^−30, about 1e-13, and further for a cost that grows steeply meanwhile.
    fade_needed = 30 + 3 * user.exponent
    count = math.ceil(fade_needed / fade) + 1
    if count > _MAX_HIDDEN_STATES:
        raise InputError(
            f"A discount of {discount} is too close to 1 to solve an unbounded queue. "
            "Use a lower discount, or the finite buffer."
        )
    return count
