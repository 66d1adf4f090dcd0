"""Lets a thread wait for a result that another thread is computing, as a class's visitors do."""

import threading
from collections import Counter
from collections.abc import Hashable, Iterator
from contextlib import contextmanager

from beamlib.base.checks import Progress
from beamlib.base.supervision import responsible_thread

_SECONDS_BETWEEN_REPORTS = 0.2  # while waiting; each is a chance to stop


class SharedWork:
    def __init__(self) -> None:
        self._under_way: dict[Hashable, int] = {}  # with the thread that computes each
        self._waiters: Counter[int] = Counter()  # by the thread that they wait for
        self._changed = threading.Condition()

    def may_be_awaited(self) -> bool:
        """Whether this thread is computing a result that another thread could wait for."""
        with self._changed:
            return responsible_thread() in self._under_way.values()

    def is_awaited(self) -> bool:
        """Whether another thread is waiting for a result that this thread is computing."""
        return self._waiters[responsible_thread()] > 0

    @contextmanager
    def turn(self, key: Hashable, progress: Progress) -> Iterator[None]:
        """Be the only thread that works on `key`. If `progress` raises, the wait for that ends."""
        while not self._take_on(key):
            progress(0.0)
        try:
            yield
        finally:
            with self._changed:
                del self._under_way[key]
                self._changed.notify_all()

    def _take_on(self, key: Hashable) -> bool:
        """Become the thread that computes `key`, unless another still is after a short wait."""
        with self._changed:
            if key in self._under_way:
                other = Counter([self._under_way[key]])
                del other[responsible_thread()]  # work that waits for itself is not awaited
                self._waiters += other
                try:
                    self._changed.wait_for(
                        lambda: key not in self._under_way, _SECONDS_BETWEEN_REPORTS
                    )
                finally:
                    self._waiters -= other
                if key in self._under_way:
                    return False
            self._under_way[key] = responsible_thread()
        return True


SHARED_WORK = SharedWork()
