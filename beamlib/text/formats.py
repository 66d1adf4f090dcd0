"""Numbers and lists in words."""

import math
from collections.abc import Sequence

from beamlib.index import Index

UNDEFINED = "n/a"


def number(value: float, digits: int = 3) -> str:
    """About `digits` significant digits, without an exponent at everyday sizes."""
    if math.isnan(value):
        return UNDEFINED
    if value == 0:
        return "0"
    if math.isinf(value):
        return "−∞" if value < 0 else "∞"
    if 1e-4 <= abs(value) < 1e9:
        text = f"{value:,.{max(0, digits - 1 - math.floor(math.log10(abs(value))))}f}"
    else:
        text = f"{value:.{digits - 1}e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return text.replace("-", "−")


def trimmed(value: float) -> str:
    """Four digits without trailing zeros: beside −2,911, a 2.000 reads as two thousand."""
    text = number(value, 4)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def power_of_ten(exponent: float) -> str:
    """10^exponent, also where that is past what a double holds."""
    if exponent < 9:
        return f"{10**exponent:,.0f}" if exponent >= 1 else f"{10**exponent:.2g}"
    mantissa, carry = f"{10 ** (exponent % 1):.2e}".split("e")
    power = str(math.floor(exponent) + int(carry))
    return f"{mantissa}×10{power.translate(str.maketrans('0123456789', '⁰¹²³⁴⁵⁶⁷⁸⁹'))}"


def index_text(index: Index, state: int) -> str:
    if index.values[state] > -1e9:
        return trimmed(index.values[state])
    return "−" + power_of_ten((-index.sort_key[state] - math.log(2)) / math.log(10))


def spans(runs: Sequence[tuple[int, int]]) -> str:
    return listed([f"{low}" if low == high else f"{low}–{high}" for low, high in runs]) or "none"


def signed(value: float, digits: int = 3) -> str:
    return ("+" if value > 0 else "") + number(value, digits)


def percent(share: float, digits: int = 2) -> str:
    return UNDEFINED if math.isnan(share) else f"{number(100 * share, digits)}%"


def with_margin(value: float, margin: float) -> str:
    """A mean and its interval, with as many digits as the interval justifies."""
    if math.isnan(value):
        return UNDEFINED
    if not margin > 1e-12 * abs(value):
        return f"{number(value, 5)} ± {UNDEFINED if math.isnan(margin) else 0}"
    digits = 2 + math.floor(math.log10(max(abs(value), margin))) - math.floor(math.log10(margin))
    return f"{number(value, min(digits, 7))} ± {number(margin, 2)}"


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))
