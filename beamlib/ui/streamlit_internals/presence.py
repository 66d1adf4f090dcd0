"""Whether the visitor of this run of the page is still there.

Streamlit ends a run in the same way when a control changes and when the connection is lost. It has
no public way to catch that, or to tell the two apart, so this file uses its internals. If they
change, work simply stops as soon as its run is ended.
"""

from contextlib import AbstractContextManager, suppress

import streamlit as st

try:
    from streamlit.runtime import get_instance
    from streamlit.runtime.scriptrunner import StopException, get_script_run_ctx

    _ENDS_A_RUN: tuple[type[BaseException], ...] = (StopException,)
except ImportError:
    _ENDS_A_RUN = ()


def unless_ended() -> AbstractContextManager[None]:
    """Drawing inside is skipped if the run has been ended, so that the work around it survives."""
    return suppress(*_ENDS_A_RUN)


def leave_if_ended() -> None:
    """Streamlit raises in any use of the session's state, once it has ended the run."""
    st.session_state.get("workspace")


def has_ended() -> bool:
    with unless_ended():
        leave_if_ended()
        return False
    return True


def is_disconnected() -> bool:
    try:
        context = get_script_run_ctx()
        return context is not None and not get_instance().is_active_session(context.session_id)
    except (AttributeError, NameError, RuntimeError):
        return False
