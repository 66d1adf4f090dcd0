"""Changes against a pinned baseline."""

import streamlit as st

from beamlib.text.caveat_sentences import rare_queues_sentence, unsettled_sentence
from beamlib.text.markdown import plain
from beamlib.text.result_tables import readable
from beamlib.ui.channel.buttons import button
from beamlib.ui.results.charts import chart
from beamlib.ui.results.tables import result_table
from beamlib.ui.results.warnings import long_run_notice
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.views.scenario_sentences import scenario_line
from beamlib.what_if.baseline.changes import input_changes, result_changes
from beamlib.what_if.baseline.chart import baseline_chart
from beamlib.what_if.sweep.tab import SHOWN


def baseline_view(work: Workspace) -> None:
    def pin() -> None:
        work.baseline = (work.scenario, work.settings)

    with st.container(horizontal=True, vertical_alignment="center"):
        button("Pin as baseline", pin, type="primary", icon=":material/push_pin:")
        if work.baseline is None:
            st.markdown("Pin the current scenario, then edit the users or the run settings.")
        else:
            button("Go back to it", work.return_to_baseline)
            pinned_scenario, _ = work.baseline
            st.markdown(f"Baseline: {scenario_line(pinned_scenario)}.")
    if work.baseline is None:
        return

    before = jobs.comparison(*work.baseline, "Simulating the baseline")
    after = jobs.comparison(work.scenario, work.settings)
    caveats = " ".join([unsettled_sentence([before]), rare_queues_sentence([before])]).strip()
    if caveats and before is not after:
        st.warning(plain(f"This is about the baseline. {caveats} Pin a longer run."))
    long_run_notice(work, [after])
    changed = input_changes(before, after)
    if changed.empty:
        st.info("Nothing has changed yet. Open “Edit the users” above.")
    for column, metric in zip(st.columns(4, gap="xsmall"), SHOWN, strict=True):
        with column:
            chart(baseline_chart(before, after, metric, height=260), f"baseline-{metric}")
    inputs, outcomes = st.columns([1, 1.9])
    with inputs:
        st.markdown("**What changed**")
        result_table(changed, "input_changes")
    with outcomes:
        st.markdown(
            "**Now minus baseline**, with 95% intervals. Above, hollow marks are the baseline."
        )
        moved = result_changes(before, after, SHOWN)
        result_table(moved, "result_changes", shown=readable(moved, zero="no change seen"))
