"""The schedulers side by side on the current scenario."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.files.python_export import python_script
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.solvers.all_queues.optimal_cost import is_solvable
from beamlib.studies.optimum.bracket import is_worth_solving
from beamlib.studies.optimum.gaps import Distance, distance
from beamlib.text.markdown import plain
from beamlib.text.result_tables import by_scheduler
from beamlib.ui.channel.save_and_download import download
from beamlib.ui.controls.choices import choice, tabs
from beamlib.ui.controls.rule_editor import first_rule_button, rule_editor
from beamlib.ui.controls.run_settings import scheduler_picker
from beamlib.ui.controls.scenario_editor import folded_editor
from beamlib.ui.controls.user_picker import highlighted_user
from beamlib.ui.frame.page import before_long_work, page
from beamlib.ui.results.before_and_after import (
    change_line,
    change_tables,
    earlier_result,
    hold_button,
)
from beamlib.ui.results.optimum import GapLine, exact_view, level_of, tighten_button, tightest
from beamlib.ui.results.parts_layout import show
from beamlib.ui.results.tables import csv_download, result_table
from beamlib.ui.results.warnings import long_run_notice, waste_notice
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.ui.streamlit_internals.place import Place
from beamlib.views.comparison.bars import costs_are_close
from beamlib.views.comparison.fair_picture import beams_sentence
from beamlib.views.comparison.html_report import report_with
from beamlib.views.comparison.sections import (
    TITLE,
    delay_parts,
    distance_parts,
    drop_parts,
    headline_bars,
    overload_warning,
    overview_caption,
    per_user_parts,
    series_parts,
)
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.glossary import scheduler_glossary
from beamlib.views.optimum.sentences import gap_table

TABS = (
    "Cost, delay and beams",
    "Per user",
    "Delay distribution",
    "Drops",
    "Distance to optimal",
    "Before and after",
    "All numbers",
    "Export",
)
PER_USER = ("cost", "delay", "delay_p95", "active_beams", "drop_rate", "backlog", "on_time")


def relative_switch(result: Result) -> bool:
    is_close = costs_are_close(result)
    return choice(
        st.toggle,
        f"Relative to {plain(label_of(result.reference))}",
        is_close,
        key=f"relative {is_close}",
        link="relative",
        help="Show by how many percent each scheduler differs from the scheduler that is named "
        "here. This switch turns on automatically when three or more schedulers are compared, "
        "and their costs are within 5% of each other.",
    )


def overview_view(work: Workspace, result: Result, before: Result | None, relative: bool) -> Place:
    """Returns the place of the bars, which gain the lower bound later."""
    place = Place()
    with place.anew():
        show(headline_bars(result, None, relative=relative, before=before))
    with st.container(gap="xsmall"):
        show(*overload_warning(result))
        waste_notice(work, result, "compare", in_a_row=True)
        st.markdown(plain(beams_sentence(result)))
        show(overview_caption(result))
    if choice(
        st.toggle, "Show cost, delay and beams over time", False, key="compare-time", link="time"
    ):
        show(*series_parts(result, relative=relative))
    return place


def per_user_view(work: Workspace, result: Result) -> None:
    metric = choice(
        st.segmented_control,
        "Measure",
        "cost",
        key="per-user-metric",
        link="measure",
        options=[name for name in PER_USER if name in result.per_user],
        required=True,
        format_func=lambda name: METRICS[name].label,
        label_visibility="collapsed",
        wrap=True,
    )
    show(*per_user_parts(result, [metric], highlighted_user(work)))
    result_table(result.per_user, "per_user")


def numbers_view(result: Result) -> None:
    reference = label_of(result.reference)
    st.subheader("Means and 95% confidence intervals", anchor=False)
    result_table(result.summary, "summary", shown=by_scheduler(result.summary))
    st.subheader(f"Differences from {plain(reference)}, with common random numbers", anchor=False)
    shown = by_scheduler(result.differences, zero="same in every run")
    result_table(result.differences, "differences", shown=shown.drop(columns=reference))


def export_view(result: Result) -> None:
    with st.container(horizontal=True):
        download(
            "HTML report",
            lambda: report_with(result, distance(result, level_of(result))),
            "report.html",
            type="primary",
            help="Download the scenario, settings and charts as one file that opens offline.",
        )
        for name in ("summary", "differences", "per_user", "series", "delay_distribution"):
            csv_download(
                getattr(result, name), name, f"{name.replace('_', ' ').capitalize()} (CSV)"
            )
    st.markdown("This Python code gives the same numbers:")
    st.code(python_script(result.scenario, result.settings), wrap_lines=True)


with page("Compare", TITLE, has_table=True) as work:
    with st.container(gap="xsmall"):
        folded_editor(work)
        rule_editor(work)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            verdict = st.container(gap=None, key="wide-verdict")
            tighten = st.container(width="content")
            with st.container(width="content"):
                first_rule_button(work)
            options = st.popover("Schedulers", icon=":material/tune:")
        # Before the run, which a choice of schedulers may make too long or too large.
        with options:
            scheduler_picker(work, "compare")
        result = jobs.comparison(work.scenario, work.settings)
        with options:
            relative = relative_switch(result)
        with verdict:
            winner = plain(winner_sentence(result))
            st.markdown(f"**{winner}**", help=scheduler_glossary(work.settings.policies))
            gap = GapLine(result)
            working = st.empty()
        if not is_worth_solving(work.scenario):
            with tighten:
                tighten_button(work, result)
        before = earlier_result(work)
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            with st.container(key="wide-change"):
                change_line(work, before, result)
            hold_button(work)
        long_run_notice(work, [result])
        overview, users, delays, drops, optimum, changes, numbers, export = tabs(
            TABS, "compare-tab"
        )

    if overview.open:
        with overview:
            bars = overview_view(work, result, before, relative)
    if users.open:
        with users:
            per_user_view(work, result)
    if delays.open:
        with delays:
            show(*delay_parts(result, relative=relative))
    if drops.open:
        with drops:
            show(*drop_parts(result, highlighted_user(work)))
    if optimum.open:
        gaps = Place(optimum)
    if changes.open:
        with changes:
            change_tables(work, before, result)
    if numbers.open:
        with numbers:
            numbers_view(result)
    if export.open:
        with export:
            export_view(result)

    # The bracket comes last, so that no tab waits for it.
    before_long_work(work)
    reached: list[Distance] = []

    def show_reached(found: Distance) -> None:
        reached.append(found)
        gap.show(found)
        if overview.open:
            with bars.anew():
                key = f"headline-{len(reached)}"
                show(headline_bars(result, found, relative=relative, before=before, key=key))
        if optimum.open:
            with gaps.anew():
                show(*distance_parts(found, f"gaps-{len(reached)}"))

    tightest(result, working, show_reached)
    working.empty()
    if optimum.open:
        with optimum:
            result_table(reached[-1].gaps, "gaps", shown=gap_table(reached[-1]))
            if is_solvable(work.scenario):
                exact_view(result, reached[-1])
