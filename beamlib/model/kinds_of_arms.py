"""A crowd's arms: one or more kinds, each with its number of copies."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import breadth_first_order

from beamlib.model.arm import Arm


class Kinds(NamedTuple):
    """The crowd's states are those of the first kind, then those of the second, and so on."""

    arms: Sequence[Arm]
    counts: Sequence[int]

    @property
    def copies(self) -> int:
        return sum(self.counts)

    @property
    def sizes(self) -> np.ndarray:
        """The number of states of each kind."""
        return np.array([len(arm.passive_costs) for arm in self.arms])

    @property
    def states(self) -> int:
        return int(self.sizes.sum())

    @property
    def first_states(self) -> np.ndarray:
        return np.cumsum(self.sizes) - self.sizes

    @property
    def costs(self) -> np.ndarray:
        """By action and state."""
        return np.hstack([[arm.passive_costs, arm.active_costs] for arm in self.arms])


def states_out_of_reach(arm: Arm) -> list[int]:
    """Those that the first state never leads to, and among which an arm could stay for ever.

    Any other state that is out of reach is left in the end, and so cannot change a long-run cost.
    """
    moves = [sparse.csr_array(each) for each in (arm.passive_moves, arm.active_moves)]
    is_apart = np.ones(len(arm.passive_costs), bool)
    is_apart[breadth_first_order(moves[0] + moves[1], 0, return_predecessors=False)] = False
    while is_apart.any():
        can_stay = np.any([each @ ~is_apart == 0 for each in moves], axis=0)
        if can_stay[is_apart].all():
            break
        is_apart &= can_stay
    return np.flatnonzero(is_apart).tolist()
