"""A page's own choices, such as a tab or a switch. The workspace keeps them, not the widget."""

from collections.abc import Callable, Sequence
from typing import Any

import streamlit as st

from beamlib.ui.controls.binding import bound
from beamlib.ui.session.address import arriving, publish, slug
from beamlib.ui.session.workspace import Workspace

_SWITCH = (False, True)


def choice(
    widget: Callable[..., Any],
    label: str,
    default: Any,
    *,
    key: str,
    link: str = "",
    **options: Any,
) -> Any:
    """Draw a widget, and return its value. `link` is its name in the address, if it has one."""
    offered = _SWITCH if widget is st.toggle else options.get("options")
    value = _chosen(key, link, offered, default)
    value = bound(widget, label, value, _keeper(key), key, **options)
    if link:
        publish(link, slug(value))
    return value


def tabs(labels: Sequence[str], key: str) -> Sequence[Any]:
    """Only the one that is `open` needs filling. The address calls it `tab`."""
    chosen = _chosen(key, "tab", labels, labels[0])
    drawn = bound(st.tabs, labels, chosen, _keeper(key), key)
    publish("tab", slug(next(label for label, tab in zip(labels, drawn, strict=True) if tab.open)))
    return drawn


def _keeper(key: str) -> Callable[[Any], None]:
    work: Workspace = st.session_state.workspace
    return lambda value: work.choices.update({key: value})


def _chosen(key: str, link: str, offered: Sequence[Any] | None, default: Any) -> Any:
    choices = st.session_state.workspace.choices
    if offered is None:
        return choices.get(key, default)
    if link and (text := arriving(link)) is not None:
        known = {slug(option): option for option in offered}
        if text in known:
            choices[key] = known[text]
        else:
            st.toast(
                f"The setting “{link}” in the link was ignored, because this page does not offer "
                "the value that the link asks for."
            )
    value = choices.get(key, default)
    if isinstance(default, list):
        return [each for each in value if each in offered]
    return value if value in offered else default
