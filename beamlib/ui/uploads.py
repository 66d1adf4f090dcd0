"""Opening a visitor's file."""

from collections.abc import Sequence
from dataclasses import dataclass

import streamlit as st

from beamlib.base.checks import InputError, quoted
from beamlib.files.codepages import CODE_PAGES
from beamlib.files.opening import guessed_code_page, open_file
from beamlib.files.source import read_bytes
from beamlib.text.formats import counted
from beamlib.ui.binding import bound
from beamlib.ui.state import Workspace
from beamlib.ui.widgets import plain

_KEPT = "guessed upload"


@dataclass
class _Upload:
    name: str
    data: bytes
    code_page: str | None = None
    is_open: bool = False
    messages: Sequence[tuple[str, str]] = ()


def uploader(work: Workspace) -> None:
    key = f"upload-{work.uploads}"
    for show, text in work.upload_messages:
        getattr(st, show)(plain(text))
    kept = st.session_state.get(_KEPT)
    if kept and kept.messages is work.upload_messages:
        _encoding_picker(work, kept)
    else:  # after an edit, reading the file again would undo it
        st.session_state.pop(_KEPT, None)
    # Any extension: a file that is not read deserves to be told why.
    st.file_uploader(
        "Open a user table (CSV, XLSX, Markdown) or a saved scenario",
        key=key,
        on_change=_take_upload,
        args=(work, key),
        help="A table needs the columns arrival, success, beam_cost and holding (or a, d, P, q). "
        "Name, exponent and drop_cost are optional.",
    )


def _encoding_picker(work: Workspace, upload: _Upload) -> None:
    def read_again(code_page: str) -> None:
        upload.code_page = code_page
        _open(work, upload, code_page)

    bound(
        st.selectbox,
        "Encoding",
        upload.code_page,
        read_again,
        "encoding",
        options=list(CODE_PAGES),
        format_func=CODE_PAGES.get,
        help="Reads the same file again. Choose the one in which the names look right.",
        width=300,
    )


def _take_upload(work: Workspace, key: str) -> None:
    file = st.session_state[key]
    if file is None:
        return
    work.uploads += 1  # an empty uploader can take the same file again, and frees this one
    upload = _Upload(file.name, file.getvalue(), guessed_code_page(file.getvalue()))
    _open(work, upload, None)
    if upload.code_page:
        st.session_state[_KEPT] = upload


def _open(work: Workspace, upload: _Upload, encoding: str | None) -> None:
    name, sizes = quoted(upload.name), (work.scenario.beams, work.scenario.buffer)
    try:
        opened = open_file(read_bytes(upload.data), upload.name, *sizes, encoding=encoding)
    except InputError as error:
        messages = [("error", f"{name} was not opened, and the scenario is unchanged.\n{error}")]
    else:
        if upload.is_open:
            work.undo()  # however often it is read, one Undo takes a file back
        work.open(opened.scenario, opened.settings)
        upload.is_open = True
        messages = [("success", f"Opened {name}: {counted(len(work.scenario.users), 'user')}.")]
        messages += [("warning", notice) for notice in opened.notices]
    work.upload_messages = upload.messages = messages
