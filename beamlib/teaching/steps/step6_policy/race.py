"""One of the visitor's queues grows until its index wins it a beam."""

from html import escape

import pandas as pd

from beamlib.model.scenario import Scenario
from beamlib.plots import style
from beamlib.simulation.settings import Settings
from beamlib.studies.time_estimates import index_seconds
from beamlib.teaching.context import Context
from beamlib.teaching.small_example.users import DISCOUNT
from beamlib.teaching.steps.step6_policy.figures import allocation_chart
from beamlib.text.formatting import counted, trimmed
from beamlib.views.parts import (
    Columns,
    MovingChart,
    MovingWords,
    Part,
    Slider,
    Text,
    beside,
    caption,
)
from beamlib.views.slider.frames import Scale, changes, html_table
from beamlib.views.who_is_served import allocations, beam_text, example_queues

_MOST_POSITIONS = 240
_MOST_RIVALS = 7
_SECONDS_TO_RANK_A_USER = 2e-5


def race(context: Context) -> Columns:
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
    # The rivals who matter are those around the last beam.
    skipped = max(0, min(scenario.beams - _MOST_RIVALS // 2, len(queues) - _MOST_RIVALS))
    drawn = sorted({row, *tables[queue.start].index[skipped:][:_MOST_RIVALS]})
    curves = {each: (scenario.labels[each], indices[each]) for each in drawn}
    rankings = [_ranking(scenario, table[table.index.isin(drawn)]) for table in tables]
    picture: list[Part] = [
        Slider(
            queue, label, "The other queues stay as they are.", changes(chances), is_pinned=False
        ),
        MovingChart("curves", allocation_chart(queue, curves, tables)),
        caption(
            "Each dot shows a user's current queue length and index. Users with a filled dot get a "
            "beam."
        ),
    ]
    words: list[Part] = [
        MovingWords("ranks", rankings, [queue]),
        Text(_why_so_large(context.discount)),
    ]
    if len(drawn) < len(queues):
        shown = (
            f"Only {len(drawn)} of the {len(queues):,} users are shown: the chosen user, and those "
            "nearest to winning or losing a beam. "
            f"The station has {counted(scenario.beams, 'beam')}."
        )
        words.insert(1, caption(shown))
    return beside(picture, words)


def _why_so_large(discount: float) -> str:
    return (
        "**The size of an index.** A packet that is sent saves its holding cost in all later "
        f"slots. With your discount of {discount:g}, these count as γ/(1 − γ) = "
        f"{trimmed(discount / (1 - discount))} slots, against {trimmed(DISCOUNT / (1 - DISCOUNT))} "
        "in the small example. This is why indices reach the thousands at a discount near 1."
    )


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
