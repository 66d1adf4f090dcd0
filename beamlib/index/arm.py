"""Indexability of any small two-action arm, by following its optimal policy as the tax rises.

Under a fixed policy, the advantage of acting in each state is a straight line in the tax. The
policy stays optimal until one of those lines crosses zero the wrong way; that state then switches.
"""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from beamlib.checks import ConvergenceError, InputError, real_number

_MAX_STATES = 200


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
    stretches = [passive.copy()]
    for _ in range(100 * count**2):
        followed = np.where(passive[:, None], moves[0], moves[1])
        paid = np.column_stack([np.where(passive, costs[0], costs[1]), passive])
        values = np.linalg.solve(np.eye(count) - discount * followed, paid)
        ahead = discount * (moves[0] - moves[1]) @ values
        intercept, slope = costs[0] - costs[1] + ahead[:, 0], 1 + ahead[:, 1]
        turning = np.flatnonzero(np.where(passive, slope, -slope) > 1e-12)
        if not turning.size:
            return ArmSolution(np.array(taxes), np.array(stretches))
        crossings = -intercept[turning] / slope[turning]
        tax = float(crossings.min())
        passive[turning[crossings.argmin()]] ^= True
        if taxes and tax <= taxes[-1] + 1e-10 * (abs(tax) + np.ptp(costs)):
            stretches[-1] = passive.copy()  # switches at one tax are one change
        else:
            taxes.append(tax)
            stretches.append(passive.copy())
    raise ConvergenceError("The arm's optimal policy kept changing; it may be too near a tie.")


def _checked(*parts: ArrayLike) -> tuple[np.ndarray, np.ndarray]:
    shape = f"An arm is two n × n matrices and two vectors of n numbers, n up to {_MAX_STATES}."
    try:
        moves, costs = np.array(parts[:2], dtype=float), np.array(parts[2:], dtype=float)
    except (TypeError, ValueError):
        raise InputError(shape) from None
    count = costs.shape[-1]
    if costs.ndim != 2 or moves.shape != (2, count, count) or not 1 <= count <= _MAX_STATES:
        raise InputError(shape)
    if not np.isfinite(costs).all():
        raise InputError("An arm's costs must be finite.")
    if not ((moves >= 0).all() and np.allclose(moves.sum(axis=2), 1, rtol=0, atol=1e-9)):
        raise InputError("Each row of a transition matrix must be chances that add up to 1.")
    return moves, costs
