"""Lets a host time, pause and stop work, also where that work reports no progress.

Long loops call `checkpoint`, which does nothing unless the thread is `supervised`.
"""

import threading
from collections.abc import Callable, Iterator
from contextlib import contextmanager
from time import thread_time
from typing import ParamSpec, TypeVar

T = TypeVar("T")
Arguments = ParamSpec("Arguments")


class Supervisor:
    """Watches one piece of work, in all of the threads that it uses."""

    def __init__(self) -> None:
        # Processor time, so that waiting on a busy server does not count. Threads that work side
        # by side count as one.
        self.seconds = 0.0
        self.thread = threading.get_ident()  # the one that begins the work
        self.may_run = threading.Event()  # while it is clear, the worker threads wait
        self.may_run.set()

    def check(self) -> None:
        """Called at each checkpoint of the thread that began the work. Raising stops the work."""

    def check_memory(self, size: int) -> None:
        """Called in the same thread, before the work takes this many bytes. It too may raise."""


class _ThisThread(threading.local):
    supervisor: Supervisor | None = None
    is_worker = False
    weight = 1.0  # what a second of this thread adds to the supervisor's seconds
    counted_until = 0.0


_thread = _ThisThread()


def responsible_thread() -> int:
    """The thread that began the work in hand, which a worker thread only helps."""
    return _thread.supervisor.thread if _thread.supervisor else threading.get_ident()


def count_time() -> None:
    """Charge this thread's time since the last count to its supervisor."""
    now = thread_time()
    if _thread.supervisor:
        _thread.supervisor.seconds += _thread.weight * (now - _thread.counted_until)
    _thread.counted_until = now


def forgive_time() -> None:
    """Charge this thread's time since the last count to nobody."""
    _thread.counted_until = thread_time()


def checkpoint() -> None:
    """A place where the work may be paused, or stopped by an exception."""
    supervisor = _thread.supervisor
    if supervisor is None:
        return
    count_time()
    if _thread.is_worker:
        supervisor.may_run.wait()
    else:
        supervisor.check()


def announce_memory(size: int) -> None:
    """The work is about to take this many bytes, and may be stopped by an exception instead."""
    if _thread.supervisor and not _thread.is_worker:
        _thread.supervisor.check_memory(size)


@contextmanager
def supervised(
    supervisor: Supervisor | None, *, is_worker: bool = False, weight: float = 1.0
) -> Iterator[None]:
    """The work inside belongs to this supervisor, and not to an outer one."""
    count_time()
    outer = (_thread.supervisor, _thread.is_worker, _thread.weight)
    _thread.supervisor, _thread.is_worker, _thread.weight = supervisor, is_worker, weight
    try:
        yield
    finally:
        count_time()
        _thread.supervisor, _thread.is_worker, _thread.weight = outer


def for_worker(job: Callable[Arguments, T], threads: int) -> Callable[Arguments, T]:
    """`job` under this thread's supervisor, to run in one of `threads` that work side by side."""
    supervisor = _thread.supervisor
    weight = _thread.weight / threads

    def run(*arguments: Arguments.args, **named: Arguments.kwargs) -> T:
        with supervised(supervisor, is_worker=True, weight=weight):
            return job(*arguments, **named)

    return run
