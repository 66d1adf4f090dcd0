"""The arguments of `compare_arms`, checked."""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from beamlib.base.checks import (
    MAX_REPLICATIONS,
    MAX_SEED,
    InputError,
    discount_factor,
    items,
    one_of,
    quoted,
    switch,
    whole_number,
)
from beamlib.model.kinds_of_arms import Kinds
from beamlib.simulation.crowd.policies import POLICIES

MAX_COPIES = 1_000_000_000
MAX_SLOTS = 1_000_000
_MAX_MOVES = 2_000_000  # as in 1,000 dense states, whose relaxation takes several seconds
_MAX_ARMS_FOLLOWED = 10_000_000
_MAX_STEPS = 10_000_000_000  # a few minutes of one core
_STEPS_PER_DRAW = 6  # a binomial draw, against one arm's move


@dataclass(frozen=True)
class CrowdSettings:
    policies: Sequence[str] = tuple(POLICIES)
    slots: int = 4_000
    warmup: int = 1_000
    replications: int = 16
    seed: int = 0
    discount: float = 1
    at_most: bool = False

    def __post_init__(self) -> None:
        slots = whole_number("slots", self.slots, 1, MAX_SLOTS)
        checked = {
            "policies": _checked_policies(self.policies),
            "slots": slots,
            "warmup": whole_number("warmup (fewer than slots)", self.warmup, 0, slots - 1),
            "replications": whole_number("replications", self.replications, 1, MAX_REPLICATIONS),
            "seed": whole_number("seed", self.seed, 0, MAX_SEED),
            "discount": discount_factor(self.discount),
            "at_most": switch("at_most", self.at_most),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    def check_size(self, kinds: Kinds) -> None:
        copies = kinds.copies
        moves = count_moves(kinds)
        if moves > _MAX_MOVES:
            raise InputError(
                f"To run many copies, the arms may have at most {_MAX_MOVES:,} transitions with a "
                f"chance above 0, counting each kind once. Here they have {moves:,}."
            )
        runs = self.slots * self.replications
        most_followed = min(_MAX_ARMS_FOLLOWED, _MAX_STEPS // runs)
        if "id" in self.policies and copies > most_followed:
            raise InputError(
                "The ID policy simulates each arm separately. With these slots and replications, "
                f"it allows at most {most_followed:,} copies, not {copies:,}. Leave 'id' out of "
                "the policies, or use fewer copies."
            )
        if runs * steps_per_slot(kinds) > _MAX_STEPS:
            raise InputError(
                "This run would take too long. Use fewer slots, replications, copies or states."
            )


def count_moves(kinds: Kinds) -> int:
    matrices = [moves for arm in kinds.arms for moves in (arm.passive_moves, arm.active_moves)]
    return sum(int(np.count_nonzero(moves)) for moves in matrices)


def steps_per_slot(kinds: Kinds) -> int:
    """At most, for a rule that keeps only counts. A step is about one arm's move."""
    return kinds.states + min(kinds.copies, _STEPS_PER_DRAW * count_moves(kinds))


def _checked_policies(policies: object) -> tuple[str, ...]:
    listed = [policies] if isinstance(policies, str) else items("policies", policies)
    names = tuple(one_of("Each policy", policy, POLICIES) for policy in listed)
    if not names:
        raise InputError("Choose at least one policy.")
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"The policy {quoted(name)} is listed twice.")
    return names
