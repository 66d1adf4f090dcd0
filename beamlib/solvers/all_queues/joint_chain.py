"""All queues together as one Markov chain, on all of their states or on some.

Given the served users, all events of a slot are independent, so a Bellman sweep takes the
expectation over one at a time: first those that every choice shares, then each served user's
transmission.
"""

import itertools
import math
from collections.abc import Sequence
from functools import reduce
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from beamlib.base.jit import kernel, kernel_part
from beamlib.model.law import Event, Law
from beamlib.model.scenario import Scenario

# A run is a stretch of neighbouring states that an event takes to neighbouring targets, with one
# chance. These are the columns of a chain's `runs`.
_FIRST_STATE, _FIRST_TARGET, _LENGTH = 0, 1, 2

_TIE = 1e-11  # rounding must not decide between twins


class JointChain(NamedTuple):
    """The users' laws laid out by joint state. Events are transmissions, by user, then the rest."""

    holding: np.ndarray
    drop_cost: np.ndarray
    beam_cost: np.ndarray  # by user
    first_run: np.ndarray  # by event
    runs: np.ndarray
    chance: np.ndarray  # by run
    # A choice is the last one before it that serves `depth` − 1 users, and the user `added`.
    depth: np.ndarray
    added: np.ndarray


class _Runs(NamedTuple):
    """One event's part of a chain's `runs` and `chance`."""

    rows: np.ndarray
    chance: np.ndarray


def count_choices(users: int, beams: int) -> int:
    return sum(math.comb(users, count) for count in range(min(users, beams) + 1))


def choices(scenario: Scenario) -> np.ndarray:
    """The sets of at most B users, a row of flags each, with those that begin alike together."""
    flags = itertools.product((False, True), repeat=len(scenario.users))
    return np.array([row for row in flags if sum(row) <= scenario.beams])


def choice_masks(sets: np.ndarray) -> np.ndarray:
    """Each of the `choices` as one number, with a bit for each served user."""
    return sets @ (1 << np.arange(sets.shape[1]))


def chain_of(laws: Sequence[Law], sets: np.ndarray, states: Sequence[np.ndarray]) -> JointChain:
    """`states` holds each user's own state in every joint one, sorted with the first user leading.

    The set must be closed under shortening a queue. Arrivals that would leave it are discarded.
    """
    # A key numbers a joint state as if each user's own states were the digits.
    digits = [
        np.cumsum(np.bincount(own, minlength=len(law.lengths)) > 0) - 1
        for law, own in zip(laws, states, strict=True)
    ]
    bases = [int(digit[-1]) + 1 for digit in digits]
    strides = [math.prod(bases[user + 1 :]) for user in range(len(laws))]

    def summed(tables: Sequence[np.ndarray]) -> np.ndarray:
        """By joint state: the sum of each user's table at that user's own state."""
        return reduce(np.add, (table[own] for table, own in zip(tables, states, strict=True)))

    keys = summed([digit * stride for digit, stride in zip(digits, strides, strict=True)])

    def runs_under(event: Event, user: int) -> _Runs:
        own = states[user]
        steps = (digits[user][event.target] - digits[user])[own]
        return _runs_of(_targets(keys, steps, strides[user]), event.chance[own])

    by_event = [runs_under(law.transmit, user) for user, law in enumerate(laws)]
    for user, law in enumerate(laws):
        # An expectation works backwards, from the end of the slot.
        by_event += [runs_under(event, user) for event in reversed(law.then)]
    return JointChain(
        holding=summed([law.holding for law in laws]),
        drop_cost=summed([law.drop_cost for law in laws]),
        beam_cost=np.array([law.beam_cost for law in laws]),
        first_run=np.cumsum([0, *(len(runs.rows) for runs in by_event)]),
        runs=np.concatenate([runs.rows for runs in by_event]),
        chance=np.concatenate([runs.chance for runs in by_event]),
        depth=sets.sum(axis=1),
        added=(sets * np.arange(len(laws))).max(axis=1),
    )


def _targets(keys: np.ndarray, steps: np.ndarray, stride: int) -> np.ndarray:
    """Where each state goes as one digit moves by `steps`, which shrink until they stay inside."""
    targets = np.zeros(len(keys), np.int64)
    missing = np.arange(len(keys))
    while missing.size:
        wanted = keys[missing] + steps[missing] * stride
        found = np.minimum(np.searchsorted(keys, wanted), len(keys) - 1)
        targets[missing] = found
        missing = missing[keys[found] != wanted]
        steps[missing] -= 1
    return targets


def _runs_of(targets: np.ndarray, chances: np.ndarray) -> _Runs:
    jumps = np.diff(targets, prepend=-2) != 1  # no target follows −2, so state 0 starts a run
    changes_chance = np.diff(chances, prepend=0) != 0
    firsts = np.flatnonzero(jumps | changes_chance)
    lengths = np.diff(firsts, append=len(targets))
    rows = np.column_stack([firsts, targets[firsts], lengths]).astype(np.uint32)
    return _Runs(rows, chances[firsts])


def transition_matrix(chain: JointChain, chances: np.ndarray) -> Any:
    """Of the policy that makes each choice with these chances, by choice and state."""
    states = len(chain.holding)
    users = len(chain.beam_cost)
    identity = sparse.eye_array(states, format="csr")
    events = []
    for first, last in itertools.pairwise(chain.first_run):
        runs = chain.runs[first:last].astype(np.int64)
        lengths = runs[:, _LENGTH]
        offsets = np.repeat(runs[:, _FIRST_TARGET] - runs[:, _FIRST_STATE], lengths)
        moved = identity[offsets + np.arange(states)]
        happens = sparse.diags_array(np.repeat(chain.chance[first:last], lengths))
        events.append(identity + happens @ (moved - identity))

    by_depth = [identity]  # the transmissions of this choice, and of those that it builds on
    moves = sparse.diags_array(chances[0])
    for weights, depth, user in zip(chances[1:], chain.depth[1:], chain.added[1:], strict=True):
        by_depth[depth:] = [events[user] @ by_depth[depth - 1]]
        moves = moves + sparse.diags_array(weights) @ by_depth[depth]
    for event in reversed(events[users:]):
        moves = moves @ event
    return moves


@kernel
def sweep(
    chain: JointChain,
    chances: np.ndarray,
    values: np.ndarray,
    stack: np.ndarray,
    change: np.ndarray,
    best: np.ndarray,
    repeats: int,
) -> None:
    """Apply T to `values` `repeats` times; `change` is left as the last TV − V.

    T follows `chances`, by choice and state. If that is empty it takes the least, and `best` is
    left as the choice that attains it. `stack[n]` is room for the values with n users served.
    """
    states = np.uint64(len(values))  # unsigned: no check for a negative index
    holding = chain.holding
    for repeat in range(repeats):
        _expect_shared_events(chain, values, stack)
        # Until the loop below, `change` holds TV without the holding cost.
        if len(chances):
            _mix_choices(chain, chances, stack, change)
        else:
            _least_of_choices(chain, stack, change, best, repeat == repeats - 1)
        at_empty = change[0] + holding[0]
        for i in range(states):
            updated = change[i] + holding[i]
            change[i] = updated - values[i]
            values[i] = updated - at_empty


@kernel_part
def _expect_shared_events(chain: JointChain, values: np.ndarray, stack: np.ndarray) -> None:
    """Fill `stack[0]` with the values of serving nobody: arrivals, drops and links only."""
    users = len(chain.beam_cost)
    events = len(chain.first_run) - 1
    drop_cost = chain.drop_cost
    after = values
    for event in range(users, events):
        before = stack[(events - 1 - event) % 2]  # two rows take turns, and the last is row 0
        _expect(chain, event, 0.0, after, before)
        after = before
    for i in range(np.uint64(len(values))):
        after[i] += drop_cost[i]


@kernel_part
def _mix_choices(
    chain: JointChain, chances: np.ndarray, stack: np.ndarray, mean: np.ndarray
) -> None:
    states = np.uint64(len(mean))
    unserved = stack[0]
    for i in range(states):
        mean[i] = unserved[i] * chances[0, i]
    for choice in range(1, len(chain.depth)):
        user = chain.added[choice]
        depth = chain.depth[choice]
        served = stack[depth]
        _expect(chain, user, chain.beam_cost[user], stack[depth - 1], served)
        weights = chances[choice]
        for i in range(states):
            mean[i] += weights[i] * served[i]


@kernel_part
def _least_of_choices(
    chain: JointChain, stack: np.ndarray, least: np.ndarray, best: np.ndarray, notes_best: bool
) -> None:
    states = np.uint64(len(least))
    unserved = stack[0]
    for i in range(states):
        least[i] = unserved[i]
    if notes_best:
        for i in range(states):
            best[i] = 0
    for choice in range(1, len(chain.depth)):
        user = chain.added[choice]
        depth = chain.depth[choice]
        is_built_on = choice + 1 < len(chain.depth) and chain.depth[choice + 1] > depth
        if not is_built_on and not notes_best:
            _lower_by_serving(chain, user, stack[depth - 1], least)
            continue
        served = stack[depth]
        _expect(chain, user, chain.beam_cost[user], stack[depth - 1], served)
        if notes_best:
            for i in range(states):
                is_better = served[i] < least[i] - _TIE * abs(least[i])
                best[i] = choice if is_better else best[i]
        for i in range(states):
            least[i] = min(least[i], served[i])


@kernel_part
def _expect(
    chain: JointChain, event: int, price: float, after: np.ndarray, before: np.ndarray
) -> None:
    """The expectation over one event, plus its `price` where it can change the state."""
    runs = chain.runs
    for run in range(chain.first_run[event], chain.first_run[event + 1]):
        first = np.uint64(runs[run, _FIRST_STATE])
        target = np.uint64(runs[run, _FIRST_TARGET])
        chance = chain.chance[run]
        paid = price if target != first else 0.0
        for i in range(np.uint64(runs[run, _LENGTH])):
            here = after[first + i]
            before[first + i] = here + chance * (after[target + i] - here) + paid


@kernel_part
def _lower_by_serving(chain: JointChain, user: int, after: np.ndarray, least: np.ndarray) -> None:
    """`_expect` for a choice that no other builds on: only its effect on the least is kept."""
    runs = chain.runs
    price = chain.beam_cost[user]
    for run in range(chain.first_run[user], chain.first_run[user + 1]):
        first = np.uint64(runs[run, _FIRST_STATE])
        target = np.uint64(runs[run, _FIRST_TARGET])
        if target == first:  # nothing to send
            continue
        chance = chain.chance[run]
        for i in range(np.uint64(runs[run, _LENGTH])):
            here = after[first + i]
            served = here + chance * (after[target + i] - here) + price
            least[first + i] = min(least[first + i], served)
