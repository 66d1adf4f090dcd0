"""Whittle closes in on the relaxation as the system is copied."""

from functools import partial
from typing import NamedTuple

from beamlib.model.presets import PRESETS
from beamlib.plots.sweeps import scale_chart
from beamlib.studies.sweeps import above_relaxation
from beamlib.teaching.context import Context
from beamlib.teaching.steps.step7_scale.many_copies import COPIES, copied
from beamlib.views.parts import Chart, Columns, Part, StepContent, Text, ask, caption, heading

NAME = "Scale"
TITLE = "Why it works: many users"
FOLLOWS_ONE_USER = False


class _Growth(NamedTuple):
    """One preset's picture, and the gaps at the most copies."""

    parts: list[Part]
    whittle: str
    lqf: str


def content(context: Context) -> StepContent:
    overloaded = _growth(context, "overloaded")
    classroom = _growth(context, "classroom")
    words: list[Part] = [
        Text(
            "Step 2 let the beam limit hold only on average. No real scheduler can beat the cost "
            "of that **relaxation**.\n\n"
            "Now copy every user and every beam. The more copies, the more their ups and downs "
            "cancel, and the less the average differs from each slot. So Whittle should close in "
            "on the relaxation, and with it on the best possible."
        ),
        ask(
            "What do these two pictures not prove?",
            "That only Whittle gets there: on Classroom beams stop being scarce, and LQF ends at "
            f"{classroom.lqf} too. Nor that the gap must vanish: under overload "
            f"{overloaded.whittle} remains, and a discounted index need not be best in the long "
            "run. Fitted curves can do better.",
        ),
    ]
    about = caption(
        "Two fixed presets, at a discount of 0.99. The dashboard's What if sweeps the copies of "
        "your own scenario."
    )
    return StepContent(words, [Columns([overloaded.parts, classroom.parts]), about])


def _growth(context: Context, name: str) -> _Growth:
    points, results = context.run("Simulating", partial(copied, name), 0, key=("copies", name))
    gaps = above_relaxation(points, results)["gap"]

    def gap(copies: int, policy: str) -> str:
        """In whole percents, as the runs are not good to less."""
        return f"{round(100 * gaps[copies, policy]):,}%".replace("-", "−")

    whittle = gap(COPIES[-1], "whittle")
    lqf = gap(COPIES[-1], "lqf")
    parts: list[Part] = [
        heading(PRESETS[name].title),
        Chart(f"scale-{name}", scale_chart(points, results, height=370)),
        Text(
            f"Whittle goes from {gap(1, 'whittle')} to **{whittle}**, and LQF from "
            f"{gap(1, 'lqf')} to **{lqf}**."
        ),
    ]
    return _Growth(parts, whittle, lqf)
