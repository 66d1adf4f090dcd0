"""Measures how much memory a result takes."""

import sys

import numpy as np
import pandas as pd

from beamlib.base.memory import FLOAT_BYTES

_EMPTY_TABLE_BYTES = 4_000


def size_of(root: object) -> int:
    """The bytes that a value keeps alive, near enough to plan with."""
    total = 0
    seen = set()
    pending = [root]
    while pending:
        value = pending.pop()
        if id(value) in seen or callable(value):
            continue
        seen.add(id(value))
        if isinstance(value, pd.DataFrame):
            index_cells = 2 * len(value)  # allowing for two levels
            total += FLOAT_BYTES * (value.size + index_cells) + _EMPTY_TABLE_BYTES
            continue
        total += sys.getsizeof(value)  # of an array, with the numbers that it owns
        if isinstance(value, np.ndarray):
            pending.append(value.base)
        elif isinstance(value, dict):
            pending += [*value, *value.values()]
        elif isinstance(value, list | tuple):
            pending += value
        elif hasattr(value, "__dict__"):
            pending.append(vars(value))
    return total
