"""The lesson on paper, which is also what shows wherever the scripts do not run."""

from html import escape

from beamlib.simulation.result import Result
from beamlib.studies.optimum.gaps import Distance
from beamlib.teaching.context import Context
from beamlib.teaching.export.screens import (
    COMPARE_TABS,
    arm_section,
    compare_section,
    scenario_section,
)
from beamlib.teaching.steps.outline import GLOSSARY, lesson_steps
from beamlib.views.html_layout import PaperLayout


def handout_html(layout: PaperLayout, context: Context, result: Result, found: Distance) -> str:
    sections = [scenario_section(layout, context)]
    answers = []
    for number, step in enumerate(lesson_steps().values(), 1):
        title = f"{number}. {escape(step.TITLE)}"
        layout.answers = []
        content = layout.html(*step.content(context))
        sections.append(f"<h2>{title}</h2>{content}")
        answers.append(f"<h3>{title}</h3>{''.join(layout.answers)}")
    sections.append(arm_section(layout, context, "counterexample"))
    sections.append(compare_section(layout, result, found, next(iter(COMPARE_TABS))))
    sections.append(f"<h2>{GLOSSARY.title}</h2>{layout.html(*GLOSSARY.parts)}")
    body = "".join(f"<section>{section}</section>" for section in sections)
    return f'{body}<section class="answers"><h2>Answers</h2>{"".join(answers)}</section>'
