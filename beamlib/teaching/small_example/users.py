"""The example itself. It was chosen so that every picture shows its point, with round indices."""

from functools import cache

import numpy as np

from beamlib.index.methods import whittle_index
from beamlib.model.user import User
from beamlib.text.formatting import trimmed
from beamlib.views.parts import Slider, Text, caption
from beamlib.views.slider.frames import Scale

USERS = (User(0.3, 0.6, 0, 5, 2, name="User 1"), User(0.4, 0.7, 0, 2.5, 2, name="User 2"))
FIRST = USERS[0]  # the pictures of one user follow it
BEAMS = 1
DISCOUNT = 0.8
START = 2  # packets in each queue, where both users are in one picture
LONGEST = 8  # the buffers are unlimited, and no picture goes further


@cache
def indices(user: User) -> np.ndarray:
    return whittle_index(user, LONGEST, "unbounded", DISCOUNT).values


def described(user: User) -> str:
    return (
        f"{user.name} has *a* = {user.arrival}, *d* = {user.success} and "
        f"H(x) = {trimmed(user.holding_costs(1)[1])}x²"
    )


def reminder() -> Text:
    return caption(
        f"In the small example, {described(FIRST)}. Beams are free (P = 0), buffers are unlimited, "
        f"and the discount is γ = {DISCOUNT}."
    )


def example_taxes(low: int, high: int, start: float, *also: float) -> Scale:
    return Scale.of("example-tax", sorted({*range(low, high + 1), *also}), start)


def tax_slider(tax: Scale, key: str) -> Slider:
    about = "A user pays λ in each slot without a beam. A negative tax is a reward for waiting."
    return Slider(tax, "Tax λ on each passive slot", about, is_pinned=False, key=key)
