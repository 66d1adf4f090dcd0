"""Whittle closes in on the relaxation as the system is copied."""

from functools import partial
from typing import NamedTuple

from beamlib.model.presets import PRESETS, preset
from beamlib.plots.sweeps import scale_chart
from beamlib.simulation.settings import DASHBOARD_SETTINGS
from beamlib.solvers.all_queues.lower_bound import lower_bound
from beamlib.studies.optimum.bracket import bracket
from beamlib.studies.optimum.costs import Sampling
from beamlib.studies.sweeps import above_relaxation
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step7_scale.many_copies import COPIES, copied
from beamlib.text.formatting import number
from beamlib.views.parts import Chart, Columns, Guess, Part, Question, Text, caption, heading

NAME = "Scale"
TITLE = "Why Whittle works well with many users"
FOLLOWS_ONE_USER = False


class _Growth(NamedTuple):
    """One preset's picture, and the gaps at the most copies."""

    parts: list[Part]
    whittle: str
    lqf: str


def content(context: Context) -> list[Part]:
    overloaded = _growth(context, "overloaded")
    classroom = _growth(context, "classroom")
    intro = Text(
        "The relaxation of step 2 gives a lower bound on the cost of every scheduler. Now make "
        "copies of every user and every beam. With many copies, the random changes of the queues "
        "balance each other, so each slot needs about the average number of beams. Whittle's cost "
        "should then approach the bound."
    )
    about = caption(
        "LQF serves the longest queues first. MWS (max-weight scheduling) serves the users with "
        "the largest queue length × success probability. Classroom is the default scenario. In the "
        "scenario Overloaded, more packets arrive than the beams can send. Each point is a "
        "simulated long-run average with its 95% confidence interval. A simulation has random "
        "error, so a point can lie a little below the bound."
    )
    question = Question(
        "What do these two pictures show?",
        (
            Guess(
                "Only Whittle reaches the lower bound.",
                "With many copies of Classroom, there are almost always enough beams. So LQF also "
                f"ends {classroom.lqf} above the bound.",
            ),
            Guess(
                "Whittle is optimal in any large system.",
                f"On Overloaded, Whittle is still {overloaded.whittle} above the bound. Also, two "
                "examples are not a proof.",
            ),
            Guess("Whittle gets closer to the bound as these systems grow."),
        ),
        "The pictures show this only for these two systems. An index that uses a discount is not "
        "always the best for the long-run average. Step 8 shows an arm for which Whittle stays "
        "above the bound, even with many copies.",
    )
    return [
        intro,
        Columns([overloaded.parts, classroom.parts]),
        about,
        Columns([[_two_bounds(context)], [question]], (1, 1)),
    ]


def _two_bounds(context: Context) -> Text:
    classroom = preset("classroom")
    optimum = context.run(
        "Computing bounds on the optimal cost",
        partial(bracket, classroom, Sampling.of(DASHBOARD_SETTINGS), 0),
        0,
        key="bounds on Classroom's optimum",
    )
    return Text(
        "**The optimal cost can be much higher than this bound.** With one copy of Classroom, the "
        f"relaxation's bound is {number(lower_bound(classroom))}. This bound is far below the "
        "optimal cost, because the relaxation lets all users send in the same slot. The Compare "
        f"page uses a better lower bound, **{number(optimum.low)}**. This better bound allows at "
        "most B beams in every slot. So Whittle is much closer to the optimal cost than this "
        "picture suggests."
    )


def _growth(context: Context, name: str) -> _Growth:
    which = name, context.settings.control_variates
    points, results = context.run("Simulating", partial(copied, *which), 0, key=("copies", which))
    gaps = above_relaxation(points, results)["gap"]

    def gap(copies: int, policy: str) -> str:
        """In whole percents, as the runs are not good to less."""
        return f"{round(100 * gaps[copies, policy]):,}%".replace("-", "−")

    whittle = gap(COPIES[-1], "whittle")
    lqf = gap(COPIES[-1], "lqf")
    parts: list[Part] = [
        heading(PRESETS[name].title),
        Chart(f"scale-{name}", scale_chart(points, results, height=320)),
        Text(
            f"As copies are added, Whittle's cost goes from {gap(1, 'whittle')} to **{whittle}** "
            f"above the bound. LQF's cost goes from {gap(1, 'lqf')} to **{lqf}** above the bound."
        ),
    ]
    return _Growth(parts, whittle, lqf)
