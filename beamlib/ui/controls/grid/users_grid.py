"""The table of users, and what the visitor does in it.

`st.data_editor` numbers no rows, misreads numbers, and hides an open cell from the page.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from beamlib.base.checks import MAX_USERS, InputError
from beamlib.files.user_tables.cell_checks import (
    BUDGET_COLUMN,
    COLUMNS,
    EXTRA_COLUMNS,
)
from beamlib.files.user_tables.pasting import paste
from beamlib.model.user import FIELDS
from beamlib.ui.channel import channel
from beamlib.ui.channel.mount import mount
from beamlib.ui.controls.grid.rounding import rounded_texts
from beamlib.ui.session.workspace import Workspace

SCRIPT = Path(__file__).with_name("grid.js")
# Blank rows may stand among the most users, and the row too many is kept to be complained of.
_MOST_ROWS = 2 * MAX_USERS
_LONGEST_WHOLE = 8  # characters of a number that fit a cell


def users_grid(work: Workspace) -> None:
    mount(SCRIPT, users_data(work, channel.current().applied), "users-table")


def users_data(work: Workspace, applied: int) -> dict[str, Any]:
    columns = work.columns
    return {
        "edit": {"to": "users"} | ({"columns": columns} if BUDGET_COLUMN in columns else {}),
        "applied": applied,
        "kind": _classes(columns),
        "title": "Users",
        "corner": "Row",
        "headings": _headings(columns[1:]),
        "rows": [[row.get(column, "") for column in columns] for row in work.draft.rows],
        "rounded": rounded_texts(
            text
            for row in work.draft.rows
            for column in columns[1:]
            if len(text := row.get(column, "")) > _LONGEST_WHOLE
        ),
    }


def _classes(columns: Sequence[str]) -> str:
    if EXTRA_COLUMNS[0] in columns:
        return "users-grid tight wide"
    return "users-grid tight" if BUDGET_COLUMN in columns else "users-grid"


def _headings(fields: Sequence[str]) -> list[dict[str, str]]:
    headings = [
        {
            "label": "Name",
            "help": (
                "A name can be any text, and you may leave the name empty. You can also paste "
                "whole rows into the table."
            ),
        }
    ]
    for field in fields:
        parameter = FIELDS[field]
        empty = "" if parameter.default is None else f" An empty cell means {parameter.default:g}."
        if parameter.is_optional:
            empty = " An empty cell means that the user has no budget."
        symbol = parameter.symbol and f" Its symbol is {parameter.symbol}."
        about = f"{parameter.meaning}. Enter {parameter.allowed}.{empty}{symbol}"
        headings.append({"label": parameter.label, "help": about})
    return headings


def edit_users(work: Workspace, edit: channel.Edit) -> None:
    """Each edit is one step of Undo."""
    if "history" in edit:
        (work.undo if edit["history"] == "undo" else work.redo)()
        return
    deleted = set(edit.get("deleted", ()))
    rows = [row for at, row in enumerate(work.draft.rows) if at not in deleted]
    for at, column, text in edit.get("cells", ()):
        if at >= _MOST_ROWS:
            continue
        rows += [{}] * (at + 1 - len(rows))
        field = edit.get("columns", COLUMNS)[column]  # as the visitor saw them
        rows[at] = {**rows[at], field: text}
        # A column must not fold away under the hand that resets its last cell.
        work.wants_extras |= field in EXTRA_COLUMNS
        work.wants_budgets |= field == BUDGET_COLUMN
    notice = ""
    if "pasted" in edit:
        try:
            rows, notice = paste(
                rows, edit["pasted"], *edit["at"], in_editor=edit["inEditor"], columns=work.columns
            )
        except InputError as error:
            notice = f"Nothing was pasted. {error}"
    if rows != work.draft.rows:
        work.remember()
        work.edit(rows=rows)
    work.paste_notice = notice
