"""Room on a page for something that is drawn late in a run, or more than once."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


class Place:
    """It keeps what the last run drew there until there is something new.

    A bare `st.empty()` blanks it at once, and all below jumps up from under the visitor's pointer.
    """

    def __init__(self, parent: DeltaGenerator | None = None) -> None:
        room = (parent or st).container(gap=None)
        self._slot = _untouched_slot(room)

    def anew(self) -> DeltaGenerator:
        """What is drawn in this replaces what was there."""
        return self._slot.container()

    def clear(self) -> None:
        self._slot.empty()


def _untouched_slot(room: DeltaGenerator) -> DeltaGenerator:
    """What `room.empty()` returns, without its message. Streamlit has no public way to get that."""
    try:
        cursor = room._cursor  # noqa: SLF001
        position = None if cursor is None else cursor.lock_element()
        return DeltaGenerator(room._root_container, position, parent=room)  # noqa: SLF001
    except (AttributeError, TypeError):
        return room.empty()  # the page then jumps, but works
