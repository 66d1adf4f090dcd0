"""Four questions about changing the scenario, one on screen at a time."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.ui.controls.choices import tabs
from beamlib.ui.controls.scenario_editor import folded_editor
from beamlib.ui.frame.page import page
from beamlib.ui.session.address import scenario_link, slug
from beamlib.what_if.how_far.tab import how_far_view
from beamlib.what_if.sweep import tab as sweep
from beamlib.what_if.what_matters.tab import what_matters_view
from beamlib.what_if.who_wins.tab import who_wins_view

BASELINE_TAB = "against-a-baseline"  # as released links name what Compare now shows
SWEEP = "Sweep one value"
VIEWS = {
    "What matters most?": what_matters_view,
    "How far can I go?": how_far_view,
    "Who wins where?": who_wins_view,
    SWEEP: sweep.sweep_view,
}

with page("What if", "What if?", has_table=True) as work:
    if work.arriving.get("tab") == BASELINE_TAB:
        changes = {"tab": "before-and-after"}
        st.switch_page("pages/compare.py", query_params=scenario_link(work) | changes)
    folded_editor(work)
    if work.arriving.keys() & sweep.LINKS:  # a link to a sweep need not name its tab
        work.arriving.setdefault("tab", slug(SWEEP))
    for tab, view in zip(tabs(list(VIEWS), "what-if-tab"), VIEWS.values(), strict=True):
        if tab.open:
            with tab:
                view(work)
