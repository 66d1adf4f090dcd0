"""Asking the visitor before long work, and again when work is longer than it seemed."""

from collections import deque
from collections.abc import Hashable
from typing import Any, NamedTuple, NoReturn

import streamlit as st

from beamlib.ui.channel.buttons import button

_MB = 10**6
_LIVE_BYTES = 300 * _MB  # about as much again as the idle server takes
_LONGEST_IN_SECONDS = 100  # longer times are told in minutes
# The requests that overran, for all sessions: a class that shares a link finds that out once.
OVERRUNS: deque[int] = deque(maxlen=256)


class AwaitingConsent(Exception):
    """Ends a page at long work that the visitor has not asked for yet."""


class Allowance(NamedTuple):
    """How long work may take if the visitor has not asked for it, in seconds."""

    expected: float  # work with a longer estimate asks before it starts
    actual: float  # work that has run this long stops and asks; estimates are rough, so it is more


USUAL = Allowance(expected=4, actual=10)
FOR_STUDIES = Allowance(expected=20, actual=30)  # What if is visited for long work


class Request:
    """One piece of work, which the visitor may have to start with a button in `place`."""

    def __init__(self, what: str, key: Hashable, place: Any, allowance: Allowance = USUAL) -> None:
        self.what = what
        self.place = place
        self.allowance = allowance
        # Consent holds through a reconnection or a download, but not for other inputs.
        self.identity = hash(key)
        self._consents: set[int] = st.session_state.workspace.consents

    @property
    def is_granted(self) -> bool:
        return self.identity in self._consents

    def grant(self) -> None:
        self._consents.add(self.identity)

    def ask_if_long(self, seconds: float, size: int = 0) -> None:
        """Call before the work, with the time and the bytes that it is expected to take."""
        if self.is_granted:
            return
        needs = []
        if seconds > self.allowance.expected:
            needs.append(_duration(seconds))
        if size > _LIVE_BYTES:
            needs.append(f"{size / _MB:,.0f} MB of memory")
        if needs:
            self._ask(f"{self.what} may take about {' and '.join(needs)}.")

    def ask_if_overran(self) -> None:
        """Call before the work, which need not overrun a second time."""
        if self.identity in OVERRUNS and not self.is_granted:
            self.ask_after_overrun()

    def ask_after_overrun(self) -> NoReturn:
        self._ask(
            f"{self.what} took longer than expected, so it was stopped. Press Start to run the "
            "whole computation."
        )

    def _ask(self, message: str) -> NoReturn:
        with self.place.container():
            st.info(
                f"{message} If you change any setting, the computation stops.",
                icon=":material/schedule:",
            )
            button("Start", self.grant, f"start {self.what}", type="primary")
        raise AwaitingConsent


def _duration(seconds: float) -> str:
    if seconds < _LONGEST_IN_SECONDS:
        return f"{seconds:.0f} seconds"
    return f"{seconds / 60:,.0f} minutes"
