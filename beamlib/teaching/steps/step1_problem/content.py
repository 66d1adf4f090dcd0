"""The problem written down, and why the queues cannot be steered together."""

import math
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.studies.axes import with_user_count
from beamlib.teaching.context import Context
from beamlib.teaching.small_example.users import FIRST, USERS, described
from beamlib.teaching.steps.step1_problem.figures import (
    holding_chart,
    next_length_chart,
    station_chart,
)
from beamlib.text.formatting import counted, power_of_ten, trimmed
from beamlib.views.equations import equation
from beamlib.views.parts import (
    Chart,
    ChartFrames,
    Folded,
    Guess,
    Idea,
    MovingWords,
    Part,
    Question,
    Slider,
    Text,
    caption,
    still,
)
from beamlib.views.slider.frames import Scale, plain_figure
from beamlib.views.who_is_served import example_queues

NAME = "Problem"
TITLE = "Too many states"
FOLLOWS_ONE_USER = False

_ABSURD_COUNT = 12  # the slider goes at least this far
_MOST_POSITIONS = 24
_MOST_DRAWN = 12
_QUESTION = Question(
    "An active user has packets waiting, with *a* = 0.5 and *d* = 0.8. What is the probability "
    "that its queue is one packet shorter in the next slot?",
    (
        Guess("0.8", "A new packet can arrive and replace the packet that was sent."),
        Guess("0.4"),
        Guess("0.5", "The transmission can also fail."),
    ),
    "The queue gets shorter only if S = 1 and A = 0, so the probability is *d*(1 − *a*) = 0.8 × "
    "0.5 = 0.4.",
)


class _Slot(NamedTuple):
    """The slot in the picture."""

    scenario: Scenario
    queues: list[int]
    served: list[int]  # the first rows that have packets
    labels: list[str]

    @classmethod
    def imagined(cls, scenario: Scenario, users: int) -> "_Slot":
        drawn = with_user_count(scenario, min(users, _MOST_DRAWN))
        beams = math.ceil(scenario.beams * len(drawn.users) / users)
        queues = example_queues(drawn)
        imagined = [f"User {row + 1}" for row in range(len(scenario.users), len(drawn.users))]
        labels = [*scenario.labels[: len(drawn.users)], *imagined]
        return cls(drawn, queues, np.flatnonzero(queues)[:beams].tolist(), labels)


def content(context: Context) -> list[Part]:
    credit = caption(
        "The model and the proof are by Nalavade, Tomar and Kasbekar (2025). This lesson calls "
        "their work *the paper*."
    )
    return [_station(context), _next_slot(), _cost(), _QUESTION, credit]


def _station(context: Context) -> Idea:
    scenario = context.scenario
    count = len(scenario.users)
    most = max(_ABSURD_COUNT, count)
    counts = np.unique(np.linspace(1, most, _MOST_POSITIONS).round().astype(int)).tolist()
    imagined = Scale.of("imagined", counts, count)
    slots = [_Slot.imagined(scenario, users) for users in counts]
    stations = context.run("Drawing", lambda _: _stations(slots), 0, key=("stations", scenario))
    about = "This slider changes only the picture and its numbers, not your scenario."
    picture: list[Part] = [
        Slider(imagined, "Imagine K users", about, is_pinned=False),
        ChartFrames("station", stations, imagined),
    ]
    words: list[Part] = [
        Text(
            f"The station has B = {counted(scenario.beams, 'beam')}. A user with a beam is "
            "**active**, and can send a packet. The others are **passive**. Who should be active "
            "in each time slot?"
        ),
        MovingWords("states", [_states(scenario.buffer, users) for users in counts], [imagined]),
    ]
    more: list[Part] = [
        Text(
            "Each queue is called an **arm**, and choosing B of K arms is a **restless bandit** "
            "problem."
        ),
        Folded(
            "The cost of the slot in the picture",
            [MovingWords("slot-cost", [_slot_cost(slot) for slot in slots], [imagined])],
        ),
    ]
    if most > _MOST_DRAWN:
        shown = f"The picture shows at most {_MOST_DRAWN} users, with their share of the beams."
        more.append(caption(shown))
    title = "A base station must choose which queues get a beam"
    return Idea("problem", title, picture, words, more)


def _stations(slots: Sequence[_Slot]) -> list[Any]:
    return [plain_figure(station_chart(slot.labels, slot.queues, slot.served)) for slot in slots]


def _states(buffer: int, users: int) -> str:
    lengths = buffer + 1
    return (
        f"<p>There are {lengths:,}<sup>{users}</sup> = "
        f"<b>{power_of_ten(users * math.log10(lengths))}</b> states (combinations of queue "
        "lengths).</p>"
    )


def _slot_cost(slot: _Slot) -> str:
    users = slot.scenario.users
    holding = sum(user.holding_costs(x)[x] for user, x in zip(users, slot.queues, strict=True))
    beams = sum(users[row].beam_cost for row in slot.served)
    return equation(
        r"\sum_{i=1}^{K} H_i(X_n^i) + \sum_{i=1}^{K} P_i U_n^i",
        "= $holding + $beams = $total",
        holding=trimmed(holding),
        beams=trimmed(beams),
        total=trimmed(holding + beams),
    )


def _next_slot() -> Idea:
    words: list[Part] = [
        still("update", equation(r"X_{n+1} = (X_n - S_n U_n)^{+} + A_n")),
        Text(
            "X is the queue length. U marks a beam, S a success (probability *d*), and A an "
            "arrival (probability *a*)."
        ),
    ]
    more = Text(
        "U, S and A are each 1 or 0 in slot *n*. The small + keeps the queue from going below 0. "
        f"The picture has *a* = {FIRST.arrival} and *d* = {FIRST.success}."
    )
    picture = [Chart("next-length", next_length_chart(FIRST))]
    return Idea(
        "next-slot",
        "Only a beam can make a queue shorter",
        picture,
        words,
        [Folded("More about this equation", [more])],
    )


def _cost() -> Idea:
    goal = equation(
        r"\text{minimise the average of}",
        r"\sum_{i=1}^{K} [H_i(X^i) + P_i U^i] ,",
        r"\text{with } \sum_{i=1}^{K} U^i \leq B",
    )
    words: list[Part] = [
        still("goal", goal),
        Text("In each slot, user *i* pays a **holding cost** H, and a cost P for a beam."),
    ]
    more = Text(
        "The two users in the picture are the lesson's **small example**. We chose them so that "
        f"each effect is easy to see. {described(USERS[0])}. {described(USERS[1])}."
    )
    picture = [Chart("holding", holding_chart(USERS))]
    return Idea("cost", "The goal is a low cost, and long queues cost most", picture, words, [more])
