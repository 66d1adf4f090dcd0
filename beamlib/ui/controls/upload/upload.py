"""Opening a visitor's file."""

import base64
from pathlib import Path

import streamlit as st

from beamlib.base.checks import InputError, quoted
from beamlib.files.encoding.bytes_and_text import MAX_FILE_BYTES, TOO_LARGE, read_bytes
from beamlib.files.encoding.code_pages import CODE_PAGES
from beamlib.files.open_any_file import guessed_code_page, is_scenario_file, open_file
from beamlib.text.formatting import counted
from beamlib.text.markdown import plain
from beamlib.ui.channel.channel import Edit
from beamlib.ui.channel.mount import mount
from beamlib.ui.controls.binding import bound
from beamlib.ui.session.workspace import Upload, Workspace

_SCRIPT = Path(__file__).with_name("upload.js")
_LABEL = "Open a user table (CSV, XLSX, Markdown) or a saved scenario"
_HELP = (
    "You can also drag a file onto this button. A table needs the columns arrival, success, "
    "beam_cost and holding. These four columns may also be named a, d, P and q. The columns name, "
    "exponent and drop_cost are optional."
)


def uploader() -> None:
    with st.container(width=96):
        # Any extension: a file that is not read deserves to be told why.
        mount(_SCRIPT, {"label": _LABEL, "help": _HELP, "mostBytes": MAX_FILE_BYTES}, "upload")


def upload_messages(work: Workspace) -> None:
    # Always one element, so that what follows keeps its place.
    with st.container(gap="xsmall"):
        if upload := work.upload:
            for show, text in upload.messages:
                getattr(st, show)(plain(text))
            if upload.code_page:
                _encoding_picker(work, upload)


def take_upload(work: Workspace, edit: Edit) -> None:
    """The browser sends no content for a file that is too large."""
    if edit["base64"] is None:
        work.upload = Upload(edit["name"], messages=_refusal(edit["name"], TOO_LARGE))
        return
    data = base64.b64decode(edit["base64"])
    upload = Upload(edit["name"], data, guessed_code_page(data))
    _open(work, upload, None)
    if not upload.code_page:  # it will not be read again
        upload.data = b""


def _encoding_picker(work: Workspace, upload: Upload) -> None:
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
        help="If the names look wrong, choose another text encoding. The file is then read again.",
        width=300,
    )


def _open(work: Workspace, upload: Upload, encoding: str | None) -> None:
    sizes = work.scenario.beams, work.scenario.buffer
    try:
        opened = open_file(read_bytes(upload.data), upload.name, *sizes, encoding=encoding)
    except InputError as error:
        upload.messages = _refusal(upload.name, str(error))
    else:
        if upload.is_open:
            work.undo()  # however often it is read, one Undo takes a file back
        if opened.settings is None and is_scenario_file(upload.data, upload.name):
            # A scenario file has plain means unless it says otherwise, as in the library.
            work.vary(opened.scenario, control_variates=False)
        else:
            work.open(opened.scenario, opened.settings)
        upload.is_open = True
        users = counted(len(work.scenario.users), "user")
        upload.messages = [("success", f"Opened {quoted(upload.name)}: {users}.")]
        upload.messages += [("warning", notice) for notice in opened.notices]
    work.upload = upload


def _refusal(name: str, cause: str) -> list[tuple[str, str]]:
    return [("error", f"{quoted(name)} was not opened, and the scenario is unchanged.\n{cause}")]
