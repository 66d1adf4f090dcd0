"""The schedulers side by side on the current scenario."""

import pandas as pd
import streamlit as st

from beamlib.base.checks import InputError
from beamlib.files.script import python_script
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.plots.comparison import (
    costs_are_close,
    delay_chart,
    per_user_chart,
    series_chart,
    summary_chart,
)
from beamlib.plots.optimum import gap_chart, service_chart
from beamlib.plots.report import html_report
from beamlib.schedulers.catalogue import has_memory, label_of
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.solvers.joint import optimal_cost, require_solvable
from beamlib.solvers.relaxation import lower_bound
from beamlib.studies.optimum import gaps_to_bound, gaps_to_optimum, service_map
from beamlib.text.formats import listed, number
from beamlib.text.sentences import bracket_sentence, overload_effects, run_line, winner_sentence
from beamlib.text.tables import by_scheduler
from beamlib.ui import jobs
from beamlib.ui.address import linked
from beamlib.ui.caveats import unsettled_notice, waste_notice
from beamlib.ui.editor import folded_editor
from beamlib.ui.effort import exact_seconds
from beamlib.ui.page import page
from beamlib.ui.run_settings import scheduler_picker
from beamlib.ui.state import Workspace
from beamlib.ui.tables import csv_download, result_table
from beamlib.ui.widgets import chart, download, highlighted_user, plain, scheduler_glossary

TABS = (
    "Cost, delay and beams",
    "Per user",
    "Delay distribution",
    "Drops",
    "Distance to optimal",
    "All numbers",
    "Export",
)
HEADLINE = ("cost", "delay", "active_beams")
PER_USER = ("cost", "delay", "delay_p95", "active_beams", "drop_rate", "backlog")

# Streamlit would scroll the tabs sideways on a phone, with half of them out of sight.
_BOUND_HELP = (
    "The least cost if the beam limit had to hold only on average. It is tight under heavy "
    "overload and loose for small, stable systems. It bounds the long run: a short run from "
    "empty queues, or a lucky one, can fall below it."
)


def distance_to_optimum(work: Workspace, result: Result, bound: float) -> None:
    scenario, settings = result.scenario, result.settings
    try:
        require_solvable(scenario)
    except InputError as error:
        st.markdown(plain(bracket_sentence(result, bound)), help=_BOUND_HELP)
        st.info(plain(str(error)))
        st.button("Open the small preset", on_click=work.open, args=[preset("small")])
        chart(gap_chart(gaps_to_bound(result, bound), "lower bound", height=250), "gaps")
        return

    gaps, least = jobs.run(
        "Solving exactly",
        lambda progress: (gaps_to_optimum(scenario, settings, progress), optimal_cost(scenario)),
        exact_seconds(scenario) * (len(settings.policies) + 1),
        key=("gaps", scenario, settings),
    )
    if remembering := [name for name in settings.names if has_memory(name)]:
        simulated = gaps_to_bound(result, least).loc[remembering]
        gaps = pd.concat([gaps, simulated]).loc[settings.names]
    st.markdown(
        f"The best possible long-run cost is **{number(least, 4)}** per slot; the lower bound is "
        f"{number(bound, 4)}. These figures are solved exactly, with no sampling error."
        + f" Only {listed([*map(label_of, remembering)])}, whose choices depend on the past, "
        "had to be simulated." * bool(remembering),
        help=_BOUND_HELP,
    )
    if len(scenario.users) == 1:
        chart(gap_chart(gaps), "gaps")
    else:
        overall, *maps = st.columns(3)
        with overall:
            st.markdown("**Gap to the optimum**")
            chart(gap_chart(gaps), "gaps")
        pair, others = _slice_controls(scenario)
        for column, policy in zip(maps, ("whittle", "optimal"), strict=True):
            with column:
                _service_map(scenario, settings, policy, pair, others)
    result_table(gaps, "gaps")


def _slice_controls(scenario: Scenario) -> tuple[tuple[int, int], list[int]]:
    labels = list(scenario.labels)
    if len(labels) == 2:
        return (0, 1), [0, 0]
    across, up, rest = st.columns(3)
    first = across.selectbox(
        "User along the bottom", labels, help="The maps show two users' queues."
    )
    second = up.selectbox(
        "User up the side", [x for x in labels if x != first], help="The other of the two."
    )
    length = rest.slider(
        "Every other queue (packets)",
        0,
        scenario.buffer,
        0,
        help="Pale cells serve neither of the two. Every link is clear.",
    )
    return (labels.index(first), labels.index(second)), [length] * len(labels)


def _service_map(
    scenario: Scenario, settings: Settings, policy: str, pair: tuple[int, int], others: list[int]
) -> None:
    st.markdown(f"**Whom {'Whittle' if policy == 'whittle' else 'the optimum'} serves**")
    served = service_map(scenario, settings, policy, pair, others)
    chart(service_chart(served, *(scenario.labels[row] for row in pair)), f"served-{policy}")


def export_view(result: Result) -> None:
    with st.container(horizontal=True):
        download(
            "HTML report",
            lambda: html_report(result),
            "report.html",
            type="primary",
            help="The scenario, settings and charts in one file that opens offline.",
        )
        for name in ("summary", "differences", "per_user", "series", "delay_distribution"):
            csv_download(
                getattr(result, name), name, f"{name.replace('_', ' ').capitalize()} (CSV)"
            )
    st.markdown("This Python gives the same numbers:")
    st.code(python_script(result.scenario, result.settings), wrap_lines=True)


with page("Compare", "Compare the schedulers", has_table=True) as work:
    scenario, settings = work.scenario, work.settings
    with st.container(gap="xsmall"):
        folded_editor(work)
        scheduler_picker(work, "compare", label_visibility="collapsed")
    result = jobs.comparison(scenario, settings)
    reference = label_of(result.reference)

    with st.container(gap="xsmall"):
        verdict, view = st.columns([3.6, 1], vertical_alignment="center")
        verdict.markdown(
            f"**{plain(winner_sentence(result))}**", help=scheduler_glossary(settings.names)
        )
        close = costs_are_close(result)
        relative = view.toggle(
            f"Relative to {reference}",
            close,
            key=linked("relative", f"relative {close}", (False, True), close),
            persist_state="session",
            help="Show percent differences on the same arrivals and channels. It turns on by "
            "itself when the costs lie within 5% of each other.",
        )
        waste_notice(work, result, "compare", in_a_row=True)
        if scenario.overloaded:
            st.warning(plain(overload_effects(result)), icon=":material/warning:")
        unsettled_notice(work, [result])

    bound = jobs.run("Bounding", lambda _: lower_bound(scenario), 0, key=("bound", scenario))
    overview, users, delays, drops, optimum, numbers, export = st.tabs(
        TABS, key=linked("tab", "compare-tab", TABS, TABS[0]), on_change="rerun"
    )
    if overview.open:
        with overview:
            for column, metric in zip(st.columns(3), HEADLINE, strict=True):
                with column.container(gap=None):
                    line = bound if metric == "cost" else None
                    chart(
                        summary_chart(result, metric, relative=relative, bound=line, height=195),
                        metric,
                    )
                    chart(
                        series_chart(result, metric, relative=relative, legend=False, height=245),
                        f"{metric}-series",
                    )
            st.caption(
                f"The dashed line is the **lower bound**, {number(bound)}: in the long run no "
                f"scheduler costs less. {run_line(settings)} Whiskers and bands are 95% intervals. "
                "Fewer active beams help only if the packets still get through: see Drops."
            )
    if users.open:
        with users:
            metric = st.segmented_control(
                "Measure",
                PER_USER,
                default="cost",
                required=True,
                format_func=lambda name: METRICS[name].label,
                key=linked("measure", "per-user-metric", PER_USER, "cost"),
                persist_state="session",
                label_visibility="collapsed",
                wrap=True,
            )
            focus = highlighted_user(work)
            chart(per_user_chart(result, metric, focus=focus, height=380), "per-user")
            st.caption(
                "A user with no dot for delay had nothing delivered: starved, or sent nothing."
            )
            result_table(result.per_user, "per_user")
    if delays.open:
        with delays:
            spread, tail = st.columns([1.7, 1])
            with spread:
                chart(delay_chart(result), "delay-distribution")
            with tail:
                chart(summary_chart(result, "delay_p95", relative=relative, height=340), "p95")
            st.caption("Only delivered packets have a delay, so read this beside Drops.")
    if drops.open:
        with drops:
            for column, metric in zip(
                st.columns(3), ("drop_rate", "backlog", "fairness"), strict=True
            ):
                with column:
                    chart(summary_chart(result, metric, height=225), metric)
            focus = highlighted_user(work)
            chart(per_user_chart(result, "drop_rate", focus=focus, height=250), "drops-per-user")
            st.caption(
                "Backlog is the packets waiting. Fairness is 1 when every user gets the same share "
                "of their packets through."
            )
    if optimum.open:
        with optimum:
            distance_to_optimum(work, result, bound)
    if numbers.open:
        with numbers:
            st.subheader("Means and 95% intervals", anchor=False)
            result_table(result.summary, "summary", shown=by_scheduler(result.summary))
            st.subheader(f"Paired differences from {reference}", anchor=False)
            shown = by_scheduler(result.differences, zero="same in every run")
            result_table(result.differences, "differences", shown=shown.drop(columns=reference))
    if export.open:
        with export:
            export_view(result)
