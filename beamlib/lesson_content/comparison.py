"""The views of a comparison that both Compare and the lesson file show."""

from beamlib.lesson_content.parts import Chart, Columns, Part, Text, caption
from beamlib.plots.comparison import per_user_chart, summary_chart
from beamlib.plots.optimum import gap_chart
from beamlib.schedulers.catalogue import SCHEDULERS, has_memory, label_of
from beamlib.simulation.result import Result
from beamlib.studies.optimum.bracket import State
from beamlib.studies.optimum.costs import Basis
from beamlib.studies.optimum.gaps import Distance
from beamlib.studies.optimum.words import (
    bracket_sentence,
    doubts_sentence,
    headline,
    method_sentence,
    optimum_line,
)
from beamlib.text.formatting import listed
from beamlib.text.markdown import plain
from beamlib.text.sentences import overload_effects, run_line

TITLE = "Compare the schedulers"
HEADLINE_METRICS = ("cost", "delay", "active_beams")
_DROP_METRICS = ("drop_rate", "backlog", "fairness")


def gap_line(found: Distance) -> str:
    return f"**{plain(headline(found))}** {optimum_line(found.optimum)}"


def overload_warning(result: Result) -> list[Part]:
    return [Text(plain(overload_effects(result)), "warning")] if result.scenario.overloaded else []


def overview_caption(result: Result) -> Text:
    return caption(
        "The dashed line is the lower bound: in the long run no scheduler costs less. "
        f"{run_line(result.settings)} Whiskers and bands are 95% intervals. "
        "Fewer active beams help only if the packets still get through: see Drops."
    )


def drop_parts(result: Result, focus: int | None) -> list[Part]:
    return [
        Columns([[Chart(name, summary_chart(result, name, height=225))] for name in _DROP_METRICS]),
        Chart("drops-per-user", per_user_chart(result, "drop_rate", focus=focus, height=280)),
        caption(
            "Backlog is the packets waiting. Fairness is 1 when every user gets the same share of "
            "their packets through."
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
        about = "Solid bars are beyond sampling error; pale ones are as far as it could be."
        parts.append(caption(f"{about} {method_sentence(found.optimum)}"))
    elif remembering:
        about = "depend on the past, so their costs are simulated."
        parts.append(caption(f"The choices of {listed(remembering)} {about}"))
    return parts
