"""Why a higher threshold has more passive time: two thresholds on the same arrivals."""

from functools import partial

import numpy as np

from beamlib.plots import style
from beamlib.teaching.small_example.users import DISCOUNT
from beamlib.views.parts import Idea, MovingChart, Part, Slider, Text
from beamlib.views.slider.frames import Moving, Scale, moving

# Chosen for the picture. A packet arrives at the end of its slot.
ARRIVALS = (0, 2, 5, 8)
ATTEMPTS = (1, 2, 1)  # that each of the first packets needs
_SLOTS = np.arange(11)
_FEET = {0: 1.55, 1: 0.0}  # by threshold: the height on which its row stands
_ARRIVALS_ROW = 3.0
_DISCOUNT = Scale.of("example-discount", np.arange(60, 101, 2) / 100, DISCOUNT)


def attempts_under(threshold: int) -> dict[int, int]:
    """By slot: the packet that gets the beam, numbered from 1."""
    needed = [packet for packet, count in enumerate(ATTEMPTS, 1) for _ in range(count)]
    attempts: dict[int, int] = {}
    for slot in _SLOTS.tolist():
        if len(attempts) == len(needed):
            break
        packet = needed[len(attempts)]
        waiting = sum(arrival < slot for arrival in ARRIVALS) - (packet - 1)
        if waiting > threshold:
            attempts[slot] = packet
    return attempts


def _row(threshold: int, discount: float) -> list[style.Trace]:
    foot = _FEET[threshold]
    attempts = attempts_under(threshold)
    slots = np.array(list(attempts))
    weights = discount**slots
    every_slot = style.bar_outlines(_SLOTS, discount**_SLOTS, foot=foot)
    total = f"Threshold {threshold}: active weight {weights.sum():.2f}"
    return [
        style.area("Active", *style.bar_outlines(slots, weights, foot=foot), style.ACTIVE),
        style.curve("Weight", *every_slot, style.NEUTRAL, 1.6),
        style.labels(slots, [foot - 0.15] * len(slots), [str(each) for each in attempts.values()]),
        style.labels([_SLOTS.mean()], [foot + 1.14], [total]),
    ]


def _chart() -> Moving:
    numbers = [f"▼{packet}" for packet in range(1, len(ARRIVALS) + 1)]
    arrivals = style.labels(np.add(ARRIVALS, 0.5), [_ARRIVALS_ROW] * len(ARRIVALS), numbers)

    def traces_at(position: int) -> list[style.Trace]:
        discount = _DISCOUNT.values[position]
        return [*_row(0, discount), *_row(1, discount), arrivals]

    x = style.axis(
        "Slot n (height: weight γⁿ)",
        range=[-0.6, _SLOTS[-1] + 0.6],
        dtick=1,
        tickangle=0,
        fixedrange=True,
    )
    y = style.axis(
        "",
        range=[-0.35, _ARRIVALS_ROW + 0.2],
        tickvals=[_ARRIVALS_ROW, *(foot - 0.15 for foot in _FEET.values())],
        ticktext=["Arrival", "Attempt", "Attempt"],
        showgrid=False,
        fixedrange=True,
    )
    return moving(
        _DISCOUNT, traces_at, partial(style.figure, x=x, y=y, height=360, showlegend=False)
    )


def same_arrivals() -> Idea:
    words = Text(
        "Both thresholds get the same packets, and each packet needs the same attempts. The higher "
        "threshold is never earlier, and later slots weigh less. So it has less active weight, and "
        "more passive time."
    )
    more = Text(
        "The filled slots are those of packets 1 to 3. Move γ to 1, and the difference disappears. "
        "**This is why the lesson uses a discount.**"
    )
    slider = Slider(_DISCOUNT, "Discount γ", "It changes only this picture.", is_pinned=False)
    picture: list[Part] = [slider, MovingChart("same-arrivals", _chart())]
    title = "A higher threshold sends later, so with γ < 1 it has a larger T"
    return Idea("same-arrivals", title, picture, [words], [more], stops=[DISCOUNT, 1, DISCOUNT])
