"""Two schedulers, slot by slot, on the same arrivals and channels."""

from dataclasses import replace

import streamlit as st

from beamlib.plots.replay import MOST_ROWS, recording
from beamlib.schedulers.catalogue import SCHEDULERS, label_of
from beamlib.solvers.joint import is_solvable
from beamlib.ui import jobs
from beamlib.ui.components import component
from beamlib.ui.effort import comparison_seconds
from beamlib.ui.number_box import number_box
from beamlib.ui.page import page
from beamlib.ui.widgets import scheduler_glossary

SLOTS = 600

with page("Watch", "Watch two schedulers") as work:
    scenario = work.scenario
    names = [name for name in SCHEDULERS if name != "optimal" or is_solvable(scenario)]
    controls, explanation = st.columns(2, vertical_alignment="bottom")
    with controls.container(horizontal=True):
        pair: list[str] = []
        for side in ("Left", "Right"):
            pair.append(
                st.selectbox(
                    side,
                    [name for name in names if name not in pair],
                    format_func=label_of,
                    key=f"watch-{side}",
                    persist_state="session",
                    width=140,
                    help=scheduler_glossary(names),
                )
            )
        start = number_box(
            "Skip ahead (slots)",
            0,
            100_000,
            0,
            step=1000,
            key="watch-start",
            width=180,
            help="Queues start empty. Skip ahead to see them once they have filled or settled.",
        )
    explanation.markdown(
        "Both see the same arrivals and the same luck on the air. A row shows a queue at the "
        "start of the slot, its priority, and what then happens.",
    )

    settings = replace(
        work.settings, policies=pair, slots=start + SLOTS, warmup=start, replications=1
    )
    data = jobs.run(
        "Recording",
        lambda progress: recording(scenario, settings, progress),
        comparison_seconds(scenario, settings),
        key=("recording", scenario, settings),
    )
    component("replay", isolated=True)(data=data, key="replay")
    if len(scenario.users) > MOST_ROWS:
        st.caption(f"The first {MOST_ROWS} users are drawn; the totals cover all of them.")
