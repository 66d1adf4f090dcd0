import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

from arm_oracles import PUBLISHED, mean_flow, published_arm
from beamlib.teaching.arm.classic_stories import STORIES
from beamlib.teaching.arm.editor.typed_arm import ArmDraft
from beamlib.teaching.arm.examples import search
from beamlib.ui.session.snapshot import restore, snapshot
from beamlib.ui.session.workspace import Workspace
from example import assert_reads
from facts import says
from oracles import DATA, value_iteration
from ui.apps import button, charts, control, enter, frame, open_page, post, rerun, sent, words
from ui.sliders import drawn, frames, labelled, moving_traces, tax_line


def opened(arm, **query):
    return open_page("Indexability", query={"arm": arm, **query})


def reopened(app):
    return open_page("Indexability", query=app.session_state.workspace.moment)


def indices(app):
    return frame(app, "indices").split("Index")[1]


def type_rewards(app, arm):
    states = len(arm[2])
    rerun(control(app.selectbox, "States").select(states))
    for action in (0, 1):
        rows = np.column_stack([arm[action], -arm[2 + action]])
        text = "\n".join("\t".join(f"{cell:.9f}" for cell in row) for row in rows)
        post(app, {"to": "arm", "action": action, "states": states, "pasted": text, "at": [0, 0]})


@pytest.mark.parametrize("name", PUBLISHED)
def test_a_books_rewards_give_the_books_indices(name):
    app = opened("counterexample")
    rerun(control(app.toggle, "Rewards").set_value(True))
    type_rewards(app, published_arm(name))
    enter(app, "Discount", "1")
    expected = -np.array(PUBLISHED[name]["solved"][0]["index"])
    for page in (app, reopened(app)):
        assert_reads(indices(page), *expected)
        assert says(frame(page, "verdict"), "largest index", "first")
        assert not re.search("tax|cost", words(page) + str(charts(page)), re.IGNORECASE)
    rerun(control(app.toggle, "Rewards").set_value(False))
    assert_reads(indices(app), *-expected)


def test_the_pictures_follow_the_subsidy():
    app, arm = opened("counterexample", rewards="true"), search()
    assert_reads(frame(app, "verdict"), -22.9, -4.28, 8.15)
    assert says(frame(app, "verdict"), "passive", "subsidy", "active again", "passive")
    assert_allclose(tax_line(app, "arm"), labelled(app, "subsidy"))
    for subsidy in (-15, -2, 5):
        active = frame(app, "fills", subsidy=subsidy).split("diagram-act")[1]
        expected = np.flatnonzero(value_iteration(arm[:2], arm[2:4], -subsidy)[1]).tolist()
        assert list(map(int, re.findall(r"--s(\d)", active))) == expected
    active_again = moving_traces(app, "arm", "y")[2][-1]
    assert active_again[1:3] == pytest.approx([-4.28, 8.15], abs=0.01)


@pytest.mark.parametrize(
    ("typed", "shown"),
    [
        ("1/3", "-1/3"),
        ("−2,5", "2,5"),
        ("+4", "-4"),
        ("$-3", "3"),
        ("0", "0"),
        ("", ""),
        ("x", "x"),
    ],
)
def test_the_switch_keeps_a_number_as_it_was_typed(typed, shown):
    draft = ArmDraft.of(search()).with_cell(0, 0, -1, typed)
    assert draft.with_rewards(True).cells[0][0][-1] == shown


def test_a_released_link_to_an_arm_still_opens():
    token = (DATA / "released" / "arm-link.txt").read_text().strip()
    assert_reads(frame(opened(token), "verdict"), -8.15, 4.28, 22.9)
    assert ArmDraft.unpacked(token).packed() == token


@pytest.mark.parametrize("name", STORIES)
def test_each_classic_has_its_story_credit_and_sliders(name):
    app, story = opened(name), STORIES[name]
    assert frame(app, "verdict").startswith("Indexable")
    assert story.credit in words(app)
    is_cut = bool(re.search(r"stops at \d+|\d+ beliefs", words(app)))
    assert is_cut == (name in ("age", "channel"))
    assert [sent(app, f"slider-{name}-{key}")["label"] for key in story.knobs] == [
        knob.label for knob in story.knobs.values()
    ]


def test_a_large_arm_shows_its_curve_and_follows_its_slider():
    app = opened("age", rewards="true")
    post(app, *({"to": "knob", "name": "success", "value": p} for p in (0.7, 0.8)))
    age = np.arange(1, 31)
    expected = 0.4 * age * (age + 1.5)
    for page in (app, reopened(app)):
        table = page.dataframe[0].value
        assert_reads(" ".join(table["Index W"][:30]), *expected)
        assert_reads(" ".join(table["Formula"][:30]), *expected)
    assert_allclose(drawn(charts(app)[0]["data"][2]["y"])[:30], expected, rtol=1e-5)
    at = np.abs(labelled(app, "subsidy") - 100).argmin()
    resting = expected < labelled(app, "subsidy")[at]
    passive = np.array(moving_traces(app, "arm", "y")[0][at][:30], float)
    assert_allclose(passive, np.where(resting, expected, np.nan), rtol=1e-5)
    assert_reads(frame(app, "served", subsidy=100), resting.sum() + 1, 60)
    rerun(button(app, "Undo").click())  # one drag is one step
    assert sent(app, "slider-age-success")["value"] == 0.6


def test_a_formula_is_drawn_only_where_it_holds():
    assert "Formula" not in opened("age", discount="0.9").dataframe[0].value
    assert "Formula" not in opened("channel", p01="0.9", p11="0.3").dataframe[0].value
    formula = moving_traces(opened("gittins", stages="1", success="0.3"), "arm", "y")[3]
    assert (formula[-1], formula[0]) == ([-0.3, 0], [None, None])


def test_several_recurrent_classes_are_said_on_the_page():
    app = opened("gittins")
    enter(app, "Discount", "1")
    warning = app.warning[0].value.replace("\\", "").replace("\u2060", "")
    assert says(warning, "recurrent classes", "states 3 and 2")


@pytest.mark.parametrize("query", [{"success": "7"}, {"success": "nan"}, {"share": "41"}])
def test_a_wrong_value_in_a_link_is_named(query):
    assert next(iter(query)) in opened("age", **query).toast[0].value


def test_a_classic_with_a_wrong_discount_outlives_the_session():
    app = opened("channel", p11="0.7", rewards="true", share="15")
    enter(app, "Discount", "0,,9")
    before, after = app.session_state.workspace, Workspace()
    restore(after, snapshot(before))
    assert before.bench.problem
    assert after.bench == before.bench


def test_the_crowds_pictures_hold_the_published_figures():
    app, published = opened("cycle", crowd="true"), PUBLISHED["cycle"]["crowd"]
    bound = published["relaxation"]
    whittle = next(trace for trace in charts(app)[1]["data"] if trace["name"] == "Whittle")
    exact = [
        published["exact"][1]["whittle"],
        published["exact"][2]["whittle"],
        published["whittle_in_the_limit"],
    ]
    assert_allclose(drawn(whittle["x"])[[0, 1, -1]], [10, 20, 1000])
    assert_allclose(
        np.sinh(drawn(whittle["y"]))[[0, 1, -1]], 100 * (1 - np.array(exact) / bound), atol=0.5
    )
    reading = frame(app, "crowd")
    assert_reads(reading.split(":")[0], 400, 1000, bound)
    gaps = list(map(float, re.findall(r"([\d.]+)%", reading)))
    assert gaps == pytest.approx([7.75, 7.75, 1.2, 44.9], abs=0.2)
    assert says(reading, "Under Whittle and Myopic,", "oscillating")
    panel = frames(app, sent(app, "moves-crowd-shares")["figures"])[-1]["data"][:3]
    flow = mean_flow(published_arm("cycle"), [0, 1, 2], 0.4, 8)
    assert_allclose(np.array([trace["y"][:8] for trace in panel]).T, flow, atol=0.06)


def test_a_crowd_follows_its_share_and_its_rewards():
    app = opened("circulant", crowd="true", rewards="true")
    assert says(
        frame(app, "crowd"), 200, "1,000", "bound", 0.2, "reward", "below", "Whittle within"
    )
    assert "oscillating" not in frame(app, "crowd")
    post(app, {"to": "share", "name": "share", "value": 25})
    assert_reads(frame(reopened(app), "crowd", copies=10).split(":")[0], 5, 20, 0.25)


def test_a_crowd_without_an_index_or_a_bound_clear_of_zero():
    [notice] = opened("counterexample", crowd="true").info
    assert says(notice.value, "Whittle", "left out", "not indexable")
    app = opened("gittins", crowd="true")
    assert says(frame(app, "crowd"), "equal", "long run")
    assert "%" not in frame(app, "crowd")


def test_a_large_arms_states_are_gathered_without_loss():
    app = opened("age", crowd="true")
    traces = frames(app, sent(app, "moves-crowd-shares")["figures"])[-1]["data"]
    panel = [trace for trace in traces if trace["yaxis"] == "y"]
    assert_allclose(np.sum([trace["y"] for trace in panel], axis=0), 1, atol=1e-5)
    assert panel[-1]["name"].endswith("–60")


def test_undo_to_a_mistake_brings_back_that_arms_pictures():
    app = opened("repair")
    post(app, {"to": "arm", "action": 0, "states": 4, "cells": [[0, 0, "abc"]]})
    rerun(control(app.selectbox, "Start from").select("age"))
    rerun(button(app, "Undo").click())
    assert "last valid arm" in words(app)
    assert "Worn" in frame(app, "indices")
