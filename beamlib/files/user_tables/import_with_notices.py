"""From a table's cells to its users, with a notice for all that was left out or assumed."""

import re
from bisect import bisect_left

from beamlib.base.checks import MAX_USERS, InputError, quoted
from beamlib.files.user_tables.cell_checks import COLUMNS, PROBLEMS_SHOWN, marks_in, users_of
from beamlib.files.user_tables.column_names import columns_of, is_in_percent
from beamlib.files.user_tables.header_rows import Header, header_of
from beamlib.files.user_tables.raw_cells import (
    TOO_MANY_ROWS,
    Cells,
    Place,
    RawTable,
    Rows,
    StoredNumber,
    rows_named,
)
from beamlib.files.user_tables.total_rows import is_total_label, total_rows
from beamlib.model.user import PARAMETERS, User
from beamlib.text.formatting import listed
from beamlib.text.number_parsing import could_be_thousands

# Text that a spreadsheet would run, and so is saved behind an apostrophe. Apostrophes that it
# begins with are included so that exactly one can be taken off again.
FORMULA = re.compile(r"'*[=+\-@]")
_NUMERIC = re.compile(r"(?=.*\d)[-+\d.,%eE\s]+")  # a digit, and only what numbers are made of
_COMMENT = re.compile(r"#\D")  # "# old values", but not the name "#1"

Fields = dict[int, dict[str, str]]  # each row's text by field, by the row's number


def users_from_table(table: RawTable) -> tuple[list[User], list[str]]:
    header = header_of(table.rows)
    headings, last_row, _ = header
    columns = columns_of([headings.get(at, "") for at in range(max(headings) + 1)])
    rows, notices = rows_below(header, table, columns)
    body = {number: table.rows[number] for number in rows}
    if not table.written_by_us:
        notices += _doubt_notices(rows)
    if len(rows) > MAX_USERS:
        raise InputError(TOO_MANY_ROWS)

    if faults := _by_cause(table.faults, body, columns):
        raise InputError("\n".join(faults[:PROBLEMS_SHOWN]))
    notices += _by_cause(table.doubts, body, columns)
    notices += _leftover_notices(headings, body, columns)
    notices += _shape_notices(table, body, columns, last_row)
    # Semicolons stand between cells where the comma is taken, as the decimal mark.
    marks = marks_in(rows.values())
    users = users_of(rows, decimal_commas=table.delimiter == ";" and marks != {"."})
    nothing_shows_the_mark = table.delimiter != "," and not marks
    if table.delimiter == ";" or "," in marks or nothing_shows_the_mark:
        notices += _point_notices(rows)
    return users, table.notices + notices


def rows_below(
    header: Header, table: RawTable, columns: dict[str, int]
) -> tuple[Fields, list[str]]:
    """Those that stand for users, in a file or in a paste. `columns` has each field's position."""
    notices = list(header.notices)
    headings = header.headings
    in_percent = [
        field for field, at in columns.items() if is_in_percent(field, headings.get(at, ""))
    ]
    if in_percent:
        notices.append(
            f"The values of {listed(in_percent)} were read in percent, because the header says so."
        )
    body = {number: cells for number, cells in table.rows.items() if number > header.last_row}
    notices += _fill_merges(table, body, columns)
    rows = {number: _fields(cells, columns, in_percent) for number, cells in body.items()}
    if table.written_by_us:
        return rows, notices
    labels = {number: _label(body[number], row.get("name", "")) for number, row in rows.items()}
    for number in total_rows(rows, labels):
        notices.append(
            f"Row {number} ({quoted(labels[number])}) was skipped, because it looks like a total "
            "of other rows."
        )
        del rows[number]
    return rows, notices


def _fields(cells: Cells, columns: dict[str, int], in_percent: list[str]) -> dict[str, str]:
    row = {}
    for field, at in columns.items():
        cell = cells.get(at, "")
        text = cell.strip()
        if field == "name":
            text = text.removeprefix("'") if FORMULA.match(text) else text
        elif text and field in in_percent:
            text = text.rstrip("%％") + "%"
        elif isinstance(cell, StoredNumber) and could_be_thousands(text):
            text += "0"  # 1.2500 cannot be taken for thousands, as 1.250 can
        row[field] = text
    return row


def _label(cells: Cells, name: str) -> str:
    """What a row is called: a total's label may stand left of the names, or in their absence."""
    first = cells[min(cells)].strip()
    return first if is_total_label(first) or not name else name


def _cell_name(row: int, column: int) -> str:
    from openpyxl.utils import get_column_letter  # slow to import, and loaded for any workbook

    return f"{get_column_letter(column + 1)}{row}"


def _fill_merges(table: RawTable, body: Rows, columns: dict[str, int]) -> list[str]:
    """Give a merged cell's value to each cell that it covers."""
    filled = {}
    for at in columns.values():
        # In one column merges do not overlap, so the first to end at or below a row is its own.
        merges = sorted(
            (bottom, top, left)
            for (top, left), (bottom, right) in table.merges.items()
            if left <= at <= right and left in body.get(top, {})
        )
        for number, cells in body.items():
            if (index := bisect_left(merges, (number,))) < len(merges):
                _, top, left = merges[index]
                is_label = is_total_label(body[top][left]) and left != at
                if top <= number and (top, left) != (number, at) and not is_label:
                    cells[at] = body[top][left]
                    filled[top, left] = _cell_name(top, left)
    if not filled:
        return []
    names = listed([filled[place] for place in sorted(filled)])
    return [f"The merged cell {names} was read for each row and column that it covers."]


def _by_cause(causes: dict[Place, str], body: Rows, columns: dict[str, int]) -> list[str]:
    """A line for each cause, naming the cells that are read and have it."""
    cells: dict[str, list[str]] = {}
    for (number, at), cause in causes.items():
        if number in body and at in columns.values():
            cells.setdefault(cause, []).append(_cell_name(number, at))
    return [f"In {listed(names, most=10)}, {cause}" for cause, names in cells.items()]


def _doubt_notices(rows: Fields) -> list[str]:
    """Rows that read without error, but perhaps not as they were meant."""
    notices = []
    for field, parameter in PARAMETERS.items():
        empty = [number for number, row in rows.items() if not row.get(field)]
        if 0 < len(empty) < len(rows):  # as where a merged cell was saved as CSV
            notices.append(
                f"{rows_named(empty)} has no {field}, so the default value {parameter.default} is "
                "used."
            )
    odd = [
        f"{number} ({quoted(name)})"
        for number, row in rows.items()
        if is_total_label(name := row.get("name", "")) or _COMMENT.match(name)
    ]
    if odd:
        notices.append(
            f"Row {listed(odd)} was read as a user, although its name looks like a total or a "
            "comment."
        )
    return notices


def _point_notices(rows: Fields) -> list[str]:
    cells = [
        f"{quoted(text)} (row {number})"
        for number, row in rows.items()
        for field, text in row.items()
        if field != "name" and could_be_thousands(text)
    ]
    notice = (
        f"The point in {listed(cells)} was read as a decimal point, not as a thousands separator."
    )
    return [notice] if cells else []


def _shape_notices(
    table: RawTable, body: Rows, columns: dict[str, int], header_row: int
) -> list[str]:
    lengths = {number: length for number, length in table.lengths.items() if number in body}
    # The header's last row may be a shorter one, of units.
    width = max(table.lengths.get(header_row - 1, 0), table.lengths.get(header_row, 0))
    notices = []
    if longer := [number for number, length in lengths.items() if length > width]:
        notices.append(
            f"{rows_named(longer)} has more cells than the header. Check that no number was split "
            "into two cells."
        )
    if short := [number for number, length in lengths.items() if length <= max(columns.values())]:
        notices.append(
            f"{rows_named(short)} has too few cells, so its last columns were read as empty."
        )
    if hidden := [number for number in body if number in table.hidden_rows]:
        notices.append(f"{rows_named(hidden)} is hidden in the spreadsheet, but it was still read.")
    fields = [
        field for field, at in columns.items() if any(at in span for span in table.hidden_columns)
    ]
    if fields:
        notices.append(
            f"The column {listed(fields)} is hidden in the spreadsheet, but it was still read."
        )
    return notices


def _leftover_notices(headings: Cells, body: Rows, columns: dict[str, int]) -> list[str]:
    """Name each column that is not read; refuse a stray number, which hints at shifted cells."""
    ignored = {at: quoted(text) for at, text in headings.items() if at not in columns.values()}
    first = min(headings)
    for position, (number, cells) in enumerate(body.items()):
        for at, cell in cells.items():
            if at in headings or (at < first and cell.strip() == str(position)):
                continue  # 0, 1, 2, … before the headings is a pandas index
            if at > first and _NUMERIC.fullmatch(cell):
                raise InputError(
                    f"Row {number}, column {at + 1}: {quoted(cell)} has no heading above it. Add a "
                    "heading, or remove the cell. If a decimal comma split a number into two "
                    "cells, put that number in quotation marks."
                )
            if at not in ignored:
                ignored[at] = f"column {at + 1} (no heading; {quoted(cell)} in row {number})"
    if not ignored:
        return []
    return [
        f"These columns were not read: {listed(list(ignored.values()), most=30)}. The known "
        f"columns are {', '.join(COLUMNS)}."
    ]
