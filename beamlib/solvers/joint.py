"""Relative value iteration on all queues together.

Given the served users, all events of a slot are independent, so a Bellman sweep takes the
expectation over one at a time: first those that every choice shares, then each served user's
transmission. For any values V, the long-run cost lies between the least and the largest entry of
TV − V, which is the stopping rule.
"""

import itertools
import math
from collections.abc import Sequence
from functools import reduce
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import ConvergenceError, InputError, Progress, checked_progress, quoted
from beamlib.base.jit import kernel, kernel_part
from beamlib.base.memory import BUDGET, Memo
from beamlib.model.law import Event, law_of, link_chances, link_states
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.model.user import User
from beamlib.solvers.mixing import ROUNDS_MIXED, Mixer

MAX_STATES = 210_000
MAX_STATES_TIMES_CHOICES = 20_000_000
MAX_SWEEPS = 5_000_000
_MAX_WORK = 10**10  # sweeps × states × choices
_TOLERANCE = 1e-7
_ROUNDING = 1e-14
_FIRST_ROUND = 25  # sweeps
_optima = Memo(16)


class Optimum(NamedTuple):
    cost: float
    plan: np.ndarray  # by the users' states: a bit for each served user


class Chain(NamedTuple):
    """The users' laws laid out by joint state. Events are transmissions, by user, then the rest."""

    holding: np.ndarray
    drop_cost: np.ndarray
    beam_cost: np.ndarray  # by user
    first_run: np.ndarray  # by event
    runs: np.ndarray  # neighbouring states with neighbouring targets: first, its target, how many
    chance: np.ndarray  # by run
    # A choice is the last one before it that serves `depth` − 1 users, and the user `added`.
    depth: np.ndarray
    added: np.ndarray


def joint_shape(users: Sequence[User], buffer: int) -> list[int]:
    return [link_states(user) * (buffer + 1) for user in users]


def joint_states(scenario: Scenario) -> int:
    return math.prod(joint_shape(scenario.users, scenario.buffer))


def count_choices(users: int, beams: int) -> int:
    return sum(math.comb(users, count) for count in range(min(users, beams) + 1))


def solver_bytes(scenario: Scenario, *, choices: bool) -> int:
    """The most that a solve holds at once; `choices` adds a given policy's chances."""
    users = len(scenario.users)
    arrays = 6 * ROUNDS_MIXED + 4 * users + 10
    if choices:
        arrays += 2 * count_choices(users, scenario.beams) + 4 * users
    return 8 * arrays * joint_states(scenario) + 200_000


def _fits(users: Sequence[User], beams: int, buffer: int) -> bool:
    states = math.prod(joint_shape(users, buffer))
    return (
        states <= MAX_STATES
        and states * count_choices(len(users), beams) <= MAX_STATES_TIMES_CHOICES
    )


def _in_step(scenario: Scenario) -> list[str]:
    """The users whose link changes in every slot, so that two of them never forget their start."""
    users = zip(scenario.labels, scenario.users, strict=True)
    return [label for label, user in users if link_chances(user) == (1, 1)]


def is_solvable(scenario: Scenario) -> bool:
    return _fits(scenario.users, scenario.beams, scenario.buffer) and len(_in_step(scenario)) < 2


def require_solvable(scenario: Scenario) -> None:
    if is_solvable(scenario):
        return
    users, beams, buffer = scenario.users, scenario.beams, scenario.buffer
    if _fits(users, beams, buffer):
        first, second, *_ = map(quoted, _in_step(scenario))
        raise InputError(
            f"The links of {first} and {second} both change in every slot, so the long run "
            "depends on how they start. Make a blockage last longer than one slot."
        )
    fewer = max(k for k in range(1, min(len(users), 20)) if _fits(users[:k], beams, buffer))
    links = ", with their links," if any(user.blocked_share for user in users) else ""
    smaller = max((n for n in range(1, min(buffer, 500)) if _fits(users, beams, n)), default=0)
    cause = (
        f"{len(users)} queues of 0 to {buffer:,} packets{links} make over {MAX_STATES:,} joint "
        "states"
        if joint_states(scenario) > MAX_STATES
        else f"each of {joint_states(scenario):,} joint states has too many choices of users"
    )
    advice = f"the buffer to {smaller} or " if smaller else ""
    raise InputError(
        f"Too large to solve exactly: {cause}. Shrink {advice}the number of users to {fewer}."
    )


def choices(scenario: Scenario) -> np.ndarray:
    """The sets of at most B users, a row of flags each, with those that begin alike together."""
    flags = itertools.product((False, True), repeat=len(scenario.users))
    return np.array([row for row in flags if sum(row) <= scenario.beams])


def optimal_cost(scenario: Scenario, *, progress: Progress | None = None) -> float:
    """The least long-run cost per slot of any scheduler, for up to 210,000 joint states."""
    return optimum(checked_scenario(scenario), checked_progress(progress)).cost


def optimum(scenario: Scenario, progress: Progress) -> Optimum:
    require_solvable(scenario)

    def solve() -> Optimum:
        with BUDGET.reserve(solver_bytes(scenario, choices=False), progress):
            cost, best = long_run_cost(scenario, np.zeros((0, 0)), progress)
        masks = choices(scenario) @ (1 << np.arange(len(scenario.users)))
        return Optimum(cost, masks[best].reshape(joint_shape(scenario.users, scenario.buffer)))

    if any(callable(user.holding) for user in scenario.users):
        return solve()
    return _optima.get(scenario, solve)


def long_run_cost(
    scenario: Scenario, chances: np.ndarray, progress: Progress
) -> tuple[float, np.ndarray]:
    """The cost under `chances` (by choice and state); if that is empty, the least cost, and how."""
    chain, sets = _joint_chain(scenario), choices(scenario)
    holding = chain.holding
    stack, best = np.zeros((chain.depth.max() + 2, len(holding))), np.zeros(len(holding), np.int64)
    values, change = np.zeros(len(holding)), np.zeros(len(holding))
    mixer, done, swept, repeats = Mixer(), 0.0, 0, _FIRST_ROUND
    allowed = min(MAX_SWEEPS, max(100_000, _MAX_WORK // (len(holding) * len(sets))))
    while swept < allowed:
        after = values.copy()
        sweep(chain, chances, after, stack, change, best, repeats)
        swept += repeats
        # A rare, full state's value can dwarf the mean cost. Its rounding error is as rare.
        rounding = _ROUNDING * np.abs(after)
        low, high = (change + rounding).min(), (change - rounding).max()
        size = max(abs(low), abs(high), 1e-300)
        if high - low <= _TOLERANCE * size:
            return float(low + high) / 2, best
        done = max(done, math.log((high - low) / size) / math.log(_TOLERANCE))
        progress(done)
        values = mixer.next_start(values, after, high - low, rounding + _TOLERANCE * size)
        if swept >= 120 * repeats and repeats * len(holding) * len(sets) < _MAX_WORK / 200:
            mixer, repeats = Mixer(), 4 * repeats  # a slowly mixing chain gains from longer rounds
    raise ConvergenceError(
        f"Value iteration did not converge in {swept:,} sweeps: the cost is only known to lie "
        f"between {low:.9g} and {high:.9g}. A smaller buffer converges sooner."
    )


def _runs(event: Event, states: np.ndarray, axis: int) -> tuple[np.ndarray, np.ndarray]:
    targets = states.take(event.target, axis).ravel()
    along = [-1 if k == axis else 1 for k in range(states.ndim)]
    chances = np.broadcast_to(event.chance.reshape(along), states.shape).ravel()
    firsts = np.flatnonzero(
        (np.diff(targets, prepend=-2) != 1) | (np.diff(chances, prepend=0) != 0)
    )
    lengths = np.diff(firsts, append=len(targets))
    return np.column_stack([firsts, targets[firsts], lengths]).astype(np.uint32), chances[firsts]


def _joint_chain(scenario: Scenario) -> Chain:
    laws, sets = [law_of(user, scenario.buffer) for user in scenario.users], choices(scenario)
    states = np.arange(joint_states(scenario)).reshape([len(law.holding) for law in laws])
    events = [(k, law.transmit) for k, law in enumerate(laws)]
    events += [(k, event) for k, law in enumerate(laws) for event in reversed(law.then)]
    runs, chances = zip(*(_runs(event, states, k) for k, event in events), strict=True)
    return Chain(
        reduce(np.add.outer, [law.holding for law in laws]).ravel(),
        reduce(np.add.outer, [law.drop_cost for law in laws]).ravel(),
        np.array([law.beam_cost for law in laws]),
        np.cumsum([0, *map(len, runs)]),
        np.concatenate(runs),
        np.concatenate(chances),
        sets.sum(axis=1),
        (sets * np.arange(len(laws))).max(axis=1),
    )


@kernel
def sweep(
    chain: Chain,
    chances: np.ndarray,
    values: np.ndarray,
    stack: np.ndarray,
    change: np.ndarray,
    best: np.ndarray,
    repeats: int,
) -> None:
    """Apply T to `values` `repeats` times; `change` is left as the last TV − V."""
    states, users, events = np.uint64(len(values)), len(chain.beam_cost), len(chain.first_run) - 1
    holding, drop_cost = chain.holding, chain.drop_cost
    for repeat in range(repeats):
        after = values
        for event in range(users, events):
            before = stack[(events - 1 - event) % 2]
            expect(chain, event, 0.0, after, before)
            after = before
        for i in range(states):
            after[i] += drop_cost[i]
        for i in range(states):
            change[i] = after[i] * chances[0, i] if len(chances) else after[i]
        for choice in range(1, len(chain.depth)):
            user, depth = chain.added[choice], chain.depth[choice]
            before = stack[depth]
            expect(chain, user, chain.beam_cost[user], stack[depth - 1], before)
            if len(chances):
                weights = chances[choice]
                for i in range(states):
                    change[i] += weights[i] * before[i]
                continue
            if repeat == repeats - 1:
                for i in range(states):  # rounding must not decide between twins
                    is_better = before[i] < change[i] - 1e-11 * abs(change[i])
                    best[i] = choice if is_better else best[i] * (choice > 1)
            for i in range(states):
                change[i] = min(change[i], before[i])
        at_empty = change[0] + holding[0]
        for i in range(states):
            updated = change[i] + holding[i]
            change[i], values[i] = updated - values[i], updated - at_empty


@kernel_part
def expect(chain: Chain, event: int, price: float, after: np.ndarray, before: np.ndarray) -> None:
    """The expectation over one event, plus its `price` where it can change the state."""
    runs = chain.runs
    for run in range(chain.first_run[event], chain.first_run[event + 1]):
        first, target = np.uint64(runs[run, 0]), np.uint64(runs[run, 1])
        chance, paid = chain.chance[run], price if target != first else 0.0
        for i in range(np.uint64(runs[run, 2])):
            here = after[first + i]
            before[first + i] = here + chance * (after[target + i] - here) + paid
