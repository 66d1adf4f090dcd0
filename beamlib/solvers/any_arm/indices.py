"""Indexability of any two-action arm, by the quickest method that is precise enough for it."""

import itertools
from contextlib import suppress
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from beamlib.base.checks import (
    DEFAULT_DISCOUNT,
    ConvergenceError,
    Progress,
    checked_progress,
    discount_factor,
)
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.model.arm import Arm, checked_arm, count_states
from beamlib.solvers.any_arm.many_digits import (
    has_only_simple_numbers,
    many_digits_bytes,
    solve_in_many_digits,
)
from beamlib.solvers.any_arm.recurrent_classes import recurrent_classes
from beamlib.solvers.any_arm.switches import PrecisionError, Switch, switches

# Many digits take about a millisecond for a tiny arm, a twentieth of a second for a small one,
# and several seconds for the largest.
_TINY_ARM = 5
_SMALL_ARM = 30
_MOST_STATES_IN_MANY_DIGITS = 200
# Above it, a state can return to the passive set for a stretch of taxes too short for doubles.
_HIGHEST_ORDINARY_DISCOUNT = 0.9999
_HIGHEST_FOR_SEVERAL_CLASSES = 0.999  # above it, a Gittins arm's plain values need many corrections
_SHORTEST_RETURN = 1e-14  # of the least difference between costs: anything shorter is rounding
# The arm's two, the system, the shift, two of responses, and three while inverting.
_MATRICES_HELD = 9
_LOST_IN_ROUNDING = (
    "The long-run indices of this arm cannot be computed reliably. The arm moves between some of "
    "its states so rarely that rounding errors would decide their indices. Use a discount below 1."
)
_SMALLER = "Use an arm with fewer states."


@dataclass(frozen=True, eq=False)
class ArmSolution:
    """An arm's best policy at every tax, as `solve_arm` returns it.

    Attributes:
        taxes: The taxes at which the best policy changes, in rising order.
        passive: Whether being passive is best. It has a column for each state, and a row for each
            range of taxes: below the first of `taxes`, between each two, and above the last.
        indexable: Whether the set of passive states only shrinks as the tax rises.
        values: The Whittle index of each state, or None if the arm is not indexable.
        returning_states: The states that leave the passive set and later enter it again.

    Example:
        >>> import beamlib as bl
        >>> solved = bl.solve_arm(*bl.example_arm("age", success=0.6), discount=1)
        >>> solved.values[:3].round(2).tolist()
        [-1.0, -2.6, -4.8]
        >>> solved.passive[0].all().item(), solved.returning_states
        (True, [])
    """

    taxes: np.ndarray
    passive: np.ndarray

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


def solve_arm(
    passive_moves: ArrayLike,
    active_moves: ArrayLike,
    passive_costs: ArrayLike,
    active_costs: ArrayLike,
    discount: float = DEFAULT_DISCOUNT,
    *,
    progress: Progress | bool | None = None,
) -> ArmSolution:
    """Find an arm's best policy at every tax, and from that its Whittle indices.

    An arm is a Markov chain with two actions, passive (0) and active (1). It pays a tax λ in each
    passive slot. With the discount γ, its optimal cost V solves

        V(s) = min(c₀(s) + λ + γ·Σ P₀(s, t)·V(t), c₁(s) + γ·Σ P₁(s, t)·V(t))

    The index of the state s is the tax at which the two terms are equal. If a book gives rewards,
    pass their negatives. The book's index, a subsidy, is then −λ.

    DataFrames and Series must all list the states in the same order. The result has that order too.

    Args:
        passive_moves: The n × n transition matrix P₀. Each row adds up to 1.
        active_moves: The n × n transition matrix P₁.
        passive_costs: The cost c₀ of a passive slot in each of the n states.
        active_costs: The cost c₁ of an active slot in each state.
        discount: γ, up to 1. A discount of 1 means the long-run average cost.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.

    Returns:
        An `ArmSolution`.

    Raises:
        InputError: The arm is not valid. Or the discount is 1, and a policy that the solver meets
            has several recurrent classes, so that its average cost depends on the start.
        ConvergenceError: Rounding errors could change an index.

    Example:
        >>> import beamlib as bl
        >>> passive, active = [[0.5, 0.5], [0, 1]], [[1, 0], [0.7, 0.3]]
        >>> solved = bl.solve_arm(passive, active, [0, 4], [1, 5], discount=0.9)
        >>> solved.indexable, solved.values.round(2).tolist()
        (True, [-1.47, -3.58])
    """
    discount = discount_factor(discount)
    progress = _never_backwards(checked_progress(progress))
    given = (passive_moves, active_moves, passive_costs, active_costs)
    solution = _solve(given, discount, progress)
    progress(1.0)
    return solution


def _solve(given: tuple[ArrayLike, ...], discount: float, progress: Progress) -> ArmSolution:
    states = count_states(given)
    with BUDGET.reserve(solver_bytes(states), progress, _SMALLER):
        arm = checked_arm(given)
        if not _starts_in_many_digits(states, discount):
            solution = _solve_in_doubles(arm, discount, progress)
            if solution is not None:
                return solution
    if discount == 1:
        raise ConvergenceError(_LOST_IN_ROUNDING)
    if states > _MOST_STATES_IN_MANY_DIGITS:
        raise ConvergenceError(
            f"The computer's precision is not enough: at a discount of {discount}, rounding errors "
            "could change this arm's indices. Use a lower discount, or an arm of at most "
            f"{_MOST_STATES_IN_MANY_DIGITS} states, which can be solved with more digits."
        )
    with BUDGET.reserve(many_digits_bytes(arm, discount), progress, _SMALLER):
        try:
            return ArmSolution(*solve_in_many_digits(arm, discount, progress))
        except PrecisionError:
            raise ConvergenceError(
                "The computer's precision is not enough: this arm's indices are too large, or its "
                "two actions are too close to equally good. Use a lower discount, or smaller "
                "costs."
            ) from None


def solver_bytes(states: int) -> int:
    return _MATRICES_HELD * FLOAT_BYTES * states**2


def _never_backwards(progress: Progress) -> Progress:
    """A second method starts from the beginning, but the progress bar should not."""
    most = 0.0

    def report(done: float) -> None:
        nonlocal most
        most = max(most, done)
        progress(most)

    return report


def _starts_in_many_digits(states: int, discount: float) -> bool:
    most_states = _SMALL_ARM if discount > _HIGHEST_ORDINARY_DISCOUNT else _TINY_ARM
    return discount < 1 and states <= most_states


def _solve_in_doubles(arm: Arm, discount: float, progress: Progress) -> ArmSolution | None:
    """None if rounding leaves the answer in doubt.

    Relative values keep more digits near a discount of 1. Plain values keep more where the cost
    of one state is far larger than the others.
    """
    is_near_1 = discount > _HIGHEST_ORDINARY_DISCOUNT
    if not is_near_1 and discount > _HIGHEST_FOR_SEVERAL_CLASSES:
        resting = np.ones(len(arm.passive_costs), dtype=bool)
        is_near_1 = len(recurrent_classes(arm, resting)) > 1
    for is_relative in (True,) if discount == 1 else (is_near_1, not is_near_1):
        with suppress(PrecisionError, np.linalg.LinAlgError):
            found = list(switches(arm, discount, progress, is_relative=is_relative))
            if _has_ties_for_many_digits(arm, found):
                return ArmSolution(*solve_in_many_digits(arm, discount, progress))
            return _without_false_returns(_as_solution(found, len(arm.passive_costs)), arm)
    return None


def _has_ties_for_many_digits(arm: Arm, found: list[Switch]) -> bool:
    """Doubles break a lasting tie only by the first power of 1 − γ, which may be tied as well."""
    is_small = len(arm.passive_costs) <= _SMALL_ARM
    has_ties = any(switch.follows_flat_line for switch in found)
    return is_small and has_ties and has_only_simple_numbers(arm)


def _without_false_returns(solution: ArmSolution, arm: Arm) -> ArmSolution:
    """In a tie at a tax of 0 every term is near 0, so the switches underrate their own errors."""
    if solution.indexable:
        return solution
    costs = np.unique([arm.passive_costs, arm.active_costs])
    shortest = _SHORTEST_RETURN * np.diff(costs).min(initial=np.ptp(costs))
    passive = solution.passive.copy()
    for state in solution.returning_states:
        turns = np.flatnonzero(np.diff(passive[:, state]))
        for start, end in itertools.pairwise(turns):
            if solution.taxes[end] - solution.taxes[start] <= shortest:
                passive[start + 1 : end + 1, state] = passive[start, state]
    has_change = np.diff(passive, axis=0).any(axis=1)
    return ArmSolution(solution.taxes[has_change], passive[np.append(True, has_change)])


def _as_solution(found: list[Switch], states: int) -> ArmSolution:
    passive = np.ones(states, dtype=bool)
    taxes: list[float] = []
    stretches = [passive.copy()]
    last_error = 0.0
    for switch in found:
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
