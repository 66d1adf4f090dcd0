"""One queue grows until its index wins it a beam."""

from html import escape

import pandas as pd

from beamlib.model.scenario import Scenario
from beamlib.plots import style
from beamlib.simulation.settings import Settings
from beamlib.studies.time_estimates import index_seconds
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step6_policy.figures import allocation_chart
from beamlib.teaching.steps.step6_policy.finite_buffer import finite_buffer
from beamlib.teaching.steps.step6_policy.simple_rule import simple_rule
from beamlib.text.formatting import trimmed
from beamlib.views.parts import (
    Columns,
    Guess,
    MovingChart,
    MovingWords,
    Part,
    Question,
    Slider,
    Text,
    beside,
    caption,
    section,
)
from beamlib.views.slider.frames import Scale, changes, html_table
from beamlib.views.who_is_served import allocations, beam_text, example_queues

NAME = "Policy"
TITLE = "Serve the smallest indices"
FOLLOWS_ONE_USER = True

_MOST_POSITIONS = 240
_MOST_RIVALS = 7
_SECONDS_TO_RANK_A_USER = 2e-5

_QUESTION = Question(
    "Two users have the same queue length and the same holding cost. One user has a better link (a "
    "higher success probability *d*). Packets arrive rarely for both users. Which user has the "
    "smaller index?",
    (
        Guess("The user with the better link"),
        Guess(
            "The user with the poorer link",
            "A beam on a poor link fails more often, so it removes less cost.",
        ),
        Guess(
            "The indices are equal",
            "The index depends on *d* too, and not only on the queue length.",
        ),
    ),
    "The index is P − γ/(1 − γ) × *d* × h(x). With the same P, a larger *d* gives a smaller index. "
    "So the user with the better link is served first.",
)


def content(context: Context) -> list[Part]:
    intro = Text(
        "An index is the lowest tax at which a queue still uses a beam, so a smaller index means a "
        "more urgent queue. **Whittle's policy** serves the queues with the smallest indices, at "
        f"most B = {context.scenario.beams} in each slot. This policy is a *heuristic*: a "
        "practical rule that is not always optimal."
    )
    return [
        *context.papers_model_note(),
        intro,
        _race(context.in_papers_model()),
        section("Why a simple rule is almost as good"),
        *simple_rule(context),
        section("What a finite buffer changes"),
        finite_buffer(context),
    ]


def _race(context: Context) -> Columns:
    scenario = context.scenario
    row = context.row
    settings = Settings(method="unbounded", discount=context.discount)
    options = settings.index_options
    queues = example_queues(scenario)
    queue = Scale.of("queue", style.thinned(scenario.buffer + 1, _MOST_POSITIONS), queues[row])
    trials = [[*queues[:row], int(length), *queues[row + 1 :]] for length in queue.values]
    indices = context.run(
        "Computing the indices",
        lambda progress: options.indices(scenario, progress),
        index_seconds(scenario, options),
        key=(scenario, options),
    )
    tables = context.run(
        "Ranking",
        lambda progress: allocations(scenario, settings, trials, progress),
        _SECONDS_TO_RANK_A_USER * len(trials) * len(queues),
        key=("ranks", scenario, settings, row),
    )
    chances = [table.loc[row, "chance"] for table in tables]
    label = f"Queue of {scenario.labels[row]} (packets)"
    drawn = sorted({row, *tables[queue.start].index[:_MOST_RIVALS]})  # ours, and the most urgent
    curves = {each: (scenario.labels[each], indices[each]) for each in drawn}
    rankings = [_ranking(scenario, table[table.index.isin(drawn)]) for table in tables]
    picture: list[Part] = [
        Slider(queue, label, "The other queues stay as they are.", changes(chances)),
        MovingChart("curves", allocation_chart(queue, curves, tables)),
        caption(
            "Each dot shows a user's current queue length and index. Users with a filled dot get a "
            "beam."
        ),
    ]
    words: list[Part] = [
        MovingWords("ranks", rankings, [queue]),
        caption("The last column is the priority of the cμ rule, which is explained below."),
        _QUESTION,
    ]
    return beside(picture, words)


def _ranking(scenario: Scenario, allocation: pd.DataFrame) -> str:
    rows = []
    for row, name, length, index, _, chance, _ in allocation.itertuples():
        user = scenario.users[row]
        holding = user.holding_costs(length)
        removed = user.success * (holding[length] - holding[max(length - 1, 0)])
        rows.append(
            (escape(name), str(length), index, f"<b>{beam_text(chance)}</b>", trimmed(removed))
        )
    return html_table(("User", "Queue", "Index", "Beam", "cμ"), rows)
