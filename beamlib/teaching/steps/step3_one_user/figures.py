"""The small example's value function, and what a beam saves."""

from functools import partial

import numpy as np

from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS
from beamlib.teaching.small_example.solutions import alone
from beamlib.teaching.small_example.users import DISCOUNT, FIRST
from beamlib.teaching.steps.step3_one_user.bellman import savings
from beamlib.text.formatting import fixed, trimmed
from beamlib.views.slider.frames import Moving, Scale, moving

_LENGTHS = np.arange(6)
_HEIGHT = 320
_LABEL_LIFT = 0.08  # of the axis


def bending_chart(tax: Scale) -> Moving:
    """V, and under it the steps by which it rises."""
    values = np.array([alone(FIRST, each).values[_LENGTHS] for each in tax.values]).round(3)
    lift = _LABEL_LIFT * np.ptp(values)

    def traces_at(position: int) -> list[style.Trace]:
        value = values[position]
        stairs = np.repeat(_LENGTHS, 2)[1:], np.repeat(value, 2)[:-1]
        rises = [f"+{fixed(rise, 0)}" for rise in np.diff(value)]
        return [
            style.curve("Steps", *stairs, style.YOURS, 2.5),
            style.curve("V(x)", _LENGTHS, value, style.ACTIVE, 4),
            style.dots("V(x)", _LENGTHS, value, style.ACTIVE, 12),
            style.labels(_LENGTHS - 0.2, value + lift, [fixed(each, 1) for each in value]),
            style.labels(_LENGTHS[1:] - 0.2, value[:-1] - 0.8 * lift, rises),
        ]

    x = style.axis(QUEUE_AXIS, range=[-0.75, _LENGTHS[-1] + 0.4], dtick=1, fixedrange=True)
    y = style.axis(
        "Future cost V(x)",
        range=[values.min() - 1.5 * lift, values.max() + 2 * lift],
        fixedrange=True,
    )
    return moving(tax, traces_at, partial(style.figure, x=x, y=y, height=_HEIGHT, showlegend=False))


def saving_chart(tax: Scale) -> Moving:
    """A bar for each length, filled where the user is active, and the price across them."""
    solutions = [alone(FIRST, each) for each in tax.values]
    saved = np.array([savings(FIRST, each, DISCOUNT)[_LENGTHS] for each in solutions])
    top = 1.25 * saved.max()
    left = -0.8
    right = _LENGTHS[-1] + 0.5

    def traces_at(position: int) -> list[style.Trace]:
        price = FIRST.beam_cost - tax.values[position]
        active = solutions[position].active[_LENGTHS]
        border = np.count_nonzero(~active) - 0.5
        filled = style.bar_outlines(_LENGTHS, np.where(active, saved[position], 0))
        return [
            style.area("Active", *filled, style.translucent(style.ACTIVE, 0.8)),
            style.curve("Saving", *style.bar_outlines(_LENGTHS, saved[position]), style.NEUTRAL, 2),
            style.curve("Threshold", [border, border], [0, top], style.NEUTRAL, 2.5, "dash"),
            style.curve("Price", [left, right], [price, price], style.YOURS, 5),
            style.labels(
                [(left + border) / 2, (border + right) / 2, right + 0.7, right + 0.7],
                [0.94 * top, 0.94 * top, price + 0.04 * top, price - 0.04 * top],
                ["Passive", "Active", "Price", trimmed(price)],
            ),
        ]

    x = style.axis(QUEUE_AXIS, range=[left, right + 1.4], tickvals=_LENGTHS, fixedrange=True)
    y = style.axis("What a beam saves", range=[0, top], fixedrange=True)
    return moving(tax, traces_at, partial(style.figure, x=x, y=y, height=_HEIGHT, showlegend=False))
