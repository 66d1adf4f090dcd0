"""The dashboard's first page: the scenario, who wins on it, and what the last edit changed."""

import time
from dataclasses import replace
from typing import Any

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.files.user_tables.cell_checks import USUAL_COLUMNS
from beamlib.files.user_tables.read_and_write import draft_csv
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.simulation.result import Result
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.text.markdown import plain
from beamlib.ui.channel import channel
from beamlib.ui.channel.buttons import button
from beamlib.ui.channel.save_and_download import download
from beamlib.ui.controls.drag.drag import send_frames, slider_panel
from beamlib.ui.controls.scenario_editor import (
    column_switches,
    scenario_controls,
    scenario_download,
    stale_notice,
    undo_and_redo,
    users_table,
)
from beamlib.ui.controls.upload.upload import upload_messages, uploader
from beamlib.ui.frame.page import page
from beamlib.ui.results.before_and_after import change_line, earlier_result, hold_button
from beamlib.ui.results.budgets import budgets_view
from beamlib.ui.results.parts_layout import show
from beamlib.ui.results.warnings import long_run_notice, waste_notice
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.views.comparison.bars import bars_html
from beamlib.views.comparison.fair_picture import beams_sentence, simple_rule_sentence
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.glossary import TERMS, scheduler_glossary
from beamlib.views.parts import still
from beamlib.views.scenario_sentences import load_meaning, load_text, run_line

LEAD = (
    "A base station has more users than beams, so in each time slot a scheduler chooses whose "
    "queue of packets to serve."
)
SIMPLE_RULE = "cmu"
# The browser draws the bars alone, before the rest of the page reaches it.
_HEAD_START_SECONDS = 0.05
_QUICK_SECONDS = 0.5  # the simple rule is tried unasked only if it takes less


def editor_view(work: Workspace) -> None:
    scenario_controls(work)
    users_table(work)
    with st.container(horizontal=True, gap="xsmall", vertical_alignment="center"):
        undo_and_redo(work)
        uploader()
        scenario_download(work, "save", type="tertiary")
        download(
            "Table as CSV",
            lambda: draft_csv(work.draft.rows),
            "users.csv",
            despite_mistakes=True,
            type="tertiary",
            help="Download the table of users. You can edit the file in a spreadsheet, and then "
            "open the file here again.",
        )
        column_switches(work)
    upload_messages(work)


def load_view(work: Workspace) -> None:
    st.markdown(
        f"**The load is {load_text(work.scenario.load)}.** {plain(load_meaning(work.scenario))}",
        help=f"{TERMS['Load']} The average number of beams that one user needs is its arrival "
        "chance ÷ its success chance. If the user has batches, multiply this number by arrival "
        "batch ÷ service batch.",
    )


def simple_rule_offer(work: Workspace, result: Result) -> None:
    alone = replace(work.settings, policies=[SIMPLE_RULE])
    is_quick = comparison_seconds(work.scenario, alone) < _QUICK_SECONDS
    if SIMPLE_RULE in work.settings.policies or not is_quick:
        return
    # It is less work than the comparison that has just finished, so it need not ask.
    simple = jobs.comparison(work.scenario, alone, is_asked_for=True)
    if sentence := simple_rule_sentence(result, simple):
        rule = SCHEDULERS[SIMPLE_RULE]
        policies = (*work.draft.options["policies"], SIMPLE_RULE)
        st.markdown(plain(sentence), help=rule.about)
        button(
            f"Add the {rule.label}",
            lambda: work.configure(policies=policies),
            "simple-rule",
            icon=":material/add:",
            type="tertiary",
        )


def explanations(work: Workspace, result: Result) -> None:
    st.markdown(plain(beams_sentence(result)))
    st.caption(
        "LQF is longest queue first, MWS is max-weight scheduling, and WFQ is weighted fair "
        "queuing. After an edit, a dotted mark shows the old value."
    )
    with st.expander("More about these figures"):
        waste_notice(work, result, "headline", in_a_row=True)
        st.markdown(
            "A lower cost and a lower delay are better. The cost is the sum of the costs of "
            "waiting packets, active beams and dropped packets. A thin line at the end of a bar "
            f"shows the 95% confidence interval. {run_line(result.settings)}"
        )
        st.markdown(
            "The paper measures energy by the active beams. A scheduler that uses fewer beams may "
            "simply be delivering fewer packets, so check the drops on the Compare page."
        )


def is_quick(work: Workspace) -> bool:
    """Whether the bars can come first after an edit, without the table waiting for them."""
    is_busy = work.slider or channel.current().is_rehearsal
    seconds = comparison_seconds(work.scenario, work.settings)
    return work.has_run and not is_busy and seconds < _QUICK_SECONDS and bool(work.shown)


def results_and_bars(work: Workspace, status: Any, bars: Any) -> tuple[Result, Result | None]:
    with status:
        result = jobs.comparison(work.scenario, work.settings)
        before = earlier_result(work)
    with bars:
        show(still("headline", bars_html(result, before)))
    return result, before


with page("Scenario", "Who gets the beams?", LEAD, has_table=True, is_quick=is_quick) as work:
    whole = st.container(gap="xsmall", key="front")
    inputs, outcome = whole.columns([1.9 if work.columns == USUAL_COLUMNS else 2.15, 1])
    beside = outcome.container(gap="xsmall", key="outcome")
    about_the_load, status = beside.container(gap="xsmall"), beside.container(gap=None)
    slider, budgets, bars = (whole.container(gap=None) for _ in range(3))
    early = results_and_bars(work, status, bars) if is_quick(work) else None
    if early:
        time.sleep(_HEAD_START_SECONDS)
    with inputs.container(gap="xsmall"):
        editor_view(work)
    with slider:
        slider_panel(work)
    with about_the_load:
        load_view(work)
        stale_notice(work)
    result, before = early or results_and_bars(work, status, bars)
    with budgets:
        budgets_view(work, result)
    with beside:
        st.markdown(
            f"**{plain(winner_sentence(result))}**",
            help=scheduler_glossary(work.settings.policies),
        )
        offer = st.container(gap=None)
        with st.container(border=True, gap="xsmall"):
            change_line(work, before, result)
            hold_button(work)
    with whole.container(gap="xsmall", key="below-the-bars"):
        long_run_notice(work, [result])
        explanations(work, result)
    # These two come last, so that nothing else waits for them.
    send_frames(work, result, before)
    with offer:
        simple_rule_offer(work, result)
