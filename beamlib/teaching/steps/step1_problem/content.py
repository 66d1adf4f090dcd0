"""Why the queues cannot be steered together."""

import math
from typing import Any

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.studies.axes import with_user_count
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step1_problem.figures import state_count_chart, station_chart
from beamlib.text.formatting import counted, power_of_ten
from beamlib.views.parts import (
    ChartFrames,
    Columns,
    MovingWords,
    Part,
    Slider,
    StepContent,
    Text,
    ask,
    caption,
)
from beamlib.views.slider.frames import Scale, plain_figure
from beamlib.views.who_is_served import example_queues

NAME = "Problem"
TITLE = "Too many states"
FOLLOWS_ONE_USER = False

_ABSURD_COUNT = 12  # the slider goes at least this far
_MOST_POSITIONS = 24
_MOST_DRAWN = 16


def content(context: Context) -> StepContent:
    scenario = context.scenario
    count = len(scenario.users)
    most = max(_ABSURD_COUNT, count)
    counts = np.unique(np.linspace(1, most, _MOST_POSITIONS).round().astype(int)).tolist()
    imagined = Scale.of("imagined", counts, count)
    stations, growths = context.run(
        "Drawing", lambda _: _frames(scenario, counts), 0, key=("stations", scenario)
    )
    lengths = scenario.buffer + 1
    questions = [
        f"A queue holds 0 to {scenario.buffer:,} packets. How many states are there with "
        f"{counted(users, 'queue')}?"
        for users in counts
    ]
    answers = [
        f"{lengths:,} to the power {users}, which is "
        f"<b>{power_of_ten(users * math.log10(lengths))}</b>. Taken one at a time, the queues have "
        f"only {users * lengths:,} states. The next step takes them apart."
        for users in counts
    ]
    words: list[Part] = [
        Text(
            f"A station has **{counted(count, 'queue')}** of packets but only "
            f"**{counted(scenario.beams, 'beam')}**. In each time slot a beam can try to send "
            "from one of them. Waiting packets cost money, and unserved queues keep growing.\n\n"
            "Together the queues form one Markov chain, steered by our choice. To steer it best we "
            "would need an action for every combination of queue lengths."
        ),
        Slider(imagined, "Imagine this many users", "Only the pictures change."),
        ask(
            MovingWords("question", questions, [imagined]),
            MovingWords("answer", answers, [imagined]),
        ),
    ]
    about_the_station = "One slot: the purple queues have a beam."
    if most > _MOST_DRAWN:
        about_the_station += f" At most {_MOST_DRAWN} are drawn, with their share of the beams."
    station: list[Part] = [ChartFrames("station", stations, imagined), caption(about_the_station)]
    growth: list[Part] = [
        ChartFrames("states", growths, imagined),
        caption("Each added user multiplies the states."),
    ]
    return StepContent(words, [Columns([station, growth])])


def _frames(scenario: Scenario, counts: list[int]) -> tuple[list[Any], list[Any]]:
    stations = []
    growths = []
    for users in counts:
        drawn = with_user_count(scenario, min(users, _MOST_DRAWN))
        beams = math.ceil(scenario.beams * len(drawn.users) / users)
        stations.append(plain_figure(station_chart(drawn.labels, example_queues(drawn), beams)))
        growths.append(plain_figure(state_count_chart(scenario.buffer, counts[-1], users)))
    return stations, growths
