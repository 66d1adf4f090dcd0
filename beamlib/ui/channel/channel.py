"""The server's end of the channel.

The browser numbers its edits, and repeats them in every message until a *receipt* names the last
one applied. So an abandoned run or a cut connection loses none, and each is applied once, in order.

A receipt also carries a snapshot of the visitor's work. The browser hands that back when it meets
a session that does not know its visit, as after a restart. The first run from a snapshot is a
*rehearsal*: Streamlit tells a widget's value only once the widget is drawn, so the page is drawn
as it was, and then run again with whatever the visitor did meanwhile.
"""

import json
import secrets
import threading
from collections.abc import Callable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any

import streamlit as st

from beamlib.ui.channel.mount import mount
from beamlib.ui.streamlit_internals.state_lock import share_state_locks
from beamlib.views.browser.sources import sources

Edit = dict[str, Any]
Handler = Callable[[Edit], object]
OUTBOX = "outbox"
PRESS, DOWNLOAD = "press", "download"
_FOLDER = Path(__file__).parent


@dataclass
class Channel:
    visit: str = field(default_factory=lambda: secrets.token_hex(8))
    applied: int = 0  # the number of the last edit that was applied
    is_rehearsal: bool = False
    edits: list[Edit] = field(default_factory=list)  # as the browser last sent them
    buttons: dict[str, Callable[[], object]] = field(default_factory=dict)
    downloads: dict[str, int] = field(default_factory=dict)  # unanswered: key, edit's number
    pressed_at: str = ""  # the browser's address at the last press; only it knows the sliders
    receipts: int = 0  # how many this visit has had
    # A superseded run goes on for a moment beside its successor.
    lock: threading.RLock = field(default_factory=threading.RLock)


def current() -> Channel:
    return st.session_state.setdefault("channel", Channel())


def receive(restore: Callable[[Any], None]) -> None:
    """Read the browser's message. Call first in each run; `restore` takes a snapshot."""
    share_state_locks()
    js, css, _ = sources(_FOLDER / "channel.js")
    outbox = st.components.v2.component("beamlib_channel", js=js, css=css, isolate_styles=False)
    message = outbox(key=OUTBOX, on_message_change=lambda: None).get("message") or {}
    channel = current()
    with channel.lock:
        saved = message.get("saved")
        if saved and saved["visit"] != channel.visit:
            restore(saved["snapshot"])
            channel.visit = saved["visit"]
            channel.applied = saved["applied"]
            channel.receipts = saved["receipts"]
            channel.is_rehearsal = True
        # Another visit's edits wait: the receipt makes the browser send its snapshot with them.
        is_ours = message.get("visit") == channel.visit
        channel.edits = _well_formed(message["edits"]) if is_ours else []


def _well_formed(edits: list[Edit]) -> list[Edit]:
    """A browser's text may hold half of a character, which no page or file could show."""
    return json.loads(json.dumps(edits, ensure_ascii=False).encode(errors="replace"))


def apply_edits(handlers: dict[str, Handler], take_widget_changes: Callable[[], None]) -> None:
    """A handler makes no Streamlit call: any such call may end the run, with the edit half done.

    Streamlit's own widgets tell no order. They count after typing, and before a button.
    """
    channel = current()
    unknown_buttons = 0
    with channel.lock:
        for edit in channel.edits:
            if edit["number"] <= channel.applied:
                continue
            if edit["to"] == PRESS:
                if channel.is_rehearsal and edit["key"] not in channel.buttons:
                    break
                take_widget_changes()
                channel.pressed_at = edit.get("address", "")
                unknown_buttons += edit["key"] not in channel.buttons
                channel.buttons.get(edit["key"], lambda: None)()
            elif edit["to"] != DOWNLOAD:
                handlers[edit["to"]](edit)
            channel.applied = edit["number"]
        take_widget_changes()
        asked = [] if channel.is_rehearsal else channel.edits
        channel.downloads = {e["key"]: e["number"] for e in asked if e["to"] == DOWNLOAD}
    if unknown_buttons:
        st.toast(
            "A button that you pressed is no longer on the page, so pressing that button had no "
            "effect."
        )


def send_receipt(snapshot: Callable[[], Any], *, is_last: bool) -> None:
    """One goes out as soon as the edits are in, and the last when the page is complete."""
    channel = current()
    with channel.lock:
        channel.receipts += 1
        saved = {
            "visit": channel.visit,
            "receipts": channel.receipts,
            "applied": channel.applied,
            "snapshot": snapshot(),
        }
    receipt = {"saved": saved, "isRehearsal": channel.is_rehearsal, "isLast": is_last}
    tell("receipt", receipt, key="last-receipt" if is_last else "receipt")


def end_rehearsal() -> None:
    """Call when the page is drawn."""
    channel = current()
    if channel.is_rehearsal:
        channel.is_rehearsal = False
        st.rerun()


def tell(kind: str, content: Any, key: str) -> None:
    """Send the browser's end a receipt, a file or an address."""
    mount(_FOLDER / "inbox.js", {"kind": kind, "content": content}, f"channel-{key}")
