"""The controls that edit the scenario."""

from collections.abc import Mapping, Sequence
from typing import Any

import pandas as pd
import streamlit as st

from beamlib.checks import MAX_BUFFER, MAX_USERS
from beamlib.files.rows import COLUMNS, Row
from beamlib.model import PARAMETERS
from beamlib.presets import PRESETS, preset, preset_name
from beamlib.ui.state import Workspace
from beamlib.ui.widgets import bound, plain

_ROW_HEIGHT = 33


def scenario_controls(work: Workspace, *, stacked: bool = False) -> None:
    """The preset picker, beams and buffer."""

    def open_preset(name: str | None) -> None:
        if name:
            work.open(preset(name))

    name = None if work.table_problem else preset_name(work.scenario)
    picker, beams, buffer = [st.container(), *st.columns(2)] if stacked else st.columns([1.5, 1, 1])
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
        bound(
            st.number_input,
            "Beams",
            work.draft.beams,
            lambda count: work.edit(beams=count),
            "beams",
            min_value=1,
            max_value=MAX_USERS,
            help="B: how many users the station can serve in one time slot.",
        )
    with buffer:
        bound(
            st.number_input,
            "Buffer (packets)",
            work.draft.buffer,
            lambda size: work.edit(buffer=size),
            "buffer",
            min_value=1,
            max_value=MAX_BUFFER,
            help="N: how many packets one user's queue holds. A packet that finds it full is lost.",
        )


def users_table(work: Workspace) -> None:
    """The editable table, and what is wrong in it."""
    key = f"users-{work.table_version}"
    if key not in st.session_state:
        work.table_seed = work.draft.rows
    seed = work.table_seed

    def store() -> None:
        rows = _edited(seed, st.session_state[key])
        if key == f"users-{work.table_version}" and rows != work.draft.rows:
            work.edit(rows=rows)

    # Text columns, because number columns read ".07" as 7 and "1,5" as 15.
    columns = {
        "name": st.column_config.TextColumn("Name", help="Any text; it may be empty.", width=105)
    }
    for field, parameter in PARAMETERS.items():
        empty = "" if parameter.default is None else f" Empty means {parameter.default:g}."
        columns[field] = st.column_config.TextColumn(
            parameter.label,
            help=f"{parameter.meaning} ({parameter.symbol}): {parameter.allowed}.{empty}",
            alignment="right",
            width=44 + 6 * len(parameter.label),
        )
    # Every argument is part of the widget's identity: one that changed would wipe the edits.
    st.data_editor(
        pd.DataFrame(seed, columns=COLUMNS, dtype="string"),
        key=key,
        on_change=store,
        num_rows="dynamic",
        column_config=columns,
        hide_index=True,
        placeholder="",
        row_height=_ROW_HEIGHT,
    )
    store()  # in case a newer run cut the callback short
    if work.table_problem:
        st.error(plain(work.table_problem), icon=":material/edit:")
    else:
        st.caption(
            "Type in a cell or paste rows. The last row adds a user; "
            "tick a row's left edge to delete it. Hover over a heading for its meaning."
        )


def undo_button(work: Workspace) -> None:
    about = "Bring back the table that a preset, an upload or a deletion replaced."
    st.button(
        "Undo", on_click=work.undo, disabled=not work.history, icon=":material/undo:", help=about
    )


def folded_editor(work: Workspace) -> None:
    with st.expander("Edit the users", icon=":material/edit:"):
        table, controls = st.columns([2.1, 1])
        with table:
            users_table(work)
        with controls:
            scenario_controls(work, stacked=True)
            undo_button(work)
    with st.container():
        stale_notice(work)


def stale_notice(work: Workspace) -> None:
    """Never drawn above the table, which would then jump away under the pointer."""
    if work.table_problem:
        st.warning(
            "The user table has a mistake, so results show the **last valid scenario**.",
            icon=":material/history:",
        )


def _edited(seed: Sequence[Row], edits: Mapping[str, Any]) -> list[Row]:
    changed = {int(position): cells for position, cells in edits["edited_rows"].items()}
    kept = [
        {**row, **changed.get(position, {})}
        for position, row in enumerate(seed)
        if position not in edits["deleted_rows"]
    ]
    return [{c: str(row.get(c) or "") for c in COLUMNS} for row in kept + edits["added_rows"]]
