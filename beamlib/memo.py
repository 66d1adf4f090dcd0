"""A bounded store for results that are computed with a progress callback."""

from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

T = TypeVar("T")


class Memo:
    """Keeps the `size` results used last. No thread waits for another: both compute instead."""

    def __init__(self, size: int) -> None:
        # A shelf is empty until its result is known.
        self._shelf: Callable[[Hashable], list[Any]] = lru_cache(size)(lambda key: [])

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        shelf = self._shelf(key)
        if not shelf:
            shelf[:] = [compute()]
        return shelf[0]
