"""Showing a picture whose parts can be clicked."""

from collections.abc import Sequence
from pathlib import Path

import streamlit as st

from beamlib.text.markdown import plain
from beamlib.ui.channel.channel import Edit
from beamlib.ui.channel.mount import mount
from beamlib.ui.controls.scenario_editor import undo_and_redo
from beamlib.ui.session.workspace import Workspace

SCRIPT = Path(__file__).with_name("picture.js")


def picture(html: str, edits: Sequence[Edit], key: str) -> None:
    """A click on the button with `data-pick="n"` sends the n-th edit."""
    mount(SCRIPT, {"html": html, "edits": edits}, key)


def undo_row(work: Workspace, hint: str) -> None:
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        undo_and_redo(work, place="picture")
        words = f"**{plain(work.change_notice)}**" if work.change_notice else hint
        st.container(key="wide-change").markdown(words)
