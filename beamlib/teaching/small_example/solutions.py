"""The example's exact numbers. Each is an average in which slot n has the weight (1 − γ)·γⁿ."""

from functools import cache
from typing import NamedTuple

import numpy as np

from beamlib.model.law import law_of
from beamlib.model.user import User
from beamlib.solvers.any_arm.indices import ArmSolution
from beamlib.solvers.one_queue.best_policy import QueueSolution, solve_queue
from beamlib.teaching.arm.proof.envelope import Envelope
from beamlib.teaching.small_example.users import (
    BEAMS,
    DISCOUNT,
    FIRST,
    LONGEST,
    START,
    USERS,
    indices,
)

HIGHEST_THRESHOLD = 4  # more lines would be hard to tell apart
TAXES_OF_THE_LINES = (-119, 20)  # between these, one of those lines is best
_AMPLE_BUFFER = 60  # slots this far ahead have no weight in the digits that are shown
_SWEEPS = 150  # of value iteration; γ to this power is below 1e-14


@cache
def alone(user: User, tax: float) -> QueueSolution:
    return solve_queue(user, LONGEST, tax, DISCOUNT, unbounded=True)


class Relaxed(NamedTuple):
    """Both users, each alone under the same tax."""

    beams: float
    costs: list[float]  # by user, with the tax
    bound: float


def relaxed(tax: float) -> Relaxed:
    solutions = [alone(user, tax) for user in USERS]
    costs = [(1 - DISCOUNT) * solution.values[START] for solution in solutions]
    beams = sum(solution.beam_use[START] for solution in solutions)
    return Relaxed(beams, costs, sum(costs) - tax * (len(USERS) - BEAMS))


@cache
def best_tax() -> float:
    """The bound is made of straight pieces that meet at the indices, so its peak is at one."""
    corners = np.concatenate([indices(user) for user in USERS]).round(9).tolist()
    return max(corners, key=lambda tax: relaxed(tax).bound)


def _chain(user: User) -> tuple[np.ndarray, np.ndarray]:
    """The moves by action, and the holding costs."""
    law = law_of(user, _AMPLE_BUFFER)
    lengths = np.arange(_AMPLE_BUFFER + 1)
    moves = np.zeros((2, len(lengths), len(lengths)))
    for action in (0, 1):
        chances, targets, _ = law.branches(bool(action))
        np.add.at(moves[action], (lengths, targets), chances)
    return moves, law.holding


@cache
def threshold_lines() -> Envelope:
    """Of the first user, who starts with 0 to 4 packets, each equally likely."""
    by_action, holding = _chain(FIRST)
    shown = np.arange(HIGHEST_THRESHOLD + 1)
    thresholds = np.arange(HIGHEST_THRESHOLD, -2, -1)
    lines = []
    for threshold in thresholds:
        passive = np.arange(len(holding)) <= threshold
        moves = np.where(passive[:, None], by_action[0], by_action[1])
        system = np.eye(len(holding)) - DISCOUNT * moves
        totals = np.linalg.solve(system, np.column_stack([holding, passive]))
        lines.append((1 - DISCOUNT) * totals[shown].mean(axis=0))
    solution = ArmSolution(indices(FIRST)[shown][::-1], shown <= thresholds[:, None])
    return Envelope([str(length) for length in shown], solution, *np.transpose(lines))


class Optimum(NamedTuple):
    cost: float  # from the example's start
    serves_first: np.ndarray  # by the two queue lengths


@cache
def optimum() -> Optimum:
    """With one beam in every slot, by value iteration on both queues together."""
    (first, first_holding), (second, second_holding) = map(_chain, USERS)
    holding = first_holding[:, None] + second_holding
    values = np.zeros_like(holding)
    for _ in range(_SWEEPS):
        if_first = first[1] @ values @ second[0].T
        if_second = first[0] @ values @ second[1].T
        values = holding + DISCOUNT * np.minimum(if_first, if_second)
    return Optimum((1 - DISCOUNT) * values[START, START], if_first < if_second)


def whittle_serves_first() -> np.ndarray:
    """By the two queue lengths."""
    return indices(USERS[0])[:, None] < indices(USERS[1])
