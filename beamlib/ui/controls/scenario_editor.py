"""The controls that edit the scenario."""

from functools import partial
from typing import Any

import streamlit as st

from beamlib.files.scenario_files_and_links import scenario_json
from beamlib.files.user_tables.cell_checks import BUDGET_COLUMN, EXTRA_COLUMNS, columns_in
from beamlib.model.presets import PRESETS, preset, preset_name
from beamlib.studies.one_value import Value
from beamlib.text.markdown import plain
from beamlib.ui.channel.buttons import button
from beamlib.ui.channel.save_and_download import download
from beamlib.ui.controls.binding import bound
from beamlib.ui.controls.drag.edits import open_slider
from beamlib.ui.controls.grid.users_grid import users_grid
from beamlib.ui.controls.text_box.text_box import workspace_box
from beamlib.ui.session.edited_arm import Bench
from beamlib.ui.session.workspace import Workspace
from beamlib.views.glossary import TERMS


def scenario_controls(work: Workspace, *, stacked: bool = False) -> None:
    """The preset picker, beams and buffer. The first page's row also has the load."""

    def open_preset(name: str | None) -> None:
        if name:
            work.open(preset(name))

    name = None if work.table_problem else preset_name(work.scenario)
    if stacked:
        picker = st.container()
        beams, buffer = st.columns(2)
    else:  # a phone would put columns one below the other
        row = st.container(horizontal=True, gap="xsmall", vertical_alignment="bottom")
        picker, beams, buffer = row.container(), row.container(width=120), row.container(width=130)
    with picker:
        bound(
            st.selectbox,
            "Preset",
            name,
            open_preset,
            "preset",
            options=list(PRESETS),
            format_func=lambda key: PRESETS[key].title,
            placeholder="Your own scenario",
            help=PRESETS[name].about if name else "Replace the table with a ready-made scenario.",
        )
    with beams:
        about = f"{TERMS['Beam']} With B beams, the base station can serve B users in each slot."
        workspace_box(work, "beams", "beams", help=about)
    with buffer:
        about = f"{TERMS['Buffer size']} In equations, the buffer size is written as N."
        workspace_box(work, "buffer", "buffer", help=about)
    if not stacked:
        with row:
            button(
                "Set load",
                lambda: open_slider(work, Value("load")),
                "change-load",
                icon=":material/swap_horiz:",
                help="Drag or type the load. This multiplies every arrival chance by one factor.",
            )


def users_table(work: Workspace) -> None:
    """The editable table, and what is wrong in it."""
    users_grid(work)
    with st.container(gap="xsmall"):
        if work.table_problem:
            with st.container(key="table-problem"):
                st.error(plain(work.table_problem), icon=":material/edit:")
        if work.paste_notice:
            st.info(plain(work.paste_notice), icon=":material/content_paste:")


def column_switches(work: Workspace) -> None:
    used = columns_in(work.draft.rows)

    def switch(label: str, wish: str, column: str, key: str, about: str) -> None:
        """`wish` names the workspace's attribute. A column that is in use cannot be hidden."""
        in_use = column in used
        is_on = getattr(work, wish) or in_use
        keep = partial(setattr, work, wish)
        bound(st.toggle, label, is_on, keep, key, disabled=in_use, help=about)

    switch(
        "Bursts and blocked links",
        "wants_extras",
        EXTRA_COLUMNS[0],
        "extras",
        "Show four more columns for things that are not in the paper's model. With these "
        "columns, packets can arrive and leave in batches, and links can be blocked for some time. "
        "You cannot hide the columns while any user has batches or blockages.",
    )
    switch(
        "Delay budgets",
        "wants_budgets",
        BUDGET_COLUMN,
        "budgets-switch",
        "Show a column for the longest delay that each user accepts, and see who meets it. "
        "You cannot hide the column while any user has a budget.",
    )


def undo_and_redo(
    edited: Workspace | Bench, what: str = "the users, beams or buffer", place: str = ""
) -> None:
    """Redo appears only when there is something to redo."""
    name = place or type(edited).__name__.lower()
    button(
        "Undo",
        edited.undo,
        f"undo-{name}",
        repeatable=True,
        disabled=not edited.history.past,
        icon=":material/undo:",
        help=f"Undo the last change to {what}.",
    )
    if edited.history.future:
        button("Redo", edited.redo, f"redo-{name}", repeatable=True, icon=":material/redo:")


def folded_editor(work: Workspace) -> None:
    with st.container(key="editor"), st.expander("Edit the users", icon=":material/edit:"):
        table, controls = st.columns([2.5, 1])
        with table:
            users_table(work)
            with st.container(horizontal=True):
                column_switches(work)
        with controls:
            scenario_controls(work, stacked=True)
            with st.container(horizontal=True, gap="xsmall"):
                undo_and_redo(work)
    with st.container():
        stale_notice(work)


def stale_notice(work: Workspace) -> None:
    """Never drawn above the table, which would then jump away under the pointer."""
    if work.table_problem:
        st.warning(
            "The scenario has a mistake, so the results are for the **last valid scenario**.",
            icon=":material/history:",
        )


def scenario_download(work: Workspace, key: str, **options: Any) -> None:
    download(
        "Save scenario",
        lambda: scenario_json(work.scenario, work.chosen_settings),
        "scenario.json",
        key=key,
        help="Save the users, beams, buffer size and run settings in a file. Opening the file "
        "gives the same results again. You can also share the scenario by copying the "
        "address from the browser.",
        **options,
    )
