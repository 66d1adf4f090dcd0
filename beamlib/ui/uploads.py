"""Opening a visitor's file."""

import streamlit as st

from beamlib.checks import InputError, quoted
from beamlib.files.opening import open_file
from beamlib.files.source import read_bytes
from beamlib.text.formats import counted
from beamlib.ui.state import Workspace
from beamlib.ui.widgets import plain


def uploader(work: Workspace) -> None:
    key = f"upload-{work.uploads}"
    for show, text in work.upload_messages:
        getattr(st, show)(plain(text))
    st.file_uploader(
        "Open a user table or a saved scenario",
        ["csv", "tsv", "txt", "xlsx", "json"],
        key=key,
        on_change=_take_upload,
        args=(work, key),
        help="A table needs the columns arrival, success, beam_cost and holding (or a, d, P, q). "
        "Name, exponent and drop_cost are optional.",
    )


def _take_upload(work: Workspace, key: str) -> None:
    upload = st.session_state[key]
    if upload is None:
        return
    work.uploads += 1  # an empty uploader can take the same file again, and frees this one
    try:
        sizes = work.scenario.beams, work.scenario.buffer
        scenario, settings, notices = open_file(read_bytes(upload.getvalue()), upload.name, *sizes)
    except InputError as error:
        work.upload_messages = [
            (
                "error",
                f"{quoted(upload.name)} was not opened, and the scenario is unchanged.\n{error}",
            )
        ]
        return
    work.open(scenario, settings)
    opened = f"Opened {quoted(upload.name)}: {counted(len(work.scenario.users), 'user')}."
    work.upload_messages = [("success", opened), *(("warning", notice) for notice in notices)]
