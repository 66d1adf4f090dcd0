"""The one parser of numbers as people type, paste and save them."""

import re
from collections.abc import Iterable
from decimal import Decimal

from beamlib.base.checks import InputError, quoted

# 12, 0.5, ,5 or 3e-1: either decimal mark, and nothing between the thousands.
_PLAIN = re.compile(r"[+-]?(\d+[.,]?\d*|[.,]\d+)([eE][+-]?\d{1,4})?", re.ASCII)
# 1 250,5 or 1,250.5: one kind of gap between the thousands, and a decimal mark that is not the gap.
_GROUPED = re.compile(
    r"(?P<whole>[+-]?[1-9]\d{0,2}(?P<gap>[., '])\d{3}(?:(?P=gap)\d{3})*)"
    r"(?:(?!(?P=gap))[.,](?P<fraction>\d+))?",
    re.ASCII,
)
# 1,250 or 1.250, which both of the above match.
_THOUSANDS_OR_DECIMAL = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}", re.ASCII)
# East Asian keyboards type a wide copy of ASCII, which lies this far up in Unicode.
_FULL_WIDTH = {code + 0xFEE0: code for code in range(ord("!"), ord("~") + 1)}
# Other minus signs, points and spaces become the plain ones, and invisible characters go.
_LOOKALIKES = _FULL_WIDTH | str.maketrans(
    "−’。￥￡￦\u00a0\u202f\u2009\u3000", "-'.¥£₩    ", "\u200b\u200e\u200f\u2060\ufeff"
)
# Japanese and Korean code pages keep their currency sign where the backslash is.
_CURRENCY = (
    r"(?:[A-Z]{0,2}\$|[¢-¥₠-₿฿\\円元원]|zł|Kč|kr\.?|руб\.?|р\.|Rs\.?"
    r"|USD|EUR|GBP|JPY|CNY|RMB|KRW|INR|RUB|CHF|CAD|AUD)"
)
_CURRENCY_FIRST = re.compile(rf"(?P<sign>[+-]?)(?P<currency>{_CURRENCY}) *(?P<amount>.+)")  # -$3
_CURRENCY_LAST = re.compile(rf"(?P<amount>.+?) *(?P<currency>{_CURRENCY})")  # 3 €
_UNIT = re.compile(r"1 ?/ ?[^\W\d]|0 ?(-|–|\.\.+|…|to) ?1(00)?\b")  # 1/slot, 0–1, 0 to 100
_VALUE = re.compile(r"[+-]?[.,]?\d|=.|#[A-Z]")  # how a number, a formula or its error begins
_FORMULA_ERROR = re.compile(r"#[\w/]+[!?]|#N/A|Err:\d+")  # as Excel and LibreOffice show them
_LONGEST = 100  # longer text is no number, and would be slow to match


def _split_currency(text: str) -> tuple[str, str]:
    """The number in ASCII, and its currency if it has one."""
    text = text.strip()
    if len(text) > _LONGEST:
        return text, ""
    bare = text.translate(_LOOKALIKES).strip()
    if price := _CURRENCY_FIRST.fullmatch(bare):
        amount = price["sign"] + price["amount"]
    elif price := _CURRENCY_LAST.fullmatch(bare):
        amount = price["amount"]
    else:
        return bare, ""
    if amount == "-":  # accountants' zero
        amount = "0"
    return amount, price["currency"]


def currency_of(text: str) -> str:
    amount, currency = _split_currency(text)
    return currency if amount[-1:].isdigit() else ""


def decimal_marks(cells: Iterable[str]) -> set[str]:
    """Which of the point and the comma these cells show to be a decimal mark."""
    marks: set[str] = set()
    for cell in cells:
        bare = _split_currency(cell)[0].rstrip("%").strip()[:_LONGEST]
        if _PLAIN.fullmatch(bare):
            if not _THOUSANDS_OR_DECIMAL.fullmatch(bare):
                marks |= set(bare)
        elif grouped := _GROUPED.fullmatch(bare):
            # Points between thousands imply a decimal comma, and the other way round.
            marks |= {".": {","}, ",": {"."}}.get(grouped["gap"], set(bare))
    return marks & {".", ","}


def could_be_thousands(text: str) -> bool:
    return bool(_THOUSANDS_OR_DECIMAL.fullmatch(_split_currency(text)[0]))


def looks_like_value(text: str) -> bool:
    """Whether this is a number or a try at one, and not a unit such as `1/slot` or `0–1`."""
    bare = _split_currency(text.strip()[:_LONGEST])[0]
    return bool(_VALUE.match(bare)) and not _UNIT.match(bare)


def parse_number(
    text: str, *, percent: bool = False, currency: bool = False, decimal_commas: bool = False
) -> float:
    """Read `.07`, `1,5`, `1e-2`, `1 250,5` and, if allowed, `25%` and `$3`.

    What is ambiguous is refused: `1,000` always, and `1.000` among `decimal_commas`.
    """
    text = text.strip()
    bare, currency_sign = _split_currency(text)
    if currency_sign and not currency:
        cause = (
            ("has a currency sign, but only a cost can have a currency sign")
            if currency_of(text)
            else "is not a number"
        )
        raise InputError(f"{quoted(text)} {cause}.")
    is_percent = bare.endswith("%")
    if is_percent:
        if not percent:
            raise InputError(
                f"{quoted(text)} is a percentage, but only a chance can be written as a percentage."
            )
        bare = bare[:-1].rstrip()

    doubtful = _THOUSANDS_OR_DECIMAL.fullmatch(bare)
    # A thousand percent is no chance, so a percentage is never in doubt.
    if doubtful and not is_percent and (doubtful[1] == "," or decimal_commas):
        mark = doubtful[1]
        as_thousands = bare.replace(mark, "")
        # With other than three decimals it cannot be taken for thousands.
        if bare.endswith("0"):
            as_decimal = f"{float(bare.replace(',', '.')):g}".replace(".", mark)
        else:
            as_decimal = f"{bare}0"
        raise InputError(f"{quoted(text)} is ambiguous: write {as_thousands} or {as_decimal}.")

    if len(bare) <= _LONGEST and _PLAIN.fullmatch(bare):
        digits = bare.replace(",", ".")
    elif len(bare) <= _LONGEST and (grouped := _GROUPED.fullmatch(bare)):
        digits = f"{grouped['whole'].replace(grouped['gap'], '')}.{grouped['fraction'] or 0}"
    elif _FORMULA_ERROR.fullmatch(bare):
        raise InputError(
            f"{quoted(text)} is not a number. It is the error code of a spreadsheet formula."
        )
    else:
        raise InputError(f"{quoted(text)} is not a number.")
    # In decimal arithmetic 7% is the same double as 0.07.
    return float(Decimal(digits).scaleb(-2)) if is_percent else float(digits)


def number_or_none(text: str) -> float | None:
    """For a cell whose field is not known, and so may be a percentage or a price."""
    try:
        return parse_number(text, percent=True, currency=True)
    except InputError:
        return None


def number_text(value: float) -> str:
    """The shortest text that reads back as exactly this number."""
    return repr(float(value)).removesuffix(".0")
