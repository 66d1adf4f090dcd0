"""Pasted text as rows and cells, and where in the table they go.

Unlike a file (`csv_and_markdown.py`), a paste may be any block of cells, with no header, and a
wrong cell can be mended afterwards. So it is split leniently, a line at a time.
"""

import csv
import re
from collections.abc import Sequence

from beamlib.base.checks import MAX_USERS, InputError, quoted
from beamlib.files.user_tables.cell_checks import COLUMNS, USUAL_COLUMNS, Row
from beamlib.files.user_tables.column_names import (
    REQUIRED,
    columns_of,
    count_required,
    field_of,
    is_header,
)
from beamlib.files.user_tables.csv_and_markdown import markdown_cells
from beamlib.files.user_tables.header_rows import Header, header_around
from beamlib.files.user_tables.import_with_notices import rows_below
from beamlib.files.user_tables.raw_cells import Cells, RawTable
from beamlib.text.formatting import counted, listed
from beamlib.text.number_parsing import number_or_none

# Tighter than the limits on a file, in raw_cells.py.
_MAX_CHARACTERS = 1_000_000
_MAX_COLUMNS = 100
_HEADER_WITHIN = 10
_NAME_COLUMN = COLUMNS.index("name")
_ARRIVAL_COLUMN = COLUMNS.index("arrival")
_TOO_MUCH = f"The table can have at most {MAX_USERS:,} users."
_RULE_OR_FENCE = re.compile(r"[\s|:]*-[\s|:-]*|\s*```.*")  # of Markdown
_QUOTED_CELL = r'"(?:[^"]|"")*+"'  # a quotation mark inside is doubled
# One that reaches from a delimiter or a line's start to a delimiter or a line's end.
_WHOLE_QUOTED_CELL = re.compile(rf"(?:^|(?<=[\t,;])) *+{_QUOTED_CELL}(?=[\t,;]|$)", re.MULTILINE)

Block = list[list[str]]  # a list of cells for each row


def paste(
    rows: Sequence[Row],
    text: str,
    row: int,
    column: int,
    *,
    in_editor: bool,
    columns: Sequence[str] = USUAL_COLUMNS,
) -> tuple[list[Row], str]:
    """The table after pasting at a cell, and a sentence or two on what happened.

    A selected cell starts a block that replaces what it covers, as in a spreadsheet. Someone typing
    in a cell expects no user to go, so whole users pasted there are added at the end.
    """
    pasted, notices = _by_field(_block_of(text), column, columns, is_new=row >= len(rows))
    if not pasted:
        raise InputError("The text has no rows of users.")
    row = min(row, len(rows))
    covered = [
        str(at + 1)
        for at, (old, new) in enumerate(zip(rows[row:], pasted, strict=False), row)
        if any(old.get(field) for field in new)
    ]
    if in_editor and covered and any(set(REQUIRED) <= set(new) for new in pasted):
        row = len(rows)
        covered = []
    if row + len(pasted) > MAX_USERS:
        raise InputError(_TOO_MUCH)
    table = [*rows, *[{}] * (row + len(pasted) - len(rows))]
    for at, new in enumerate(pasted, row):
        table[at] = {**table[at], **new}
    notice = f"Pasted {counted(len(pasted), 'row')} at row {row + 1}."
    if covered:
        notice += (
            f" The pasted text replaced cells in row {listed(covered)}. Press Undo to get the old "
            "values back."
        )
    return table, " ".join([notice, *notices])


def spreadsheet_cells(text: str) -> Block:
    """The cells of a block that a spreadsheet copied; none if the text is of another kind.

    Empty cells count: without them the rest would land in the wrong rows.
    """
    lines = _lines(text)
    if "\t" in text:
        return _split([line for line in lines if "\t" in line or _has_content(line)], "\t")
    if any(re.fullmatch(_QUOTED_CELL, line) for line in lines):  # one column
        return [cells or [""] for cells in _split(lines, "\t")]
    return []


def _block_of(text: str) -> Block:
    if len(text) > _MAX_CHARACTERS:
        raise InputError(_TOO_MUCH)
    copied = _lines(text)
    if len(copied) > MAX_USERS + _HEADER_WITHIN:
        raise InputError(_TOO_MUCH)
    if cells := spreadsheet_cells(text):
        return cells
    lines = list(filter(_has_content, copied))
    # The commas in a column of numbers such as 0,5 separate nothing.
    if sum(map(_is_number, lines)) < len(lines) / 2:
        for cells in (_markdown(lines), _split(lines, ";"), _split(lines, ",")):
            if _is_table(cells):
                return cells
    return [[line.strip()] for line in copied]


def _lines(text: str) -> list[str]:
    """One for each row, with spaces for the line breaks inside its cells."""

    def unbroken(cell: re.Match[str]) -> str:
        # Two stray quotation marks may enclose whole rows, which no cell does.
        is_cell = cell[0].count("\t") < len(REQUIRED) - 1
        return re.sub(r"\n+", " ", cell[0]) if is_cell else cell[0]

    text = re.sub(r"\r\n?", "\n", text.lstrip("\ufeff"))
    return _WHOLE_QUOTED_CELL.sub(unbroken, text).removesuffix("\n").split("\n")


def _has_content(line: str) -> bool:
    return bool(line.strip()) and not _RULE_OR_FENCE.fullmatch(line)


def _split(lines: list[str], delimiter: str) -> Block:
    rows = []
    for line in lines:
        try:
            [cells] = csv.reader([line], delimiter=delimiter, skipinitialspace=True, strict=True)
        except csv.Error:  # a stray quotation mark is only text
            cells = line.split(delimiter)
        rows.append([cell.strip() for cell in cells[:_MAX_COLUMNS]])
    return rows


def _markdown(lines: list[str]) -> Block:
    inner = [line for line in lines if "|" in line]
    # A sentence may stand around a table, but a name may hold a |.
    if len(inner) < len(lines) / 2:
        return []
    return [markdown_cells(line)[:_MAX_COLUMNS] for line in inner]


def _is_number(cell: str) -> bool:
    return number_or_none(cell) is not None


def _width(cells: Block) -> int:
    return max(map(len, cells), default=0)


def _is_table(cells: Block) -> bool:
    """Whether this way of splitting shows a header, or a number beyond the first column."""
    return any(is_header(row) or any(map(_is_number, row[1:])) for row in cells[:_HEADER_WITHIN])


def _header_row(cells: Block) -> int | None:
    for at, row in enumerate(cells[:_HEADER_WITHIN]):
        if any(map(_is_number, row)):
            break
        below = cells[at + 1] if at + 1 < len(cells) else []
        # One heading could be a user called A, unless numbers stand below it.
        if is_header(row) or (count_required(row) and any(map(_is_number, below))):
            return at
    return None


def _by_field(
    cells: Block, column: int, columns: Sequence[str], *, is_new: bool
) -> tuple[list[Row], list[str]]:
    """The cells by field, read by the same steps as a file's, and the notices of those steps."""
    table = RawTable()
    for number, line in enumerate(cells, 1):
        table.add(number, line)
    top = _header_row(cells)
    if top is None:
        header = Header({}, 0, [])
        if _width(cells) in (len(COLUMNS) - 1, len(COLUMNS)):
            columns = COLUMNS[: _width(cells)]  # whole rows of the wide table, with budgets or not
        first = _first_column(cells, column, is_new, len(columns))
        positions = {field: at for at, field in enumerate(columns[first:][: _width(cells)])}
    else:
        header = header_around(table.rows, top + 1)
        positions = _positions_named(header.headings)
    filled, notices = rows_below(header, table, positions)
    rows: list[Row] = []
    for number, line in enumerate(cells[header.last_row :], header.last_row + 1):
        is_total = number in table.rows and number not in filled
        if not is_total:
            # A blank line keeps its place, and a short line leaves its last columns alone.
            fields = [field for field, at in positions.items() if at < len(line)]
            rows.append({field: filled.get(number, {}).get(field, "") for field in fields})
    left_out: dict[int, str] = {}
    for texts in [header.headings, *(table.rows[number] for number in filled)]:
        unplaced = {at: text for at, text in texts.items() if at not in positions.values()}
        left_out = unplaced | left_out  # the earlier text stays
    if left_out:
        notices.append(
            f"There is no column for {listed([quoted(text) for text in left_out.values()])}, so "
            "this text was not pasted."
        )
    return rows, notices


def _positions_named(headings: Cells) -> dict[str, int]:
    """By field. A paste may lack required columns, so `columns_of` is given stand-ins."""
    header = [headings.get(at, "") for at in range(max(headings) + 1)]
    absent = [field for field in REQUIRED if field not in map(field_of, header)]
    return {field: at for field, at in columns_of([*header, *absent]).items() if at < len(header)}


def _first_column(cells: Block, column: int, is_new: bool, shown: int) -> int:
    """Whole users go to their own columns, whichever cell they were pasted in."""
    width = _width(cells)
    if width < len(REQUIRED):
        return column
    firsts = [number_or_none(row[0]) for row in cells]
    if all(first is None for first in firsts):
        return _NAME_COLUMN
    if column != _NAME_COLUMN and not is_new and column + width <= shown:
        return column
    starts_with_arrival = any(first is not None and 0 < first < 1 for first in firsts)
    has_no_names = width == len(REQUIRED) or (starts_with_arrival and width < shown)
    return _ARRIVAL_COLUMN if has_no_names else _NAME_COLUMN
