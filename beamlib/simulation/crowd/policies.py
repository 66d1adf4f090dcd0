"""The ways to choose which arms of a crowd act."""

from typing import NamedTuple

import numpy as np

from beamlib.base.checks import ConvergenceError, InputError, Progress
from beamlib.model.arm import Arm
from beamlib.solvers.any_arm.indices import solve_arm
from beamlib.solvers.any_arm.recurrent_classes import SeveralClassesError
from beamlib.solvers.any_arm.relaxation import Relaxation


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
) -> np.ndarray:
    """What the policy's kernel needs: the chances to act, or the order of the states, if any."""
    if policy == "id":
        return relaxation.chances_to_act()
    if policy == "random":
        return np.zeros(0, np.int64)
    if policy == "myopic":
        return _smallest_first(arm.active_costs - arm.passive_costs)
    return _smallest_first(_indices(arm, discount, progress))


def _smallest_first(values: np.ndarray) -> np.ndarray:
    """Ties go to the later state, which in most arms is the older or the more worn.

    Values that only rounding parts, such as 0.3 − 0.1 and 0.2, are tied.
    """
    rounded = [float(f"{value:.12g}") for value in values.tolist()]
    return np.lexsort((-np.arange(len(rounded)), np.array(rounded))).astype(np.int64)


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
