"""The sections of a comparison, which Compare, the lesson file and the report all show."""

from collections.abc import Sequence

from beamlib.plots.comparison import delay_chart, per_user_chart, series_chart
from beamlib.plots.summary import summary_chart
from beamlib.schedulers.catalogue import SCHEDULERS, has_memory, label_of
from beamlib.simulation.result import Result
from beamlib.studies.optimum.bracket import State
from beamlib.studies.optimum.costs import Basis
from beamlib.studies.optimum.gaps import Distance
from beamlib.text.caveat_sentences import (
    few_drops_sentence,
    rare_queues_sentence,
    unsettled_sentence,
)
from beamlib.text.formatting import listed
from beamlib.text.markdown import plain
from beamlib.views.comparison.bars import HEADLINE_METRICS, bars_html, costs_are_close
from beamlib.views.comparison.drops_and_waste import overload_effects, waste_sentence
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.optimum.charts import gap_chart
from beamlib.views.optimum.sentences import (
    bracket_sentence,
    doubts_sentence,
    headline,
    method_sentence,
    optimum_line,
)
from beamlib.views.parts import Chart, Columns, MovingWords, Part, Text, caption, still
from beamlib.views.scenario_sentences import run_line
from beamlib.views.tuned.sentences import tuning_sentence

TITLE = "Compare the schedulers"
_DROP_METRICS = ("drop_rate", "backlog", "fairness")


def gap_line(found: Distance) -> str:
    return f"**{plain(headline(found))}** {optimum_line(found.optimum)}"


def verdict_parts(result: Result, found: Distance) -> list[Part]:
    """For a file. The page says the same beside the buttons that can help."""
    parts: list[Part] = [Text(f"**{plain(winner_sentence(result))}**  \n{gap_line(found)}")]
    caveats = [rare_queues_sentence([result]), unsettled_sentence([result])]
    parts += [Text(plain(caveat), "warning") for caveat in caveats if caveat]
    if tuned := tuning_sentence(result):
        parts.append(Text(plain(tuned), "notice"))
    return parts


def overview_parts(result: Result, found: Distance) -> list[Part]:
    """For a file. The page draws the same bars before it knows the bound."""
    return [
        headline_bars(result, found, relative=costs_are_close(result)),
        *overload_warning(result),
        Text(plain(waste_sentence(result))),
        overview_caption(result),
    ]


def headline_bars(
    result: Result,
    found: Distance | None,
    *,
    relative: bool,
    before: Result | None = None,
    key: str = "headline",
) -> MovingWords:
    bound = found.optimum.low if found else None
    return still(key, bars_html(result, before, relative=relative, bound=bound, is_large=True))


def series_parts(result: Result, *, relative: bool) -> list[Part]:
    return [
        Chart(f"{metric}-series", series_chart(result, metric, relative=relative, height=340))
        for metric in HEADLINE_METRICS
    ]


def _few_drops(result: Result) -> list[Part]:
    sentence = few_drops_sentence(result)
    return [caption(plain(sentence))] if sentence else []


def per_user_parts(result: Result, metrics: Sequence[str], focus: int | None) -> list[Part]:
    charts = [
        Chart("per-user", per_user_chart(result, metric, focus=focus, height=440))
        for metric in metrics
    ]
    return [
        *charts,
        *_few_drops(result),
        caption(
            "If a user has no dot in the chart of delays, none of that user's packets were "
            "delivered. Either the user was never served, or no packets arrived for the user."
        ),
    ]


def delay_parts(result: Result, *, relative: bool) -> list[Part]:
    spread = Chart("delay-distribution", delay_chart(result, height=430))
    tail = Chart("p95", summary_chart(result, "delay_p95", relative=relative, height=430))
    return [
        Columns([[spread], [tail]], [1.7, 1]),
        caption(
            "These charts count only the packets that were delivered. The section Drops shows how "
            "many packets were dropped."
        ),
    ]


def overload_warning(result: Result) -> list[Part]:
    return [Text(plain(overload_effects(result)), "warning")] if result.scenario.overloaded else []


def overview_caption(result: Result) -> Text:
    return caption(
        "The solid mark across the bars of the cost is the lower bound: no scheduler can cost less "
        "in the long run. "
        f"{run_line(result.settings)} Thin lines and shaded bands show 95% confidence intervals. "
        "Using fewer beams is good only if the scheduler does not drop packets (see the section "
        "Drops)."
    )


def drop_parts(result: Result, focus: int | None) -> list[Part]:
    return [
        Columns([[Chart(name, summary_chart(result, name, height=225))] for name in _DROP_METRICS]),
        Chart("drops-per-user", per_user_chart(result, "drop_rate", focus=focus, height=280)),
        *_few_drops(result),
        caption(
            "“None seen” does not prove that no packet is ever dropped. Backlog is the average "
            "number of waiting packets. Fairness has its highest value, 1, when every user "
            "receives the same fraction of its packets."
        ),
    ]


def distance_parts(found: Distance, key: str) -> list[Part]:
    parts: list[Part] = [
        Text(plain(f"{bracket_sentence(found.optimum)} {doubts_sentence(found)}".strip())),
        Chart(key, gap_chart(found.gaps, height=260)),
    ]
    simulated = found.gaps.index[found.gaps.basis != Basis.EXACT.value]
    remembering = [label_of(name) for name in simulated if name in SCHEDULERS and has_memory(name)]
    if found.optimum.state is not State.SOLVED:
        about = (
            "Each bar shows how far a scheduler's cost is above the optimal cost. The true "
            "distance lies between the end of the dark part and the end of the pale part. This "
            "range includes the uncertainty of the simulation, at 95% confidence."
        )
        parts.append(caption(f"{about} {method_sentence(found.optimum)}"))
    elif remembering:
        about = (
            "depend on earlier slots. The cost of such a scheduler is simulated, because it cannot "
            "be computed exactly here."
        )
        parts.append(caption(f"The choices of {listed(remembering)} {about}"))
    return parts
