"""Sweeps, and a pinned baseline."""

import streamlit as st

from beamlib.ui.editor import folded_editor
from beamlib.ui.page import page
from beamlib.ui.what_if import baseline_view, sweep_view

with page("What if", "What if?", has_table=True) as work:
    folded_editor(work)
    sweeping, pinning = st.tabs(
        ["Sweep one value", "Against a baseline"], key="what-if-tab", on_change="rerun"
    )
    if sweeping.open:
        with sweeping:
            sweep_view(work)
    if pinning.open:
        with pinning:
            baseline_view(work)
