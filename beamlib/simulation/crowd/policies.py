"""The ways to choose which arms of a crowd act."""

from typing import NamedTuple

import numpy as np

from beamlib.base.checks import ConvergenceError, InputError, Progress
from beamlib.model.arm import Arm
from beamlib.simulation.crowd.kernels import Order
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
    policy: str, arm: Arm, relaxation: Relaxation, discount: float, progress: Progress
) -> np.ndarray | Order:
    """What the policy's kernel needs: the chances to act, or the order of the states."""
    if policy == "id":
        return relaxation.chances_to_act()
    if policy == "random":
        return _smallest_first(np.zeros(len(arm.passive_costs)))
    if policy == "myopic":
        return _smallest_first(arm.active_costs - arm.passive_costs)
    return _smallest_first(_indices(arm, discount, progress))


def _smallest_first(values: np.ndarray) -> Order:
    """Values that only rounding parts, such as 0.3 − 0.1 and 0.2, are tied."""
    by_value = np.argsort(values, kind="stable")
    ordered = values[by_value]
    sizes = np.abs(ordered[np.isfinite(ordered)])
    near_zero = _ROUNDING * np.median(sizes) if sizes.size else 0.0
    is_tied = np.isclose(ordered[:-1], ordered[1:], rtol=_ROUNDING, atol=near_zero)
    ends = np.append(np.flatnonzero(~is_tied) + 1, len(values))
    groups = [np.sort(group) for group in np.split(by_value, ends[:-1])]
    return Order(np.concatenate(groups).astype(np.int64), ends.astype(np.int64))


def ranks_alike(policy: str, table: np.ndarray | Order) -> bool:
    """Whether a policy that is meant to rank the states is no more than a random choice."""
    is_one_group = isinstance(table, Order) and len(table.group_ends) == 1 < len(table.states)
    return is_one_group and policy != "random"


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
