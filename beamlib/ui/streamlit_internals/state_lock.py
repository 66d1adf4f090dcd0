"""Mends a race in Streamlit that quick edits on a busy server run into.

When two messages come back to back, the superseded run goes on for a moment beside its successor.
Each guards the session's state with a lock of its own, so one can change it while the other reads,
and the page ends in "dictionary changed size during iteration". Here they get the same lock.
"""

import threading
from functools import cache
from typing import Any

# Sessions share these, since their state takes no attribute. A lock is held only briefly.
_LOCKS = [threading.RLock() for _ in range(61)]


@cache
def share_state_locks() -> None:
    try:
        from streamlit.runtime.state.safe_session_state import SafeSessionState
    except ImportError:
        return  # pages go on, with that rare race if the new version still has it
    original = SafeSessionState.__init__

    def with_shared_lock(self: SafeSessionState, state: Any, *others: Any, **named: Any) -> None:
        original(self, state, *others, **named)
        object.__setattr__(self, "_lock", _LOCKS[id(state) % len(_LOCKS)])

    SafeSessionState.__init__ = with_shared_lock  # type: ignore[method-assign]
