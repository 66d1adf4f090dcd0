"""One user's best policy at each of many taxes."""

from collections.abc import Sequence
from typing import NamedTuple

from beamlib.base.checks import Progress, no_progress
from beamlib.model.user import User
from beamlib.solvers.one_queue.best_policy import QueueSolution, solve_queue


class AcrossTaxes(NamedTuple):
    taxes: list[float]
    solutions: list[QueueSolution]


def across_taxes(
    user: User,
    buffer: int,
    discount: float,
    unbounded: bool,
    taxes: Sequence[float],
    progress: Progress = no_progress,
) -> AcrossTaxes:
    """The solver's answer at each tax, found without the index."""
    solutions: list[QueueSolution] = []
    for tax in taxes:
        progress(len(solutions) / len(taxes))
        solutions.append(solve_queue(user, buffer, tax, discount, unbounded=unbounded))
    return AcrossTaxes(list(taxes), solutions)
