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
TITLE = "Why it works: many users"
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
        "No scheduler can cost less than the relaxation of step 2. Now copy every user and every "
        "beam. With more copies, the ups and downs of the queues cancel, so each slot looks like "
        "the average. Whittle's cost should then approach that bound."
    )
    about = caption(
        "LQF serves the longest queues first. MWS (max-weight scheduling) serves the largest "
        "queue length × success probability. Classroom is the default scenario, and Overloaded "
        "has more traffic than its beams can carry. Each point is a simulated long-run average "
        "with its 95% confidence interval, so by chance it can lie a little below a bound."
    )
    question = Question(
        "What do these two pictures show?",
        (
            Guess(
                "Only Whittle reaches the bound.",
                f"On Classroom beams stop being scarce, and LQF ends at {classroom.lqf} too.",
            ),
            Guess(
                "Whittle is optimal in any large system.",
                f"Under overload {overloaded.whittle} remains, and two examples are not a proof.",
            ),
            Guess("Whittle gets closer to the bound as these systems grow."),
        ),
        "That is all that they show. A discounted index need not be the best in the long run, "
        "and step 8 has an arm where the gap stays.",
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
        "Bounding the optimum",
        partial(bracket, classroom, Sampling.of(DASHBOARD_SETTINGS), 0),
        0,
        key="bounds on Classroom's optimum",
    )
    return Text(
        "**Above the bound is not the same as above the optimum.** With one copy of Classroom, "
        f"the relaxation's bound is {number(lower_bound(classroom))}. It is far too low, because "
        "it lets all the users send in the same slot. The Compare page uses a tighter bound, "
        f"**{number(optimum.low)}**, which keeps the beam constraint in every slot. That is why it "
        "finds Whittle much closer to the optimum than this picture suggests."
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
            f"Whittle goes from {gap(1, 'whittle')} to **{whittle}** above the bound, and LQF from "
            f"{gap(1, 'lqf')} to **{lqf}**."
        ),
    ]
    return _Growth(parts, whittle, lqf)
