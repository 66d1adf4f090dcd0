"""Choosing the user whom the one-user pictures follow."""

from typing import Any

import streamlit as st

from beamlib.plots.style import CROWD
from beamlib.ui.controls.binding import bound
from beamlib.ui.session.address import arriving, publish
from beamlib.ui.session.workspace import Workspace


def user_picker(work: Workspace, **options: Any) -> None:
    labels = work.scenario.labels

    def follow(label: str) -> None:
        work.focus_row = labels.index(label)

    if (row := arriving("user") or "").isdecimal():
        work.focus_row = max(0, int(row[:9]) - 1)
    publish("user", work.focus + 1)
    about = (
        "Some charts show only one user. On every page, those charts will show the user that you "
        "choose here."
    )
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
