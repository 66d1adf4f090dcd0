"""User tables in and out: CSV, TSV and XLSX are read, CSV is written."""

import csv
import os
import re
import warnings
from collections.abc import Iterable
from pathlib import Path

import pandas as pd

from beamlib.checks import InputError, quoted
from beamlib.files.grids import Grid, grid_of
from beamlib.files.headers import columns_of, says_percent
from beamlib.files.rows import COLUMNS, rows_of, users_of
from beamlib.files.source import Source, read_bytes
from beamlib.model import PARAMETERS, User
from beamlib.text.formats import listed

# Apostrophes are included so that exactly one can be taken off again.
_FORMULA = re.compile(r"'*[=+\-@]")
_UNNAMED = re.compile(r"\s*(Unnamed: \d+(\.\d+)?)?\s*")


def read_users(source: Source) -> list[User]:
    """The users in a CSV, TSV or XLSX file. Whatever was left out or assumed is a `UserWarning`."""
    users, notices = read_table(read_bytes(source))
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return users


def read_table(data: bytes) -> tuple[list[User], list[str]]:
    grid = grid_of(data)
    columns = columns_of(grid.header)
    notices = grid.notices + _leftover_notices(grid, columns)
    in_percent = [
        field
        for field, at in columns.items()
        if says_percent(grid.header[at]) and field != "name" and PARAMETERS[field].is_chance
    ]
    if in_percent:
        notices.append(f"As the header says, {listed(in_percent)} was read in percent.")

    rows = {}
    for number, cells in grid.rows.items():
        row = {field: cells[at].strip() if at < len(cells) else "" for field, at in columns.items()}
        for field in in_percent:
            row[field] = row[field] and row[field].removesuffix("%") + "%"
        if _FORMULA.match(row.get("name", "")):
            row["name"] = row["name"].removeprefix("'")
        rows[number] = row
    if short := [str(n) for n, cells in grid.rows.items() if len(cells) <= max(columns.values())]:
        notices.append(f"Row {listed(short)} ended early; the last columns were taken as empty.")
    return users_of(rows), notices + _doubt_notices(rows)


def _doubt_notices(rows: dict[int, dict[str, str]]) -> list[str]:
    """Rows that read without error, but perhaps not as they were meant."""
    notices = []
    for field, parameter in PARAMETERS.items():
        empty = [str(number) for number, row in rows.items() if not row.get(field)]
        if 0 < len(empty) < len(rows):  # as under a merged cell
            notices.append(f"Row {listed(empty)} has no {field}, so it is {parameter.default}.")
    for number, row in rows.items():
        if re.fullmatch(r"totals?|sum|average|mean|#\D.*", row.get("name", ""), re.IGNORECASE):
            notices.append(f"Row {number} ({quoted(row['name'])}) was read as a user.")
    return notices


def _leftover_notices(grid: Grid, columns: dict[str, int]) -> list[str]:
    """Name each column that is not read; refuse a stray number, which hints at shifted cells."""
    headings = {at: text for at, text in enumerate(grid.header) if not _UNNAMED.fullmatch(text)}
    ignored = {
        at: quoted(text.strip()) for at, text in headings.items() if at not in columns.values()
    }
    for number, cells in grid.rows.items():
        for at, cell in enumerate(cells):
            if at in headings or not cell.strip():
                continue
            if at < min(headings) and cell.strip().isdigit():
                continue  # a pandas index
            if at > min(headings) and re.fullmatch(r"[-+\d.,%eE\s]+", cell):
                raise InputError(
                    f"Row {number}, column {at + 1}: {quoted(cell)} has no heading above it. Add "
                    "one, or remove the cell. If a decimal comma split it off, quote that number."
                )
            ignored[at] = f"column {at + 1} (no heading)"
    if not ignored:
        return []
    return [
        f"Not read: {listed(list(ignored.values()), 30)}. "
        f"The known columns are {', '.join(COLUMNS)}."
    ]


def as_text(cell: object) -> object:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and _FORMULA.match(cell) else cell


def users_csv(users: Iterable[User]) -> bytes:
    lines = [",".join(COLUMNS)]
    for row in rows_of(users):
        # Always quoted, so that no spreadsheet splits a name at a semicolon.
        name = str(as_text(row.pop("name"))).replace('"', '""')
        lines.append(",".join([f'"{name}"', *row.values()]))
    return "".join(f"{line}\r\n" for line in lines).encode("utf-8-sig")


def write_users(users: Iterable[User], path: str | os.PathLike[str]) -> None:
    """Save users as a CSV file that `read_users` reads back unchanged."""
    if Path(path).suffix.lower() in (".xlsx", ".xls", ".tsv"):
        raise InputError("write_users writes CSV: end the name in .csv.")
    Path(path).write_bytes(users_csv(users))


def table_csv(table: pd.DataFrame) -> str:
    """A result table at full precision. An undefined value is an empty cell."""
    flat = table.reset_index() if table.index.names[0] else table
    safe = flat.map(as_text).rename(columns=as_text)
    return str(safe.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"))
