"""Whether each user is indexable, in words."""

from collections.abc import Sequence

from beamlib.index.methods import Index
from beamlib.text.formatting import (
    digits_to_part,
    listed,
    number,
)


def indexability_sentence(labels: Sequence[str], indices: Sequence[Index]) -> str:
    if indices[0].indexable is None:
        return "No verdict on indexability: the paper's method assumes it; the exact one tests it."
    failing = {
        name: index for name, index in zip(labels, indices, strict=True) if not index.indexable
    }
    if failing:
        name, index = next(iter(failing.items()))
        return f"Not indexable: {listed(list(failing))}. {turning_sentence(name, index)}".strip()
    return (
        "Every user is indexable: as the tax on going without a beam rises, "
        "no queue length that takes a beam gives it up again."
    )


def turning_sentence(label: str, index: Index) -> str:
    """How the first queue length without an index fails, and what the scheduler does about it."""
    if not index.turns:
        return ""
    length, taxes = min(index.turns.items())
    taken, given_up, taken_back = taxes[:3]
    digits = digits_to_part([given_up, taken_back], least=4)
    others = [str(x) for x in index.turns if x != length]
    also = f"; {listed(others)} turn back too" if others else ""
    return (
        f"For {label}, a queue of {length} takes a beam from a tax of {number(taken, digits)}, "
        f"gives it up again at {number(given_up, digits)}, "
        f"and takes it back at {number(taken_back, digits)}{also}. "
        "Whittle ranks it by the lowest of these taxes, which is only a heuristic."
    )
