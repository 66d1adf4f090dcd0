"""The policies that are best at some tax, each as a straight line in the tax."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamlib.model.user import User
from beamlib.solvers.any_arm.indices import ArmSolution
from beamlib.teaching.arm.examples import ShownArm
from beamlib.teaching.convention import Convention
from beamlib.teaching.one_queue.thresholds import comparisons, from_empty

_ROUNDING = 1e-9


class Envelope(NamedTuple):
    """Policy k costs `costs[k] + tax * passive_times[k]`. They are in the order of the tax."""

    names: Sequence[str]  # of the states
    solution: ArmSolution
    costs: np.ndarray
    passive_times: np.ndarray

    def best_at(self, taxes: Sequence[float]) -> np.ndarray:
        return np.searchsorted(self.solution.taxes, taxes)

    def mirrored(self, convention: Convention) -> "Envelope":
        """With rewards and subsidies in place of costs and taxes, if the convention has those."""
        sign = convention.sign
        solution = convention.mirrored(self.solution)
        costs = sign * self.costs[::sign] + 0.0
        return Envelope(self.names, solution, costs, self.passive_times[::sign])


def queue_envelope(user: User, highest: int, discount: float) -> Envelope:
    """The thresholds from `highest` down, and last the policy that is never passive."""
    costs, passive_times = from_empty(user, highest, discount)
    never_passive = costs[0] + user.beam_cost * passive_times[0]
    crossings = [*comparisons(user, highest, discount).indices[::-1], user.beam_cost]
    lengths = np.arange(highest + 1)
    passive = lengths <= np.arange(highest, -2, -1)[:, None]
    return Envelope(
        [str(length) for length in lengths],
        # With a linear cost the crossings are equal, and rounding could disorder them.
        ArmSolution(np.maximum.accumulate(crossings), passive),
        np.append(costs[::-1], never_passive),
        np.append(passive_times[::-1], 0),
    )


def _totals(arm: ShownArm, passive: np.ndarray) -> np.ndarray:
    """By starting state: a policy's total cost and its total passive slots, as two columns.

    Under average cost they are relative values, shifted so that they add up to the average.
    """
    moves = np.where(passive[:, None], arm.passive_moves, arm.active_moves)
    costs = np.where(passive, arm.passive_costs, arm.active_costs)
    system = np.eye(len(passive)) - arm.discount * moves
    if arm.discount == 1:
        system += 1
    return np.linalg.solve(system, np.column_stack([costs, passive]))


def arm_envelope(arm: ShownArm, solution: ArmSolution) -> Envelope:
    """Each state is equally likely to be the first."""
    totals = np.array([_totals(arm, passive) for passive in solution.passive])
    per_slot = totals.sum(axis=1) if arm.discount == 1 else (1 - arm.discount) * totals.mean(axis=1)
    return Envelope(arm.names, solution, *per_slot.T)


def states_without_a_crossing(arm: ShownArm, solution: ArmSolution) -> list[int]:
    """Those that change their action only where the best line stays the same, or never."""
    if arm.discount < 1:  # every state may be the first, so each change of action counts
        return []
    is_crossing = np.abs(np.diff(arm_envelope(arm, solution).passive_times)) > _ROUNDING
    crossings = np.asarray(solution.taxes)[is_crossing]
    assert solution.values is not None
    at_crossing = np.isclose(solution.values[:, None], crossings, atol=_ROUNDING).any(axis=1)
    return np.flatnonzero(~at_crossing).tolist()


class Return(NamedTuple):
    """A state that turns passive again, and the passive slots that follow each of its actions."""

    state: int
    tax: float
    passive: np.ndarray  # by state, just below that tax
    passive_slots: float  # after being passive there, and counting that slot
    active_slots: float
    next_if_passive: int  # the likeliest state
    next_if_active: int


def first_return(arm: ShownArm, solution: ArmSolution) -> Return:
    state = solution.returning_states[0]
    is_passive = solution.passive[:, state]
    before = int(np.flatnonzero(is_passive[1:] & ~is_passive[:-1])[0])
    policy = solution.passive[before]
    slots = _totals(arm, policy)[:, 1]
    rows = np.array([arm.passive_moves[state], arm.active_moves[state]])
    after_passive, after_active = arm.discount * rows @ slots
    tax = float(solution.taxes[before])
    likeliest = rows.argmax(axis=1).tolist()
    return Return(state, tax, policy, 1 + after_passive, after_active, *likeliest)
