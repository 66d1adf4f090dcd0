"""The lesson's presentation in the dashboard."""

from functools import partial

import plotly.graph_objects as go
import streamlit as st

from beamlib.teaching.presentation.layout import PRESENTATION, presentation_data
from beamlib.teaching.presentation.routes import ROUTES
from beamlib.teaching.steps.outline import lesson_steps
from beamlib.ui.channel.buttons import button
from beamlib.ui.channel.channel import Edit
from beamlib.ui.channel.mount import mount
from beamlib.ui.results.parts_layout import show
from beamlib.ui.running import jobs
from beamlib.ui.session.address import arriving, publish
from beamlib.ui.session.workspace import Workspace
from beamlib.views.parts import Chart, still

STEP_CHOICE = "lesson-step"
CASE_CHOICE = "lesson-case"
_ROUTE = "lesson-route"
_OPENINGS = "lesson-openings"
_ABOUT = {
    "full": "Show the lesson on a projector, from this step on. PageDown goes forward, PageUp goes "
    "back, and Escape returns here.",
    "short": "Show the main idea on a projector, in seven screens.",
}


def present_buttons(work: Workspace) -> None:
    for route, label in ROUTES.items():
        button(label, partial(_start, work, route), help=_ABOUT[route])


def _start(work: Workspace, route: str | None) -> None:
    work.choices[_ROUTE] = route
    work.choices[_OPENINGS] = work.choices.get(_OPENINGS, 0) + 1


def leave_presentation(work: Workspace, edit: Edit) -> None:
    work.choices[_ROUTE] = None
    work.choices[STEP_CHOICE] = list(lesson_steps())[edit["step"] - 1]
    work.choices[CASE_CHOICE] = "example"  # the presentation's pictures are the example's


def presentation(work: Workspace, step: int, *, is_from_a_link: bool) -> None:
    """Always one element. The presentation covers the page for as long as a route is chosen."""
    if is_from_a_link:
        work.choices[_ROUTE] = arriving("present")
    route = work.choices.get(_ROUTE)
    with st.container(gap=None):
        if route not in ROUTES:
            return
        publish("present", route)
        with st.container(gap=None):  # for the progress of however many jobs
            data = presentation_data(route, jobs.lesson_context(work))
        opening = work.choices.get(_OPENINGS, 0)
        mount(PRESENTATION, data | {"step": step, "opening": opening}, "presentation")
        # It needs Plotly and the sliders' styles, which come with a page's first chart and words.
        with st.container(key="moves-libraries"):
            show(Chart("libraries", go.Figure()), still("libraries", ""))
