"""The server's end of the channel, spoken to as the browser does."""

from concurrent.futures import ThreadPoolExecutor, wait
from dataclasses import replace

import pytest
from streamlit.runtime.state import SafeSessionState, SessionState

import beamlib as bl
from beamlib.teaching.arm.editor.typed_arm import COST
from beamlib.ui.session.workspace import Workspace
from beamlib.ui.streamlit_internals.state_lock import share_state_locks
from facts import says, sentence_with
from ui.apps import button, deliver, enter, open_page, post, rerun, sent, upload, words

HOLDING = 4  # its column


def typing(text, number=0):
    return {"to": "users", "cells": [[0, HOLDING, text]], "number": number}


def saved_by(app):
    return sent(app, "channel-last-receipt")["content"]["saved"]


def holding(app):
    return app.session_state.workspace.scenario.users[0].holding


def test_a_repeated_edit_is_applied_once_and_a_press_keeps_its_place():
    app = open_page("Scenario")
    undo = {"to": "press", "key": "undo-workspace-repeatable", "number": 3}
    edits = [typing("5", 1), typing("6", 2), undo]
    for count in (2, 2, 3, 3):
        deliver(app, {"visit": saved_by(app)["visit"], "edits": edits[:count]})
        assert (holding(app), saved_by(app)["applied"]) == ({2: 6, 3: 5}[count], count)
    assert holding(rerun(button(app, "Redo").click())) == 6
    post(app, undo, typing("7"))
    assert "Redo" not in [each.label for each in app.button]


def test_a_new_session_takes_up_all_the_work_and_the_edits_since():
    app = open_page("Scenario", bl.preset("small"), slots=300)
    work = app.session_state.workspace
    work.baseline = (bl.preset("street"), work.settings)
    work.choices["sweep-over"] = "buffer"
    work.open_bench().edit(work.open_bench().draft.with_cell(0, 0, COST, "4"))
    work.bench.edit(work.bench.draft.with_cell(0, 1, COST, "wrong"))
    post(app, typing("5"), typing("lots"), {"to": "users", "history": "undo"})
    enter(app, "Seed", "lucky")
    upload(app, "users.csv", "name,a,d,P,q\nČidlo ž,.1,.5,1,2".encode("cp1250"))
    saved = saved_by(app)

    message = {"visit": saved["visit"], "saved": saved, "edits": [typing("9", saved["applied"])]}
    later = deliver(open_page("Scenario"), message)
    restored = later.session_state.workspace
    assert words(later) == words(app)
    assert restored.history == work.history
    assert (restored.baseline, restored.choices) == (work.baseline, work.choices)
    assert restored.upload.data == work.upload.data
    assert restored.bench.arm.passive_costs[0] == 4
    assert (restored.bench.draft, restored.bench.problem) == (work.bench.draft, work.bench.problem)
    assert restored.bench.history == work.bench.history

    deliver(later, message | {"edits": [typing("9", saved["applied"] + 1)]})
    assert holding(later) == 9


def test_edits_wait_for_the_snapshot_that_they_were_made_on():
    app = deliver(open_page("Scenario"), {"visit": "another", "edits": [typing("9", 1)]})
    assert holding(app) == 1


@pytest.mark.parametrize("snapshot", [None, {}, {"work": {"present": "eJz"}, "widgets": {}}])
def test_a_snapshot_that_cannot_be_read_leaves_the_link_and_says_so(snapshot):
    app = open_page("Scenario", query={"preset": "small"})
    saved = {"visit": "older", "receipts": 9, "applied": 4, "snapshot": snapshot}
    deliver(app, {"visit": "older", "saved": saved, "edits": [typing("9", 5)]})
    small = bl.preset("small")
    assert app.session_state.workspace.scenario.users[0] == replace(small.users[0], holding=9)
    assert says(app.toast[0].value, "not restore")


def test_half_a_character_and_an_oversized_file_are_no_errors():
    app = post(open_page("Scenario"), {"to": "users", "cells": [[0, 0, "a\ud83d"]]})
    assert app.session_state.workspace.scenario.labels[0] == "a?"
    post(app, {"to": "upload", "name": "big.csv", "base64": None})
    assert sentence_with(words(app), "limit", "5 MB")


def test_redo_brings_back_a_files_settings_too():
    work = Workspace()
    work.open(bl.preset("small"), replace(work.settings, seed=5))
    work.undo()
    assert (work.scenario, work.settings.seed) == (bl.preset(), 0)
    work.redo()
    assert (work.scenario, work.settings.seed) == (bl.preset("small"), 5)


def test_two_runs_of_a_session_share_one_lock():
    share_state_locks()
    state = SessionState()
    older, newer = (SafeSessionState(state, lambda: None) for _ in range(2))
    with ThreadPoolExecutor(1) as pool:
        with older._lock:
            writing = pool.submit(newer.__setitem__, "key", 1)
            assert wait([writing], 0.05).not_done
        writing.result()
    assert older["key"] == 1
