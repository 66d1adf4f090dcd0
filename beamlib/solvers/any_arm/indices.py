"""Indexability of any two-action arm, by following its optimal policy as the tax rises.

Under a fixed policy, what acting saves in each state is a straight line in the tax. The policy
stays optimal until one of those lines crosses zero the wrong way; that state then switches.
"""

import itertools
import math
import warnings
from collections.abc import Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike

from beamlib.base.checks import ConvergenceError, Progress, checked_progress, discount_factor
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.model.arm import Arm, checked_arm, count_states
from beamlib.solvers.any_arm.kernels import FLAT_SLOPE, INTERCEPT, SLOPE, first_to_turn
from beamlib.solvers.any_arm.policy_values import PolicyValues
from beamlib.solvers.any_arm.recurrent_classes import SeveralClassesError, require_one_class

_SWITCHES_PER_STATE = 100  # far more than an arm needs, unless rounding makes it cycle
_SMALL_PIVOT = 1e-5  # dividing by it would cost five digits
# Of the rounding that a fresh line is allowed, which is a generous bound, and times √n: the sums
# that measure the drift have that much rounding of their own.
_TOLERATED_DRIFT = 0.015
_LEAST_IMPATIENCE = 1e-10  # of 1 − discount: values grow as its inverse, and lose as many digits
_LEAST_PRECISION = 1e-6  # of an average-cost index, relative to its size or to the costs' spread
_PRECISION_OF_UPDATES = 1e-8  # the same before a refresh, where the error is only roughly known
# The arm's two, the system, the shift, two of responses, and three while inverting.
_MATRICES_HELD = 9
_LOST_IN_ROUNDING = (
    "Under average cost this arm nearly falls apart into several recurrent classes: some states "
    "reach each other so rarely that rounding decides their indices. Use a discount below 1."
)


@dataclass(frozen=True, eq=False)
class ArmSolution:
    taxes: np.ndarray
    """The rising taxes at which the optimal policy changes."""
    passive: np.ndarray
    """By stretch of tax (one more than `taxes`) and state: whether passive is optimal."""

    @property
    def returning_states(self) -> list[int]:
        """The states that leave the passive set and later re-enter it."""
        return np.flatnonzero((self.passive[1:] & ~self.passive[:-1]).any(axis=0)).tolist()

    @property
    def indexable(self) -> bool:
        return not self.returning_states

    @property
    def values(self) -> np.ndarray | None:
        """Each state's Whittle index, or None if the arm is not indexable."""
        return self.taxes[self.passive.sum(axis=0) - 1] if self.indexable else None


class _Switch(NamedTuple):
    state: int
    tax: float
    error: float  # how far rounding may have moved the tax
    drift: float = 0.0  # how far the updates may have


def solve_arm(
    passive_moves: ArrayLike,
    active_moves: ArrayLike,
    passive_costs: ArrayLike,
    active_costs: ArrayLike,
    discount: float = 0.99,
    *,
    progress: Progress | None = None,
) -> ArmSolution:
    """Solve an arm, given as two transition matrices and two cost vectors, for every tax.

    A discount of 1 is average cost. That has no single answer if a policy on the way has several
    recurrent classes, which is an `InputError`. For a book's rewards, pass their negatives: its
    index, a subsidy, is then minus ours.
    """
    discount = discount_factor(discount)
    progress = checked_progress(progress)
    if 0 < 1 - discount < _LEAST_IMPATIENCE:
        warnings.warn(
            "So near 1, rounding can decide the indices. For average cost, use discount=1.",
            stacklevel=2,
        )
    given = (passive_moves, active_moves, passive_costs, active_costs)
    states = count_states(given)
    with BUDGET.reserve(solver_bytes(states), progress, advice="Use an arm with fewer states."):
        try:
            return _as_solution(_switches(checked_arm(given), discount, progress), states)
        except np.linalg.LinAlgError:
            raise ConvergenceError(_LOST_IN_ROUNDING) from None


def solver_bytes(states: int) -> int:
    return _MATRICES_HELD * FLOAT_BYTES * states**2


def _as_solution(switches: Iterator[_Switch], states: int) -> ArmSolution:
    passive = np.ones(states, dtype=bool)
    taxes: list[float] = []
    stretches = [passive.copy()]
    last_error = 0.0
    for switch in switches:
        passive[switch.state] = not passive[switch.state]
        if not taxes or switch.tax > taxes[-1] + max(switch.error, last_error):
            taxes.append(switch.tax)
            stretches.append(passive.copy())
            last_error = switch.error
            continue
        # Switches that only rounding parts are one change, at the tax that is known best.
        stretches[-1] = passive.copy()
        keeps_order = len(taxes) == 1 or switch.tax > taxes[-2]
        if switch.error < last_error and keeps_order:
            taxes[-1] = switch.tax
            last_error = switch.error
    return ArmSolution(np.array(taxes), np.array(stretches))


def _switches(arm: Arm, discount: float, progress: Progress) -> Iterator[_Switch]:
    states = len(arm.passive_costs)
    is_average = discount == 1
    progress(0.0)
    if is_average:
        require_one_class(arm, np.ones(states, dtype=bool))
    spread = float(np.ptp([arm.passive_costs, arm.active_costs]))
    policy = PolicyValues(arm, discount)
    most_active = 0
    tax = -np.inf
    for _ in range(_SWITCHES_PER_STATE * states):
        switch, has_flat_lines = (
            _next_precise_switch(policy, spread) if is_average else _next_switch(policy)
        )
        if is_average and has_flat_lines:
            switch = _with_lasting_ties(policy, switch, tax)
        if switch is None:
            break
        tax = switch.tax
        if policy.pivot(switch.state) > _SMALL_PIVOT:
            policy.switch(switch.state)
        else:
            if is_average:
                switch = _keeping_one_class(policy, switch)
            policy.switch_and_solve_anew(switch.state)
        yield switch
        most_active = max(most_active, states - int(np.count_nonzero(policy.passive)))
        progress(most_active / states)
    else:
        raise ConvergenceError("The arm's optimal policy kept changing; it may be too near a tie.")
    if is_average and policy.passive.any():
        # No tax makes these states act, since acting would trap the arm in a worse class.
        require_one_class(arm, np.zeros(states, dtype=bool))
        raise ConvergenceError(_LOST_IN_ROUNDING)


def _next_switch(policy: PolicyValues) -> tuple[_Switch | None, bool]:
    """The first state to change its action as the tax rises, if any; and whether a line is flat."""
    state, has_flat_lines = first_to_turn(policy.lines, policy.passive)
    switch = _switch_of(policy, state) if state >= 0 else None
    tolerance = _TOLERATED_DRIFT * math.sqrt(len(policy.passive))
    if policy.is_fresh or (switch and switch.drift <= tolerance * switch.error):
        return switch, has_flat_lines
    policy.refresh()
    return _next_switch(policy)


def _switch_of(policy: PolicyValues, state: int) -> _Switch:
    slope = policy.saved.item(SLOPE, state)
    tax = -policy.saved.item(INTERCEPT, state) / slope + 0.0  # no negative zero
    in_intercept = policy.errors(state, INTERCEPT)
    in_slope = policy.errors(state, SLOPE)
    rounding = in_intercept.rounding + abs(tax) * in_slope.rounding
    drift = in_intercept.drift + abs(tax) * in_slope.drift
    return _Switch(state, tax, rounding / abs(slope), drift / abs(slope))


def _next_precise_switch(policy: PolicyValues, spread: float) -> tuple[_Switch | None, bool]:
    """A discount bounds how far rounding can grow. Average cost does not."""
    switch, has_flat_lines = _next_switch(policy)
    if switch is None:
        return switch, has_flat_lines
    slope = abs(policy.saved.item(SLOPE, switch.state))
    error = switch.error + policy.uncertainty(switch.state, switch.tax) / slope
    precision = _LEAST_PRECISION if policy.is_fresh else _PRECISION_OF_UPDATES
    if error <= precision * max(abs(switch.tax), spread):
        return switch, has_flat_lines
    if policy.is_fresh:
        raise ConvergenceError(_LOST_IN_ROUNDING)
    policy.refresh()
    return _next_precise_switch(policy, spread)


def _with_lasting_ties(policy: PolicyValues, first: _Switch | None, tax: float) -> _Switch | None:
    """Under average cost, a state's two actions can be equally good over a stretch of taxes.

    A discount just below 1 then decides, so that the index is the limit of the discounted one.
    """
    for state in np.flatnonzero(abs(policy.saved[SLOPE]) <= FLAT_SLOPE).tolist():
        if abs(policy.saved[INTERCEPT, state]) > policy.errors(state, INTERCEPT).rounding:
            continue
        sign = 1 if policy.passive[state] else -1
        intercept, slope = (sign * policy.saved_by_impatience(state)).tolist()
        noise = FLAT_SLOPE * (1 + abs(intercept) + abs(tax * slope))
        if intercept + tax * slope > noise:
            return _Switch(state, tax, noise)
        if slope > FLAT_SLOPE and (first is None or -intercept / slope < first.tax):
            first = _Switch(state, -intercept / slope + 0.0, noise / slope)
    return first


def _keeping_one_class(policy: PolicyValues, first: _Switch) -> _Switch:
    """Of the switches that tie with the first, one that leaves a single recurrent class."""
    slopes = policy.saved[SLOPE]
    turning = np.flatnonzero(np.where(policy.passive, slopes, -slopes) > FLAT_SLOPE).tolist()
    others = (_switch_of(policy, state) for state in turning if state != first.state)
    tied = (each for each in others if each.tax <= first.tax + max(each.error, first.error))
    refusals = []
    for switch in itertools.chain([first], tied):
        after = policy.passive.copy()
        after[switch.state] = not after[switch.state]
        try:
            require_one_class(policy.arm, after)
        except SeveralClassesError as refusal:
            refusals.append(refusal)
        else:
            return switch
    raise refusals[0]
