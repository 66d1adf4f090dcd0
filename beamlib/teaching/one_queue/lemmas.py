"""Numerical checks of the paper's structural lemmas. Each returns the states where one fails."""

import numpy as np

from beamlib.model.user import User
from beamlib.solvers.one_queue.best_policy import QueueSolution
from beamlib.solvers.one_queue.threshold_laws import threshold_laws


def _rounding(solution: QueueSolution) -> np.ndarray:
    """Values are summed from the empty queue up, so a long queue's size cannot blur a short one."""
    sizes = np.maximum.accumulate(np.abs(solution.values))
    return 1e-11 * np.append(sizes[1:], sizes[-1])


def decreasing_at(solution: QueueSolution) -> np.ndarray:
    """Lemma 2: the value never falls as the queue grows."""
    return np.diff(solution.values, prepend=-np.inf) < -_rounding(solution)


def concave_at(solution: QueueSolution) -> np.ndarray:
    """Lemma 3: each packet adds at least as much as the one before."""
    return np.pad(np.diff(solution.values, 2), 1) < -_rounding(solution)


def passive_above_active(solution: QueueSolution) -> np.ndarray:
    """Lemma 4: above an active state, every state is active."""
    return np.logical_or.accumulate(solution.active) & ~solution.active


def passive_share_falls_at(user: User, buffer: int) -> np.ndarray:
    """Lemma 5: a higher threshold is passive for a larger share of the long run."""
    return np.diff(threshold_laws(user, buffer).beam_use, prepend=1) > 1e-12


def unbounded_passive_share(user: User) -> float | None:
    """The same for every threshold, as every packet must leave; None for an unstable queue."""
    return 1 - user.arrival / user.success if user.arrival < user.success else None
