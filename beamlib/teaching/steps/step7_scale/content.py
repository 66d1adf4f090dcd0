"""Whittle closes in on the relaxation as the system is copied."""

from functools import partial
from typing import NamedTuple

from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.plots.sweeps import scale_chart
from beamlib.simulation.settings import DASHBOARD_SETTINGS
from beamlib.solvers.all_queues.lower_bound import lower_bound
from beamlib.studies.optimum.bracket import bracket
from beamlib.studies.optimum.costs import Sampling
from beamlib.studies.sweeps import above_relaxation
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step7_scale.many_copies import can_be_copied, copied
from beamlib.text.caveat_sentences import rare_queues_sentence, unsettled_sentence
from beamlib.text.formatting import fixed, number
from beamlib.text.markdown import plain
from beamlib.views.parts import (
    Chart,
    Folded,
    Guess,
    Idea,
    Part,
    Question,
    Text,
    beside,
    caption,
    section,
)

NAME = "Scale"
TITLE = "Why Whittle works well with many users"
FOLLOWS_ONE_USER = False


class _Growth(NamedTuple):
    """One scenario's picture and its reading."""

    chart: Chart
    reading: Text
    whittle: str  # its gap at the most copies
    caveats: list[Part]


def presented_content(context: Context) -> list[Part]:
    overloaded = _growth(context, preset("overloaded"), "overloaded")
    why = Text(
        "Copy every user and beam of the scenario Overloaded. The queues' random changes then "
        "balance out, so each slot needs about the average number of beams, as in the relaxation."
    )
    about = caption(
        "In Overloaded, more packets arrive than the beams can send. "
        "Each point is a simulated long-run average with its 95% confidence interval, so it can "
        "lie a little below the bound."
    )
    title = "With more copies, Whittle gets closer to the lower bound"
    growing = Idea(
        "copies",
        title,
        [overloaded.chart],
        [why],
        [overloaded.reading, Folded("About this experiment", [about])],
    )
    question = Question(
        "What does the experiment on Overloaded show?",
        (
            Guess(
                "Whittle is optimal in any large system.",
                f"Whittle ends {overloaded.whittle} above the bound, and one example is no proof.",
            ),
            Guess("Whittle's gap shrinks in this system."),
            Guess("Every scheduler reaches the bound.", "LQF and MWS stay far above the bound."),
        ),
        "One system proves no general rule. The next step has an arm for which Whittle stays above "
        "the bound, even with many copies.",
    )
    return [growing, question]


def content(context: Context) -> list[Part]:
    loose = Folded("The optimal cost can be far above this bound", [_two_bounds(context)])
    return [*presented_content(context), *_own_scenario(context), loose]


def _own_scenario(context: Context) -> list[Part]:
    if not can_be_copied(context.scenario):
        return [caption("Your own scenario is too large to copy for this experiment.")]
    own = _growth(context, context.scenario, "own")
    title = section("The same experiment with your scenario")
    return [title, beside([own.chart], [own.reading, *own.caveats])]


def _two_bounds(context: Context) -> Text:
    classroom = preset("classroom")
    optimum = context.run(
        "Computing bounds on the optimal cost",
        partial(bracket, classroom, Sampling.of(DASHBOARD_SETTINGS), 0),
        0,
        key="bounds on Classroom's optimum",
    )
    return Text(
        "With one copy of the default scenario, Classroom, the "
        f"relaxation's bound is {number(lower_bound(classroom))}. This bound is far below the "
        "optimal cost, because the relaxation lets all users send in the same slot. A better lower "
        f"bound, which allows at most B beams in every slot, is **{number(optimum.low)}**. So a "
        "large gap to the relaxation does not prove that a scheduler is poor."
    )


def _growth(context: Context, scenario: Scenario, key: str) -> _Growth:
    which = scenario, context.settings.control_variates
    points, results = context.run("Simulating", partial(copied, *which), 0, key=("copies", which))
    gaps = above_relaxation(points, results)["gap"]
    most = points[-1].value

    def gap(copies: float, policy: str) -> str:
        """In whole percents, as the runs are not good to less."""
        return f"{fixed(100 * gaps[copies, policy], 0)}%"

    reading = Text(
        f"From 1 to {most} copies, Whittle's cost goes from {gap(1, 'whittle')} to "
        f"**{gap(most, 'whittle')}** above the bound. LQF's cost goes from {gap(1, 'lqf')} to "
        f"**{gap(most, 'lqf')}** above the bound."
    )
    values = [point.value for point in points]
    doubts = [unsettled_sentence(results, values), rare_queues_sentence(results, values)]
    caveats: list[Part] = [Text(plain(doubt), "warning") for doubt in doubts if doubt]
    chart = Chart(f"scale-{key}", scale_chart(points, results, height=320))
    return _Growth(chart, reading, gap(most, "whittle"), caveats)
