"""Whether a policy has one long-run average, or one for each part of the states that traps it."""

from collections.abc import Sequence

import numpy as np
from scipy import sparse
from scipy.sparse.csgraph import connected_components

from beamlib.base.checks import InputError
from beamlib.model.arm import Arm


class SeveralClassesError(InputError):
    """Under average cost, a policy on the way through the taxes has several recurrent classes."""

    def __init__(self, passive: np.ndarray, first_states: Sequence[int]) -> None:
        super().__init__(passive, first_states)
        self.passive = passive
        self.first_states = first_states  # one of each class

    def __str__(self) -> str:
        return self.explained([str(state) for state in range(len(self.passive))])

    def explained(self, names: Sequence[str]) -> str:
        if self.passive.all():
            policy = "Being passive in every state"
        elif self.passive.any():
            policy = "A policy that is active in only some states"
        else:
            policy = "Being active in every state"
        one, other = (names[state] for state in self.first_states[:2])
        return (
            f"{policy} gives several recurrent classes (groups of states that the arm never "
            f"leaves). The arm can never move between states {one} and {other}. The long-run "
            "average then depends on the starting state, so this method has no single answer. Use "
            "a discount just below 1, such as 0.9999."
        )


def recurrent_classes(arm: Arm, passive: np.ndarray) -> list[int]:
    """The first state of each. Only which moves are possible counts, so rounding plays no part."""
    possible = np.where(passive[:, None], arm.passive_moves > 0, arm.active_moves > 0)
    reached_from_all = np.flatnonzero(possible.all(axis=0))
    if reached_from_all.size:  # spares a dense arm the search
        return reached_from_all[:1].tolist()
    _, group_of = connected_components(sparse.csr_array(possible), connection="strong")
    can_leave = (possible & (group_of[:, None] != group_of)).any(axis=1)
    groups, first_states = np.unique(group_of, return_index=True)
    return sorted(first_states[~np.isin(groups, group_of[can_leave])].tolist())


def require_one_class(arm: Arm, passive: np.ndarray) -> None:
    first_states = recurrent_classes(arm, passive)
    if len(first_states) > 1:
        raise SeveralClassesError(passive.copy(), first_states)
