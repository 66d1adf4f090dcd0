"""A lesson on the Whittle index, on the current scenario."""

import streamlit as st

from beamlib.simulation.settings import Settings
from beamlib.ui.address import linked, scenario_link
from beamlib.ui.board import Board
from beamlib.ui.outline import lesson_steps
from beamlib.ui.page import page
from beamlib.ui.widgets import user_picker

STEPS = lesson_steps()
NAMES = list(STEPS)


def go_to(position: int) -> None:
    st.session_state["lesson-step"] = NAMES[position]


with page("Learn", f"The Whittle index in {len(STEPS)} steps") as work:
    st.session_state.setdefault("lesson-step", NAMES[0])
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.segmented_control(
            "Step",
            NAMES,
            required=True,
            wrap=True,
            key=linked("step", "lesson-step", NAMES, NAMES[0]),
            persist_state="session",
            label_visibility="collapsed",
        )
        position = NAMES.index(st.session_state["lesson-step"])
        step, last = STEPS[NAMES[position]], position == len(STEPS) - 1
        st.button("Back", on_click=go_to, args=[position - 1], disabled=position == 0)
        if not last:
            st.button("Next", on_click=go_to, args=[position + 1], type="primary")
        elif st.button("Watch it run", type="primary"):
            st.switch_page("pages/watch.py", query_params=scenario_link(work))
        if step.FOLLOWS_ONE_USER:
            st.space("stretch")
            user_picker(work, width=160, label_visibility="collapsed")

    words, picture = st.columns([1, 1.9], gap="medium")
    words = words.container(gap="xsmall")
    words.subheader(step.TITLE, anchor=False)
    # The theorem's unbounded queue needs a discount clear of 1.
    discount = work.settings.discount if work.settings.discount <= 0.999 else Settings.discount
    if discount != work.settings.discount:
        words.caption(f"The lesson uses a discount of {discount}.")
    step.draw(Board(work.scenario, work.focus, discount, words, picture.container(gap="xsmall")))
