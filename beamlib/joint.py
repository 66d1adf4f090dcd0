"""Relative value iteration on all queues together.

Given the set of served users the queues move independently, so a Bellman sweep applies each user's
transition along that user's axis; sets that begin alike share the work. For any values V, the
long-run cost lies between the least and the largest entry of TV − V, which is the stopping rule.
"""

import itertools
import math
from functools import reduce
from typing import NamedTuple

import numpy as np

from beamlib.checks import ConvergenceError, InputError, Progress
from beamlib.jit import kernel, kernel_part
from beamlib.memory import BUDGET, Memo
from beamlib.model import Scenario

MAX_STATES = 210_000
MAX_STATES_TIMES_CHOICES = 20_000_000
MAX_SWEEPS = 5_000_000
_MAX_WORK = 10**10  # sweeps × states × choices
_TOLERANCE = 1e-7
_ROUNDING = 1e-14
_FIRST_ROUND = 25  # sweeps
_ROUNDS_MIXED = 12
_optima = Memo(16)


class Optimum(NamedTuple):
    cost: float
    plan: np.ndarray  # by queue lengths: a bit for each served user


def joint_states(scenario: Scenario) -> int:
    return (scenario.buffer + 1) ** len(scenario.users)


def count_choices(users: int, beams: int) -> int:
    return sum(math.comb(users, count) for count in range(min(users, beams) + 1))


def solver_bytes(scenario: Scenario, *, choices: bool) -> int:
    """The most that a solve holds at once; `choices` adds a given policy's chances."""
    users = len(scenario.users)
    arrays = 6 * _ROUNDS_MIXED + users + 10
    if choices:
        arrays += 2 * count_choices(users, scenario.beams) + 4 * users
    return 8 * arrays * joint_states(scenario) + 200_000


def _fits(users: int, beams: int, buffer: int) -> bool:
    states = (buffer + 1) ** users
    return states <= MAX_STATES and states * count_choices(users, beams) <= MAX_STATES_TIMES_CHOICES


def is_solvable(scenario: Scenario) -> bool:
    return _fits(len(scenario.users), scenario.beams, scenario.buffer)


def require_solvable(scenario: Scenario) -> None:
    if is_solvable(scenario):
        return
    users, beams, buffer = len(scenario.users), scenario.beams, scenario.buffer
    fewer = max(k for k in range(1, min(users, 20)) if _fits(k, beams, buffer))
    smaller = max((n for n in range(1, min(buffer, 500)) if _fits(users, beams, n)), default=0)
    cause = (
        f"{users} queues of 0 to {buffer:,} packets make over {MAX_STATES:,} joint states"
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


def optimum(scenario: Scenario, progress: Progress) -> Optimum:
    require_solvable(scenario)

    def solve() -> Optimum:
        with BUDGET.reserve(solver_bytes(scenario, choices=False), progress):
            cost, best = long_run_cost(scenario, np.zeros((0, 0)), progress)
        masks = choices(scenario) @ (1 << np.arange(len(scenario.users)))
        return Optimum(cost, masks[best].reshape([scenario.buffer + 1] * len(scenario.users)))

    if any(callable(user.holding) for user in scenario.users):
        return solve()
    return _optima.get(scenario, solve)


def long_run_cost(
    scenario: Scenario, chances: np.ndarray, progress: Progress
) -> tuple[float, np.ndarray]:
    """The cost under `chances` (by choice and state); if that is empty, the least cost, and how."""
    users, sets = scenario.users, choices(scenario)
    holding = reduce(np.add.outer, [user.holding_costs(scenario.buffer) for user in users]).ravel()
    # By user and action: the chances of a fall and a rise, the beam's cost, the drop cost.
    moves = np.array(
        [
            [(0, u.arrival, 0, u.drop_cost), (u.fall, u.rise, u.beam_cost, u.drop_cost)]
            for u in users
        ]
    )
    stack, best = np.zeros((len(users) + 1, len(holding))), np.zeros(len(holding), np.int64)
    values, change = np.zeros(len(holding)), np.zeros(len(holding))
    mixer, done, swept, repeats = _Mixer(), 0.0, 0, _FIRST_ROUND
    allowed = min(MAX_SWEEPS, max(100_000, _MAX_WORK // (len(holding) * len(sets))))
    while swept < allowed:
        stack[0] = values
        sweep(stack, change, best, holding, moves, sets, chances, scenario.buffer, repeats)
        swept += repeats
        # A rare, full state's value can dwarf the mean cost. Its rounding error is as rare.
        rounding = _ROUNDING * np.abs(stack[0])
        low, high = (change + rounding).min(), (change - rounding).max()
        size = max(abs(low), abs(high), 1e-300)
        if high - low <= _TOLERANCE * size:
            return float(low + high) / 2, best
        done = max(done, math.log((high - low) / size) / math.log(_TOLERANCE))
        progress(done)
        values = mixer.next_start(values, stack[0].copy(), high - low, rounding + _TOLERANCE * size)
        if swept >= 120 * repeats and repeats * len(holding) * len(sets) < _MAX_WORK / 200:
            mixer, repeats = _Mixer(), 4 * repeats  # a slowly mixing chain gains from longer rounds
    raise ConvergenceError(
        f"Value iteration did not converge in {swept:,} sweeps: the cost is only known to lie "
        f"between {low:.9g} and {high:.9g}. A smaller buffer converges sooner."
    )


class _Mixer:
    """Anderson acceleration: start each round from the mix of recent ones that would change least.

    It only proposes starting points, so it cannot make the stopping rule wrong.
    """

    def __init__(self) -> None:
        self.ends: list[np.ndarray] = []
        self.changes: list[np.ndarray] = []
        self.best_span, self.best_end, self.pause = math.inf, np.zeros(0), 0

    def next_start(
        self, start: np.ndarray, end: np.ndarray, span: float, noise: np.ndarray
    ) -> np.ndarray:
        if span <= self.best_span:
            self.best_span, self.best_end, self.pause = span, end, 0
        else:
            self.pause += 1
            if (
                self.pause >= 4
            ):  # Mixing leads nowhere: go on from the best, as plain iteration would.
                self.ends, self.changes, self.pause = [], [], 0
                self.best_span = math.inf
                return self.best_end
        self.ends = [*self.ends[1 - _ROUNDS_MIXED :], end]
        self.changes = [*self.changes[1 - _ROUNDS_MIXED :], end - start]
        if len(self.ends) < 2:
            return end
        steps = np.diff(self.changes, axis=0) * (trust := noise.min() / noise)
        weights = np.linalg.lstsq(steps @ steps.T, steps @ (self.changes[-1] * trust), rcond=1e-14)[
            0
        ]
        return end - weights @ np.diff(self.ends, axis=0)


@kernel
def sweep(
    stack: np.ndarray,
    change: np.ndarray,
    best: np.ndarray,
    holding: np.ndarray,
    moves: np.ndarray,
    sets: np.ndarray,
    chances: np.ndarray,
    buffer: int,
    repeats: int,
) -> None:
    """Apply T to the values in stack[0] `repeats` times; `change` is left as the last TV − V."""
    users, states = len(moves), len(holding)
    values, outcome = stack[0], stack[users]
    for _ in range(repeats):
        for state in range(states):
            change[state] = 0.0 if len(chances) else np.inf
        for choice in range(len(sets)):
            shared = 0
            while choice and sets[choice, shared] == sets[choice - 1, shared]:
                shared += 1
            for user in range(shared, users):
                stride = (buffer + 1) ** (users - 1 - user)
                move_one_queue(
                    stack[user],
                    stack[user + 1],
                    moves[user],
                    int(sets[choice, user]),
                    stride,
                    buffer,
                )
            if len(chances):
                for state in range(states):
                    change[state] += chances[choice, state] * outcome[state]
            else:
                for state in range(states):
                    better = outcome[state] < change[state]
                    best[state] = choice if better else best[state]
                    change[state] = outcome[state] if better else change[state]
        at_empty = change[0] + holding[0]
        for state in range(states):
            updated = change[state] + holding[state]
            change[state], values[state] = updated - values[state], updated - at_empty


@kernel_part
def move_one_queue(
    after: np.ndarray, before: np.ndarray, moves: np.ndarray, action: int, stride: int, buffer: int
) -> None:
    """The expectation over one queue's step, plus its action's cost. Its axis has this stride."""
    fall, rise, beam_cost, drop_cost = (
        moves[action, 0],
        moves[action, 1],
        moves[action, 2],
        moves[action, 3],
    )
    below, here, above, out = after, after[stride:], after[2 * stride :], before[stride:]
    for i in range(len(above)):
        out[i] = here[i] + fall * (below[i] - here[i]) + rise * (above[i] - here[i]) + beam_cost
    # That ran across the ends of the axis too, which follow their own rules.
    for first in range(0, len(after), stride * (buffer + 1)):
        for i in range(stride):
            empty, step = np.uint64(first + i), np.uint64(stride)
            full = empty + np.uint64(buffer * stride)
            before[empty] = after[empty] + moves[0, 1] * (after[empty + step] - after[empty])
            before[full] = (
                after[full]
                + fall * (after[full - step] - after[full])
                + beam_cost
                + rise * drop_cost
            )
