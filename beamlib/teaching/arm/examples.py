"""Small arms to start from, and what a student sees of one."""

from collections.abc import Sequence
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import ConvergenceError
from beamlib.model.arm import Arm, checked_arm
from beamlib.model.law import law_of, link_states
from beamlib.model.user import User
from beamlib.solvers.any_arm.indices import ArmSolution, solve_arm
from beamlib.solvers.any_arm.recurrent_classes import SeveralClassesError
from beamlib.views.slider.tax_range import TaxRange

STATE_NAMES = "ABCDEFGH"
_BISECTIONS = 20  # to about a millionth


class ShownArm(NamedTuple):
    """An arm as a page shows it: with a discount, and names for its states."""

    passive_moves: list[list[float]]
    active_moves: list[list[float]]
    passive_costs: list[float]
    active_costs: list[float]
    discount: float = 0.9
    names: Sequence[str] = STATE_NAMES[:3]
    places: Sequence[float] = ()  # of a large arm's states on an axis, rising

    @property
    def fits_the_editor(self) -> bool:
        return len(self.names) <= len(STATE_NAMES)

    def arrays(self) -> Arm:
        return checked_arm(self[:4])

    def solve(self) -> ArmSolution:
        return solve_arm(*self[:4], discount=self.discount)

    def answer(self) -> ArmSolution | str:
        """The solution, or why there is none."""
        try:
            return self.solve()
        except SeveralClassesError as error:
            return error.explained(self.names)
        except ConvergenceError as error:
            return str(error)

    def blended(self, share: float) -> "ShownArm":
        """At 0 acting changes only the cost, which makes any arm indexable; at 1 it is this arm."""
        rest = np.array(self.passive_moves, float)
        moves = np.maximum(rest + share * (np.array(self.active_moves) - rest), 0)
        return self._replace(active_moves=moves.tolist())


def breaking_share(arm: ShownArm, indexable: float, broken: float) -> float:
    """Between two blends, the one at which the arm stops being indexable."""
    for _ in range(_BISECTIONS):
        middle = (indexable + broken) / 2
        answer = arm.blended(middle).answer()
        if isinstance(answer, ArmSolution) and answer.indexable:
            indexable = middle
        else:
            broken = middle
    return broken


def tax_span(solutions: Sequence[ArmSolution]) -> TaxRange:
    """Around every switch. It starts where a state of the last arm is passive again, if any."""
    low = min(solution.taxes[0] for solution in solutions)
    high = max(solution.taxes[-1] for solution in solutions)
    room = 0.08 * (high - low) or 1.0
    last = solutions[-1]
    back = np.flatnonzero((last.passive[1:] & ~last.passive[:-1]).any(axis=1))
    start = last.taxes[back[0] : back[0] + 2].mean() if back.size else last.taxes[[0, -1]].mean()
    return TaxRange.around(low - room, high + room, start)


def passive_at(solution: ArmSolution, taxes: Sequence[float]) -> np.ndarray:
    return solution.passive[np.searchsorted(solution.taxes, taxes)]


def turns_of(solution: ArmSolution, state: int) -> np.ndarray:
    """The taxes at which a state changes its action; an indexable state has one, its index."""
    return solution.taxes[np.diff(solution.passive[:, state])]


def buffer_that_fits(user: User, buffer: int) -> int:
    """The longest, up to `buffer`, whose states the editor holds."""
    return min(buffer, len(STATE_NAMES) // link_states(user) - 1)


def queue_arm(user: User, buffer: int, discount: float) -> ShownArm:
    """A user's queue, cut to at most eight states. A state with ✘ has a blocked link."""
    buffer = buffer_that_fits(user, buffer)
    law = law_of(user, buffer)
    states = np.arange(len(law.lengths))
    moves = np.zeros((2, len(states), len(states)))
    costs = []
    for action in (0, 1):
        chances, targets, drop_cost = law.branches(bool(action))
        np.add.at(moves[action], (states, targets), chances)
        costs.append((law.holding + drop_cost + action * law.beam_cost).tolist())
    names = [
        f"{length}✘" if state > buffer else str(length)
        for state, length in enumerate(law.lengths.tolist())
    ]
    return ShownArm(moves[0].tolist(), moves[1].tolist(), costs[0], costs[1], discount, names)


@lru_cache(maxsize=1)
def search(seed: int = 0) -> ShownArm:
    """Draw three-state arms with round numbers until one is not indexable, and plainly so."""
    rng = np.random.default_rng(seed)
    while True:
        # Chances are in tenths, and lopsided: an even arm is nearly always indexable.
        moves = rng.multinomial(10, rng.dirichlet([0.15] * 3, size=(2, 3))) / 10
        costs = rng.integers(0, 10, (2, 3))
        arm = ShownArm(*moves.tolist(), *costs.tolist())
        solution = arm.solve()
        if not solution.indexable and np.diff(solution.taxes).min() > 0.1 * np.ptp(solution.taxes):
            return arm
