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
        return (
            "The paper's method assumes that every user is indexable. To test this assumption, "
            "choose the Exact method."
        )
    failing = {
        name: index for name, index in zip(labels, indices, strict=True) if not index.indexable
    }
    if failing:
        name, index = next(iter(failing.items()))
        return f"Not indexable: {listed(list(failing))}. {turning_sentence(name, index)}".strip()
    return (
        "Every user is indexable: as the tax on being passive (having no beam) rises, the best "
        "action never changes from active back to passive."
    )


def turning_sentence(label: str, index: Index) -> str:
    """How the first queue length without an index fails, and what the scheduler does about it."""
    if not index.turns:
        return ""
    length, taxes = min(index.turns.items())
    taken, given_up, taken_back = taxes[:3]
    digits = digits_to_part([given_up, taken_back], least=4)
    others = [str(x) for x in index.turns if x != length]
    lengths = "lengths" if len(others) > 1 else "length"
    also = f" This also happens at queue {lengths} {listed(others)}." if others else ""
    return (
        f"For {label}, the best action at queue length {length} becomes active at a tax of "
        f"{number(taken, digits)}, passive again at {number(given_up, digits)}, and active again "
        f"at {number(taken_back, digits)}.{also} The Whittle scheduler uses the lowest of these "
        "taxes as the index. This choice is a heuristic: a practical rule with no guarantee."
    )
