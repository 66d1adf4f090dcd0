"""An index is extra cost over extra passive time: by pencil, and then for a whole curve."""

from beamlib.model.user import User
from beamlib.plots import style
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.thresholds import Comparisons, comparisons
from beamlib.teaching.steps.step5_computing.figures import growing_curve
from beamlib.teaching.steps.step5_computing.iteration import papers_iteration
from beamlib.teaching.steps.step5_computing.pencil import by_pencil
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
    section,
)
from beamlib.views.slider.frames import Scale

NAME = "Computing"
TITLE = "An index by hand"
FOLLOWS_ONE_USER = True

_MOST_POSITIONS = 120
_FIRST_LENGTH = 10
_DIGITS = 6  # the two policies are close, so their difference needs these


def content(context: Context) -> list[Part]:
    note = context.papers_model_note()
    context = context.in_papers_model()
    intro = Text(
        "If a policy is passive in a state instead of active, its cost C changes by ΔC and its "
        "passive time T changes by ΔT. The index of the state is **minus the extra cost, divided "
        "by the extra passive time**."
    )
    return [
        intro,
        by_pencil(),
        section("The same formula gives the index of every queue length"),
        *note,
        _whole_curve(context),
        papers_iteration(context),
    ]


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
            f"Now consider {context.name} again, with the discount and an unlimited buffer. For "
            "each length x, compare threshold x (passive at x) with threshold x − 1 (active at x). "
            "Here both policies start with x − 1 packets. Any other starting length gives the same "
            "ratio ΔC/ΔT."
        ),
        Text(
            "**Why the numbers are so large.** Sending a packet now saves holding cost in every "
            "later slot. With the discount, all later slots together count as γ/(1 − γ) = "
            f"{trimmed(discount / (1 - discount))} slots. So an index measures the saving over "
            "about that many slots, not over one slot. The formula for the index is:"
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
        f"− H({length - 1}) = {trimmed(holding[length] - holding[length - 1])}.</p><p><b>In a "
        "textbook,</b> an arm earns rewards, and a passive arm gets a <b>subsidy</b> W. A reward "
        f"is minus a cost, so W = −λ = <b>{trimmed(-index + 0.0)}</b>. Textbooks serve the arms "
        "with the largest W, and we serve the arms with the smallest λ. Both rules choose the same "
        "arms.</p>"
    )
