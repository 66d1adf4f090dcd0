"""The cells of a table in text: CSV and its kin, or Markdown, bare or in a fenced block."""

import csv
import io
import re
from collections.abc import Iterable, Iterator
from itertools import islice, takewhile
from typing import NamedTuple

from beamlib.base.checks import InputError, quoted
from beamlib.files.encoding.unsupported_files import refuse_other_text
from beamlib.files.user_tables.column_names import MIN_HEADINGS, REQUIRED, count_required
from beamlib.files.user_tables.raw_cells import (
    HEADER_WITHIN,
    MAX_CELLS,
    MAX_COLUMNS,
    TOO_MANY_CELLS,
    TOO_MANY_COLUMNS,
    RawTable,
    rows_named,
)
from beamlib.text.markdown import PUNCTUATION

_MARKDOWN = "Markdown"  # stands in for a delimiter
# A line that opens or closes a block of code, such as ```csv.
_FENCE = re.compile(r"\s*(```|~~~)[`~]*+ ?[\w-]*+\s*+")
# A line such as |---|:--:| or +===+, or one of the box characters that terminals draw with.
_RULE = re.compile(r"(?=.*[-=─━═])[-=+:|\s─-╿]++")
_BAR = re.compile(r"(?<!\\)[|│┃║]")  # unless escaped
_EMPHASIS = re.compile(r"(\*{1,3}|_{1,3}|`)(?=\S)([^*`]+?)\1")  # **bold**, _italic_, `code`
_ESCAPED = re.compile(rf"\\({PUNCTUATION})")
# As users_csv writes it, and no spreadsheet does: every name is quoted, and nothing else.
_OURS = re.compile(r'name(,\w++)++(\r?\n"(?:[^"\n]|"")*+"(,[\d.e+-]++)++)++\s*+')


class _Layout(NamedTuple):
    delimiter: str
    header_row: int
    found: int  # how many required columns that row names


def table_from_text(text: str) -> RawTable:
    if max(text.count("\n"), text.count("\r")) > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)
    delimiter, header_row, found = _best_layout(text)
    has_header = found >= MIN_HEADINGS
    if found < len(REQUIRED):
        refuse_other_text(text)
    lines = io.StringIO(text, newline=None)
    table = RawTable(delimiter=delimiter, written_by_us=bool(_OURS.fullmatch(text)))
    cell_count = 0
    prose = []
    for number, row in enumerate(_rows(lines, delimiter, header_row), 1):
        cell_count += len(row) + 1  # so that empty rows count too
        if cell_count > MAX_CELLS:
            raise InputError(TOO_MANY_CELLS)
        if not has_header and number > HEADER_WITHIN:
            return table  # enough for header_of to say what is wrong
        if not has_header and len(row) > MAX_COLUMNS:
            raise InputError(TOO_MANY_COLUMNS)
        if number > header_row and any(_holds_a_row(cell, delimiter) for cell in row):
            raise InputError(
                f"Row {number}: the text between its quotation marks looks like another row. Check "
                "the quotation marks."
            )
        if delimiter == _MARKDOWN and number > header_row and len(row) == 1:
            prose.append(number)
            continue
        if any(row):
            table.add(number, row)
        if number in table.rows:
            table.lengths[number] = len(row)
    if prose:
        table.notices.append(f"{rows_named(prose)} is outside the table, and was not read.")
    if rest := lines.read().strip():
        table.notices.append(f"The text below the table was not read: {quoted(rest[:50])}.")
    return table


def _holds_a_row(cell: str, delimiter: str) -> bool:
    return "\n" in cell and cell.count(delimiter) >= len(REQUIRED) - 1


def _is_rule(line: str) -> bool:
    return bool(_RULE.fullmatch(line[:200]))  # the start of a long line is enough to tell


def _best_layout(text: str) -> _Layout:
    """The delimiter and row that show the most required columns; of equals, the highest row."""
    best = _Layout(",", HEADER_WITHIN, found=0)
    lines = io.StringIO(text, newline=None)
    is_ruled = any(map(_is_rule, islice(lines, HEADER_WITHIN)))
    for delimiter in ("\t", ";", ",", _MARKDOWN if is_ruled else "|", "，", "；"):
        lines.seek(0)
        rows = islice(_split(lines, delimiter, strict=False), HEADER_WITHIN)
        try:
            for number, row in enumerate(rows, 1):
                found = count_required(row) if len(row) <= MAX_COLUMNS else 0
                if found > best.found or (0 < found == best.found and number < best.header_row):
                    best = _Layout(delimiter, number, found)
        except csv.Error:
            continue  # this delimiter is not the file's
    return best


def _rows(lines: Iterator[str], delimiter: str, header_row: int) -> Iterator[list[str]]:
    """Down to the table's end; `lines` keeps what follows."""
    number = 0
    # Excel takes a line such as "sep=;" to name the delimiter. Blanked, it keeps its row number.
    above = ("" if _FENCE.fullmatch(line) or line.startswith("sep=") else line for line in lines)
    below = takewhile(lambda line: not _FENCE.fullmatch(line), lines)
    try:
        for row in islice(_split(above, delimiter, strict=False), header_row):
            number += 1
            yield row
        # Strict below the header, or an unclosed quotation mark would swallow the users after it.
        for row in _split(below, delimiter, strict=True):
            number += 1
            yield row
    except csv.Error as error:
        if "field limit" in str(error):
            raise InputError(
                f"Row {number + 1} has a cell of over {csv.field_size_limit():,} characters. "
                "Shorten the cell, or add the closing quotation mark if it is missing."
            ) from None
        raise InputError(
            f"Row {number + 1} cannot be split into cells ({error}). Check the quotation marks in "
            "that row."
        ) from None


def _split(lines: Iterable[str], delimiter: str, strict: bool) -> Iterator[list[str]]:
    if delimiter == _MARKDOWN:
        return map(markdown_cells, lines)
    return csv.reader(lines, delimiter=delimiter, skipinitialspace=True, strict=strict)


def markdown_cells(line: str) -> list[str]:
    line = line.strip()
    if not line or _is_rule(line):
        return []
    cells = _BAR.split(line, MAX_COLUMNS + 1)
    # The bars at a row's two ends are optional, and separate nothing.
    start = 0 if cells[0] else 1
    end = None if cells[-1] else -1
    return [_without_markup(cell.strip()) for cell in cells[start:end]]


def _without_markup(cell: str) -> str:
    if emphasis := _EMPHASIS.fullmatch(cell):
        cell = emphasis[2]
    return _ESCAPED.sub(r"\1", cell) if "\\" in cell else cell
