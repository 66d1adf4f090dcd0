"""Reads the two ways to give a crowd: one arm and a number, or a list of each."""

from collections.abc import Callable, Iterable, Sequence
from typing import Any, TypeVar

from beamlib.base.checks import InputError, Progress, items, whole_number
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.model.arm import checked_arm, count_states
from beamlib.model.kinds_of_arms import Kinds
from beamlib.simulation.crowd.settings import MAX_COPIES

T = TypeVar("T")

SMALLER = "Use fewer copies or slots, or an arm with fewer states."
_MAX_STATES = 20_000  # of all kinds; the relaxation then takes several seconds


def arms_bytes(sizes: Iterable[int]) -> int:
    return sum(2 * FLOAT_BYTES * int(states) ** 2 for states in sizes)


def checked_kinds(arm: Any, copies: Any, progress: Progress) -> Kinds:
    """The sizes are checked before any matrix is copied."""
    is_list = isinstance(copies, Iterable) and not isinstance(copies, str)
    if not is_list:
        if not _is_arm(arm) and isinstance(arm, Sequence) and arm and all(map(_is_arm, arm)):
            raise InputError("For a list of arms, copies must be a list with a number for each.")
        arms, given = [arm], [copies]
    elif _is_arm(arm):
        raise InputError("For a list of copies, give a list of arms, as in [arm].")
    else:
        arms, given = items("The arms", arm, _MAX_STATES), items("copies", copies, _MAX_STATES)
    if not arms or len(arms) != len(given):
        raise InputError(
            f"Give one or more arms, and a number of copies for each. Here there are {len(arms):,} "
            f"arms and {len(given):,} numbers."
        )
    counts = _each(lambda count: whole_number("copies", count, 1, MAX_COPIES), given)
    whole_number("The total of the copies", sum(counts), 1, MAX_COPIES)
    sizes = _each(count_states, arms)
    if sum(sizes) > _MAX_STATES:
        raise InputError(
            f"All kinds of arms together may have at most {_MAX_STATES:,} states, not "
            f"{sum(sizes):,}."
        )
    with BUDGET.reserve(arms_bytes(sizes), progress, SMALLER):
        return Kinds(_each(checked_arm, arms), counts)


def _is_arm(candidate: Any) -> bool:
    try:
        count_states(candidate)
    except InputError:
        return False
    return True


def _each(check: Callable[[Any], T], values: Sequence[Any]) -> list[T]:
    """Among several kinds, an error names the one that it is about."""
    checked = []
    for kind, value in enumerate(values):
        try:
            checked.append(check(value))
        except InputError as error:
            if len(values) == 1:
                raise
            raise InputError(f"Kind {kind}: {error}") from None
    return checked
