"""The schedulers side by side on the current scenario."""

import streamlit as st

from beamlib.plots.comparison import (
    costs_are_close,
    delay_chart,
    per_user_chart,
    series_chart,
    summary_chart,
)
from beamlib.policies import label_of
from beamlib.simulation.metrics import METRICS
from beamlib.text.formats import number
from beamlib.text.sentences import overload_effects, run_line, winner_sentence
from beamlib.text.tables import by_scheduler
from beamlib.ui import jobs
from beamlib.ui.caveats import unsettled_notice
from beamlib.ui.editor import folded_editor
from beamlib.ui.optimum import distance_to_optimum
from beamlib.ui.page import page
from beamlib.ui.sharing import export_view
from beamlib.ui.tables import result_table
from beamlib.ui.widgets import chart, plain, scheduler_glossary
from beamlib.yardsticks.bound import lower_bound

HEADLINE = ("cost", "delay", "active_beams")
PER_USER = ("cost", "delay", "delay_p95", "active_beams", "drop_rate", "backlog")

with page("Compare", "Compare the schedulers", has_table=True) as work:
    scenario, settings = work.scenario, work.settings
    folded_editor(work)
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
            key=f"relative {close}",
            persist_state="session",
            help="Show percent differences on the same arrivals and channels. It turns on by "
            "itself when the costs lie within 5% of each other.",
        )
        if scenario.overloaded:
            st.warning(plain(overload_effects(result)), icon=":material/warning:")
        unsettled_notice(work, [result])

    bound = jobs.run("Bounding", lambda _: lower_bound(scenario), 0, key=("bound", scenario))
    overview, users, delays, drops, optimum, numbers, export = st.tabs(
        [
            "Cost, delay and beams",
            "Per user",
            "Delay distribution",
            "Drops",
            "Distance to optimal",
            "All numbers",
            "Export",
        ],
        key="compare-tab",
        on_change="rerun",
    )
    if overview.open:
        with overview:
            for column, metric in zip(st.columns(3), HEADLINE, strict=True):
                with column.container(gap=None):
                    line = bound if metric == "cost" else None
                    chart(
                        summary_chart(result, metric, relative=relative, bound=line, height=225),
                        metric,
                    )
                    chart(
                        series_chart(result, metric, relative=relative, legend=False, height=265),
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
                key="per-user-metric",
                persist_state="session",
                label_visibility="collapsed",
            )
            chart(per_user_chart(result, metric), "per-user")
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
            chart(per_user_chart(result, "drop_rate", height=250), "drops-per-user")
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
