"""A three-state arm that is not indexable, found by random search."""

from functools import lru_cache
from typing import NamedTuple

import numpy as np

from beamlib.solvers.arm import ArmSolution, solve_arm

STATE_NAMES = "ABC"


class Arm(NamedTuple):
    passive_moves: list[list[float]]
    active_moves: list[list[float]]
    passive_costs: list[float]
    active_costs: list[float]
    discount: float = 0.9

    def solve(self) -> ArmSolution:
        return solve_arm(*self)

    def table(self) -> list[dict[str, object]]:
        actions = (
            ("passive", self.passive_moves, self.passive_costs),
            ("active", self.active_moves, self.active_costs),
        )
        return [
            {"State": name, "Action": action, "Cost": costs[state]}
            | {
                f"Chance of {to}": f"{chance:g}"
                for to, chance in zip(STATE_NAMES, moves[state], strict=True)
            }
            for state, name in enumerate(STATE_NAMES)
            for action, moves, costs in actions
        ]


@lru_cache(maxsize=1)
def search(seed: int = 0) -> Arm:
    """Draw arms with round numbers until one is not indexable, plainly enough to draw."""
    rng = np.random.default_rng(seed)
    while True:
        moves = rng.multinomial(10, rng.dirichlet([0.15] * 3, size=(2, 3))) / 10
        arm = Arm(*moves.tolist(), *rng.integers(0, 10, (2, 3)).tolist())
        solution = arm.solve()
        if not solution.indexable and np.diff(solution.taxes).min() > 0.1 * np.ptp(solution.taxes):
            return arm
