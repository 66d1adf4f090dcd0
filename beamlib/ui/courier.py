"""Keeps clicks behind typing, and carries files to the browser.

The browser holds back a click on a button or a page link until the server has echoed a number sent
after the typing. It asks for a file in its state, which unlike a click outlives an abandoned run,
and keeps asking until it has an answer.
"""

import base64
from typing import Any

import streamlit as st

from beamlib.ui.components import component

_KEY = "courier"
_MIME = {"csv": "text/csv", "json": "application/json", "html": "text/html"}


def _request() -> dict[str, Any]:
    return st.session_state.get(_KEY, {}).get("request") or {"number": 0, "files": {}}


def open_courier() -> None:
    """Call once in each run, after the browser's changes are stored."""
    request = _request()
    st.session_state.unanswered = dict(request["files"])
    component("courier")(
        data={"heard": request["number"]}, key=_KEY, on_request_change=lambda: None
    )


def unanswered() -> list[str]:
    """The keys of the download buttons that were pressed, and have no answer in this run yet."""
    return list(st.session_state.unanswered)


def send(key: str, file_name: str, content: str | bytes) -> None:
    data = content.encode() if isinstance(content, str) else content
    mime = _MIME[file_name.split(".")[-1]]
    _answer(key, {"name": file_name, "type": mime, "base64": base64.b64encode(data).decode()})


def refuse(key: str, reason: str) -> None:
    st.toast(f"**No file was saved.** {reason}", icon=":material/block:", duration="long")
    _answer(key, None)


def _answer(key: str, file: dict[str, str] | None) -> None:
    number = st.session_state.unanswered.pop(key)
    component("courier")(data={"key": key, "number": number, "file": file}, key=f"{_KEY}-{key}")
