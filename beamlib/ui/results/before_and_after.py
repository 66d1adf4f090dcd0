"""What the last edit changed, or all the edits since a baseline was held."""

import streamlit as st

from beamlib.simulation.result import Result
from beamlib.text.markdown import plain
from beamlib.text.result_tables import readable
from beamlib.ui.channel.buttons import button
from beamlib.ui.results.tables import result_table
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.views.comparison.change_sentence import change_sentence
from beamlib.views.comparison.changes import input_changes, result_changes
from beamlib.views.scenario_sentences import scenario_line

_IN_THE_TABLE = ("cost", "delay", "active_beams", "drop_rate")
_INVITATION = "Click a number in the table. Type a new one, or press ↔ to drag it."


def earlier_result(work: Workspace) -> Result | None:
    """Call once the present result is known. Only a baseline is ever simulated again."""
    work.note_shown()
    with st.container(gap=None):  # always one element, so that what follows keeps its place
        if work.baseline:
            return jobs.comparison(*work.baseline, "Simulating the baseline")
    return jobs.RESULTS.peek(work.previous) if work.previous else None


def change_line(work: Workspace, before: Result | None, after: Result) -> None:
    if before is None:
        st.caption(_INVITATION)
        return
    with st.container(key="change"):
        st.markdown(plain(change_sentence(before, after)))


def hold_button(work: Workspace) -> None:
    if work.baseline:
        label = "Release the baseline"
        about = f"The baseline has {scenario_line(work.baseline[0])}."
    else:
        label = "Hold as baseline"
        about = (
            "Keep this scenario as the baseline. The results after every later edit are then "
            "compared with the results of the baseline. Without a baseline, the results after an "
            "edit are compared with the results just before that edit."
        )
    button(label, work.switch_baseline, "baseline", icon=":material/push_pin:", help=about)


def change_tables(work: Workspace, before: Result | None, after: Result) -> None:
    if before is None:
        st.info(
            "Nothing has changed yet. Edit the users, and this tab will compare the results before "
            "and after your edit."
        )
        return
    if work.baseline:
        with st.container(horizontal=True, vertical_alignment="center"):
            st.markdown(f"Baseline: {scenario_line(work.baseline[0])}.")
            button("Go back to the baseline", work.return_to_baseline)
    inputs, outcomes = st.columns([1, 1.9])
    with inputs:
        st.markdown("**What changed**")
        result_table(input_changes(before, after), "input_changes")
    with outcomes:
        st.markdown("**New results minus old results**, with 95% confidence intervals")
        moved = result_changes(before, after, _IN_THE_TABLE)
        result_table(moved, "result_changes", shown=readable(moved, zero="no change seen"))
