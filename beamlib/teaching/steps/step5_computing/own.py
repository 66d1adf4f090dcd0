"""The whole index curve of one of the visitor's own users."""

from beamlib.model.user import User
from beamlib.plots import style
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.thresholds import Comparisons, comparisons
from beamlib.teaching.steps.step5_computing.figures import growing_curve
from beamlib.teaching.steps.step5_computing.iteration import papers_iteration
from beamlib.text.formatting import trimmed
from beamlib.views.equations import equation
from beamlib.views.parts import (
    Columns,
    MovingChart,
    MovingWords,
    Part,
    Slider,
    Text,
    beside,
)
from beamlib.views.slider.frames import Scale

_MOST_POSITIONS = 120
_FIRST_LENGTH = 10
_DIGITS = 6  # the two policies are close, so their difference needs these


def own_content(context: Context) -> list[Part]:
    context = context.in_papers_model()
    return [_whole_curve(context), papers_iteration(context)]


def _whole_curve(context: Context) -> Columns:
    user = context.user
    discount = context.discount
    compared = comparisons(user, context.longest_queue, discount)
    lengths = style.thinned(context.longest_queue, _MOST_POSITIONS) + 1
    length = Scale.of("length", lengths, _FIRST_LENGTH)
    indices = compared.indices[lengths - 1]
    sizes = [_size(user, discount, *pair) for pair in zip(lengths, indices, strict=True)]
    picture: list[Part] = [
        Slider(length, "Queue length x", "The curve is drawn up to this length.", is_pinned=False),
        MovingChart("curve", growing_curve(length, indices)),
        MovingWords("ratio", [_ratio(compared, each) for each in lengths], [length]),
    ]
    words: list[Part] = [
        Text(
            f"This is {context.name}, with an unlimited buffer and γ = {discount:g}. The ratio "
            "compares threshold x with threshold x − 1, both from a queue of x − 1 packets. It "
            "equals this formula:"
        ),
        MovingWords("size", sizes, [length]),
    ]
    return beside(picture, words)


def _ratio(compared: Comparisons, length: int) -> str:
    at = length - 1
    return equation(
        r"\lambda($x) = -\frac{\Delta C}{\Delta T}",
        r"= -\frac{$cost - $other_cost}{$time - $other_time}",
        "= $index",
        x=str(length),
        cost=trimmed(compared.passive.cost[at], _DIGITS),
        other_cost=trimmed(compared.active.cost[at], _DIGITS),
        time=trimmed(compared.passive.passive_time[at], _DIGITS),
        other_time=trimmed(compared.active.passive_time[at], _DIGITS),
        index=trimmed(compared.indices[at]),
    )


def _size(user: User, discount: float, length: int, index: float) -> str:
    slots = discount / (1 - discount)
    holding = user.holding_costs(length)
    formula = equation(
        r"\lambda(x) = P - \frac{\gamma}{1 - \gamma} \, d \, h(x)",
        r"= $P - $slots \times $d \times $h",
        "= $index",
        P=trimmed(user.beam_cost),
        slots=trimmed(slots),
        d=trimmed(user.success),
        h=trimmed((user.beam_cost - index) / (slots * user.success)),
        index=trimmed(index),
    )
    return (
        f"{formula}<p>Here h(x) is the holding cost of one extra packet, averaged over the lengths "
        f"that the queue reaches while it is served. The value h({length}) is at least H({length}) "
        f"− H({length - 1}) = {trimmed(holding[length] - holding[length - 1])}.</p><p>A textbook's "
        f"index is W = −λ = <b>{trimmed(-index + 0.0)}</b>.</p>"
    )
