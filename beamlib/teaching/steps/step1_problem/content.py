"""The problem written down, and why the queues cannot be steered together."""

import math
from collections.abc import Sequence
from html import escape
from typing import Any, NamedTuple

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.model.user import is_bursty
from beamlib.studies.axes import with_user_count
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step1_problem.figures import station_chart
from beamlib.text.formatting import counted, power_of_ten, trimmed
from beamlib.text.markdown import plain
from beamlib.views.equations import equation
from beamlib.views.parts import (
    ChartFrames,
    Guess,
    MovingWords,
    Part,
    Question,
    Slider,
    Text,
    beside,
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
_MOST_DRAWN = 16


class _Slot(NamedTuple):
    """The slot in the picture."""

    scenario: Scenario
    queues: list[int]
    served: list[int]  # the first rows that have packets

    @classmethod
    def imagined(cls, scenario: Scenario, users: int) -> "_Slot":
        drawn = with_user_count(scenario, min(users, _MOST_DRAWN))
        beams = math.ceil(scenario.beams * len(drawn.users) / users)
        queues = example_queues(drawn)
        return cls(drawn, queues, np.flatnonzero(queues)[:beams].tolist())


def content(context: Context) -> list[Part]:
    scenario = context.scenario
    count = len(scenario.users)
    most = max(_ABSURD_COUNT, count)
    counts = np.unique(np.linspace(1, most, _MOST_POSITIONS).round().astype(int)).tolist()
    imagined = Scale.of("imagined", counts, count)
    slots = [_Slot.imagined(scenario, users) for users in counts]
    stations = context.run("Drawing", lambda _: _stations(slots), 0, key=("stations", scenario))
    about_the_station = "The picture shows one slot. The purple queues have a beam."
    if most > _MOST_DRAWN:
        about_the_station += (
            f" It shows at most {_MOST_DRAWN} users, and the number of beams is reduced in "
            "proportion."
        )
    picture: list[Part] = [
        Slider(
            imagined,
            "Imagine K users",
            "This slider changes only the picture and its numbers, not your scenario.",
        ),
        ChartFrames("station", stations, imagined),
        caption(about_the_station),
        MovingWords("states", [_states(scenario.buffer, users) for users in counts], [imagined]),
        caption(
            "The model and the proof are by Nalavade, Tomar and Kasbekar (2025). This lesson "
            "calls their work *the paper*."
        ),
    ]
    words: list[Part] = [
        Text(
            "**The cost of a slot.** In slot *n*, user *i* has X packets waiting, and pays a "
            "holding cost H(X). An **active** user has a beam, which costs P, and has U = 1. A "
            "**passive** user has no beam, and has U = 0."
        ),
        MovingWords("slot-cost", [_slot_cost(slot) for slot in slots], [imagined]),
        *_queue_update(scenario, slots[0].queues[0]),
        _question(scenario),
        Text(
            "Each queue is an **arm**: a Markov chain (a random process whose next state depends "
            "only on the present) with two actions. Choosing B of K arms in every slot is a "
            "**restless bandit** problem. *Restless* means that the passive arms keep changing "
            "too."
        ),
    ]
    intro = Text(
        f"A base station has K = {counted(count, 'queue')} of packets but only B = "
        f"{counted(scenario.beams, 'beam')}. In each time slot it chooses at most B queues to send "
        "from. Its goal is the lowest cost per slot in the long run."
    )
    return [intro, beside(picture, words)]


def _stations(slots: Sequence[_Slot]) -> list[Any]:
    return [
        plain_figure(station_chart(scenario.labels, queues, served))
        for scenario, queues, served in slots
    ]


def _states(buffer: int, users: int) -> str:
    lengths = buffer + 1
    return (
        f"<p>A queue holds 0 to {buffer:,} packets. An optimal scheduler needs a decision for each "
        f"of {lengths:,}<sup>{users}</sup> = <b>{power_of_ten(users * math.log10(lengths))}</b> "
        "states (combinations of queue lengths).</p>"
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


def _queue_update(scenario: Scenario, length: int) -> list[Part]:
    user = scenario.users[0]
    name = plain(scenario.labels[0])
    cost = trimmed(user.holding_costs(length)[length])
    if not callable(user.holding):
        cost = f"{trimmed(user.holding)} × {length}<sup>{trimmed(user.exponent)}</sup> = {cost}"
    example = f"<p>For example, {escape(scenario.labels[0])} pays H({length}) = {cost}.</p>"
    update = equation(r"X_{n+1} = (X_n - S_n U_n)^{+} + A_n")
    parts: list[Part] = [
        still("holding", example),
        Text(
            "**The next slot.** S is 1 if the transmission succeeds, which has probability *d*. "
            "A is 1 if a packet arrives, which has probability *a*. The small + means that a "
            f"queue cannot go below 0. {name} has *d* = {trimmed(user.success)} and "
            f"*a* = {trimmed(user.arrival)}."
        ),
        still("update", update),
    ]
    if any(map(is_bursty, scenario.users)):
        parts.append(
            caption(
                "This equation is the paper's model. Your scenario also has batches or blockage."
            )
        )
    return parts


def _question(scenario: Scenario) -> Question:
    success = scenario.users[0].success
    no_arrival = 1 - scenario.users[0].arrival
    shrinks = trimmed(success * no_arrival)
    return Question(
        "Suppose that this user has a beam now. What is the probability that its queue is one "
        "packet shorter in the next slot?",
        (
            Guess(
                trimmed(success), "A new packet can arrive and replace the packet that was sent."
            ),
            Guess(shrinks),
            Guess(trimmed(no_arrival), "The transmission can also fail."),
        ),
        "The queue gets shorter only if S = 1 and A = 0, so the probability is *d*(1 − *a*) = "
        f"{trimmed(success)} × {trimmed(no_arrival)} = {shrinks}.",
    )
