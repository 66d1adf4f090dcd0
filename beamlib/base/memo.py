"""Remembers results, in the memory that running work leaves free."""

import itertools
from collections import OrderedDict
from collections.abc import Callable, Hashable
from typing import Any, NamedTuple, TypeVar

from beamlib.base.checks import Progress
from beamlib.base.memory import BUDGET, Budget, has_reserved
from beamlib.base.object_sizes import size_of
from beamlib.base.shared_work import SHARED_WORK

T = TypeVar("T")

_clock = itertools.count()


class _Entry(NamedTuple):
    value: Any
    size: int
    used_at: int


class Memo:
    """Keeps at most `most` results, within the budget."""

    def __init__(self, most: int, budget: Budget = BUDGET) -> None:
        self._most = most
        self._budget = budget
        self._shelf: OrderedDict[Hashable, _Entry] = OrderedDict()  # least recently used first
        budget.stores.append(self)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._shelf

    def oldest_use(self) -> int | None:
        return next(iter(self._shelf.values())).used_at if self._shelf else None

    def forget_oldest(self) -> None:
        _key, entry = self._shelf.popitem(last=False)
        self._budget.remembered -= entry.size

    def peek(self, key: Hashable) -> Any:
        """The result if it is still remembered, and else None."""
        entry = self._shelf.get(key)
        return entry.value if entry else None

    def get_once(self, key: Hashable, compute: Callable[[], T], progress: Progress) -> T:
        """Like `get`, but wait for a thread that is computing the same.

        If that one gives up, the next takes over. If `progress` raises, the wait ends.
        """
        if has_reserved.get():  # the other thread may be waiting for this one's memory
            return self.get(key, compute)
        with SHARED_WORK.turn((self, key), progress):
            return self.get(key, compute)

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        """Threads that miss together both compute."""
        budget = self._budget
        shelf = self._shelf
        with budget.changed:
            if entry := shelf.pop(key, None):
                shelf[key] = entry._replace(used_at=next(_clock))
                return entry.value
        value = compute()
        size = size_of((key, value))
        with budget.changed:
            if key not in shelf and size <= budget.most_remembered:
                shelf[key] = _Entry(value, size, next(_clock))
                budget.remembered += size
                if len(shelf) > self._most:
                    self.forget_oldest()
                budget.make_room()
        return value
