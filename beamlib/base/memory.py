"""One memory budget for the whole process, which running work and remembered results share.

Work states its need before it starts. Remembered results give way to it, oldest first; if there is
still no room, it waits in line.
"""

import itertools
import logging
import os
import sys
import threading
from collections import Counter, OrderedDict
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Any, NamedTuple, TypeVar

import numpy as np
import pandas as pd

from beamlib.base.allocator import return_freed_memory, return_gaps
from beamlib.base.checks import InputError, Progress, no_progress, quoted
from beamlib.base.machine import usable_memory
from beamlib.base.supervision import announce_memory, responsible_thread

T = TypeVar("T")

SETTING = "BEAMLIB_MEMORY_MB"
FLOAT_BYTES = 8
_MB = 10**6
_LARGEST_DEFAULT = 2_000 * _MB  # fits the largest run of the usual five schedulers
# The interpreter, the libraries, the compiler and thirty sessions: see benchmarks/small_host.py.
_OVERHEAD = 570 * _MB
_LEAST_SHARE = 1 / 8  # of a machine too small for that, where a script may still fit
_AMPLE_MEMORY = 5_000 * _MB  # freed memory that is kept for speed does no harm above this
_REMEMBERED_SHARE = 1 / 8
_SMALL_SHARE = 1 / 16  # work this small may pass the line, so that a class is not held up
_LARGE_SHARE = 3 / 4  # one piece of work leaves the rest free if it can
_SECONDS_BETWEEN_REPORTS = 0.2  # while waiting; each is a chance to stop
_EMPTY_TABLE_BYTES = 4_000
_USUAL_ADVICE = "Use fewer users or schedulers, or a smaller buffer."

on_wait: ContextVar[Callable[[str], object] | None] = ContextVar("on_wait", default=None)
"""Told why the work waits, several times a second. An exception raised in it leaves the line."""
_has_reserved = ContextVar("has_reserved", default=False)


def room_for_work(memory: int) -> int:
    """The bytes that are left of a machine's `memory`."""
    return max(memory - _OVERHEAD, int(_LEAST_SHARE * memory))


def default_budget(memory: int) -> int:
    return min(room_for_work(memory), _LARGEST_DEFAULT)


class _Entry(NamedTuple):
    value: Any
    size: int
    used_at: int


_Shelf = OrderedDict[Hashable, _Entry]
"""One memo's results, with the least recently used first."""


def _oldest_use(shelf: _Shelf) -> int:
    return next(iter(shelf.values())).used_at


class Budget:
    def __init__(self) -> None:
        self.working = 0  # bytes
        self.remembered = 0  # bytes
        self.line: list[object] = []  # a ticket for each piece of work that waits
        self.held_up: set[object] = set()  # the tickets that could not start at once
        # By thread: the results that it is computing, and the threads that wait for one of them.
        self.computing: Counter[int] = Counter()
        self.waiters: Counter[int] = Counter()
        self.changed = threading.Condition()
        self.shelves: list[_Shelf] = []
        self.clock = itertools.count()

    @property
    def total(self) -> int:
        if SETTING not in os.environ:
            return default_budget(usable_memory())
        text = os.environ[SETTING].strip()
        if not text.isdecimal() or not int(text):
            raise InputError(f"{SETTING} must be a whole number of megabytes, not {quoted(text)}.")
        return min(int(text) * _MB, usable_memory())

    def is_small(self, size: int) -> bool:
        return size <= _SMALL_SHARE * self.total

    def may_be_awaited(self) -> bool:
        """Whether this thread is computing a result that another thread could wait for."""
        return self.computing[responsible_thread()] > 0

    def is_awaited(self) -> bool:
        """Whether another thread is waiting for a result that this thread is computing."""
        return self.waiters[responsible_thread()] > 0

    def leaves_room(self, size: int) -> bool:
        """Whether work of this size leaves some of the budget for others."""
        return size <= _LARGE_SHARE * self.total

    def workers(self, shared: int, each: int, most: int) -> int:
        """How many threads to use, if each needs memory of its own."""
        return max(1, min(most, int(_LARGE_SHARE * self.total - shared) // each))

    @contextmanager
    def reserve(
        self, size: int, progress: Progress = no_progress, advice: str = _USUAL_ADVICE
    ) -> Iterator[None]:
        """Hold `size` bytes. That covers all work inside, which so never waits for its caller.

        `advice` ends the refusal of work that is too large.
        """
        if _has_reserved.get():
            yield
            return
        self.refuse_too_large(size, advice)
        announce_memory(size)
        is_tight = SETTING in os.environ or usable_memory() < _AMPLE_MEMORY
        if is_tight:
            return_freed_memory()
        self._take_in_turn(size, progress)
        token = _has_reserved.set(True)
        try:
            if is_tight and not self.is_small(size):
                return_gaps()
            yield
        finally:
            _has_reserved.reset(token)
            with self.changed:
                self.working -= size
                self.changed.notify_all()

    def refuse_too_large(self, size: int, advice: str = _USUAL_ADVICE) -> None:
        """Work may pass the default budget, alone, as far as the machine allows."""
        if SETTING in os.environ:
            most = self.total
            limit = f"the memory budget ({SETTING}) is"
        else:
            most = room_for_work(usable_memory())
            limit = "the memory available on this machine is"
        if size > most:
            raise InputError(
                f"This computation needs about {size / _MB:,.0f} MB, and {limit} {most / _MB:,.0f} "
                f"MB. {advice}"
            )

    def _take_in_turn(self, size: int, progress: Progress) -> None:
        ticket = object()
        total = self.total

        def may_start() -> bool:
            is_next = self.line[0] is ticket or self.is_small(size)
            return is_next and (self.working + size <= total or not self.working)

        with self.changed:
            self.line.append(ticket)
            if not may_start():
                self.held_up.add(ticket)
        try:
            for tries in itertools.count():
                with self.changed:
                    if self.changed.wait_for(may_start, _SECONDS_BETWEEN_REPORTS):
                        self.working += size
                        self.make_room()
                        return
                    ahead = self.line.index(ticket)
                message = (
                    f"Waiting for memory. This computation needs {size / _MB:,.0f} MB of the "
                    f"{total / _MB:,.0f} MB that all computations share. It is number {ahead + 1} "
                    "in the waiting list, and will start automatically."
                )
                if listener := on_wait.get():
                    listener(message)
                    continue
                if not tries:
                    logging.getLogger("beamlib").warning(message)
                progress(0.0)
        finally:
            with self.changed:
                self.line.remove(ticket)
                self.held_up.discard(ticket)
                self.changed.notify_all()

    def make_room(self) -> None:
        room = max(0, min(_REMEMBERED_SHARE * self.total, self.total - self.working))
        while self.remembered > room:
            stocked = [shelf for shelf in self.shelves if shelf]
            self.forget_oldest(min(stocked, key=_oldest_use))

    def forget_all(self) -> None:
        with self.changed:
            for shelf in self.shelves:
                shelf.clear()
            self.remembered = 0

    def forget_oldest(self, shelf: _Shelf) -> None:
        _key, entry = shelf.popitem(last=False)
        self.remembered -= entry.size


BUDGET = Budget()


class Memo:
    """Keeps at most `most` results, within the budget. Threads that miss together both compute."""

    def __init__(self, most: int, budget: Budget = BUDGET) -> None:
        self._most = most
        self._budget = budget
        self._shelf: _Shelf = OrderedDict()
        self._under_way: dict[Hashable, int] = {}  # with the thread that computes each
        budget.shelves.append(self._shelf)

    def __contains__(self, key: Hashable) -> bool:
        return key in self._shelf

    def peek(self, key: Hashable) -> Any:
        """The result if it is still remembered, and else None."""
        entry = self._shelf.get(key)
        return entry.value if entry else None

    def get_once(self, key: Hashable, compute: Callable[[], T], progress: Progress) -> T:
        """Like `get`, but wait for a thread that is computing the same, as a class's do.

        If that one gives up, the next takes over. If `progress` raises, the wait ends.
        """
        if _has_reserved.get():  # the other thread may be waiting for this one's memory
            return self.get(key, compute)
        budget = self._budget
        while not self._take_on(key):
            progress(0.0)
        try:
            return self.get(key, compute)
        finally:
            with budget.changed:
                budget.computing -= Counter([self._under_way.pop(key)])
                budget.changed.notify_all()

    def _take_on(self, key: Hashable) -> bool:
        """Become the thread that computes `key`, unless another still is after a short wait."""
        budget = self._budget
        with budget.changed:
            if key in self._under_way:
                other = Counter([self._under_way[key]])
                del other[responsible_thread()]  # work that waits for itself is not awaited
                budget.waiters += other
                try:
                    budget.changed.wait_for(
                        lambda: key not in self._under_way, _SECONDS_BETWEEN_REPORTS
                    )
                finally:
                    budget.waiters -= other
                if key in self._under_way:
                    return False
            self._under_way[key] = responsible_thread()
            budget.computing[responsible_thread()] += 1
        return True

    def get(self, key: Hashable, compute: Callable[[], T]) -> T:
        budget = self._budget
        shelf = self._shelf
        with budget.changed:
            if entry := shelf.pop(key, None):
                shelf[key] = entry._replace(used_at=next(budget.clock))
                return entry.value
        value = compute()
        size = size_of((key, value))
        with budget.changed:
            if key not in shelf and size <= _REMEMBERED_SHARE * budget.total:
                shelf[key] = _Entry(value, size, next(budget.clock))
                budget.remembered += size
                if len(shelf) > self._most:
                    budget.forget_oldest(shelf)
                budget.make_room()
        return value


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
