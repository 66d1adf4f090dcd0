"""Widgets that show a value kept elsewhere, and lose no change however runs overlap."""

import threading
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

import streamlit as st

# A superseded run goes on for a moment beside its successor.
_ONE_AT_A_TIME = threading.Lock()


@dataclass
class _Binding:
    key: str
    shown: Any
    store: Callable[[Any], None]
    version: int = 0
    page: str = ""


def _bindings() -> dict[str, _Binding]:
    return st.session_state.setdefault("bindings", {})


def take_changes() -> None:
    """Store what the browser has sent. Callbacks alone miss some: a newer run cuts them short."""
    with _ONE_AT_A_TIME:
        for binding in list(_bindings().values()):
            sent = st.session_state.get(binding.key, binding.shown)
            if sent != binding.shown:
                binding.shown = sent
                binding.store(sent)


def listen(key: str, store: Callable[[Any], None]) -> None:
    """Hand each new state of the component `key` to `store`, before the other widgets' changes."""
    if key not in _bindings():
        st.session_state.bindings = {key: _Binding(key, None, store), **_bindings()}


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    store: Callable[[Any], None],
    key: str,
    /,
    **options: Any,
) -> None:
    """Draw a widget that shows `value`, and hands each change to `store`."""
    page = st.session_state.workspace.page
    binding = _bindings().setdefault(key, _Binding(key, value, store))
    binding.store = store
    if binding.shown != value:
        # Until it hears of this value the browser repeats the old one, which would pass for a
        # change. Under a new key it cannot.
        binding.version += 1
        binding.key, binding.shown = f"{key}--{binding.version}", value
    # A new page mounts the widget afresh in the browser, which must then be told the value again.
    if binding.page != page:
        st.session_state[binding.key], binding.page = value, page
    if widget is st.selectbox:
        default = {"index": None if value is None else list(options["options"]).index(value)}
    else:
        default = {"default" if widget is st.pills else "value": value}
    widget(label, key=binding.key, on_change=take_changes, **default | options)
