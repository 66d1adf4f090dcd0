"""The values of one policy of an arm, kept up to date as its states switch one at a time.

With the policy's moves P and what it pays in each state, the values V solve A·V = paid, where

    A = I − γ·P           for the values under a discount γ,
    A = I − γ·P + 1·e₀ᵀ   for relative values, which differ from those by a constant.

Relative values stay small as γ nears 1, and at γ = 1 they are the bias of the average cost.

What acting saves is `saved_now + S·V`, with the shift S = γ·(passive moves − active moves).
All of these are straight lines in the tax, and are kept as an intercept and a slope.

A switch changes one row of A, so A⁻¹, S·A⁻¹ and the lines change by rank one (Gast, Gaujal and
Khun). That costs n² and not n³, but lets rounding pile up. So `errors` measures the pile, and
`refresh` clears it.
"""

from typing import NamedTuple

import numpy as np

from beamlib.model.arm import Arm
from beamlib.solvers.any_arm import kernels
from beamlib.solvers.any_arm.kernels import INTERCEPT, SLOPE

_EPSILON = float(np.finfo(float).eps)
_ROUNDING = 2e-14  # of a sum, relative to the size of its terms
_DELAYED = 64  # updates are made this many at a time, as one product of matrices
_ROWS_AT_ONCE = 256  # of that product, which so needs little memory
_MOST_REFINEMENTS = 8
_SMALL_CORRECTION = 1e-7  # of the values: what is left after it is about its square


class LineError(NamedTuple):
    """Of a state's intercept, or of its slope."""

    rounding: float  # if fresh. It is the state's own, so that one large cost blurs no other
    drift: float  # about how far the updates have moved it from a fresh one


class PolicyValues:
    """Starts with every state passive."""

    def __init__(self, arm: Arm, discount: float, *, is_relative: bool) -> None:
        states = len(arm.passive_costs)
        self.arm = arm
        self.discount = discount
        self.is_relative = is_relative
        self.passive = np.ones(states, dtype=bool)
        self.shift = _shift_of(arm, discount)
        self.saved_now = np.array([arm.passive_costs - arm.active_costs, np.ones(states)])
        self.paid = np.array([arm.passive_costs, np.ones(states)])
        self.common_cost = 0.0
        self.system = np.empty((states, states))
        self.unwritten = list(range(states))  # the rows of the system that are out of date
        # S·A⁻¹ above A⁻¹, less the product of the delayed columns and rows.
        self.responses = np.empty((2 * states, states))
        self.delayed_columns = np.empty((_DELAYED, 2 * states))
        self.delayed_rows = np.empty((_DELAYED, states))
        self.delayed = 0
        self.known_rows: dict[int, np.ndarray] = {}
        # One update moves both halves.
        self.lines = np.zeros((2, 2 * states))
        self.saved = self.lines[:, :states]
        self.values = self.lines[:, states:]
        # A sum of all equations with random weights shows their typical error, for n and not n².
        # The weights differ in size, so that two equal errors cannot cancel.
        rng = np.random.default_rng(0)
        signs = rng.choice([-1.0, 1.0], states)
        self.probe = signs * rng.uniform(0.5, 1.5, states) / np.sqrt(states)
        self.probed_system = np.empty(states)
        self.is_fresh = False
        # From the last refinement: the size of each equation's terms, and how it moved the savings.
        self.term_sizes = np.empty((2, states))
        self.last_moved = np.empty((2, states))
        self.solve_anew()

    def errors(self, state: int, part: int) -> LineError:
        ahead, size, unsolved = kernels.sums_of_line(
            self.values[part],
            self.shift[state],
            self.paid[part],
            self.common_cost if part == INTERCEPT else 0.0,
            self.probe,
            self.probed_system,
        )
        now = self.saved_now.item(part, state)
        disagreement = now + ahead - self.saved.item(part, state)
        return LineError(_ROUNDING * (abs(now) + size), abs(unsolved) + abs(disagreement))

    def uncertainty(self, state: int, tax: float) -> float:
        """How far rounding in the equations may have moved a state's saving at this tax."""
        row = self._row(state)
        if not self.is_fresh:  # updates round as the values do, which may far exceed the terms
            return _EPSILON * kernels.size_at_tax(self.lines, len(row), tax, row)
        moved = self.last_moved[:, state]
        unfinished = abs(moved.item(INTERCEPT)) + abs(tax * moved.item(SLOPE))
        return unfinished + _EPSILON * kernels.size_at_tax(self.term_sizes, 0, tax, row)

    def saved_by_impatience(self, state: int) -> np.ndarray:
        """Under average cost: the line that a discount just below 1 would add, over 1 − γ."""
        return -(self.values @ self._row(state))

    def pivot(self, state: int) -> float:
        """The factor by which a switch changes det A. At 0 it makes a second recurrent class."""
        return 1 + self._sign(state) * self._row(state).item(state)

    def switch(self, state: int) -> None:
        factor = self._sign(state) / self.pivot(state)
        column = self.delayed_columns[self.delayed]
        earlier = self.delayed_columns[: self.delayed]
        kernels.less_pending(self.responses[:, state], self.delayed_rows, state, earlier, column)
        column *= factor
        kernels.update_lines(self.lines, state, column)
        self.delayed_rows[self.delayed] = self._row(state)
        self.delayed += 1
        if self.delayed == _DELAYED:
            self._make_delayed_updates()
        self.probed_system += self._sign(state) * self.probe.item(state) * self.shift[state]
        self.is_fresh = False
        self._flip(state)

    def switch_and_solve_anew(self, state: int) -> None:
        """For a pivot so small or so large that an update would lose many digits."""
        self._flip(state)
        self.solve_anew()

    def refresh(self) -> None:
        """Correct the values by what they leave of their equations."""
        if not self._refine():
            self.solve_anew()

    def solve_anew(self) -> None:
        states = len(self.passive)
        self._write_equations()
        inverse = self.responses[states:]
        inverse[:] = np.linalg.inv(self.system)
        np.matmul(self.shift, inverse, out=self.responses[:states])
        self.delayed = 0
        self.known_rows.clear()
        self._recentre()
        self.values[:] = 0
        self._refine()

    def _refine(self) -> bool:
        """Whether the corrections came to an end."""
        self._write_equations()
        has_ended = False
        for _ in range(_MOST_REFINEMENTS):
            correction = self._inverse_times(self._unsolved())
            self.values += correction
            # Each value is held to its own size, or to the typical one if it is nearly zero.
            sizes = np.abs(self.values)
            sizes += np.array([[_middle(line)] for line in sizes]) + _EPSILON
            has_ended = bool((np.abs(correction) <= _SMALL_CORRECTION * sizes).all())
            if has_ended:
                break
        self.saved[:] = self.saved_now + _times(self.shift, self.values)
        self.last_moved[:] = _times(self.shift, correction)
        self.probed_system[:] = self.probe @ self.system
        self.is_fresh = True
        return has_ended

    def _unsolved(self) -> np.ndarray:
        """paid − A·V, with all its digits even where some states seldom reach the others."""
        falls = np.empty_like(self.paid)
        actions = ((self.arm.passive_moves, self.passive), (self.arm.active_moves, ~self.passive))
        for part in (INTERCEPT, SLOPE):
            for moves, chosen in actions:
                kernels.expected_falls(
                    moves, chosen, self.values[part], falls[part], self.term_sizes[part]
                )
        paid = self.paid - [[self.common_cost], [0]]
        kept = (1 - self.discount) * self.values
        if self.is_relative:
            kept += self.values[:, :1]
        self.term_sizes += np.abs(paid) + np.abs(kept)
        return paid - kept - self.discount * falls

    def _recentre(self) -> None:
        """What every state pays alike changes no choice, and would only use up digits."""
        middle = _middle(self.paid[INTERCEPT])
        if middle != self.common_cost:
            row_sum = 1 - self.discount + self.is_relative  # of A
            self.values[INTERCEPT] -= (middle - self.common_cost) / row_sum
            self.common_cost = middle

    def _sign(self, state: int) -> float:
        """A switch adds this times the state's row of S to its row of A."""
        return 1.0 if self.passive[state] else -1.0

    def _flip(self, state: int) -> None:
        rests = not self.passive[state]
        self.passive[state] = rests
        costs = self.arm.passive_costs if rests else self.arm.active_costs
        self.paid[INTERCEPT, state] = costs[state]
        self.paid[SLOPE, state] = rests
        self.unwritten.append(state)
        self.known_rows.clear()
        self._recentre()

    def _write_equations(self) -> None:
        states = np.unique(self.unwritten).astype(int)
        self.unwritten.clear()
        resting = states[self.passive[states]]
        acting = states[~self.passive[states]]
        self.system[resting] = -self.discount * self.arm.passive_moves[resting]
        self.system[acting] = -self.discount * self.arm.active_moves[acting]
        self.system[states, states] += 1
        if self.is_relative:
            self.system[states, 0] += 1

    def _row(self, state: int) -> np.ndarray:
        """Of S·A⁻¹."""
        if state not in self.known_rows:
            row = self.known_rows[state] = np.empty(len(self.passive))
            earlier = self.delayed_rows[: self.delayed]
            kernels.less_pending(self.responses[state], self.delayed_columns, state, earlier, row)
        return self.known_rows[state]

    def _inverse_times(self, lines: np.ndarray) -> np.ndarray:
        states = len(self.passive)
        delayed = slice(self.delayed)
        pending = lines @ self.delayed_rows[delayed].T @ self.delayed_columns[delayed, states:]
        return _times(self.responses[states:], lines) - pending

    def _make_delayed_updates(self) -> None:
        for first in range(0, len(self.responses), _ROWS_AT_ONCE):
            rows = slice(first, first + _ROWS_AT_ONCE)
            self.responses[rows] -= self.delayed_columns[:, rows].T @ self.delayed_rows
        self.delayed = 0


def _shift_of(arm: Arm, discount: float) -> np.ndarray:
    shift = discount * (arm.passive_moves - arm.active_moves)
    # Each row adds up to 0. Two chances of staying near 1 would leave a difference with few digits.
    np.fill_diagonal(shift, 0)
    np.fill_diagonal(shift, -shift.sum(axis=1))
    return shift


def _times(matrix: np.ndarray, lines: np.ndarray) -> np.ndarray:
    """Two products with a vector are quicker than one with two columns."""
    return np.array([matrix @ line for line in lines])


def _middle(values: np.ndarray) -> float:
    """The lower median."""
    middle = (len(values) - 1) // 2
    ordered = values.copy()
    ordered.partition(middle)
    return ordered.item(middle)
