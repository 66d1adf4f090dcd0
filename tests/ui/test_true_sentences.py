"""A sentence holds for the case on the screen, and a saved table says what the screen says."""

import io
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import beamlib as bl
from beamlib.studies.axes import spaced, usual_count, with_load
from beamlib.teaching.arm.editor.typed_arm import ArmDraft
from beamlib.teaching.arm.examples import search
from beamlib.views.comparison.bars import bars_html, costs_are_close
from beamlib.views.comparison.change_sentence import change_sentence
from beamlib.views.scenario_sentences import load_meaning
from facts import line_with, says, sentence_with
from literal import peer_index
from ui.apps import (
    box,
    button,
    charts,
    downloaded,
    enter,
    go_to,
    open_page,
    post,
    rerun,
    sent,
    words,
)

SMALL, CLASSROOM = bl.preset("small"), bl.preset()
QUICK = {"slots": 400, "policies": ["whittle", "lqf"]}


def saved_table(app, label):
    return pd.read_csv(io.BytesIO(downloaded(app, label)), encoding="utf-8-sig")


def test_where_the_exact_and_the_unbounded_index_part():
    app = open_page("Index curves", SMALL, query={"show": "compare-methods"})
    exact, endless = (peer_index(SMALL.users[0], buffer, 0.99)[:13] for buffer in (12, 150))
    first = 1 + np.argmax(np.abs(exact[1:] / endless[1:] - 1) > 0.05)
    assert first < 6
    assert sentence_with(words(app), "Exact", "Unbounded", "5%", first, 12)


def test_where_a_curve_turns():
    turn = peer_index(CLASSROOM.users[0], 50, 0.99).argmin()
    assert turn == 23
    assert sentence_with(words(open_page("Index curves")), "lowest", turn, "Download")
    assert not sentence_with(words(open_page("Index curves", CLASSROOM, method="unbounded")), turn)


def test_a_load_near_1_and_a_busy_user_promise_no_short_queues():
    users = [replace(u, success=0.2) if u.name == "Game" else u for u in CLASSROOM.users]
    assert says(load_meaning(replace(CLASSROOM, users=users)), "only just", "long")
    assert says(load_meaning(bl.Scenario([bl.User(0.49, 0.5)], 4, 50)), "One user", "long")
    assert "long" not in load_meaning(CLASSROOM)


def compared(users, policies=("whittle",)):
    return bl.compare(bl.Scenario(users, 2, 5), policies, 100)


@pytest.mark.parametrize("name", ["", "Twin"])
def test_deleting_the_first_user_is_one_edit(name):
    users = [bl.User(0.05 * k, 0.5 + 0.05 * k, k, k, name=name) for k in range(1, 6)]
    before, after = compared(users), compared(users[1:])
    assert change_sentence(before, after).startswith(f"{before.scenario.labels[0]} removed: ")
    assert change_sentence(after, before).startswith(f"{before.scenario.labels[0]} added: ")


def test_adding_a_scheduler_leaves_the_sentence_about_the_last_edit():
    edited = [replace(SMALL.users[0], holding=9), *SMALL.users[1:]]
    before, more = compared(SMALL.users), ["whittle", "cmu"]
    assert change_sentence(before, compared(edited, more)) == change_sentence(
        before, compared(edited)
    )
    assert says(change_sentence(before, compared(SMALL.users, more)), "Only", "schedulers")


def test_the_reference_never_reads_0_percent():
    pair = bl.compare(CLASSROOM, ["whittle", "cmu"])
    assert not costs_are_close(pair)
    whittles_row = bars_html(pair, pair, relative=True).split("<tr>")[2]
    assert says(whittles_row, "Whittle", f"{pair.summary.cost['whittle']:.1f}")
    assert "%</b>" not in whittles_row


@pytest.mark.parametrize(
    ("setting", "fact"), [({"method": "paper"}, "paper's iteration"), ({"discount": 0.5}, 0.5)]
)
def test_another_index_is_named_beside_the_results(setting, fact):
    app = open_page("Index curves", SMALL, **QUICK, **setting)
    assert sentence_with(words(go_to(app, "Scenario")), "Whittle uses", fact)
    rerun(button(app, "Use the usual index").click())
    assert not sentence_with(words(app), "Whittle uses", fact)


def test_a_link_to_an_arm_with_a_mistake_shows_no_other_arms_verdict():
    wrong = ArmDraft.of(search()).with_cell(0, 0, 0, "5")
    app = open_page("Indexability", query={"arm": wrong.packed()})
    assert app.error
    assert not charts(app)
    right = ArmDraft.of(search()).with_cell(0, 0, 0, str(search().passive_moves[0][0]))
    app.session_state.workspace.bench.edit(right)
    assert charts(rerun(app))


def test_the_proof_names_the_states_whose_index_is_at_no_crossing():
    text = words(open_page("Indexability", query={"arm": "circulant"}))
    assert sentence_with(text, "No two lines cross", "and")
    discounted = open_page("Indexability", query={"arm": "circulant", "discount": "0.9"})
    assert sentence_with(words(discounted), "Each state's index", "cross")


@pytest.mark.parametrize(
    ("measure", "text", "cause"),
    [
        ("delay", ">5", "wrong way"),
        ("fairness", "≤0.9", "wrong way"),
        ("delay", "5 packets", "not counted"),
    ],
)
def test_a_target_that_says_something_else_is_refused(measure, text, cause):
    query = {"tab": "how-far-can-i-go", "measure1": measure, "limit1": text, "measure2": "none"}
    assert cause in open_page("What if", SMALL, query=query, **QUICK).error[0].value


def test_a_sweep_of_one_user_names_that_user():
    query = {"vary": "one", "user": "3", "field": "holding", "points": "2"}
    app = open_page("What if", CLASSROOM, query=query, **QUICK)
    assert sentence_with(words(app), "Music's holding cost")
    assert all("Music" in chart["layout"]["xaxis"]["title"]["text"] for chart in charts(app))
    assert set(saved_table(app, "CSV").user) == {"Music"}


def test_a_short_range_of_whole_numbers_skips_none():
    assert spaced("beams", 1, 12, usual_count("beams", 1, 12, 9)) == list(range(1, 13))
    app = open_page("What if", SMALL, query={"vary": "buffer", "from": "1", "to": "12"}, **QUICK)
    assert saved_table(app, "CSV").value.unique().tolist() == list(range(1, 13))
    assert box(enter(app, "To", "100"), "Points")["text"] == "9"


def test_the_map_tells_of_its_traffic_and_saves_its_verdicts():
    query = {"tab": "who-wins-where", "y": "beams", "yfrom": "2", "yto": "3"}
    app = open_page("What if", CLASSROOM, query=query, **QUICK)
    assert line_with(words(app), "same load", "above", "50% higher")
    table = saved_table(app, "Every cell and measure as CSV")
    for _, cell in table.groupby(["load", "beams"]):
        cheapest = cell.loc[cell.cost.idxmin()]
        assert cheapest.lowest_cost != "no"
        assert pd.isna(cheapest.doubt) or cheapest.lowest_cost == "not known"
    assert {"yes", "no"} < set(table.lowest_cost)
    assert "not settled" in set(table.doubt)


def test_the_same_load_with_more_beams_gives_round_arrivals():
    scaled = with_load(replace(CLASSROOM, beams=3), float(f"{CLASSROOM.load:.12g}"))
    assert [user.arrival for user in scaled.users] == [
        round(1.5 * user.arrival, 6) for user in CLASSROOM.users
    ]
    app = post(open_page("Scenario", SMALL), {"to": "users", "cells": [[0, 1, "0.29585798816568"]]})
    assert sent(app, "users-table")["rounded"] == {"0.29585798816568": "0.296"}


def test_who_gets_the_beams_is_saved_with_numbers():
    table = saved_table(open_page("Index curves", query={"queues": "9,0,0,0,0,0"}), "CSV")
    assert table["index"][0] == pytest.approx(peer_index(CLASSROOM.users[0], 50, 0.99)[9])


@pytest.mark.slow
def test_tuned_that_is_whittle_has_whittles_cost_and_gap():
    app = open_page(
        "Compare",
        CLASSROOM,
        query={"tab": "distance-to-optimal"},
        policies=["whittle", "tuned"],
        control_variates=True,
    )
    assert "Tuned is Whittle" in words(app)
    whittle, tuned = app.dataframe[-1].value.to_numpy()[:, 1:].tolist()
    assert whittle == tuned
    other = open_page("Scenario", CLASSROOM, policies=["whittle", "tuned"], discount=0.5)
    assert line_with(words(other), "Tuned is Whittle", "other settings")
