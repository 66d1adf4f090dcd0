"""The switches of an arm's optimal policy as the tax rises, in double precision.

Under a fixed policy, what acting saves in each state is a straight line in the tax. The policy
stays optimal until one of those lines crosses zero the wrong way; that state then switches.

A switch changes one of the policy's equations, so the old solution is updated rather than solved
again (Gast, Gaujal and Khun). All indices of n states so take O(n³) time.
"""

import itertools
import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import Progress
from beamlib.model.arm import Arm
from beamlib.solvers.any_arm.kernels import (
    FLAT_SLOPE,
    INTERCEPT,
    SLOPE,
    first_to_turn,
    flattest_near_turning,
)
from beamlib.solvers.any_arm.policy_values import PolicyValues
from beamlib.solvers.any_arm.recurrent_classes import SeveralClassesError, require_one_class

SWITCHES_PER_STATE = 100  # far more than an arm needs, unless rounding makes it cycle
_SMALL_PIVOT = 1e-5  # dividing by it would cost five digits
_LARGE_PIVOT = 1e10  # the inverse would keep too few digits for `refresh` to correct the values
# Of the rounding that a fresh line is allowed, which is a generous bound, and times √n: the sums
# that measure the drift have that much rounding of their own.
_TOLERATED_DRIFT = 0.015
_LIKELY_ROUNDING = 0.02  # of that generous bound: two units in the last place of each term
_LEAST_PRECISION = 1e-6  # of an index, relative to its size or to the differences between costs
_SHARE_FOR_UPDATES = 0.01  # of that, before a refresh, where the error is only roughly known


class PrecisionError(ArithmeticError):
    """Rounding may have changed an index, or the order of the switches."""


class Switch(NamedTuple):
    state: int
    tax: float
    error: float  # how far rounding may have moved the tax
    drift: float = 0.0  # how far the updates may have
    follows_flat_line: bool = False  # under average cost: a lasting tie may have come before it


def switches(
    arm: Arm, discount: float, progress: Progress, *, is_relative: bool
) -> Iterator[Switch]:
    """In order of tax. Raises `PrecisionError` as soon as rounding puts one of them in doubt."""
    states = len(arm.passive_costs)
    is_average = discount == 1
    progress(0.0)
    if is_average:
        require_one_class(arm, np.ones(states, dtype=bool))
    scale = _cost_scale(arm, is_average)
    policy = PolicyValues(arm, discount, is_relative=is_relative)
    most_active = 0
    tax = -np.inf
    for _ in range(SWITCHES_PER_STATE * states):
        switch, has_flat_lines = _next_precise_switch(policy, scale)
        if is_average and has_flat_lines:
            switch = _with_lasting_ties(policy, switch, tax)
        if switch is None:
            break
        if not is_average and switch.tax < tax - _tolerance(tax, scale):
            raise PrecisionError  # an earlier switch came too late
        tax = switch.tax
        pivot = policy.pivot(switch.state)
        if pivot > _SMALL_PIVOT and (is_average or pivot < _LARGE_PIVOT):
            policy.switch(switch.state)
        else:
            if is_average:
                switch = _keeping_one_class(policy, switch)
            policy.switch_and_solve_anew(switch.state)
        yield switch._replace(follows_flat_line=True) if is_average and has_flat_lines else switch
        most_active = max(most_active, states - int(np.count_nonzero(policy.passive)))
        progress(most_active / states)
    else:
        raise PrecisionError
    if is_average and policy.passive.any():
        # No tax makes these states act, since acting would trap the arm in a worse class.
        require_one_class(arm, np.zeros(states, dtype=bool))
    if policy.passive.any():
        raise PrecisionError


def _cost_scale(arm: Arm, is_average: bool) -> float:
    """The size against which the error of an index near zero is judged."""
    costs = np.concatenate([arm.passive_costs, arm.active_costs])
    if is_average:
        return float(np.ptp(costs))
    steps = np.unique(costs)[1:] - costs.min()
    return float(np.median(steps)) if steps.size else 0.0


def _tolerance(tax: float, scale: float) -> float:
    return _LEAST_PRECISION * max(abs(tax), scale)


def _next_switch(policy: PolicyValues) -> tuple[Switch | None, bool]:
    """The first state to change its action as the tax rises, if any; and whether a line is flat."""
    state, has_flat_lines = first_to_turn(policy.lines, policy.passive)
    switch = _switch_of(policy, state) if state >= 0 else None
    tolerance = _TOLERATED_DRIFT * math.sqrt(len(policy.passive))
    if policy.is_fresh or (switch and switch.drift <= tolerance * switch.error):
        return switch, has_flat_lines
    policy.refresh()
    return _next_switch(policy)


def _switch_of(policy: PolicyValues, state: int) -> Switch:
    slope = policy.saved.item(SLOPE, state)
    tax = -policy.saved.item(INTERCEPT, state) / slope + 0.0  # no negative zero
    in_intercept = policy.errors(state, INTERCEPT)
    in_slope = policy.errors(state, SLOPE)
    rounding = in_intercept.rounding + abs(tax) * in_slope.rounding
    drift = in_intercept.drift + abs(tax) * in_slope.drift
    return Switch(state, tax, rounding / abs(slope), drift / abs(slope))


def _next_precise_switch(policy: PolicyValues, scale: float) -> tuple[Switch | None, bool]:
    switch, has_flat_lines = _next_switch(policy)
    if switch is None:
        return switch, has_flat_lines
    tolerance = _tolerance(switch.tax, scale)
    allowed = tolerance if policy.is_fresh else _SHARE_FOR_UPDATES * tolerance
    if policy.discount == 1:
        is_precise = _tax_error(policy, switch, switch.error) <= allowed
    else:
        is_precise = _is_precise_under_discount(policy, switch, allowed)
    if is_precise:
        if switch.error > tolerance:  # switches within it will be taken as one
            switch = switch._replace(error=tolerance)
        return switch, has_flat_lines
    if policy.is_fresh:
        raise PrecisionError
    policy.refresh()
    return _next_precise_switch(policy, scale)


def _tax_error(policy: PolicyValues, switch: Switch, rounding: float) -> float:
    slope = abs(policy.saved.item(SLOPE, switch.state))
    return rounding + policy.uncertainty(switch.state, switch.tax) / slope


def _is_precise_under_discount(policy: PolicyValues, switch: Switch, allowed: float) -> bool:
    # The equations magnify rounding by at most 1 / (1 − γ), which settles most cases at once.
    is_surely_precise = switch.error <= allowed * (1 - policy.discount)
    rounding = _LIKELY_ROUNDING * switch.error
    if not is_surely_precise and _tax_error(policy, switch, rounding) > allowed:
        return False
    return not _may_have_missed_a_switch(policy, switch, allowed)


def _may_have_missed_a_switch(policy: PolicyValues, switch: Switch, allowed: float) -> bool:
    """A nearly flat line that is within rounding of zero may have crossed it much earlier."""
    tax = switch.tax
    state = flattest_near_turning(policy.lines, policy.passive, tax, switch.state)
    if state < 0:
        return False
    intercept, slope = policy.saved[:, state].tolist()
    rounding = policy.errors(state, INTERCEPT).rounding
    rounding += abs(tax) * policy.errors(state, SLOPE).rounding
    error = _LIKELY_ROUNDING * rounding + policy.uncertainty(state, tax)
    saved = intercept + tax * slope
    gain = saved if policy.passive[state] else -saved
    return gain + error > allowed * abs(slope)


def _with_lasting_ties(policy: PolicyValues, first: Switch | None, tax: float) -> Switch | None:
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
            return Switch(state, tax, noise)
        if slope > FLAT_SLOPE and (first is None or -intercept / slope < first.tax):
            first = Switch(state, -intercept / slope + 0.0, noise / slope)
    return first


def _keeping_one_class(policy: PolicyValues, first: Switch) -> Switch:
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
