"""The slots of a crowd, compiled.

A rule that looks only at states needs only the count of arms in each, and so takes as long for a
million arms as for a hundred. The ID policy tells arms apart, and follows each one.

A *row* is an action and a state: action × states + state.
"""

from typing import NamedTuple

import numpy as np

from beamlib.base.jit import kernel, kernel_part

# A binomial draw takes about as long as moving this many arms one by one.
_ARMS_PER_DRAW = 4


class Moves(NamedTuple):
    """Where each row can lead, likeliest first, and what it costs."""

    starts: np.ndarray  # by row, and one more: where its moves begin in the next three
    targets: np.ndarray
    chance_up_to: np.ndarray  # of this move or an earlier one
    chance_if_not_earlier: np.ndarray
    costs: np.ndarray  # by row


class Order(NamedTuple):
    """The states that may be served, most urgent first. Those of one group tie."""

    states: np.ndarray
    group_ends: np.ndarray  # positions in `states`


class Wishes(NamedTuple):
    """The ID policy's."""

    chances_to_act: np.ndarray  # by state
    fills_all_places: bool  # with arms that would rather be passive, if need be


class Run(NamedTuple):
    """One crowd as it stands, and what is kept of it."""

    counts: np.ndarray  # by state
    next_counts: np.ndarray
    served: np.ndarray  # by state
    pool: np.ndarray  # by state, for drawing the served
    picked: np.ndarray
    own_states: np.ndarray  # by arm, for the ID policy only
    visits: np.ndarray  # by row: the arms in it, added up over the slots
    costs: np.ndarray  # by slot: of the whole crowd
    snapshot_of: np.ndarray  # by slot: its row of `snapshots`, or −1
    snapshots: np.ndarray  # counts


@kernel_part
def _target(moves: Moves, row: int, luck: float) -> int:
    """By bisection."""
    low = moves.starts[row]
    high = moves.starts[row + 1] - 1
    while low < high:
        middle = (low + high) // 2
        if luck < moves.chance_up_to[middle]:
            high = middle
        else:
            low = middle + 1
    return moves.targets[low]


@kernel_part
def _move_group(moves: Moves, run: Run, row: int, arms: int, rng: np.random.Generator) -> None:
    first = moves.starts[row]
    last = moves.starts[row + 1] - 1
    if arms <= _ARMS_PER_DRAW * (last - first):
        for _ in range(arms):
            run.next_counts[_target(moves, row, rng.random())] += 1
        return
    for move in range(first, last):
        going = rng.binomial(arms, moves.chance_if_not_earlier[move])
        run.next_counts[moves.targets[move]] += going
        arms -= going
        if arms == 0:
            return
    run.next_counts[moves.targets[last]] += arms


@kernel_part
def _serve_by_chance(
    run: Run, states: np.ndarray, arms: int, active: int, rng: np.random.Generator
) -> None:
    """Serve `active` of the `arms` that are in these states.

    Each arm of a pool is picked with one chance. Too few are kept; too many become the pool. All
    arms are treated alike throughout, so every set of `active` is equally likely.
    """
    for state in states:
        run.served[state] = 0
        run.pool[state] = run.counts[state]
    in_pool = arms
    while active > 0:
        total = 0
        for state in states:
            run.picked[state] = rng.binomial(run.pool[state], active / in_pool)
            total += run.picked[state]
        if total > active:
            for state in states:
                run.pool[state] = run.picked[state]
            in_pool = total
            continue
        for state in states:
            run.served[state] += run.picked[state]
            run.pool[state] -= run.picked[state]
        in_pool -= total
        active -= total


@kernel_part
def _serve_in_order(run: Run, order: Order, active: int, rng: np.random.Generator) -> None:
    first = 0
    for end in order.group_ends:
        tied = order.states[first:end]
        arms = 0
        for state in tied:
            arms += run.counts[state]
        if len(tied) > 1 and active <= arms:
            _serve_by_chance(run, tied, arms, active, rng)
        else:
            for state in tied:
                run.served[state] = min(run.counts[state], active)
        active -= min(arms, active)
        first = end


@kernel_part
def _end_slot(run: Run, slot: int, cost: float) -> None:
    run.costs[slot] = cost
    snapshot = run.snapshot_of[slot]
    for state in range(len(run.counts)):
        if snapshot >= 0:
            run.snapshots[snapshot, state] = run.counts[state]
        run.counts[state] = run.next_counts[state]
        run.next_counts[state] = 0


@kernel
def advance_counts(
    moves: Moves,
    run: Run,
    order: Order,
    copies: int,
    active: int,
    start: int,
    stop: int,
    rng: np.random.Generator,
) -> None:
    """A tie between states is broken at random."""
    states = len(run.counts)
    for slot in range(start, stop):
        _serve_in_order(run, order, active, rng)
        cost = 0.0
        for row in range(2 * states):
            is_passive = row < states
            arms = run.counts[row] - run.served[row] if is_passive else run.served[row - states]
            if arms:
                cost += arms * moves.costs[row]
                run.visits[row] += arms
                _move_group(moves, run, row, arms, rng)
        _end_slot(run, slot, cost)


@kernel
def advance_each_arm(
    moves: Moves,
    run: Run,
    wishes: Wishes,
    copies: int,
    active: int,
    start: int,
    stop: int,
    rng: np.random.Generator,
) -> None:
    """The ID policy: in a fixed order, arms get their wish while `active` can still be kept to."""
    states = len(run.counts)
    for slot in range(start, stop):
        cost = 0.0
        places = active
        for arm in range(copies):
            state = run.own_states[arm]
            wish = wishes.chances_to_act[state]
            if places == 0 or (wishes.fills_all_places and places == copies - arm):
                acts = places > 0
            else:
                acts = wish >= 1 or (wish > 0 and rng.random() < wish)
            places -= acts
            row = acts * states + state
            cost += moves.costs[row]
            run.visits[row] += 1
            target = _target(moves, row, rng.random())
            run.own_states[arm] = target
            run.next_counts[target] += 1
        _end_slot(run, slot, cost)
