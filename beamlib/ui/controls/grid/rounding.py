"""Long decimals as a grid shows them, until their cell is opened."""

import re
from collections.abc import Iterable

_LONGEST_SHOWN = 5  # characters, which fit the cells of eight states


def rounded_texts(texts: Iterable[str]) -> dict[str, str]:
    return {text: short for text in texts if (short := _rounded(text))}


def _rounded(text: str) -> str:
    """Empty if it needs no rounding."""
    if len(text) <= _LONGEST_SHOWN or not re.fullmatch(r"-?\d{1,3}\.\d+(e-\d+)?", text):
        return ""
    value = float(text)
    if 0 < abs(value) < 0.001:
        return f"{value:.0e}".replace("e-0", "e-")
    return f"{round(value, 3):g}" if abs(value) < 1 else f"{value:.4g}"
