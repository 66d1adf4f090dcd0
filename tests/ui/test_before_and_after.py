"""The first page and Compare say what an edit changed."""

import re
from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.many import Case
from beamlib.simulation.settings import Settings
from beamlib.studies.what_if.telling_axis import telling_axis
from beamlib.ui.controls.grid.rounding import _rounded
from beamlib.ui.running import jobs
from beamlib.views.comparison.bars import bars_html
from beamlib.views.comparison.change_sentence import change_sentence
from beamlib.views.comparison.fair_picture import beams_sentence, simple_rule_sentence
from example import POLICIES, RUN, SCENARIO, WIDER, assert_reads, result, runs
from facts import says, sentence_with
from literal import interval
from ui.apps import bars, button, enter, frame, open_page, post, rerun, words

METRICS = ("cost", "delay", "active_beams")


def sentence(app):
    return re.search(r".*(→|since the baseline).*", words(app))[0]


def about_the_cost(told):
    return told.partition("cost")[2].partition("delay")[0]


@pytest.mark.parametrize("page", ["Scenario", "Compare"])
def test_an_edit_is_told_with_its_paired_interval(page):
    app = enter(open_page(page, SCENARIO, **RUN), "Beams", "2")
    changes = [runs("whittle", each) - runs("whittle", each, WIDER) for each in METRICS[:2]]
    told = sentence_with(sentence(app), "→")
    assert_reads(told, 1, 2, *interval(changes[0]), *interval(changes[1]))
    assert told.count("falls by") == 2
    assert sentence(rerun(button(app, "Undo").click())).count("rises by") == 2


def test_every_bar_shows_where_it_was_and_the_earlier_run_is_not_repeated(monkeypatch):
    simulated, simulate = [], jobs.simulate
    monkeypatch.setattr(
        jobs, "simulate", lambda *case: simulated.append(case[:2]) or simulate(*case)
    )
    app = enter(open_page("Scenario", SCENARIO, **RUN), "Beams", "2")
    assert len(simulated) == len(set(simulated)) == 4  # each scenario, and the simple rule on each
    means = np.array([
        [[runs(policy, metric, each).mean() for each in (SCENARIO, WIDER)] for metric in METRICS]
        for policy in POLICIES
    ])  # fmt: skip
    assert bars(app) == pytest.approx(means[..., 1])
    assert_reads(frame(app, "headline").partition("beams (per slot)")[2], *means.ravel())
    markup = bars_html(result(WIDER), result())
    now, were = (
        np.array(re.findall(f'class="{kind}" style="\\w+: ([\\d.]+)%', markup), float)
        for kind in ("bar", "mark")
    )
    assert were / now == pytest.approx((means[..., 0] / means[..., 1]).ravel(), rel=0.01)


def test_a_change_within_chance_is_called_that():
    other_seed = bl.compare(SCENARIO, **RUN, seed=1)
    change, margin = interval(other_seed.runs("cost", "whittle") - runs("whittle"))
    assert abs(change) < margin
    assert says(about_the_cost(change_sentence(result(), other_seed)), "too little")
    renamed = replace(
        SCENARIO, users=[replace(SCENARIO.users[0], name="A: b"), *SCENARIO.users[1:]]
    )
    assert says(about_the_cost(change_sentence(result(), result(renamed))), "same", "every run")


def test_a_baseline_holds_through_edits_and_undo_takes_back_both_clicks():
    app = rerun(button(open_page("Scenario", SCENARIO, **RUN), "Hold as baseline").click())
    assert "Nothing has changed" in sentence(app)
    enter(enter(app, "Beams", "2"), "Buffer (packets)", "6")
    assert sentence(app).startswith("Beams 1 → 2 and Buffer 4 → 6:")
    assert sentence(rerun(button(app, "Release the baseline").click())).startswith("Buffer 4 → 6:")
    assert sentence(rerun(button(app, "Undo").click())).startswith("Beams 1 → 2 and Buffer")
    assert sentence(rerun(button(app, "Undo").click())).startswith("Beams 1 → 2:")
    for _ in range(2):
        rerun(button(app, "Undo").click())
    assert app.session_state.workspace.baseline is None


def test_another_preset_is_no_edit():
    app = post(open_page("Scenario", SCENARIO, **RUN), {"to": "users", "cells": [[0, 2, "0.95"]]})
    assert sentence(app).startswith(f"{SCENARIO.labels[0]}'s success")
    assert "→" not in words(rerun(app.selectbox("preset").select("small")))


def test_the_released_address_of_the_baseline_leads_to_its_tables():
    app = open_page("What if", SCENARIO, query={"tab": "against-a-baseline"}, **RUN)
    work = app.session_state.workspace
    assert (work.page, work.moment["tab"]) == ("Compare", "before-and-after")
    app = open_page("Compare", SCENARIO, query={"tab": "before-and-after"}, **RUN)
    enter(rerun(button(app, "Hold as baseline").click()), "Beams", "2")
    inputs, outcomes = (table.value for table in app.dataframe[-2:])
    assert list(inputs.iloc[0]) == ["Beams", "1", "2"]
    for metric, cell in zip((*METRICS, "drop_rate"), outcomes.iloc[2, 1:], strict=True):
        assert_reads(cell, *interval(runs("random", metric, WIDER) - runs("random", metric)))
    rerun(button(app, "Go back to the baseline").click())
    assert app.session_state.workspace.scenario == SCENARIO


@pytest.mark.parametrize(("load", "is_near"), [(0.6, True), (1.5, False)])
def test_the_simple_rule_is_offered_only_where_it_is_near(load, is_near):
    small = bl.preset("small")
    users = [replace(user, arrival=user.arrival * load / small.load) for user in small.users]
    scenario = replace(small, users=users)
    above = bl.exact_cost(scenario, "cmu") / bl.exact_cost(scenario, "whittle") - 1
    assert (above < 0.05) == is_near
    five, simple = (
        bl.compare(scenario, *policies, control_variates=True) for policies in ([], [["cmu"]])
    )
    told = simple_rule_sentence(five, simple)
    assert bool(told) == is_near
    if numbers := re.findall(r"([\d.]+)%", told):
        share, margin = map(float, numbers)
        assert ("less" if above < 0 else "more") in told
        assert abs(100 * above) == pytest.approx(share, abs=1.5 * margin)


def test_why_the_beams_are_equal():
    classroom = bl.preset()
    found = bl.compare(classroom)
    needed = sum(user.arrival / user.success for user in classroom.users)
    summary = found.summary.loc["wfq"]
    lost = 1 - summary.throughput / sum(user.arrival for user in classroom.users)
    assert_reads(beams_sentence(found), needed, 100 * lost)
    assert "WFQ uses fewer" in beams_sentence(found)
    assert beams_sentence(bl.compare(bl.preset("overloaded"))) == ""


def test_the_maps_axis_does_not_depend_on_the_order_of_the_schedulers():
    chosen = {
        telling_axis(Case(bl.preset(), Settings(policies)), no_progress)
        for policies in (["whittle", "lqf", "mws"], ["mws", "whittle", "lqf"])
    }
    assert len(chosen) == 1
    assert chosen != {"buffer"}


@pytest.mark.parametrize(
    ("text", "shown"),
    [
        ("0.02232142", "0.022"),
        ("-12.34567", "-12.35"),
        ("0.00001234", "1e-5"),
        ("0.25", ""),
        ("1/3000", ""),
    ],
)
def test_an_arms_cell_is_rounded_for_reading(text, shown):
    assert _rounded(text) == shown
