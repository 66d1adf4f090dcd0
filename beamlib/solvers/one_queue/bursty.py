"""One queue under any law, by policy iteration on banded systems.

With the states ordered by queue length, a slot moves at most a batch up or down. For a fixed policy

    C = cost + γ·P·C   and   U = beam + γ·P·U

give the discounted cost and beam time. The elimination keeps each row's excess 1 − γ apart and
never subtracts, so both keep their relative accuracy. Serving a state is better where what it saves
of C exceeds the beam's price times what it adds to U.
"""

import bisect
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import ConvergenceError, InputError, Progress, quoted
from beamlib.base.jit import kernel, kernel_part
from beamlib.base.memory import FLOAT_BYTES
from beamlib.model.law import law_of, link_states
from beamlib.model.user import User, is_bursty, require_paper_model

HIGHEST_DISCOUNT = 0.99999  # differences lose digits as 1 / (1 − γ)²

# Work is counted in multiplications.
_MAX_WORK = 2e10  # for one user's index
_WORK_BETWEEN_REPORTS = 3e7  # of progress
_WORK_PER_STATE = 30  # beside the elimination

_ROUNDING = 1e-12
_MOST_SWITCHES_PER_STATE = 20  # on average; more means that rounding has caused a cycle

_PASSIVE, _ACTIVE = 0, 1
_ACTIONS = 2
COST, USE = 0, 1  # the columns for C and U in a queue's `rest`, `values`, `shift` and `margins`
_EXCESS = 2  # one more column of `rest`


class Queue(NamedTuple):
    """One queue under a policy. Arrays run by state, in order of queue length."""

    discount: float
    below: int  # how far a slot can move down the states
    chance: np.ndarray  # by action, state and branch, discounted
    target: np.ndarray
    cost: np.ndarray  # by action and state, above that of an empty queue and without the beam's
    can_send: np.ndarray
    active: np.ndarray
    upper: np.ndarray  # of each eliminated row: its share of the states above
    rest: np.ndarray  # likewise: its two right-hand sides and its excess
    row: np.ndarray  # room for the row that is being eliminated
    values: np.ndarray  # C and U, less `shift` for each slot
    shift: np.ndarray
    margins: np.ndarray  # what serving saves of C, and adds to U


def _reach(user: User, buffer: int, batch: int) -> int:
    """How many states away a slot can end, if the queue moves by `batch` and the link changes."""
    return link_states(user) * (min(batch, buffer) + 1) - 1


def solve_work(user: User, buffer: int) -> float:
    """The multiplications of one solve, roughly."""
    states = link_states(user) * (buffer + 1)
    below = _reach(user, buffer, user.service_batch)
    above = _reach(user, buffer, user.arrival_batch)
    return states * (below * above / 2 + _WORK_PER_STATE)


def queue_bytes(user: User, buffer: int) -> int:
    states = link_states(user) * (buffer + 1)
    band = _reach(user, buffer, user.arrival_batch)  # a row of `upper`
    other_numbers = 100  # the law, its branches and the queue's other arrays, with room to spare
    small_objects = 10_000
    return states * (band + other_numbers) * FLOAT_BYTES + small_objects


def require_solvable_queue(user: User, buffer: int, discount: float, label: str = "") -> None:
    if discount > HIGHEST_DISCOUNT:
        what = "average cost" if discount == 1 else f"a discount above {HIGHEST_DISCOUNT}"
        require_paper_model(user, what, "Use a lower discount", label)
    if is_bursty(user) and buffer * solve_work(user, buffer) > _MAX_WORK:
        most = bisect.bisect(range(buffer), _MAX_WORK, key=lambda n: n * solve_work(user, n)) - 1
        raise InputError(
            f"The batches of {quoted(label or user.name or 'this user')} are too large to solve "
            f"with a buffer of {buffer:,}. Use a buffer of up to {most:,}, or smaller batches."
        )


def queue_of(user: User, buffer: int, discount: float) -> Queue:
    """Served wherever it can send, and not solved yet. A clear link comes first at each length."""
    law = law_of(user, buffer)
    order = np.argsort(law.lengths, kind="stable")  # for each of our states, the law's
    place = np.argsort(order)  # for each of the law's states, ours
    states = len(order)
    by_action = [law.branches(served=False), law.branches(served=True)]

    # The passive action has fewer branches. Its spare ones stay in place, with no chance.
    shape = (_ACTIONS, states, len(by_action[_ACTIVE].chance))
    chance = np.zeros(shape)
    target = np.broadcast_to(np.arange(states)[:, None], shape).astype(np.uint32, order="C")
    cost = np.zeros((_ACTIONS, states))
    for action, branches in enumerate(by_action):
        count = len(branches.chance)
        chance[action, :, :count] = discount * branches.chance.T[order]
        target[action, :, :count] = place[branches.target.T[order]]
        cost[action] = (law.holding - law.holding[0] + branches.drop_cost)[order]

    below = _reach(user, buffer, user.service_batch)
    above = _reach(user, buffer, user.arrival_batch)
    can_send = law.can_send[order]
    return Queue(
        discount=discount,
        below=below,
        chance=chance,
        target=target,
        cost=cost,
        can_send=can_send,
        active=can_send.copy(),
        upper=np.zeros((states, above)),
        rest=np.zeros((states, 3)),
        row=np.zeros(below + above + 1),
        values=np.zeros((states + above, 2)),  # padded, so that the last rows need no special case
        shift=np.zeros(2),
        margins=np.zeros((states, 2)),
    )


def best_at(queue: Queue, price: float) -> np.ndarray:
    """Make the policy optimal at this beam price. Returns C and U per slot, from an empty queue."""
    if not improve(queue, price):
        raise ConvergenceError(
            "The search for this queue's best policy (policy iteration) did not converge to one "
            "policy."
        )
    return queue.shift.copy()


def switches(queue: Queue, progress: Progress) -> list[list[float]]:
    """For each state, the rising beam prices at which it turns passive, active, passive, …"""
    found: list[list[float]] = [[] for _ in queue.active]
    work_per_switch = queue.upper.size * queue.below + _WORK_PER_STATE * len(found)
    per_call = int(np.clip(_WORK_BETWEEN_REPORTS / work_per_switch, 1, len(found)))
    states = np.zeros(per_call, np.int64)
    prices = np.zeros(per_call)
    price = 0.0
    # A stretch this short is a tie that rounding has split. Rounding grows as 1 / (1 − γ)².
    tie = max(1e-9, 1e-14 / (1 - queue.discount) ** 2)
    for _ in range(_MOST_SWITCHES_PER_STATE * len(found) // per_call + 1):
        count = follow(queue, price, states, prices)
        for state, price in zip(states[:count].tolist(), prices[:count].tolist(), strict=True):
            if found[state] and price <= found[state][-1] * (1 + tie):
                found[state].pop()
            else:
                found[state].append(price)
        if not queue.active.any():
            return found
        progress(1 - queue.active.sum() / queue.can_send.sum())
    raise ConvergenceError(
        "The queue's optimal policy kept changing during the calculation. Two actions may be "
        "almost equally good."
    )


@kernel
def evaluate(queue: Queue, first: int) -> None:
    """Solve for the values and margins, after a change of action in no state before `first`."""
    _eliminate(queue, first)
    _substitute_back(queue)
    _find_margins(queue)


@kernel_part
def _eliminate(queue: Queue, first: int) -> None:
    """Rewrite each state's equation in terms of the states above it alone."""
    upper = queue.upper
    rest = queue.rest
    row = queue.row  # the state itself is at `below`
    chance = queue.chance
    target = queue.target
    below = queue.below
    above = upper.shape[1]
    for state in range(first, len(upper)):
        action = int(queue.active[state])
        for place in range(len(row)):
            row[place] = 0.0
        for branch in range(chance.shape[2]):
            row[target[action, state, branch] + below - state] += chance[action, state, branch]
        excess = 1 - queue.discount
        cost = queue.cost[action, state] - queue.shift[COST]
        use = action - queue.shift[USE]
        for place in range(max(0, below - state), below):
            share = row[place]
            earlier = np.uint64(state - below + place)  # unsigned: no check for a negative index
            if share:
                for step in range(np.uint64(above)):
                    row[np.uint64(place + 1) + step] += share * upper[earlier, step]
                excess += share * rest[earlier, _EXCESS]
                cost += share * rest[earlier, COST]
                use += share * rest[earlier, USE]
        pivot = excess
        for step in range(above):
            pivot += row[below + 1 + step]
        for step in range(above):
            upper[state, step] = row[below + 1 + step] / pivot
        rest[state, COST] = cost / pivot
        rest[state, USE] = use / pivot
        rest[state, _EXCESS] = excess / pivot


@kernel_part
def _substitute_back(queue: Queue) -> None:
    upper = queue.upper
    values = queue.values
    above = upper.shape[1]
    for state in range(len(upper) - 1, -1, -1):
        cost = queue.rest[state, COST]
        use = queue.rest[state, USE]
        for step in range(above - 1, -1, -1):
            cost += upper[state, step] * values[state + 1 + step, COST]
            use += upper[state, step] * values[state + 1 + step, USE]
        values[state, COST] = cost
        values[state, USE] = use


@kernel_part
def _find_margins(queue: Queue) -> None:
    chance = queue.chance
    values = queue.values
    for state in range(len(queue.margins)):
        if not queue.can_send[state]:
            continue
        saved = queue.cost[_PASSIVE, state] - queue.cost[_ACTIVE, state]
        added = 1.0  # this slot's beam
        for action in range(_ACTIONS):  # a constant, so that the compiler unrolls the loop
            sign = 1 if action == _PASSIVE else -1
            for branch in range(chance.shape[2]):
                weight = sign * chance[action, state, branch]
                after = queue.target[action, state, branch]
                saved += weight * (values[after, COST] - values[state, COST])
                added -= weight * (values[after, USE] - values[state, USE])
        queue.margins[state, COST] = saved
        queue.margins[state, USE] = added


@kernel
def follow(queue: Queue, price: float, states: np.ndarray, prices: np.ndarray) -> int:
    """Raise the price through the next switches, noting each; returns how many there were."""
    switching = 0  # at first, every state needs solving
    for count in range(len(states)):
        evaluate(queue, switching)
        switching = -1  # none found yet
        lowest = np.inf
        for state in range(len(queue.active)):
            saved = queue.margins[state, COST]
            added = queue.margins[state, USE]
            # A rising price works against whichever action takes more beam time.
            will_turn = added > 0 if queue.active[state] else added < -_ROUNDING
            if will_turn and saved / added <= lowest:
                switching = state
                lowest = saved / added
        if switching < 0:
            return count
        price = max(price, lowest)
        states[count] = switching
        prices[count] = price
        queue.active[switching] = not queue.active[switching]
    return len(states)


@kernel_part
def most_improvements(states: int) -> int:
    """The steps of policy iteration to allow: two for each state, and some for a short queue."""
    return 2 * states + 100


@kernel
def improve(queue: Queue, price: float) -> bool:
    """Policy iteration; returns whether it settled."""
    values = queue.values
    margins = queue.margins
    shift = queue.shift
    for _ in range(most_improvements(len(margins))):
        shift[COST] = 0.0
        shift[USE] = 0.0
        evaluate(queue, 0)
        # Solved again without what every slot pays alike, the differences keep their digits.
        shift[COST] = (1 - queue.discount) * values[0, COST]
        shift[USE] = (1 - queue.discount) * values[0, USE]
        evaluate(queue, 0)
        settled = True
        for state in range(len(margins)):
            serving_gain = margins[state, COST] - price * margins[state, USE]
            switching_gain = -serving_gain if queue.active[state] else serving_gain
            size = abs(values[state, COST]) + price * abs(values[state, USE]) + price
            if switching_gain > _ROUNDING * size:  # a tie keeps its action
                queue.active[state] = not queue.active[state]
                settled = False
        if settled:
            return True
    return False
