"""Which column of a table file holds which field."""

import re
import unicodedata
from collections.abc import Sequence

from beamlib.checks import InputError, quoted
from beamlib.model import PARAMETERS

REQUIRED = [field for field, parameter in PARAMETERS.items() if parameter.default is None]
_SPELLINGS = {
    "name": "name user username label",
    "arrival": "arrival a ai arrivals arrivalrate arrivalprobability arrivalprob arrivalchance",
    "success": "success d di successrate successprobability successprob successchance",
    "beam_cost": "beamcost p pi",
    "holding": "holding q qi holdingcost",
    "exponent": "exponent",
    "drop_cost": "dropcost c",
}
_FIELDS = {word: field for field, words in _SPELLINGS.items() for word in words.split()}


def _field(heading: str) -> str | None:
    without_remark = re.sub(r"[(\[].*", "", unicodedata.normalize("NFKC", heading[:100]))
    return _FIELDS.get(re.sub(r"[\W_]", "", without_remark).casefold())


def required_in(row: Sequence[str]) -> int:
    """How many of the required columns this row names, were it the header."""
    return len({_field(cell) for cell in row if cell}.intersection(REQUIRED))


def columns_of(header: Sequence[str]) -> dict[str, int]:
    fields = [_field(heading) for heading in header]
    if fields.count("beam_cost") > 1:
        # Alone, p is the paper's P in lower case. Beside a beam cost it is the exponent.
        fields = [
            "exponent" if h.strip() == "p" else f for h, f in zip(header, fields, strict=True)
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
        found = ", ".join(quoted(heading) for heading in header[:12] if heading.strip())
        raise InputError(f"The header has no column for {' or '.join(missing)}. It has {found}.")
    return columns
