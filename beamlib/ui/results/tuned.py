"""Why Tuned wins: its curves, and whose packets it gives up."""

from collections.abc import Sequence
from dataclasses import replace

import streamlit as st

from beamlib.index.methods import IndexOptions
from beamlib.plots.comparison import per_user_chart
from beamlib.simulation.result import tuning_of
from beamlib.ui.results.charts import chart
from beamlib.ui.results.tables import csv_download
from beamlib.ui.results.warnings import long_run_notice
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.views.tuned.charts import tuned_chart, tuned_table


def tuned_view(work: Workspace, chosen: Sequence[str]) -> None:
    scenario = work.scenario
    usual = IndexOptions()  # that which Tuned was tested against
    settings = replace(
        work.settings, policies=["whittle", "tuned"], allow_idle=False, **vars(usual)
    )
    result = jobs.comparison(scenario, settings)
    long_run_notice(work, [result])
    tuning = tuning_of(result)
    if not (tuning and tuning.has_won):
        st.caption(
            "Tuned helps most when buffers are often full. To see an example, choose the preset "
            "Small or the preset Overloaded."
        )
        return
    table = tuned_table(scenario.labels, jobs.indices(scenario, usual), tuning.rule)
    curves, drops = st.columns([1.5, 1], gap="medium")
    with curves.container(gap="xxsmall"):
        st.markdown("**Tuned (solid) and Whittle (dotted)**")
        chart(tuned_chart(table, chosen, height=380), "tuned-curves")
        st.caption(
            "The users with the smallest indices are served, so it matters only which curve is "
            "lower than another. The user with the highest curve is served last. If a user's curve "
            "is missing at a queue length, the user gets no beam at that length."
        )
    with drops.container(gap="xxsmall"):
        st.markdown("**Whose packets are dropped**")
        chart(per_user_chart(result, "drop_rate", height=380), "tuned-drops")
        csv_download(table, "tuned_curves", "These curves as CSV", type="tertiary")
