"""Indexability of any small two-action arm, by following its optimal policy as the tax rises.

Under a fixed policy, the advantage of acting in each state is a straight line in the tax. The
policy stays optimal until one of those lines crosses zero the wrong way; that state then switches.
"""

from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from beamlib.base.checks import ConvergenceError, InputError, real_number

_MAX_STATES = 200
_ROUNDING = 2e-14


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


def solve_arm(
    passive_moves: ArrayLike,
    active_moves: ArrayLike,
    passive_costs: ArrayLike,
    active_costs: ArrayLike,
    discount: float = 0.99,
) -> ArmSolution:
    """Solve an arm, given as two transition matrices and two cost vectors, for every tax."""
    discount = real_number("discount", discount, "above 0 and below 1", lambda g: 0 < g < 1)
    moves, costs = _checked(passive_moves, active_moves, passive_costs, active_costs)
    count = costs.shape[1]
    passive = np.ones(count, dtype=bool)
    taxes: list[float] = []
    stretches, last_error = [passive.copy()], 0.0
    for _ in range(100 * count**2):
        intercept, slope, rounding = _advantage(moves, costs, discount, passive)
        turning = np.flatnonzero(np.where(passive, slope, -slope) > 1e-12)
        if not turning.size:
            return ArmSolution(np.array(taxes), np.array(stretches))
        state = turning[np.argmin(-intercept[turning] / slope[turning])]
        tax = float(-intercept[state] / slope[state]) + 0.0
        error = (rounding[state, 0] + abs(tax) * rounding[state, 1]) / abs(slope[state])
        passive[state] ^= True
        if not taxes or tax > taxes[-1] + max(error, last_error):
            taxes.append(tax)
            stretches.append(passive.copy())
            last_error = error
            continue
        # Switches that only rounding parts are one change, at the tax that is known best.
        stretches[-1] = passive.copy()
        if error < last_error and (len(taxes) == 1 or tax > taxes[-2]):
            taxes[-1], last_error = tax, error
    raise ConvergenceError("The arm's optimal policy kept changing; it may be too near a tie.")


def _advantage(
    moves: np.ndarray, costs: np.ndarray, discount: float, passive: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """What acting saves in each state, as a line in the tax, and the rounding in its two terms.

    The rounding is each state's own, so that one large cost does not blur the other states.
    """
    system = np.eye(len(passive)) - discount * np.where(passive[:, None], moves[0], moves[1])
    cost = np.where(passive, costs[0], costs[1])
    # What every state pays alike changes no choice, and would only use up digits.
    paid = np.column_stack([cost - np.quantile(cost, 0.5, method="lower"), passive])
    values = np.linalg.solve(system, paid)
    values += np.linalg.solve(system, paid - system @ values)  # undoes the mixing by pivots
    shift, now = (
        discount * (moves[0] - moves[1]),
        np.column_stack([costs[0] - costs[1], np.ones(len(cost))]),
    )
    intercept, slope = (now + shift @ values).T
    return intercept, slope, _ROUNDING * (np.abs(now) + np.abs(shift) @ np.abs(values))


def _checked(*parts: Any) -> tuple[np.ndarray, np.ndarray]:
    shape = f"An arm is two n × n matrices and two vectors of n numbers, n up to {_MAX_STATES}."
    try:
        arrays = [np.asarray(p.toarray() if hasattr(p, "toarray") else p, float) for p in parts]
        moves, costs = (
            np.array(arrays[:2]),
            np.array([np.atleast_1d(a.squeeze()) for a in arrays[2:]]),
        )
    except (TypeError, ValueError, OverflowError):
        raise InputError(shape) from None
    count = costs.shape[-1]
    if costs.ndim != 2 or moves.shape != (2, count, count) or not 1 <= count <= _MAX_STATES:
        raise InputError(shape)
    if not (np.abs(costs) < 1e300).all():
        raise InputError("An arm's costs must be finite.")
    totals = moves.sum(axis=2, keepdims=True)
    # Single precision, or six typed decimals, is near enough.
    for action, row, _ in np.argwhere(~(abs(totals - 1) <= 2e-6) | ~(moves >= 0))[:1]:
        raise InputError(
            f"Each row of a transition matrix must be chances that add up to 1. Row {row} of the "
            f"{('passive', 'active')[action]} moves adds up to {totals[action, row, 0]:.7g}"
            f"{', with a negative entry' if (moves[action, row] < 0).any() else ''}."
        )
    return moves / totals, costs
