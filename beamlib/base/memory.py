"""One memory budget for the whole process, which running work and remembered results share.

Work states its need before it starts. Remembered results give way to it, oldest first; if there is
still no room, it waits in line.
"""

import itertools
import logging
import os
import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from contextvars import ContextVar
from typing import Protocol

from beamlib.base.checks import InputError, Progress, no_progress, quoted
from beamlib.base.machine import usable_memory
from beamlib.base.supervision import announce_memory

SETTING = "BEAMLIB_MEMORY_MB"
FLOAT_BYTES = 8
_MB = 10**6
_LARGEST_DEFAULT = 2_000 * _MB  # fits the largest run of the usual five schedulers
# The interpreter, the libraries, the compiler and thirty sessions: see benchmarks/small_host.py.
_OVERHEAD = 570 * _MB
_LEAST_SHARE = 1 / 8  # of a machine too small for that, where a script may still fit
_REMEMBERED_SHARE = 1 / 8
_SMALL_SHARE = 1 / 16  # work this small may pass the line, so that a class is not held up
_LARGE_SHARE = 3 / 4  # one piece of work leaves the rest free if it can
_SECONDS_BETWEEN_REPORTS = 0.2  # while waiting; each is a chance to stop
_USUAL_ADVICE = "Use fewer users or schedulers, or a smaller buffer."

on_wait: ContextVar[Callable[[str], object] | None] = ContextVar("on_wait", default=None)
"""Told why the work waits, several times a second. An exception raised in it leaves the line."""
has_reserved = ContextVar("has_reserved", default=False)


def room_for_work(memory: int) -> int:
    """The bytes that are left of a machine's `memory`."""
    return max(memory - _OVERHEAD, int(_LEAST_SHARE * memory))


def default_budget(memory: int) -> int:
    return min(room_for_work(memory), _LARGEST_DEFAULT)


class Store(Protocol):
    """Remembered results, which give way to work."""

    def oldest_use(self) -> int | None:
        """None if it is empty."""

    def forget_oldest(self) -> None: ...


class Budget:
    def __init__(self) -> None:
        self.working = 0  # bytes
        self.remembered = 0  # bytes
        self.line: list[object] = []  # a ticket for each piece of work that waits
        self.held_up: set[object] = set()  # the tickets that could not start at once
        self.changed = threading.Condition()
        self.stores: list[Store] = []
        self.before_large_work: Callable[[], None] = lambda: None  # the dashboard tidies up

    @property
    def total(self) -> int:
        if SETTING not in os.environ:
            return default_budget(usable_memory())
        text = os.environ[SETTING].strip()
        if not text.isdecimal() or not int(text):
            raise InputError(f"{SETTING} must be a whole number of megabytes, not {quoted(text)}.")
        return min(int(text) * _MB, usable_memory())

    @property
    def most_remembered(self) -> float:
        return _REMEMBERED_SHARE * self.total

    def is_small(self, size: int) -> bool:
        return size <= _SMALL_SHARE * self.total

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
        if has_reserved.get():
            yield
            return
        self.refuse_too_large(size, advice)
        announce_memory(size)
        self._take_in_turn(size, progress)
        token = has_reserved.set(True)
        try:
            if not self.is_small(size):
                self.before_large_work()
            yield
        finally:
            has_reserved.reset(token)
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
        self._forget_down_to(max(0, min(self.most_remembered, self.total - self.working)))

    def forget_all(self) -> None:
        with self.changed:
            self._forget_down_to(0)

    def _forget_down_to(self, room: float) -> None:
        while self.remembered > room:
            stocked = {use: each for each in self.stores if (use := each.oldest_use()) is not None}
            stocked[min(stocked)].forget_oldest()


BUDGET = Budget()
