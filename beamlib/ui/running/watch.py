"""Watches all work of every page. It stops work that overruns, and work that nobody waits for."""

import math
import threading
from collections.abc import Iterator
from contextlib import contextmanager
from time import monotonic, sleep

from beamlib.base.memory import BUDGET, on_wait
from beamlib.base.shared_work import SHARED_WORK
from beamlib.base.supervision import Supervisor, supervised
from beamlib.ui.running.consent import Request
from beamlib.ui.streamlit_internals import presence

_SECONDS_BETWEEN_LOOKS = 0.05
# How long abandoned work is kept, paused, in case somebody comes back for it.
_SECONDS_FOR_NEXT_RUN = 3  # the visitor's next run of the page may need the same work
_SECONDS_TO_RECONNECT = 60  # a browser tries again at growing intervals
# Whatever the estimate said. It leaves room for a run's threads, and for Classroom's bracket.
_MOST_UNASKED_BYTES = 500_000_000


class Overrun(Exception):
    """Work that was not asked for has used up its allowance."""


class _Watch(Supervisor):
    def __init__(self, request: Request) -> None:
        super().__init__()
        self._request = request
        self._allowed_seconds = math.inf if request.is_granted else request.allowance.actual
        self._next_look = 0.0

    def check(self) -> None:
        if self.seconds > self._allowed_seconds:
            raise Overrun
        if monotonic() < self._next_look:
            return
        if presence.has_ended() and not self._is_still_wanted():
            presence.leave_if_ended()
        self._next_look = monotonic() + _SECONDS_BETWEEN_LOOKS

    def check_memory(self, size: int) -> None:
        if size > _MOST_UNASKED_BYTES:
            self._request.ask_if_long(0, size)

    def _is_still_wanted(self) -> bool:
        """Pause until a run of some page waits for this work, or until there is no hope of that."""
        paused_at = monotonic()
        deadline = paused_at + _SECONDS_FOR_NEXT_RUN
        try:
            while not SHARED_WORK.is_awaited():
                now = monotonic()
                if presence.is_disconnected() and now < paused_at + _SECONDS_TO_RECONNECT:
                    deadline = now + _SECONDS_FOR_NEXT_RUN
                if now > deadline or not _may_pause():
                    return False
                self.may_run.clear()
                sleep(_SECONDS_BETWEEN_LOOKS)
        finally:
            self.may_run.set()
        return True


def _may_pause() -> bool:
    """Paused work must not keep other work waiting for memory, nor the server from exiting."""
    is_serving = threading.main_thread().is_alive()
    return is_serving and SHARED_WORK.may_be_awaited() and not BUDGET.held_up


@contextmanager
def watched(request: Request) -> Iterator[None]:
    """Work inside raises `Overrun` past its allowance, and says so if it must wait for memory."""
    watch = _Watch(request)

    def say(message: str) -> None:
        watch.check()
        with presence.unless_ended():
            request.place.info(
                f"{message} If you change any setting, the computation stops.",
                icon=":material/hourglass_top:",
            )

    token = on_wait.set(say)
    try:
        with supervised(watch):
            yield
    finally:
        on_wait.reset(token)
