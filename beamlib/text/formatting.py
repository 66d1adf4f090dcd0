"""Numbers and lists in words."""

import math
from collections import Counter
from collections.abc import Sequence

import numpy as np

from beamlib.index.methods import Index

UNDEFINED = "n/a"
NONE_SEEN = "none seen"
# Sizes from the first up to the second are written without an exponent.
_SMALLEST_PLAIN = 1e-4
_LARGEST_PLAIN = 1e9
_SUPERSCRIPTS = str.maketrans("0123456789", "⁰¹²³⁴⁵⁶⁷⁸⁹")


def _magnitude(value: float) -> int:
    """The power of ten of the first digit."""
    return math.floor(math.log10(abs(value)))


def number(value: float, digits: int = 3) -> str:
    """About `digits` significant digits, without an exponent at everyday sizes."""
    if math.isnan(value):
        return UNDEFINED
    if value == 0:
        return "0"
    if math.isinf(value):
        return "−∞" if value < 0 else "∞"
    if _SMALLEST_PLAIN <= abs(value) < _LARGEST_PLAIN:
        decimals = max(0, digits - 1 - _magnitude(value))
        text = f"{value:,.{decimals}f}"
    else:
        text = f"{value:.{digits - 1}e}".replace("e+0", "e").replace("e+", "e").replace("e-0", "e-")
    return text.replace("-", "−")


def trimmed(value: float, digits: int = 4) -> str:
    """Without trailing zeros: beside −2,911, a 2.000 reads as two thousand."""
    text = number(value, digits)
    return text.rstrip("0").rstrip(".") if "." in text and "e" not in text else text


def fixed(value: float, decimals: int) -> str:
    """For numbers that a reader adds or subtracts by hand."""
    return f"{round(value, decimals) + 0.0:,.{decimals}f}".replace("-", "−")


def power_of_ten(exponent: float) -> str:
    """10^exponent, also where that is past what a double holds."""
    if exponent < math.log10(_LARGEST_PLAIN):
        return f"{10**exponent:,.0f}" if exponent >= 1 else f"{10**exponent:.2g}"
    mantissa, carry = f"{10 ** (exponent % 1):.2e}".split("e")  # 9.999 rounds to 1.00e+01
    return f"{mantissa}×10{superscript(math.floor(exponent) + int(carry))}"


def superscript(power: int) -> str:
    return str(power).translate(_SUPERSCRIPTS)


def index_text(index: Index, state: int) -> str:
    if index.values[state] > -_LARGEST_PLAIN:
        return trimmed(index.values[state])
    # The value may have overflowed. Its sort key is asinh(value), which out here is −ln(2·|value|).
    return "−" + power_of_ten((-index.sort_key[state] - math.log(2)) / math.log(10))


def spans(runs: Sequence[tuple[int, int]]) -> str:
    return listed([f"{low}" if low == high else f"{low}–{high}" for low, high in runs]) or "none"


def signed(value: float, digits: int = 3) -> str:
    return ("+" if value > 0 else "") + number(value, digits)


def percent(share: float, digits: int = 2) -> str:
    if math.isnan(share):
        return UNDEFINED
    if 0.99 < abs(share) < 1:  # nearly all must not read as all
        if 1 - abs(share) < 1e-4:
            return "over 99.99%" if share > 0 else "under −99.99%"
        digits = max(digits, 3 if 1 - abs(share) > 1e-3 else 4)
    return f"{number(100 * share, digits)}%"


def in_unit(value: float, is_share: bool, digits: int = 3) -> str:
    """A share reads as a percentage."""
    return (
        f"{trimmed(100 * value, digits)}%"
        if is_share and math.isfinite(value)
        else trimmed(value, digits)
    )


def percent_range(low: float, high: float) -> str:
    ends = ["under 0.1%" if share < 1e-3 else percent(share) for share in (low, high)]
    return " to ".join(dict.fromkeys(ends))


def with_margin(value: float, margin: float, zero: str = NONE_SEEN) -> str:
    """A mean and its interval, with as many digits as the interval justifies.

    Runs that all agree have no spread, which does not show that the next one would agree too.
    """
    if math.isnan(value):
        return UNDEFINED
    if value == 0 and not margin > 0:
        return zero
    if math.isnan(margin):
        return f"{number(value, 5)} ± {UNDEFINED}"
    if margin <= 1e-12 * abs(value):  # the runs differ by rounding only
        return f"{trimmed(value, 6)} in every run"
    if abs(value) <= 1e-9 * margin:  # rounding left over from a difference
        value = 0.0
    # Down to the margin's second digit.
    digits = 2 + _magnitude(max(abs(value), margin)) - _magnitude(margin)
    return f"{number(value, min(digits, 12))} ± {number(margin, 2)}"


def digits_to_part(values: Sequence[float], least: int = 3) -> int:
    """The digits with which the smallest and the largest of these numbers read differently."""
    known = [value for value in values if math.isfinite(value)]
    if len(set(known)) < 2:
        return least
    # The digits that they share, and about two in which they differ.
    wanted = math.log10(max(map(abs, known)) / (max(known) - min(known))) + 2.5
    return int(min(max(wanted, least), 9))


def shortened(labels: Sequence[str], longest: int) -> list[str]:
    """Each label cut to about `longest` characters, and no two alike."""
    tail = min(9, longest // 3)
    short = [
        label if len(label) <= longest else f"{label[: longest - tail - 1]}…{label[-tail:]}"
        for label in labels
    ]
    for cut in [cut for cut, count in Counter(short).items() if count > 1]:
        alike = [row for row, label in enumerate(short) if label == cut]
        shared = _shared_start([labels[row] for row in alike])
        # Keep the word in which they part.
        start = max(shared.rfind(" ") + 1, len(shared) - tail)
        head = shared[:start] if start + tail <= longest else f"{shared[:tail]}…"
        for row in alike:
            kept = head + labels[row][start:]
            short[row] = kept if len(kept) <= longest else f"{kept[: longest - 1]}…"
    counts = Counter(short)
    return [
        label if counts[label] == 1 else f"{label} ({row})" for row, label in enumerate(short, 1)
    ]


def _shared_start(labels: Sequence[str]) -> str:
    shared = labels[0]
    while not all(label.startswith(shared) for label in labels):
        shared = shared[:-1]
    return shared


def counted(count: int, noun: str) -> str:
    return f"{count:,} {noun}{'' if count == 1 else 's'}"


def listed(items: Sequence[str], most: int = 5) -> str:
    """As in "A, B and C", or past `most` of them "A, B and 7 others"."""
    if len(items) > most:
        items = [*items[: most - 1], f"{len(items) - most + 1} others"]
    return " and ".join(filter(None, [", ".join(items[:-1]), *items[-1:]]))


def runs_of(flags: np.ndarray) -> list[tuple[int, int]]:
    """The first and last position of each stretch of True."""
    edges = np.flatnonzero(np.diff(flags, prepend=False, append=False))
    return [(int(first), int(after) - 1) for first, after in edges.reshape(-1, 2)]
