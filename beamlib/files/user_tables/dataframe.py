"""The cells of a DataFrame."""

from decimal import Decimal
from numbers import Integral, Real

import pandas as pd

from beamlib.base.checks import InputError, quoted
from beamlib.files.user_tables.column_names import field_of
from beamlib.files.user_tables.raw_cells import (
    MAX_CELLS,
    MAX_COLUMNS,
    TOO_MANY_CELLS,
    TOO_MANY_COLUMNS,
    RawTable,
    StoredNumber,
)
from beamlib.text.number_parsing import number_text


def table_from_dataframe(frame: pd.DataFrame) -> RawTable:
    """Rows count from 1, as in the typed table; the headings lie above that."""
    if len(frame.columns) > MAX_COLUMNS:
        raise InputError(TOO_MANY_COLUMNS)
    if frame.size > MAX_CELLS:
        raise InputError(TOO_MANY_CELLS)
    table = RawTable()
    if any(name is not None and name not in frame.columns for name in frame.index.names):
        frame = frame.reset_index(allow_duplicates=True)
    elif frame.index.inferred_type == "string":
        has_names = any(field_of(str(heading)) == "name" for heading in frame.columns)
        frame = frame.reset_index(names="index" if has_names else "name", allow_duplicates=True)
        if not has_names:
            table.notices.append("The DataFrame's index was read as the users' names.")
    levels = frame.columns.nlevels
    for level in range(levels):
        table.add(level + 1 - levels, map(_text, frame.columns.get_level_values(level)))
    for number, row in enumerate(frame.itertuples(index=False, name=None), 1):
        table.add(number, map(_text, row))
    return table


def _text(cell: object) -> str:
    if pd.isna(cell) is True:  # for a cell that holds a list, isna gives an array
        return ""
    if isinstance(cell, bool) or not isinstance(cell, Real | Decimal):
        return str(cell)
    return StoredNumber(quoted(cell) if isinstance(cell, Integral) else number_text(float(cell)))
