"""The slider for one number of the first page."""

import json
import re
from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib.files.user_tables.cell_checks import COLUMNS
from ui.apps import bars, button, in_cell, open_page, post, rerun, sent

SMALL = bl.preset("small")
SUCCESS = {"to": "slider", "cell": [1, COLUMNS.index("success")]}


def frames(app):
    batches = [part for part in app.get("bidi_component") if "moves-drag" in part.key]
    return json.loads(batches[-1].proto.json)["frames"] if batches else {}


def means(html):
    return np.array(re.findall('data-mean="(.*?)"', html), float).reshape(-1, 3)


def let_go(app, text):
    return post(app, {"to": "let-go", "value": sent(app, "drag")["slider"]["value"], "text": text})


def test_nothing_is_computed_until_the_slider_is_asked_for():
    app = open_page("Scenario", SMALL, slots=2000)
    assert sent(app, "drag")["slider"] is None
    assert not frames(app)


def test_each_position_has_the_numbers_of_its_own_comparison():
    app = post(open_page("Scenario", SMALL, slots=2000), SUCCESS)
    found = frames(app)
    assert set(found) == set(sent(app, "drag")["slider"]["texts"])
    for text in ("0.3", "0.95"):
        users = list(SMALL.users)
        users[1] = replace(users[1], success=float(text))
        direct = bl.compare(replace(SMALL, users=users), slots=2000).summary
        assert means(found[text]) == pytest.approx(direct[["cost", "delay", "active_beams"]].values)
    typed = post(open_page("Scenario", SMALL, slots=2000), in_cell(1, "success", "0.95"))
    assert (bars(typed) == means(found["0.95"])).all()


def test_the_slider_knows_where_the_load_reaches_one():
    slider = sent(post(open_page("Scenario", SMALL, slots=2000), SUCCESS), "drag")["slider"]
    others = sum(user.arrival / user.success for user in SMALL.users[::2])
    loads = [others + SMALL.users[1].arrival / float(text) for text in slider["texts"]]
    assert slider["isOverloaded"] == [load >= SMALL.beams for load in loads]
    assert len(set(slider["isOverloaded"])) == 2


def test_letting_go_is_one_edit_that_undo_reverses():
    app = let_go(post(open_page("Scenario", SMALL, slots=2000), SUCCESS), "0.95")
    assert app.session_state.workspace.scenario.users[1].success == 0.95
    assert sent(app, "drag")["slider"]
    rerun(button(app, "Undo").click())
    assert app.session_state.workspace.scenario == SMALL
    assert sent(app, "drag")["slider"] is None


def test_the_load_can_be_typed_and_a_bad_one_changes_nothing():
    app = rerun(button(open_page("Scenario", SMALL, slots=2000), "Set load").click())
    work = let_go(app, "much").session_state.workspace
    assert work.scenario == SMALL
    users = let_go(app, "50%").session_state.workspace.scenario.users
    assert sum(user.arrival / user.success for user in users) == pytest.approx(0.5, rel=1e-3)


def test_a_large_scenario_is_computed_only_on_release():
    app = post(open_page("Scenario", SMALL, slots=3_000_000), SUCCESS)
    assert not sent(app, "drag")["slider"]["hasFrames"]
    assert not frames(app)


def test_how_far_can_i_go_offers_its_answer():
    app = open_page("What if", SMALL, query={"tab": "how-far-can-i-go"}, slots=2000)
    rerun(button(app, "Use this load").click())
    load = app.session_state.workspace.scenario.load
    assert load != SMALL.load
    assert f"{load:.3g}" in app.session_state.workspace.change_notice
