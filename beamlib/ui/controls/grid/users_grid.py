"""The table of users, and what the visitor does in it.

`st.data_editor` numbers no rows, misreads numbers, and hides an open cell from the page.
"""

from collections.abc import Sequence
from pathlib import Path
from typing import Any

from beamlib.base.checks import MAX_USERS, InputError
from beamlib.files.user_tables.cell_checks import COLUMNS, USUAL_COLUMNS
from beamlib.files.user_tables.pasting import paste
from beamlib.model.user import PARAMETERS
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
        "edit": {"to": "users"},
        "applied": applied,
        "kind": "users-grid wide" if columns == COLUMNS else "users-grid",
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
        parameter = PARAMETERS[field]
        empty = "" if parameter.default is None else f" An empty cell means {parameter.default:g}."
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
        rows[at] = {**rows[at], COLUMNS[column]: text}
        # The extra columns must not fold away under the hand that resets their last cell.
        work.wants_extras |= column >= len(USUAL_COLUMNS)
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
