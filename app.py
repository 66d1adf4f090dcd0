"""The dashboard's first page: the scenario, and who wins on it."""

import streamlit as st

from beamlib.files.user_tables.cell_checks import COLUMNS
from beamlib.files.user_tables.read_and_write import draft_csv
from beamlib.plots.comparison import costs_are_close, summary_chart
from beamlib.text.markdown import plain
from beamlib.ui.channel.save_and_download import download
from beamlib.ui.controls.scenario_editor import (
    scenario_controls,
    scenario_download,
    stale_notice,
    undo_and_redo,
    users_table,
)
from beamlib.ui.controls.upload.upload import uploader
from beamlib.ui.frame.page import page
from beamlib.ui.results.charts import chart
from beamlib.ui.results.warnings import long_run_notice, waste_notice
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.glossary import scheduler_glossary
from beamlib.views.scenario_sentences import load_meaning, load_text

LEAD = (
    "A base station has more users than beams, so in each time slot it must choose whose queue of "
    "packets to serve. Edit the users below, and see how the Whittle index fares against simpler "
    "schedulers."
)


def editor_view(work: Workspace) -> None:
    scenario_controls(work)
    users_table(work)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        scenario_download(work, "save")
        download(
            "Table as CSV",
            lambda: draft_csv(work.draft.rows),
            "users.csv",
            despite_mistakes=True,
            help="The current table. As a template: edit it in a spreadsheet, and upload it.",
        )
        undo_and_redo(work)
        st.caption("To share, copy the address from the browser.", width="stretch")
    uploader(work)


def load_view(work: Workspace) -> None:
    figure, meaning = st.columns([1, 3.4], gap="xsmall")
    figure.metric(
        "Load",
        load_text(work.scenario.load),
        help="Each user needs a beam for arrival ÷ success of the time (with batches, "
        "times the arrival batch ÷ the service batch). The load is the sum of those shares "
        "over the number of beams; from 1 on, the beams cannot keep up.",
    )
    meaning.markdown(plain(load_meaning(work.scenario)))


def winner_view(work: Workspace) -> None:
    with st.container():
        stale_notice(work)
    result = jobs.comparison(work.scenario, work.settings)
    with st.container(border=True, gap="xsmall"):
        st.markdown(
            f"**{plain(winner_sentence(result))}**",
            help=scheduler_glossary(work.settings.policies),
        )
        long_run_notice(work, [result])
        chart(summary_chart(result, relative=costs_are_close(result), height=260), "headline")
        waste_notice(work, result, "headline")
        st.caption(
            "Lower is better. Cost adds up waiting packets, beams and drops; "
            "whiskers are 95% intervals. LQF is longest queue first, MWS max-weight "
            "scheduling, WFQ weighted fair queuing."
        )


with page("Scenario", "Who gets the beams?", LEAD, has_table=True) as work:
    inputs, outcome = st.columns([2.15 if work.columns == COLUMNS else 1.9, 1])
    with inputs:
        editor_view(work)
    with outcome:
        load_view(work)
        winner_view(work)
