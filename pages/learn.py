"""A lesson on the Whittle index, on the current scenario."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.teaching.export.build import lesson_html
from beamlib.teaching.steps.outline import (
    CASES,
    OF_OWN_USERS,
    follows_one_user,
    has_own_view,
    lesson_steps,
    step_content,
)
from beamlib.ui.channel.buttons import button, pressed
from beamlib.ui.channel.save_and_download import download
from beamlib.ui.controls.choices import choice
from beamlib.ui.controls.user_picker import user_picker
from beamlib.ui.frame.page import page
from beamlib.ui.results.parts_layout import show
from beamlib.ui.results.presenting import CASE_CHOICE, STEP_CHOICE, present_buttons, presentation
from beamlib.ui.running import jobs
from beamlib.ui.session.address import scenario_link
from beamlib.ui.session.workspace import Workspace

STEPS = lesson_steps()
NAMES = list(STEPS)


def lesson_file_button(work: Workspace) -> None:
    scenario = work.scenario
    settings = work.settings

    def content() -> str:
        return jobs.run(
            "Writing the lesson",
            lambda progress: lesson_html(scenario, settings, progress, jobs.RESULTS).html,
            seconds=0,
            key=("lesson file", scenario, settings),
            is_asked_for=True,
        )

    with st.container(horizontal=True, vertical_alignment="center"):
        download("The lesson as one file", content, "lesson.html")
        st.caption(
            "The file contains the lesson, the example arms, the game and the comparison for this "
            "scenario. It opens in a browser, and needs no server or network.",
            width="stretch",
        )


def wants_own_users() -> bool:
    case = choice(
        st.segmented_control,
        "Show",
        "example",
        key=CASE_CHOICE,
        link="case",
        options=list(CASES),
        format_func=CASES.get,
        required=True,
        label_visibility="collapsed",
    )
    return case == "own"


with page("Learn", f"The Whittle index in {len(STEPS)} steps") as work:
    is_from_a_link = bool(work.arriving)
    if "step" in work.arriving and "case" not in work.arriving:
        names_own_users = work.arriving.keys() & set(OF_OWN_USERS)
        work.choices[CASE_CHOICE] = "own" if names_own_users else "example"

    def turn(by: int) -> None:
        """From the step that is chosen by then: two quick presses go two steps."""
        position = NAMES.index(work.choices.get(STEP_CHOICE, NAMES[0])) + by
        work.choices[STEP_CHOICE] = NAMES[max(0, min(position, len(NAMES) - 1))]

    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        name = choice(
            st.segmented_control,
            "Step",
            NAMES[0],
            key=STEP_CHOICE,
            link="step",
            options=NAMES,
            required=True,
            wrap=True,
            label_visibility="collapsed",
        )
        step = STEPS[name]
        button("Back", lambda: turn(-1), repeatable=True, disabled=name == NAMES[0])
        if name != NAMES[-1]:
            button("Next", lambda: turn(1), repeatable=True, type="primary")
        elif pressed("Watch it run", type="primary"):
            st.switch_page("pages/watch.py", query_params=scenario_link(work))

    with st.container(gap="xsmall"):
        presentation(work, NAMES.index(name) + 1, is_from_a_link=is_from_a_link)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            with st.container(key="wide-title"):
                st.header(step.TITLE, anchor=False)
            is_own = has_own_view(step) and wants_own_users()
            if follows_one_user(step, is_own=is_own):
                user_picker(work, width=160, label_visibility="collapsed")
            present_buttons(work)
        with st.container(gap=None):  # for the progress of however many jobs
            content = step_content(step, jobs.lesson_context(work), is_own=is_own)
        show(*content)
    lesson_file_button(work)
