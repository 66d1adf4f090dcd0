"""User tables in and out: text, XLSX and DataFrames are read, CSV is written."""

import csv
import io
import os
import re
import warnings
from collections.abc import Iterable, Mapping, Sequence

import numpy as np
import pandas as pd

from beamlib.base.checks import InputError, quoted
from beamlib.files.encoding.bytes_and_text import (
    Source,
    Target,
    check_encoding,
    decode,
    read_bytes,
    write_bytes,
)
from beamlib.files.encoding.code_pages import CODE_PAGES, guess_notice
from beamlib.files.encoding.unsupported_files import is_archive, refuse_other_binaries
from beamlib.files.user_tables.cell_checks import Row, columns_in, rows_of, users_of
from beamlib.files.user_tables.csv_and_markdown import table_from_text
from beamlib.files.user_tables.dataframe import table_from_dataframe
from beamlib.files.user_tables.import_with_notices import FORMULA, users_from_table
from beamlib.model.scenario import Scenario
from beamlib.model.user import User
from beamlib.text.result_tables import with_index_as_columns


def read_users(source: Source | pd.DataFrame, *, encoding: str | None = None) -> list[User]:
    """Read users from a table with one row for each user.

    The table needs the columns arrival and success, and may have the other fields of `User`.
    docs/files.md lists the other headings and layouts that are understood.

    Args:
        source: A path to a CSV, TSV, Markdown or XLSX file. It may also be an open file, the text
            or bytes of a table, or a DataFrame.
        encoding: The encoding of a text file that is not Unicode, such as "cp1251". By default it
            is guessed.

    Returns:
        A list of `User`.

    Warns:
        UserWarning: Something in the table was left out, or something was assumed.

    Example:
        >>> import beamlib as bl
        >>> import pandas as pd
        >>> table = pd.DataFrame(
        ...     {"arrival": [0.3], "success": [0.6], "beam_cost": [2], "holding": [5]}
        ... )
        >>> [user] = bl.read_users(table)
        >>> user.arrival, user.holding
        (0.3, 5.0)
    """
    if isinstance(source, pd.DataFrame):
        return _warned(*users_from_table(table_from_dataframe(source)))
    is_path_or_content = isinstance(source, str | os.PathLike | bytes | bytearray | memoryview)
    is_open_file = hasattr(source, "read") and not isinstance(source, pd.ExcelFile)
    if not is_path_or_content and not is_open_file:
        raise InputError(
            "read_users takes a path, an open file, a table's text or bytes, or a pandas "
            f"DataFrame, not a value of type {type(source).__name__}."
        )
    return _warned(*read_table(read_bytes(source), encoding=encoding))


def _warned(users: list[User], notices: list[str]) -> list[User]:
    for notice in notices:
        warnings.warn(notice, stacklevel=3)  # at the call of read_users or write_users
    return users


def read_table(data: bytes, *, encoding: str | None = None) -> tuple[list[User], list[str]]:
    check_encoding(encoding)
    refuse_other_binaries(data)
    if is_archive(data):
        # Slow to import, and rarely needed.
        from beamlib.files.user_tables.xlsx import table_from_xlsx

        return users_from_table(table_from_xlsx(data))
    text, notices = text_of(data, encoding)
    users, more = users_from_table(table_from_text(text))
    return users, notices + more


def text_of(data: bytes, encoding: str | None) -> tuple[str, list[str]]:
    """The text, and a notice if its code page was guessed."""
    text, used = decode(data, encoding)
    was_guessed = encoding is None and used in CODE_PAGES
    return text, [guess_notice(used)] if was_guessed else []


def _escape_formula(cell: object) -> object:
    """Text that a spreadsheet will not run as a formula."""
    return f"'{cell}" if isinstance(cell, str) and FORMULA.match(cell) else cell


def users_csv(users: Iterable[User]) -> bytes:
    rows = rows_of(users)
    lines = [",".join(columns_in(rows))]
    for row in rows:
        # Always quoted, so that no spreadsheet splits a name at a semicolon.
        name = str(_escape_formula(row.pop("name"))).replace('"', '""')
        lines.append(",".join([f'"{name}"', *row.values()]))
    return "".join(f"{line}\r\n" for line in lines).encode("utf-8-sig")


def write_users(users: Iterable[User] | Scenario | pd.DataFrame, path: Target) -> None:
    """Save users as a CSV file, which `read_users` reads back unchanged.

    Args:
        users: A list of `User`, a `Scenario` or a DataFrame.
        path: A path or an open file. An existing file is replaced.

    Example:
        >>> import beamlib as bl
        >>> import pathlib, tempfile
        >>> with tempfile.TemporaryDirectory() as folder:
        ...     path = pathlib.Path(folder, "users.csv")
        ...     bl.write_users(bl.preset("small"), path)
        ...     users = bl.read_users(path)
        >>> [user.name for user in users]
        ['Near', 'Middle', 'Far']
    """
    if isinstance(users, pd.DataFrame):
        users = _warned(*users_from_table(table_from_dataframe(users)))
    elif isinstance(users, Scenario):
        users = users.users
    elif isinstance(users, User):
        users = [users]
    elif isinstance(users, str | bytes | Mapping) or not np.iterable(users):
        raise InputError(
            "write_users takes a list of beamlib.User, a Scenario or a DataFrame, and then the "
            f"path. Its first argument cannot be {quoted(users)}."
        )
    name = os.fsdecode(path) if isinstance(path, str | os.PathLike) else ""
    if name.lower().endswith((".xlsx", ".xls", ".tsv")):
        raise InputError("write_users writes only CSV, so the file name should end in .csv.")
    write_bytes(path, users_csv(users))


def table_csv(table: pd.DataFrame) -> str:
    """A result table at full precision. An undefined value is an empty cell."""
    safe = with_index_as_columns(table).map(_escape_formula).rename(columns=_escape_formula)
    return str(safe.to_csv(index=False, quoting=csv.QUOTE_NONNUMERIC, lineterminator="\n"))


def draft_csv(rows: Sequence[Row]) -> bytes:
    """The users, or the cells as typed if one of them is wrong."""
    try:
        return users_csv(users_of(dict(enumerate(rows, 1))))
    except InputError:
        return _typed_csv(rows)


def _typed_csv(rows: Sequence[Row]) -> bytes:
    columns = columns_in(rows)
    file = io.StringIO()
    file.write(",".join(columns) + "\r\n")
    writer = csv.writer(file, quoting=csv.QUOTE_ALL)
    for row in rows:
        writer.writerow(_typed_cell(row.get(column, "").strip()) for column in columns)
    return file.getvalue().encode("utf-8-sig", "replace")


def _typed_cell(cell: str) -> object:
    is_signed_number = re.fullmatch(r"[+-][\d.,]+", cell)  # begins as a formula does, but is none
    return cell if is_signed_number else _escape_formula(cell)
