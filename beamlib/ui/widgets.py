"""Small pieces that several pages use."""

import re
from collections.abc import Callable
from typing import Any

import plotly.graph_objects as go
import streamlit as st

from beamlib.base.checks import InputError
from beamlib.plots.style import CONFIG, CROWD
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.ui import courier
from beamlib.ui.address import arriving, publish
from beamlib.ui.binding import bound
from beamlib.ui.state import Workspace

# Streamlit turns these into links, emoji, icons and arrows even when they are escaped.
_SHORTCUTS = re.compile(r"(?<=:)(?=\S)|(?<=www)(?=\.)|(?=@)|(?<=[-<>~])(?=[-=>])", re.IGNORECASE)


def plain(text: str) -> str:
    """Markdown that shows exactly this text, line by line."""
    escaped = re.sub(r"[!-/:-@\[-`{-~]", r"\\\g<0>", _SHORTCUTS.sub("\u2060", text))
    return escaped.replace("\n", "  \n")


def chart(figure: go.Figure, key: str, subject: object = None) -> None:
    """A zoom is kept while the axes' titles and `subject`, by default the key, stay the same."""
    titles = [figure.layout[axis].title.text for axis in ("xaxis", "yaxis")]
    figure.layout.meta = str([st.session_state.workspace.page, subject or key, *titles])
    st.plotly_chart(figure, key=key, config=CONFIG)


def user_picker(work: Workspace, **options: Any) -> None:
    labels = work.scenario.labels

    def follow(label: str) -> None:
        work.focus_row = labels.index(label)

    if (row := arriving("user") or "").isdecimal():
        work.focus_row = max(0, int(row[:9]) - 1)
    publish("user", work.focus + 1)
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


def highlighted_user(work: Workspace) -> int | None:
    """Among too many users to tell apart, offer to choose one, and return that row."""
    if len(work.scenario.users) <= CROWD:
        return None
    user_picker(work, width=190)
    return work.focus


def scheduler_glossary(names: list[str]) -> str:
    return "\n".join(f"- **{SCHEDULERS[name].label}**: {SCHEDULERS[name].about}" for name in names)


def download(
    label: str,
    content: Callable[[], str | bytes],
    file_name: str,
    *,
    despite_mistakes: bool = False,
    **options: Any,
) -> None:
    """The content is made on a press, once all that was typed is in; a mistake there stops it."""
    key = re.sub(r"[^A-Za-z0-9]+", "-", options.pop("key", file_name))
    with st.container(key=f"download-{key}", width=options.get("width", "content"), gap=None):
        st.button(label, key=f"button-{key}", icon=":material/download:", **options)
        if key not in courier.unanswered():
            return
        work = st.session_state.workspace
        try:
            if work.problems and not despite_mistakes:
                raise InputError("Correct this first:\n" + "\n".join(work.problems))
            courier.send(key, file_name, content())
        except InputError as error:
            courier.refuse(key, plain(str(error)))
