"""After an upgrade of Streamlit, a failure here names what it has changed."""

import importlib
import re
import sys
from functools import cache
from pathlib import Path

import pytest
import streamlit
from streamlit.proto.BackMsg_pb2 import BackMsg
from streamlit.testing.v1 import AppTest

from beamlib.ui.streamlit_internals import state_lock
from oracles import ROOT

FOLDER = ROOT / "beamlib" / "ui" / "streamlit_internals"
# Test ids, class names such as stMarkdown, and Python's private modules.
INTERNAL = re.compile(r"data-test|\.st[A-Z]|streamlit\.(runtime|web|proto)\b|__react")


def own(*suffixes):
    return "\n".join(
        file.read_text("utf-8") for file in FOLDER.iterdir() if file.suffix in suffixes
    )


@cache
def frontend():
    scripts = (Path(streamlit.__file__).parent / "static").rglob("*.js")
    return "".join(script.read_text("utf-8") for script in scripts)


def test_no_other_file_uses_them():
    files = [ROOT / "app.py", *(ROOT / "pages").iterdir(), *(ROOT / "beamlib").rglob("*")]
    sources = [file for file in files if file.suffix in (".py", ".js", ".css")]
    using = {file.parent for file in sources if INTERNAL.search(file.read_text("utf-8"))}
    assert using == {FOLDER}


def test_its_frontend_has_every_name_that_we_look_for():
    text = own(".js", ".css")
    names = set(re.findall(r"\bst[A-Z][\w-]+", text))
    states = re.findall(r'"(\w+)"', re.search(r"UNCONNECTED_STATES = (.*?);", text, re.S)[1])
    others = ["data-test-connection-state", "vite:preloadError", "Connection error", "__reactFiber"]
    assert len(names) > 10
    assert [name for name in others if name not in text] == []
    wanted = [*sorted(names), *states, *others]
    is_there = {name: re.search(rf"{re.escape(name)}\b", frontend()) for name in wanted}
    assert [name for name in wanted if not is_there[name]] == []


def test_a_request_for_a_run_starts_with_the_byte_that_we_watch_for():
    message = BackMsg()
    message.rerun_script.SetInParent()
    watched = re.search(r"RERUN_REQUEST = (\w+);", own(".js"))[1]
    assert message.SerializeToString()[0] == int(watched, 16)


def test_its_python_has_every_name_that_we_import():
    imports = re.findall(r"from (streamlit\S+) import (.*)", own(".py"))
    assert len(imports) >= 4
    for module, names in imports:
        for name in names.split(", "):
            # As an import statement does, this also loads a name that is a submodule.
            assert hasattr(__import__(module, fromlist=[name]), name), f"{module}.{name}"
    runtime = importlib.import_module("streamlit.runtime")
    assert hasattr(runtime.Runtime, "is_active_session")


def test_a_session_s_state_still_has_the_lock_that_we_share():
    from streamlit.runtime.state.safe_session_state import SafeSessionState

    state = object()
    state_lock.share_state_locks()
    first, second = (SafeSessionState(state, lambda: None) for _ in range(2))
    assert first._lock is second._lock
    assert "self._lock" in Path(sys.modules[SafeSessionState.__module__].__file__).read_text(
        "utf-8"
    )


def page_with_a_place():
    from beamlib.ui.streamlit_internals.place import Place

    Place()
    Place().anew().markdown("Drawn")


@pytest.mark.parametrize("has_changed", [False, True])
def test_a_place_sends_no_blank_and_works_even_if_it_must(has_changed, monkeypatch):
    if has_changed:
        monkeypatch.setattr("beamlib.ui.streamlit_internals.place.DeltaGenerator", lambda: None)
    app = AppTest.from_function(page_with_a_place).run()
    assert [each.value for each in app.markdown] == ["Drawn"]
    assert bool(app.get("empty")) == has_changed
