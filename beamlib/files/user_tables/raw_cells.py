"""A table's cells before they mean anything, whether from text, a workbook or a DataFrame."""

from collections.abc import Iterable
from dataclasses import dataclass, field
from itertools import islice

from beamlib.base.checks import MAX_USERS, InputError
from beamlib.text.formatting import listed

HEADER_WITHIN = 200  # rows from the top
MAX_ROWS = MAX_USERS + 2 * HEADER_WITHIN  # with room for titles and totals
MAX_COLUMNS = 1_000
MAX_CELLS = 1_200_000
TOO_MANY_ROWS = f"The table has too many rows: the limit is {MAX_USERS:,} users."
TOO_MANY_COLUMNS = f"The table has too many columns: the limit is {MAX_COLUMNS:,}."
TOO_MANY_CELLS = f"The table is too large: it has over {MAX_CELLS:,} cells."

# Only what is filled is held, so a cell far from the rest costs no more than any other.
Cells = dict[int, str]  # by column, from 0
Rows = dict[int, Cells]  # by the number that a spreadsheet shows
Place = tuple[int, int]  # row, column


class StoredNumber(str):
    """The text of a cell that held a number, so that its point is surely a decimal point."""


@dataclass
class RawTable:
    """The filled cells, and what else their source tells about them."""

    rows: Rows = field(default_factory=dict)
    notices: list[str] = field(default_factory=list)
    # Of text:
    delimiter: str = ""
    lengths: dict[int, int] = field(default_factory=dict)  # of rows, empty cells included
    written_by_us: bool = False
    # Of a workbook, each of which matters only where the table is read:
    merges: dict[Place, Place] = field(default_factory=dict)  # first cell: last cell
    faults: dict[Place, str] = field(default_factory=dict)  # why a cell cannot be read
    doubts: dict[Place, str] = field(default_factory=dict)  # why its value may be wrong
    hidden_rows: set[int] = field(default_factory=set)
    hidden_columns: list[range] = field(default_factory=list)

    def add(self, number: int, row: Iterable[str]) -> None:
        filled = ((at, cell) for at, cell in enumerate(row) if cell.strip())
        if cells := dict(islice(filled, MAX_COLUMNS + 1)):
            self.rows[number] = cells
        if len(cells) > MAX_COLUMNS:
            raise InputError(TOO_MANY_COLUMNS)
        if len(self.rows) > MAX_ROWS:
            raise InputError(TOO_MANY_ROWS)


def rows_named(numbers: Iterable[int]) -> str:
    """The subject of a sentence, which takes a singular verb however many rows there are."""
    names = [str(number) for number in numbers]
    return f"{'Each of rows' if len(names) > 1 else 'Row'} {listed(names)}"
