"""Small pieces that several pages use."""

import re
from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from beamlib.plots.style import CONFIG
from beamlib.policies import SCHEDULERS
from beamlib.ui.state import Workspace

# Streamlit turns these into links, emoji, icons and arrows even when they are escaped.
_SHORTCUTS = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)


def plain(text: str) -> str:
    """Markdown that shows exactly this text, line by line."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", _SHORTCUTS.sub("\u2060", text))
    return escaped.replace("\n", "  \n")


def bound(
    widget: Callable[..., Any],
    label: str,
    value: Any,
    store: Callable[[Any], None],
    key: str,
    /,
    **options: Any,
) -> None:
    """Draw a widget that shows a value kept elsewhere, and hands each change to `store`."""
    # A new page mounts the widget afresh in the browser, which must then be told the value again.
    page = st.session_state.workspace.page
    if st.session_state.get(f"{key} page") != page or st.session_state.get(key, ...) != value:
        st.session_state[key], st.session_state[f"{key} page"] = value, page
    # It is the default too, in case the run that tells it is cut short.
    if widget is st.selectbox:
        default = {"index": None if value is None else list(options["options"]).index(value)}
    else:
        default = {"default" if widget is st.pills else "value": value}
    widget(label, key=key, on_change=lambda: store(st.session_state[key]), **default | options)


def chart(figure: go.Figure, key: str) -> None:
    st.plotly_chart(figure, key=key, config=CONFIG)


def user_picker(work: Workspace, **options: Any) -> None:
    labels = work.scenario.labels

    def follow(label: str) -> None:
        work.focus_row = labels.index(label)

    about = "The user whom the one-user pictures follow, on every page."
    bound(
        st.selectbox,
        "User",
        labels[work.focus],
        follow,
        "focus",
        options=labels,
        help=about,
        **options,
    )


def scheduler_glossary(names: list[str]) -> str:
    return "\n".join(f"- **{SCHEDULERS[name].label}**: {SCHEDULERS[name].about}" for name in names)


def download(
    label: str, content: Callable[[], str | bytes], file_name: str, **options: Any
) -> None:
    """The content is made only when the button is pressed."""
    mime = {"csv": "text/csv", "json": "application/json", "html": "text/html"}[
        file_name.split(".")[-1]
    ]
    st.download_button(
        label, content, file_name, mime, on_click="ignore", icon=":material/download:", **options
    )
