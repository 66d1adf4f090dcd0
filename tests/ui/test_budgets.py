"""Delay budgets in the dashboard."""

import re
from dataclasses import replace

import pytest

import beamlib as bl
from beamlib.files.user_tables.cell_checks import USUAL_COLUMNS
from beamlib.ui.frame.menu import PAGES
from ui.apps import button, control, enter, frame, in_cell, open_page, post, rerun, sent, words

# Under LQF, the exact shares on time are 68.16% and 92.12%.
PAIR = bl.Scenario(
    [bl.User(0.3, 0.8, name="<i>A", delay_budget=3), bl.User(0.2, 0.5, name="B", delay_budget=12)],
    1,
    4,
)


def test_budgets_are_off_until_asked_for_and_are_typed_into_their_own_column():
    app = open_page("Scenario", bl.preset("small"), slots=2000)
    work = app.session_state.workspace
    assert work.columns == USUAL_COLUMNS
    rerun(control(app.toggle, "Delay budgets").set_value(True))
    assert "Type a delay budget" in words(app)
    post(app, sent(app, "users-table")["edit"] | {"cells": [[2, len(USUAL_COLUMNS), "40"]]})
    assert [user.delay_budget for user in work.scenario.users] == [None, None, 40]
    assert "Far's delay budget none → 40" in words(app)
    assert " of 1." in frame(app, "on-time")


def test_the_table_names_who_misses_the_chosen_target():
    app = open_page("Scenario", PAIR, policies=["lqf"])
    text = frame(app, "on-time")
    assert "0 of 2. <i>A and B miss the target." in text
    assert float(re.search(r"<i>A: ([\d.]+)%", text)[1]) == pytest.approx(68.16, abs=0.6)
    assert "1 of 2. <i>A misses the target." in frame(enter(app, "Target", "90"), "on-time")
    assert "B is too close to call" in frame(enter(app, "Target", "92.12%"), "on-time")
    assert "below 100%" in words(enter(app, "Target", "most"))


def test_holding_costs_from_budgets_are_one_edit():
    app = open_page("Scenario", PAIR, slots=2000)
    rerun(button(app, "Set holding costs from the budgets").click())
    work = app.session_state.workspace
    assert [user.holding for user in work.scenario.users] == [1.67, 1]  # 0.5 · 2.4 / (0.8 · 0.9)
    rerun(button(app, "Undo").click())
    assert work.scenario == PAIR


def test_an_edit_tells_what_happened_to_that_users_own_delay():
    apart = bl.Scenario([bl.User(0.2, 0.6, name="A"), bl.User(0.2, 0.6, name="B")], 2, 50)
    app = post(
        open_page("Scenario", apart, slots=200_000, policies=["whittle"]),
        in_cell(1, "success", "0.4"),
    )
    rise = re.search(r"B's own mean delay rises by ([\d.]+)", words(app))[1]
    assert float(rise) == pytest.approx(0.8 / 0.2 - 0.8 / 0.4, abs=0.1)  # (1 − a) / (d − a)


def test_what_if_starts_from_the_budgets():
    loose = replace(PAIR, users=[replace(user, delay_budget=20) for user in PAIR.users], buffer=30)
    app = open_page("What if", loose, query={"tab": "how-far-can-i-go"}, slots=3000)
    assert "on time at least 99% for every user" in words(app)


@pytest.mark.parametrize(
    "query",
    [
        {"measure": "on_time"},
        {"tab": "who-wins-where", "show": "on_time", "y": "users", "yfrom": "1"},
        {"tab": "sweep-one-value", "vary": "users", "from": "1"},
    ],
)
def test_each_question_takes_a_user_without_a_budget(query):
    some = replace(PAIR, users=[replace(PAIR.users[0], delay_budget=None), PAIR.users[1]])
    app = open_page("What if", some, query=query, slots=2000, policies=["whittle", "lqf"])
    assert not app.error
    assert not app.toast


@pytest.mark.parametrize("page", [name for name in PAGES if name not in ("Paper", "What if")])
def test_every_page_opens_with_budgets(page):
    some = replace(PAIR, users=[replace(PAIR.users[0], delay_budget=None), PAIR.users[1]])
    assert not open_page(page, some, slots=2000).error


def test_a_sweep_of_the_beam_cost_says_why_it_is_flat_and_offers_the_switch():
    query = {"tab": "sweep-one-value", "vary": "beam_cost"}
    app = open_page("What if", bl.preset("small"), query=query, slots=2000)
    assert "never makes a scheduler leave a beam unused" in words(app)
    rerun(next(each for each in app.main.toggle if "idle" in each.label).set_value(True))
    assert app.session_state.workspace.settings.allow_idle
    assert "leave a beam unused" not in words(app)
