"""One queue grows until its index wins it a beam."""

from html import escape

import pandas as pd

from beamlib.plots import style
from beamlib.simulation.settings import Settings
from beamlib.studies.time_estimates import index_seconds
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step6_policy.figures import allocation_chart
from beamlib.text.formatting import counted, index_text
from beamlib.views.parts import (
    MovingChart,
    MovingWords,
    Part,
    Slider,
    StepContent,
    Text,
    ask,
    caption,
)
from beamlib.views.slider.frames import Scale, changes, html_table
from beamlib.views.who_is_served import allocations, beam_text, example_queues, overtaking_length

NAME = "Policy"
TITLE = "The smallest indices win"
FOLLOWS_ONE_USER = True

_MOST_POSITIONS = 240
_MOST_RIVALS = 7
_SECONDS_TO_RANK_A_USER = 2e-5


def content(context: Context) -> StepContent:
    scenario = context.scenario
    row = context.row
    settings = Settings(discount=context.discount)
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
    winning_length = overtaking_length(scenario, settings, queues, row)
    if winning_length is None:
        answer = "No length is enough: the others' indices are smaller."
    else:
        answer = (
            f"**{counted(winning_length, 'packet')}**. Its index is then "
            f"{index_text(indices[row], winning_length)}, among the {scenario.beams} smallest. "
            "Costs and channels count, not just length."
        )
    chances = [table.loc[row, "chance"] for table in tables]
    label = f"Queue of {scenario.labels[row]} (packets)"
    words: list[Part] = [
        Text(
            "An index is the lowest tax at which a queue still takes a beam, so a **smaller** "
            f"index means a more urgent queue. In each slot, serve the {scenario.beams} "
            "smallest.\n\n"
            "Step 2's tax would pick the same users, if reset in each slot to fit the beams. "
            "That is close to the best while queues stay short. Where buffers fill, other curves "
            "can cost far less: try Tuned, on the dashboard's Compare."
        ),
        Slider(queue, label, "The other queues stay as they are.", changes(chances)),
        ask(f"How long must the queue of {context.name} be to get a beam?", answer),
    ]
    drawn = sorted({row, *tables[queue.start].index[:_MOST_RIVALS]})  # ours, and the most urgent
    curves = {each: (scenario.labels[each], indices[each]) for each in drawn}
    rankings = [_ranking(table[table.index.isin(drawn)]) for table in tables]
    picture: list[Part] = [
        MovingChart("curves", allocation_chart(queue, curves, tables)),
        caption(
            "Filled dots get a beam. A curve turns up where the limit on room is felt (step 3)."
        ),
        MovingWords("ranks", rankings, [queue]),
        *context.index_note("exact"),
    ]
    return StepContent(words, picture)


def _ranking(allocation: pd.DataFrame) -> str:
    rows = [
        (escape(user), str(length), index, f"<b>{beam_text(chance)}</b>", why)
        for user, length, index, chance, why in allocation.to_numpy().tolist()
    ]
    return html_table(("User", "Queue", "Index", "Beam", "Why"), rows)
