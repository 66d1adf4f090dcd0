"""Buttons whose presses travel by the channel, and so come after all that was typed before them."""

import re
from collections.abc import Callable
from typing import Any

import streamlit as st

from beamlib.ui.channel import channel


def button(
    label: str,
    on_click: Callable[[], None],
    key: str = "",
    *,
    repeatable: bool = False,
    **options: Any,
) -> None:
    """`on_click` runs before the page is drawn, and makes no Streamlit call.

    A double click counts as one press, unless the button is `repeatable`.
    """
    key = as_class_name(key or label) + ("-repeatable" if repeatable else "")
    channel.current().buttons[key] = on_click
    # Streamlit's own click gets through only while the channel is still loading.
    st.button(label, key=f"press-{key}", on_click=on_click, **options)


def pressed(label: str, **options: Any) -> bool:
    """A button for what only the page can do, such as going to another. True once for a press."""
    presses = st.session_state.setdefault("presses", set())
    button(label, lambda: presses.add(label), **options)
    was_pressed = label in presses
    presses.discard(label)
    return was_pressed


def as_class_name(key: str) -> str:
    """The browser reads a button's key from a CSS class."""
    return re.sub(r"[^A-Za-z0-9]+", "-", key)
