"""Room on a page for something that is drawn late in a run, or more than once."""

import streamlit as st
from streamlit.delta_generator import DeltaGenerator


class Place:
    """It keeps what the last run drew there until there is something new.

    A bare `st.empty()` blanks it at once, and all below jumps up from under the visitor's pointer.
    """

    def __init__(self, parent: DeltaGenerator | None = None) -> None:
        room = (parent or st).container(gap=None)
        # What `room.empty()` returns, without its message. Streamlit has no public way to get that.
        cursor = room._cursor  # noqa: SLF001
        position = None if cursor is None else cursor.lock_element()
        self._slot = DeltaGenerator(room._root_container, position, parent=room)  # noqa: SLF001

    def anew(self) -> DeltaGenerator:
        """What is drawn in this replaces what was there."""
        return self._slot.container()

    def clear(self) -> None:
        self._slot.empty()
