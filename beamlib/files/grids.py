"""The cells of a delimited text file or a workbook, from its header down."""

import csv
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterable, Iterator, Sequence
from decimal import Decimal
from typing import Any, NamedTuple

from beamlib.checks import MAX_USERS, InputError, quoted
from beamlib.files.headers import REQUIRED, required_in
from beamlib.files.source import MAX_FILE_BYTES, decode
from beamlib.text.formats import listed

_MAX_CELLS = 1_200_000  # a sheet formatted down to its last row still fits
_MAX_COLUMNS = 1_000
_HEADER_WITHIN = 200
_NO_HEADER = (
    "No header was found. One row must name the columns arrival, success, beam_cost and holding "
    "(or a, d, P and q), separated by commas, semicolons or tabs."
)

Rows = dict[int, list[str]]


class Grid(NamedTuple):
    header: list[str]
    rows: Rows  # the filled ones, by the number that a spreadsheet shows
    notices: list[str]


def grid_of(data: bytes) -> Grid:
    if data.startswith(b"PK\x03\x04"):
        return _workbook_grid(data)
    if data.startswith(b"\xd0\xcf\x11\xe0"):
        raise InputError("This is an old or password-protected Excel file. Save it as XLSX or CSV.")
    return _text_grid(data)


def _filled(rows: Iterable[Sequence[str]], first: int, most: int) -> Rows:
    filled, cells = {}, 0
    for number, row in enumerate(rows, first):
        cells += len(row) + 1
        if cells > _MAX_CELLS:
            raise InputError(f"The table is too large: it has over {_MAX_CELLS:,} cells.")
        if any(cell.strip() for cell in row):
            filled[number] = list(row)
            if len(filled) > most:
                raise InputError(f"The table has too many rows: the limit is {MAX_USERS:,} users.")
    return filled


def _text_grid(data: bytes) -> Grid:
    text, encoding = decode(data)
    candidates = []
    for delimiter in ",;\t":
        reader = csv.reader(
            io.StringIO(text, newline=None), delimiter=delimiter, skipinitialspace=True
        )
        try:
            for number, row in enumerate(itertools.islice(reader, _HEADER_WITHIN), 1):
                if len(row) <= _MAX_COLUMNS:
                    candidates.append((required_in(row), -number, delimiter, reader.line_num, row))
        except csv.Error:
            continue  # this delimiter is not the file's
    found, above, delimiter, lines, header = max(candidates, default=(0, 0, "", 0, []))
    if found < 2:
        raise InputError(_NO_HEADER)

    # Strict, or an unclosed quotation mark would swallow the users below it.
    body = itertools.islice(io.StringIO(text, newline=None), lines, None)
    reader = csv.reader(body, delimiter=delimiter, skipinitialspace=True, strict=True)
    try:
        rows = _filled(reader, 1 - above, MAX_USERS)
    except csv.Error as error:
        raise InputError(
            f"Line {lines + reader.line_num} cannot be split into cells ({error}). "
            "Check the quotation marks there and above."
        ) from None
    for number, row in rows.items():
        if any("\n" in cell and cell.count(delimiter) >= len(REQUIRED) - 1 for cell in row):
            raise InputError(
                f"Row {number}: its quotation marks enclose what looks like another row."
            )
    notices = []
    if longer := [str(number) for number, row in rows.items() if len(row) > len(header)]:
        notices.append(
            f"Row {listed(longer)} has more cells than the header. Check that no number was split."
        )
    if encoding == "cp1252":
        notices.append(
            "The file was read as Windows-1252. If a name looks wrong, save it as UTF-8."
        )
    return Grid(header, rows, notices)


def _workbook_grid(data: bytes) -> Grid:
    try:
        _refuse_bombs(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = dict(_sheets(data))
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways, deep inside the libraries
        raise InputError("The file is damaged, or is not an XLSX workbook.") from error

    tables = []
    for title, rows in sheets.items():
        scores = {n: required_in(row) for n, row in itertools.islice(rows.items(), _HEADER_WITHIN)}
        if max(scores.values(), default=0) >= 2:
            top = max(scores, key=scores.__getitem__)
            tables.append(
                (
                    scores[top] < len(REQUIRED),
                    title,
                    rows[top],
                    {n: r for n, r in rows.items() if n > top},
                )
            )
    if not tables:
        raise InputError(_NO_HEADER)
    _, title, header, rows = min(tables, key=lambda table: table[0])
    width = max(map(len, [header, *rows.values()]))
    return Grid(
        header,
        {number: row + [""] * (width - len(row)) for number, row in rows.items()},
        [f"Only the sheet {quoted(title)} was read."] if len(tables) > 1 else [],
    )


def _refuse_bombs(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in parts) > MAX_FILE_BYTES or len(parts) > 1000:
            raise InputError(
                f"The workbook is too large: it unpacks to over {MAX_FILE_BYTES // 10**6} MB."
            )
        for part in parts:
            with archive.open(part) as file:
                if b"<!ENTITY" in file.read(MAX_FILE_BYTES).replace(b"\0", b""):
                    raise InputError(
                        "The workbook defines XML entities, which could unpack without end."
                    )


def _sheets(data: bytes) -> Iterator[tuple[str, Rows]]:
    """The visible sheets, the active one first."""
    from openpyxl import load_workbook  # slow to import, and rarely needed

    # A formula that was never calculated has no value; its text then stands in, and is refused.
    values, formulas = (
        load_workbook(io.BytesIO(data), read_only=True, data_only=flag, keep_links=False)
        for flag in (True, False)
    )
    visible = [sheet for sheet in values.worksheets if sheet.sheet_state == "visible"]
    for sheet in sorted(visible, key=lambda sheet: sheet is not values.active)[:10]:
        twin = formulas[sheet.title]
        sheet.reset_dimensions()  # writers often declare them wrongly
        twin.reset_dimensions()
        rows = (list(map(_cell_text, *pair)) for pair in zip(sheet.rows, twin.values, strict=True))
        yield sheet.title, _filled(rows, 1, _MAX_CELLS)


def _cell_text(cell: Any, formula: object) -> str:
    if cell.value is None:
        return "" if formula is None or cell.data_type == "str" else str(formula)
    if type(cell.value) in (int, float) and "%" in cell.number_format:
        # A quoted percent sign is only a label; a bare one shows the value times 100.
        scales = "%" in re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        return f"{Decimal(repr(cell.value)).scaleb(2 * scales):f}%"
    return str(cell.value)
