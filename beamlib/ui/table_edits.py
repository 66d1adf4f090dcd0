"""What the visitor does in the table, applied to the draft; and the draft as a file."""

import csv
import io
import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from beamlib.base.checks import InputError
from beamlib.files.pasting import paste
from beamlib.files.rows import COLUMNS, Row, columns_in, users_of
from beamlib.files.tables import as_text, users_csv
from beamlib.ui.state import Workspace


def apply_edits(work: Workspace, edits: Iterable[Mapping[str, Any]]) -> None:
    """Each edit once, as one step of Undo. The browser repeats those that it has no answer to."""
    for edit in edits:
        if edit["number"] > work.last_edit:
            work.last_edit = edit["number"]
            _apply(work, edit)


def _apply(work: Workspace, edit: Mapping[str, Any]) -> None:
    if "undo" in edit:
        return work.undo()
    deleted = set(edit.get("deleted", ()))
    rows = [row for at, row in enumerate(work.draft.rows) if at not in deleted]
    for at, column, text in edit.get("cells", ()):
        rows += [{}] * (at + 1 - len(rows))
        rows[at] = {**rows[at], COLUMNS[column]: text}
        # The extra columns must not fold away under the hand that resets their last cell.
        work.wants_extras |= column >= len(columns_in([]))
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


def draft_csv(rows: Sequence[Row]) -> bytes:
    """The users, or the cells as typed if one of them is wrong."""
    try:
        return users_csv(users_of(dict(enumerate(rows, 1))))
    except InputError:
        file = io.StringIO()
        file.write(",".join(columns := columns_in(rows)) + "\r\n")
        cells = ([_inert(row.get(column, "").strip()) for column in columns] for row in rows)
        csv.writer(file, quoting=csv.QUOTE_ALL).writerows(cells)
        return file.getvalue().encode("utf-8-sig", "replace")


def _inert(cell: str) -> object:
    return cell if re.fullmatch(r"[+-][\d.,]+", cell) else as_text(cell)
