"""The cells of the sheet that holds a workbook's table."""

import io
import re
import warnings
import zipfile
from collections.abc import Iterator
from decimal import Decimal
from typing import Any, NamedTuple

from openpyxl.cell.read_only import ReadOnlyCell
from openpyxl.reader.excel import ExcelReader
from openpyxl.styles.numbers import is_date_format
from openpyxl.styles.stylesheet import apply_stylesheet
from openpyxl.utils.datetime import from_excel

# The public readers pad every row or merged range to its full size, and show either a formula or
# its value. The parser below them does neither; pyproject.toml holds its version.
from openpyxl.worksheet._reader import FORMULA_TAG, WorkSheetParser

from beamlib.base.checks import InputError, quoted
from beamlib.files.encoding.bytes_and_text import MAX_FILE_BYTES, MAX_FILE_MB
from beamlib.files.encoding.unsupported_files import DAMAGED
from beamlib.files.user_tables.column_names import MIN_HEADINGS, REQUIRED
from beamlib.files.user_tables.header_rows import best_header_row
from beamlib.files.user_tables.raw_cells import MAX_ROWS, TOO_MANY_ROWS, RawTable, StoredNumber
from beamlib.text.formatting import listed

# More than a spreadsheet writes into MAX_FILE_BYTES; each takes openpyxl time and memory.
_MAX_PARTS = 1_000
_MAX_ELEMENTS = 400_000
_MAX_STYLE_ELEMENTS = 100_000
_MAX_MERGES = 30_000
_CALCULATE = (
    "Open the workbook in a spreadsheet program, recalculate it (Ctrl+Alt+F9 in Excel, "
    "Ctrl+Shift+F9 in LibreOffice) and save it. You can also replace the formulas with numbers."
)
_UNCALCULATED = f"the formula was never calculated, so the file lacks its value. {_CALCULATE}"
_UNCHECKED = f"the formula's saved value was read, but may be out of date. {_CALCULATE}"
_ERROR = "the formula gives the error {}. Correct it, or type the value."
# Programs that write formulas without calculating them leave that to whoever opens the file.
_ASKS_FOR_CALCULATION = re.compile(
    rb"""fullCalcOnLoad=["'](1|true)|calc(Completed|OnSave)=["'](0|false)"""
)


class _Sheet(NamedTuple):
    title: str
    is_visible: bool
    table: RawTable


class _Parser(WorkSheetParser):
    def parse_cell(self, element: Any) -> dict[str, Any] | None:
        cell = super().parse_cell(element)
        if len(element) == 0:  # only formatted, like most of a bloated sheet
            return None
        return cell | {"is_formula": element.find(FORMULA_TAG) is not None}


def table_from_xlsx(data: bytes) -> RawTable:
    try:
        _refuse_bombs(data)
        with warnings.catch_warnings(action="ignore"):  # about styles and extensions
            sheets = [sheet for sheet in _sheets(data) if sheet.table.rows]
    except InputError:
        raise
    except Exception as error:  # a damaged archive fails in many ways, deep inside the libraries
        raise InputError(DAMAGED) from error
    if not sheets:
        raise InputError("The workbook is empty.")

    found = {sheet.title: best_header_row(sheet.table.rows).found for sheet in sheets}
    candidates = [sheet for sheet in sheets if found[sheet.title] >= MIN_HEADINGS] or sheets[:1]
    # Visible before hidden, then a whole header before part of one, then the earlier sheet.
    sheet = min(candidates, key=lambda s: (not s.is_visible, found[s.title] < len(REQUIRED)))
    if not sheet.is_visible:
        raise InputError(
            f"The sheet {quoted(sheet.title)} is hidden. Make the sheet visible, so that it can be "
            "read."
        )
    if len(sheet.table.rows) > MAX_ROWS and found[sheet.title] >= MIN_HEADINGS:
        raise InputError(TOO_MANY_ROWS)
    if others := [
        quoted(s.title) + ("" if s.is_visible else " (hidden)")
        for s in candidates
        if s is not sheet
    ]:
        notice = f"Only the sheet {quoted(sheet.title)} was read, not {listed(others)}."
        sheet.table.notices.append(notice)
    return sheet.table


def _refuse_bombs(data: bytes) -> None:
    with zipfile.ZipFile(io.BytesIO(data)) as archive:
        parts = archive.infolist()
        # zipfile never unpacks more than the size that a part declares.
        if sum(part.file_size for part in parts) > MAX_FILE_BYTES or len(parts) > _MAX_PARTS:
            raise InputError(
                f"The workbook is too large: without compression, it has over {MAX_FILE_MB} MB. "
                "Copy the table into a new workbook."
            )
        elements = 0
        merges = 0
        for part in parts:
            with archive.open(part) as file:
                xml = file.read(MAX_FILE_BYTES).replace(b"\0", b"")  # in case of UTF-16
            if b"<!ENTITY" in xml:
                raise InputError(
                    "The workbook was not opened, because it defines XML entities (abbreviations "
                    "that could expand and fill the memory)."
                )
            count = xml.count(b"<") - xml.count(b"</")
            elements += count
            merges += xml.count(b"mergeCell ")
            styles = count if part.filename == "xl/styles.xml" else 0
            if elements > _MAX_ELEMENTS or styles > _MAX_STYLE_ELEMENTS or merges > _MAX_MERGES:
                raise InputError(
                    "The workbook has too many cells or styles. Copy the table into a new workbook."
                )


def _sheets(data: bytes) -> Iterator[_Sheet]:
    """The active one first."""
    reader = ExcelReader(io.BytesIO(data), keep_links=False)
    reader.read_manifest()
    reader.read_strings()
    reader.read_workbook()
    apply_stylesheet(reader.archive, reader.wb)
    # As written: openpyxl fills in fullCalcOnLoad where it is absent.
    book_xml = reader.archive.read(reader.parser.workbook_part_name)
    active = reader.wb.views[0].activeTab if reader.wb.views else 0
    entries = sorted(enumerate(reader.parser.find_sheets()), key=lambda entry: entry[0] != active)
    # A chart sheet has no cells, and its settings are not ones that a worksheet's parser knows.
    charts = {link.target for _, (_, link) in entries if link.Type.endswith("/chartsheet")}
    for path, sheet in {link.target: sheet for _, (sheet, link) in entries}.items():
        if path in reader.valid_files and path not in charts:
            table = _sheet_table(reader, reader.archive.read(path), book_xml)
            yield _Sheet(sheet.name, sheet.state in (None, "visible"), table)


def _sheet_table(reader: Any, xml: bytes, book_xml: bytes) -> RawTable:
    """Cut short once it is too long to be a table of users."""
    is_pending = any(map(_ASKS_FOR_CALCULATION.search, (book_xml, xml)))
    is_unmarked = b"calcPr" not in book_xml  # nothing says whether it was ever calculated
    parser = _Parser(io.BytesIO(xml), reader.shared_strings, data_only=True)
    table = RawTable()
    styled = reader.wb.create_sheet()  # a cell finds its number format through a sheet
    for _, cells in parser.parse():
        for parsed in filter(None, cells):
            is_formula = parsed.pop("is_formula")
            cell = ReadOnlyCell(styled, **parsed)
            place = (cell.row, cell.column - 1)
            text = _cell_text(cell)
            if cell.data_type == "e" and text:
                table.faults[place] = _ERROR.format(text[:20])
            elif is_formula:
                has_no_value = cell.value is None and cell.data_type != "str"
                is_placeholder = cell.value in (None, 0, "0")
                if has_no_value or (is_pending and is_placeholder):
                    table.faults[place] = _UNCALCULATED
                    text = "=…"  # so that the cell counts as filled
                elif is_pending or (is_unmarked and cell.value == 0):
                    table.doubts[place] = _UNCHECKED
            if text.strip():
                table.rows.setdefault(cell.row, {})[cell.column - 1] = text
        if len(table.rows) > MAX_ROWS:
            break

    table.rows = dict(sorted(table.rows.items()))
    for merge in parser.merged_cells.mergeCell if parser.merged_cells else ():
        table.merges[merge.min_row, merge.min_col - 1] = merge.max_row, merge.max_col - 1
    table.hidden_rows = {int(n) for n, row in parser.row_dimensions.items() if _is_hidden(row)}
    table.hidden_columns = [
        range(int(span["min"]) - 1, int(span.get("max", span["min"])))
        for span in filter(_is_hidden, parser.column_dimensions.values())
    ]
    return table


def _is_hidden(attributes: dict[str, str]) -> bool:
    return attributes.get("hidden") in ("1", "true")


def _cell_text(cell: Any) -> str:
    if type(cell.value) not in (int, float):
        return "" if cell.value is None else str(cell.value)
    if is_date_format(cell.number_format):
        try:
            return str(from_excel(cell.value, cell.parent.parent.epoch))
        except (OverflowError, ValueError):
            return "a date"
    if "%" in cell.number_format:
        # A quoted percent sign is only a label; a bare one shows the value times 100.
        unquoted = re.sub(r'"[^"]*"|\\.', "", cell.number_format)
        shift = 2 if "%" in unquoted else 0
        return f"{Decimal(repr(cell.value)).scaleb(shift):f}%"
    return StoredNumber(cell.value)
