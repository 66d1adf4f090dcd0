"""Which rows of a table are its header, and the heading that they give each column."""

import re
from itertools import islice
from typing import NamedTuple

from beamlib.base.checks import InputError, quoted
from beamlib.files.user_tables.column_names import (
    LONGEST_HEADING,
    MIN_HEADINGS,
    REQUIRED,
    count_required,
    field_of,
    says_percent,
)
from beamlib.files.user_tables.raw_cells import (
    HEADER_WITHIN,
    MAX_COLUMNS,
    TOO_MANY_COLUMNS,
    Cells,
    Rows,
    rows_named,
)
from beamlib.text.number_parsing import looks_like_value

_NO_HEADER = (
    "No header was found. One row must name the columns arrival, success, beam_cost and holding "
    "(or a, d, P and q), separated by commas, semicolons or tabs."
)
_TURNED = (
    "The headings are in a column instead of a row. Transpose the table (swap its rows and "
    "columns), so that each user is a row."
)
_UNNAMED = re.compile(r"\s*Unnamed: \d+(\.\d+|_level_\d+)?\s*")  # by pandas
# What may stand in a row of units.
_UNIT = re.compile(
    r"\W*"  # nothing, or a sign such as %
    r"|[(\[].*[)\]]"  # anything in brackets
    r"|\W*(units?|text|str(ing)?|id)\W*"  # what stands below "name"
    r"|.*(slot|packet|prob|chance|cost|per ).*",
    re.IGNORECASE,
)
# A line above the header that is more than a title: it names a cost, lists numbers, or sets one.
_TELLS_VALUES = re.compile(r"exponent|cost|holding|[\d%][,;\t] ?[\d.]|[=:] ?\d", re.IGNORECASE)


class Header(NamedTuple):
    headings: Cells
    last_row: int
    notices: list[str]


class HeaderRow(NamedTuple):
    found: int  # how many required columns it names
    number: int


def best_header_row(rows: Rows) -> HeaderRow:
    """The first of the rows that name the most required columns."""
    candidates = [
        HeaderRow(count_required(islice(cells.values(), MAX_COLUMNS)), number)
        for number, cells in islice(rows.items(), HEADER_WITHIN)
    ]
    return max(candidates, key=lambda row: row.found, default=HeaderRow(0, 0))


def header_of(rows: Rows) -> Header:
    found, main = best_header_row(rows)
    if found < MIN_HEADINGS:
        first_cells = (cells[min(cells)] for cells in rows.values())
        raise InputError(_TURNED if count_required(first_cells) == len(REQUIRED) else _NO_HEADER)
    if len(rows[main]) > MAX_COLUMNS:
        raise InputError(TOO_MANY_COLUMNS)
    return header_around(rows, main)


def header_around(rows: Rows, main: int) -> Header:
    """The row `main`, joined with up to two rows below it and two above."""
    headings = _named(rows[main])
    used = [main]
    for number in [n for n in rows if n > main][:2]:
        cells = _named(rows[number])
        if not _continues_header(cells, headings):
            break
        headings = _joined(headings, cells, is_below=True)
        used.append(number)
    for number in (main - 1, main - 2):
        cells = _named(rows.get(number, {}))
        is_title = len(cells) == 1 and not field_of(*cells.values())
        if cells and not _has_value(cells) and len(cells) <= MAX_COLUMNS:
            joined = _joined(headings, cells, is_below=False)
            if joined != headings and (not is_title or _fields(joined) != _fields(headings)):
                headings = joined
                used.insert(0, number)
    return Header(headings, used[-1], _notices(rows, main, used))


def _notices(rows: Rows, main: int, used: list[int]) -> list[str]:
    """On the rows that were joined to the main one, and those above it that were left out."""
    # A DataFrame's headings lie above row 1, and are not in doubt.
    above = [number for number in rows if 0 < number < main and number not in used]
    if above and _is_title(rows[above[0]]):
        del above[0]
    notices = [
        f"Row {number} ({_shown(rows[number])}) was read as part of the header."
        for number in used
        if number > 0 and number != main
    ]
    if above:
        start = _shown(rows[above[0]])
        notices.append(f"{rows_named(above)}, above the header, was not read: {start}.")
    return notices


def _shown(cells: Cells) -> str:
    return quoted(", ".join(islice(cells.values(), 20)))


def _named(cells: Cells) -> Cells:
    return {at: text.strip() for at, text in cells.items() if not _UNNAMED.fullmatch(text)}


def _fields(headings: Cells) -> set[str | None]:
    return {field_of(text) for text in headings.values()} - {None}


def _has_value(cells: Cells) -> bool:
    return any(map(looks_like_value, cells.values()))


def _is_title(cells: Cells) -> bool:
    """Words that could hold neither a user nor a value meant for every user."""
    tells_values = _TELLS_VALUES.search(" ".join(cells.values()))
    return len(cells) <= 2 and not _has_value(cells) and not tells_values


def _is_unit(text: str) -> bool:
    return bool(_UNIT.fullmatch(text[:LONGEST_HEADING]))


def _continues_header(cells: Cells, headings: Cells) -> bool:
    """Whether this row holds units or more headings, and not a user whose numbers are wrong."""
    names = [text for at, text in cells.items() if field_of(headings.get(at, "")) == "name"]
    others = {at: text for at, text in cells.items() if field_of(headings.get(at, "")) != "name"}
    if _has_value(others) or len(cells) > MAX_COLUMNS:
        return False
    if not others:
        return not names
    if all(field_of(name) == "name" or _is_unit(name) for name in names):
        return True
    # Beside a real name, a dash or a question mark is a missing number.
    return all(_is_unit(text) and text.strip("-–—?") for text in others.values())


def _joined(headings: Cells, cells: Cells, is_below: bool) -> Cells:
    """The headings, completed by one more row. What they name already stays as it is."""
    joined = dict(headings)
    taken = _fields(headings)
    upper, lower = (headings, cells) if is_below else (cells, headings)
    group = ""  # a merged heading stands in the first of its columns only
    for at in sorted(headings | cells):
        own = headings.get(at, "")
        other = cells.get(at, "")
        group = upper.get(at, group).removesuffix("s")  # "Costs" over "Beam" is the beam cost
        below = lower.get(at, "")
        if field := field_of(own):
            if says_percent(other) and (is_below or field_of(other) == field):
                joined[at] = f"{own} (%)"
            continue
        alone = other if is_below or not own else ""
        for text in (alone, f"{group} {below}", f"{below} {group}"):
            if (alone or below) and field_of(text) not in (None, *taken):
                joined[at] = text.strip()
                taken.add(field_of(text))
                break
        else:
            joined[at] = own or other
    return joined
