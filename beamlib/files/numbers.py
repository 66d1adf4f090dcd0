"""The one parser of numbers as people type, paste and save them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from beamlib.checks import InputError, quoted

_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,4})?", re.ASCII)
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<gap>[., '])\d{3}(?:(?P=gap)\d{3})*)"
    r"(?:(?!(?P=gap))[.,](?P<fraction>\d+))?",
    re.ASCII,
)
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
_LOOKALIKES = str.maketrans("−’\u00a0\u202f\u2009", "-'   ")
_LONGEST = 100


def uses_decimal_commas(cells: Iterable[str]) -> bool:
    """Whether these cells show decimal commas, and never a decimal point."""
    marks = set()
    for cell in cells:
        bare = cell.translate(_LOOKALIKES).strip().rstrip("%").strip()[:_LONGEST]
        if _PLAIN.fullmatch(bare):
            marks |= set() if _THOUSANDS_OR_DECIMAL.fullmatch(bare) else set(bare)
        elif grouped := _GROUPED.fullmatch(bare):
            # Points between thousands imply a decimal comma, and the other way round.
            marks |= {".": {","}, ",": {"."}}.get(grouped["gap"], set(bare))
    return "," in marks and "." not in marks


def parse_number(text: str, *, percent: bool = False, decimal_commas: bool = False) -> float:
    """Read `.07`, `1,5`, `1e-2`, `1 250,5` and, with `percent`, `25%`; refuse what is ambiguous.

    `1,000` is always ambiguous, and so is `1.000` among `decimal_commas`.
    """
    text = text.strip()
    bare = text.translate(_LOOKALIKES)
    is_percent = bare.endswith("%")
    if is_percent:
        if not percent:
            raise InputError(f"{quoted(text)} is a percentage, which only a chance can be.")
        bare = bare[:-1].rstrip()

    doubtful = _THOUSANDS_OR_DECIMAL.fullmatch(bare)
    # A thousand percent is no chance, so a percentage is never in doubt.
    if doubtful and not is_percent and (doubtful[1] == "," or decimal_commas):
        large, small = bare.replace(doubtful[1], ""), float(bare.replace(",", "."))
        clear = f"{bare}0" if bare[-1] != "0" else f"{small:g}".replace(".", doubtful[1])
        raise InputError(f"{quoted(text)} is ambiguous: write {large} or {clear}.")

    if len(bare) <= _LONGEST and _PLAIN.fullmatch(bare):
        digits = bare.replace(",", ".")
    elif len(bare) <= _LONGEST and (grouped := _GROUPED.fullmatch(bare)):
        digits = f"{grouped['whole'].replace(grouped['gap'], '')}.{grouped['fraction'] or 0}"
    else:
        raise InputError(f"{quoted(text)} is not a number.")
    # In decimal arithmetic 7% is the same double as 0.07.
    return float(Decimal(digits).scaleb(-2)) if is_percent else float(digits)


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")
