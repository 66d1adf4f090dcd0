"""Which column of a table file holds which field."""

import re
import unicodedata
from collections.abc import Iterable, Sequence
from functools import lru_cache

from beamlib.base.checks import InputError, quoted
from beamlib.model.user import FIELDS, PARAMETERS

REQUIRED = [field for field, parameter in PARAMETERS.items() if parameter.default is None]
# A row that names this many required columns is a header. One alone could be a user called A.
MIN_HEADINGS = 2
LONGEST_HEADING = 100  # no more of a cell is matched, so that a huge one takes no time
_UNIT_OF_TIME = re.compile(r"\b([mµμu]?s|\w*sec\w*)\b", re.IGNORECASE)
_SHOWN = 12  # headings in a message


def _fields_by_spelling() -> dict[str, str]:
    """Each spelling is in lower case, without spaces or punctuation."""
    fields = dict.fromkeys(("name", "user", "username", "label"), "name")
    for field, parameter in reversed(FIELDS.items()):  # so that p is the beam cost
        word = field.replace("_", "")
        symbol = parameter.symbol.lower()
        for spelling in (word, symbol, word + symbol, *parameter.spellings.split()):
            if spelling:
                fields[spelling] = field
    return fields


_FIELDS = _fields_by_spelling()


def _without_remark(heading: str) -> str:
    """Without "percent", and without all from the first bracket on."""
    return re.sub(r"[(\[].*|percent", "", unicodedata.normalize("NFKC", heading)).strip()


def field_of(heading: str) -> str | None:
    return _field_of_short(heading[:LONGEST_HEADING])


@lru_cache(maxsize=1024)
def _field_of_short(heading: str) -> str | None:
    # The remark may be part of the name, as in "Blockage (slots)".
    field = _FIELDS.get(_spelling(_without_remark(heading))) or _FIELDS.get(_spelling(heading))
    # Nothing says how long a slot is, so such a column is left out like any unknown one.
    return None if field == "delay_budget" and _UNIT_OF_TIME.search(heading) else field


def _spelling(heading: str) -> str:
    return re.sub(r"[\W_]", "", heading).casefold()


def says_percent(heading: str) -> bool:
    return bool(re.search(r"[%％]|per ?cent|pct", heading, re.IGNORECASE))


def is_in_percent(field: str, heading: str) -> bool:
    """Whether a bare 25 in this column means 25%, as it can for a chance only."""
    return says_percent(heading) and field != "name" and FIELDS[field].is_chance


def count_required(row: Iterable[str]) -> int:
    """How many of the required columns this row names, were it the header."""
    return len({field_of(cell) for cell in row if cell}.intersection(REQUIRED))


def is_header(row: Iterable[str]) -> bool:
    return count_required(row) >= MIN_HEADINGS


def columns_of(header: Sequence[str]) -> dict[str, int]:
    """The position of each field that the header names."""
    fields = [field_of(heading) for heading in header]
    if fields.count("beam_cost") > 1:
        # Alone, p is the paper's P in lower case. Beside a beam cost it is the exponent.
        fields = [
            "exponent" if _without_remark(heading) == "p" else field
            for heading, field in zip(header, fields, strict=True)
        ]
    columns: dict[str, int] = {}
    for position, field in enumerate(fields):
        if field in columns:
            raise InputError(
                f"The columns {quoted(header[columns[field]])} and {quoted(header[position])} "
                f"both give {field}. Keep one of them."
            )
        if field:
            columns[field] = position
    if missing := [field for field in REQUIRED if field not in columns]:
        found = ", ".join(quoted(heading) for heading in [*filter(str.strip, header)][:_SHOWN])
        raise InputError(
            f"The header has no column for {' or '.join(missing)}. Its columns are {found}."
        )
    return columns
