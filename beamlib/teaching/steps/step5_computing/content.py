"""An index is extra cost over extra passive time."""

from beamlib.teaching.context import Context
from beamlib.teaching.small_example.solutions import (
    HIGHEST_THRESHOLD,
    TAXES_OF_THE_LINES,
    threshold_lines,
)
from beamlib.teaching.small_example.users import FIRST, indices, reminder
from beamlib.teaching.steps.step5_computing import own
from beamlib.teaching.steps.step5_computing.figures import borders_chart, crossing_chart
from beamlib.teaching.steps.step5_computing.pencil import by_pencil
from beamlib.text.formatting import fixed, trimmed
from beamlib.views.equations import equation
from beamlib.views.parts import (
    Chart,
    ChartFrames,
    Folded,
    Idea,
    Link,
    MovingWords,
    Part,
    Slider,
    Text,
    still,
)
from beamlib.views.slider.frames import Scale, plain_figure

NAME = "Computing"
TITLE = "An index by hand"
FOLLOWS_ONE_USER = True
own_content = own.own_content

_LENGTH = Scale.of("example-length", range(1, HIGHEST_THRESHOLD + 1), 2)


def content(context: Context) -> list[Part]:
    return context.run("Drawing", lambda _: _parts(), 0, key="the example's indices")


def _parts() -> list[Part]:
    return [reminder(), _index(), _crossing(), *by_pencil(), _formula()]


def _index() -> Idea:
    words = Text(
        "That tax is the state's **Whittle index**. An urgent queue takes a beam even when waiting "
        "is well rewarded, so a smaller index means a more urgent queue. Each user's indices are "
        "computed for that user alone."
    )
    more = Text(f"For this user, the index of x packets is λ(x) = {trimmed(indices(FIRST)[1])}x.")
    picture = [Chart("borders", borders_chart(threshold_lines(), *TAXES_OF_THE_LINES))]
    return Idea("index", "Each state turns active at one tax: its index", picture, [words], [more])


def _line(threshold: int) -> tuple[float, float]:
    """Its cost and its passive time."""
    lines = threshold_lines()
    at = HIGHEST_THRESHOLD - threshold
    return lines.costs[at], lines.passive_times[at]


def _crossing() -> Idea:
    frames = []
    ratios = []
    for length in map(int, _LENGTH.values):
        passive, active = _line(length), _line(length - 1)
        lines = {f"Active at {length}": active, f"Passive at {length}": passive}
        index = -(passive[0] - active[0]) / (passive[1] - active[1])
        frames.append(plain_figure(crossing_chart(lines, index)))
        ratios.append(
            equation(
                r"\lambda($x) = -\frac{\Delta C}{\Delta T}",
                r"= -\frac{$cost - $other_cost}{$time - $other_time}",
                "= $index",
                x=str(length),
                cost=fixed(passive[0], 2),
                other_cost=fixed(active[0], 2),
                time=fixed(passive[1], 4),
                other_time=fixed(active[1], 4),
                index=fixed(index, 0),
            )
        )
    picture: list[Part] = [
        Slider(_LENGTH, "Queue length x", "The state whose index is found.", is_pinned=False),
        ChartFrames("crossing", frames, _LENGTH),
    ]
    words: list[Part] = [
        Text("Being passive at x adds ΔC to the cost, and ΔT to the passive time."),
        MovingWords("ratio", ratios, [_LENGTH]),
    ]
    more = Text("The two lines are those of the thresholds x − 1 and x in step 4.")
    return Idea("crossing", "The index is where two lines cross", picture, words, [more], [2, 3])


def _formula() -> Folded:
    formula = equation(r"\lambda(x) = P - \frac{\gamma}{1 - \gamma} \, d \, h(x)")
    parts: list[Part] = [
        still("formula", formula),
        Text(
            "This formula holds for any user with an unlimited buffer. Here h(x) is the holding "
            "cost of one extra packet, averaged over the lengths that the queue reaches while it "
            "is served. Sending a packet saves this cost in all later slots, which together count "
            "as γ/(1 − γ) slots.\n\n"
            "**In a textbook,** an arm earns rewards, and a passive arm gets a **subsidy** W = −λ. "
            "Textbooks serve the largest W, and we serve the smallest λ. Both rules choose the "
            "same arms."
        ),
        Link("The paper's own method, on your users", "learn", {"step": "5", "nudge": "0.1"}),
    ]
    return Folded("A formula for the index, and the sign in textbooks", parts)
