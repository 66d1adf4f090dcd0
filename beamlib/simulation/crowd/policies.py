"""The ways to choose which arms of a crowd act."""

from typing import NamedTuple

import numpy as np

from beamlib.base.checks import ConvergenceError, InputError, Progress, parts_of
from beamlib.model.arm import ACTIVE, PASSIVE, Arm
from beamlib.model.kinds_of_arms import Kinds
from beamlib.simulation.crowd.kernels import Order, Wishes
from beamlib.solvers.any_arm.indices import solve_arm
from beamlib.solvers.any_arm.recurrent_classes import SeveralClassesError
from beamlib.solvers.any_arm.relaxation import Relaxation

_ROUNDING = 1e-11  # relative
RANKS_ALIKE = "gives every state of this arm the same priority, so it picks arms at random."


class Policy(NamedTuple):
    label: str
    about: str


POLICIES = {
    "whittle": Policy("Whittle", "activates the arms with the smallest Whittle index"),
    "myopic": Policy(
        "Myopic",
        "activates the arms for which being active is most useful in the current slot, and ignores "
        "later slots",
    ),
    "id": Policy(
        "ID policy",
        "needs no index. Each arm asks for the action that it would take in the relaxation. The "
        "requests are accepted in a fixed order, until one of the two actions has as many arms as "
        "it may have. All remaining arms get the other action (Hong, Xie, Chen and Wang, arXiv "
        "2402.05689)",
    ),
    "random": Policy("Random", "picks the active arms at random"),
}


class NoIndexError(InputError):
    """Whittle's policy is not defined for this arm."""


def table_for(
    policy: str,
    kinds: Kinds,
    relaxation: Relaxation,
    discount: float,
    at_most: bool,
    progress: Progress,
) -> Wishes | Order:
    """What the policy's kernel needs: the chances to act, or the order of the states."""
    if policy == "id":
        return Wishes(relaxation.chances_to_act(), not at_most)
    if policy == "random":  # it knows nothing, and so cannot tell when being active does not pay
        return _smallest_first(np.zeros(kinds.states), only_negative=False)
    if policy == "myopic":
        return _smallest_first(kinds.costs[ACTIVE] - kinds.costs[PASSIVE], at_most)
    indices = []
    for kind, part in enumerate(parts_of(progress, len(kinds.arms))):
        try:
            indices.append(_indices(kinds.arms[kind], discount, part))
        except NoIndexError as reason:
            if len(kinds.arms) == 1:
                raise
            raise NoIndexError(f"Kind {kind}: {reason}") from None
    return _smallest_first(np.concatenate(indices), at_most)


def _smallest_first(values: np.ndarray, only_negative: bool) -> Order:
    """Values that only rounding parts, such as 0.3 − 0.1 and 0.2, are tied."""
    by_value = np.argsort(values, kind="stable")
    sizes = np.abs(values[np.isfinite(values)])
    near_zero = _ROUNDING * np.median(sizes) if sizes.size else 0.0
    if only_negative:
        by_value = by_value[values[by_value] < -near_zero]
    ordered = values[by_value]
    is_tied = np.isclose(ordered[:-1], ordered[1:], rtol=_ROUNDING, atol=near_zero)
    ends = np.append(np.flatnonzero(~is_tied) + 1, len(ordered))
    groups = [np.sort(group) for group in np.split(by_value, ends[:-1])]
    return Order(np.concatenate(groups).astype(np.int64), ends.astype(np.int64))


def ranks_alike(policy: str, table: Wishes | Order, states: int) -> bool:
    """Whether a policy that is meant to rank the states is no more than a random choice."""
    if policy == "random" or not isinstance(table, Order):
        return False
    return len(table.group_ends) == 1 and len(table.states) == states > 1


def _indices(arm: Arm, discount: float, progress: Progress) -> np.ndarray:
    try:
        values = solve_arm(*arm, discount=discount, progress=progress).values
    except SeveralClassesError:
        raise NoIndexError(
            "The arm has several recurrent classes (groups of states that it never leaves), so it "
            "has no single long-run index. With a discount below 1, the arm may have an index."
        ) from None
    except ConvergenceError as error:
        raise NoIndexError(str(error)) from None
    if values is None:
        criterion = "for the long-run average" if discount == 1 else f"at a discount of {discount}"
        raise NoIndexError(f"The arm is not indexable {criterion}, so it has no Whittle index.")
    return values
