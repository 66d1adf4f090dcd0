"""The first page's part about delay budgets."""

import streamlit as st

from beamlib.files.user_tables.cell_checks import BUDGET_COLUMN
from beamlib.model.user import has_budgets
from beamlib.simulation.result import Result
from beamlib.studies.budgets import with_costs_from_budgets
from beamlib.ui.channel.buttons import button
from beamlib.ui.controls.text_box.text_box import page_text_box
from beamlib.ui.results.parts_layout import show
from beamlib.ui.session.on_time_target import (
    TARGET_KEY,
    USUAL_TARGET_TEXT,
    on_time_target,
    typed_target,
)
from beamlib.ui.session.workspace import Workspace
from beamlib.views.comparison.on_time import on_time_table
from beamlib.views.parts import still


def budgets_view(work: Workspace, result: Result) -> None:
    """Always one element."""
    with st.container(gap="xxsmall", key="budgets"):
        if BUDGET_COLUMN not in work.columns:
            return
        if not has_budgets(result.scenario.users):
            st.info(
                "Type a delay budget for one or more users, in slots. A packet is on time if it is "
                "delivered within its user's budget."
            )
            return
        table = st.container(gap=None)
        _controls(work)
        with table:
            show(still("on-time", on_time_table(result, on_time_target(work))))


def _controls(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        st.markdown(
            "Target",
            width="content",
            help="The share of each user's packets that must be on time. A dropped packet is "
            "late. Users without a budget are left out.",
        )
        page_text_box(
            work,
            "Target",
            USUAL_TARGET_TEXT,
            key=TARGET_KEY,
            link="target",
            width=90,
            has_heading=False,
        )
        button(
            "Set holding costs from the budgets",
            lambda: work.vary(with_costs_from_budgets(work.scenario)),
            icon=":material/calculate:",
            type="tertiary",
            disabled=bool(work.table_problem),
            help="Give higher holding costs to the users who can wait less, so that Whittle serves "
            "them sooner. This replaces every holding cost, and Undo takes it back.",
        )
    if typed_target(work) is None:
        st.error(
            "The target must be above 0% and below 100%. Until you correct it, "
            f"{USUAL_TARGET_TEXT} is used."
        )
