"""Systems whose cost lies in events that runs seldom or never see."""

import re
import warnings
from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib import plots
from beamlib.cli import main
from beamlib.simulation.result import doubts_of
from beamlib.studies.optimum import bracket
from beamlib.studies.optimum.bracket import State
from beamlib.studies.optimum.gaps import distance
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.optimum.sentences import gap_table, headline
from example import assert_reads
from facts import line_with, numbers, says, says_just, sentence_with
from ui.apps import open_page, sent, words


def understated(result):
    return doubts_of(result).understated


def small(buffer, **fields):
    return bl.Scenario([replace(user, **fields) for user in bl.preset("small").users], 1, buffer)


STEADY = bl.User(0.2, 0.8)
DEAR_DROPS = small(30, drop_cost=1e12)
LONER = bl.User(0.3, 0.5, drop_cost=1e12)
TOO_LARGE_TO_SOLVE = bl.Scenario([LONER] * 8, 8, 28)
MISLEADING = {
    "steep holding": small(24, exponent=10),
    "dear drops": DEAR_DROPS,
    "rare blockages": bl.Scenario(
        [replace(STEADY, exponent=4, blocked_share=1e-5, blockage_slots=500), STEADY], 1, 20
    ),
    "rare arrivals": bl.Scenario([bl.User(1e-7, 0.8, holding=1e8), STEADY], 1, 5),
    "a handful of drops": small(15, drop_cost=1e9),
    "rare failures": bl.Scenario([bl.User(0.6, 1 - 1e-6, drop_cost=1e9)], 1, 1),
    "rare runs of batches": bl.Scenario(
        [bl.User(0.01, 0.8, drop_cost=1e12, arrival_batch=5)], 1, 30
    ),
}


@pytest.mark.parametrize("name", MISLEADING)
def test_an_interval_that_lies_below_the_exact_cost_is_flagged(name):
    truth = bl.exact_cost(MISLEADING[name], "mws")
    results = [bl.compare(MISLEADING[name], ["mws"], seed=seed) for seed in range(20)]
    misses = [r for r in results if r.summary.cost.iloc[0] + r.summary.cost_ci.iloc[0] < truth]
    assert len(misses) >= 8
    assert [r.settings.seed for r in misses if not (understated(r) or r.unsettled)] == []


def test_drops_behind_a_rare_and_slow_user_are_flagged():
    """The cμ rule serves the quick user at once, except while the slow one holds the beam."""
    quick = bl.User(0.3, 0.93, exponent=1, drop_cost=1e11)
    scenario = bl.Scenario([quick, bl.User(0.005, 0.4, holding=20)], 1, 14)
    result = bl.compare(scenario, ["cmu"])
    assert result.summary.cost["cmu"] < bl.exact_cost(scenario, "cmu") / 2
    assert understated(result) == ("cmu",)


@pytest.mark.parametrize("name", ["classroom", "small", "street", "overloaded", "fig5a", "table2"])
def test_ordinary_systems_are_not_flagged(name):
    assert not any(understated(bl.compare(bl.preset(name), seed=seed)) for seed in range(3))


def test_longer_runs_lift_a_doubt():
    scenario = small(24, exponent=5)
    with pytest.warns(UserWarning, match=r"^Rare long queues.*\blqf\b"):
        bl.compare(scenario, ["lqf"])
    with warnings.catch_warnings():
        warnings.simplefilter("error")
        cost, margin = bl.compare(scenario, ["lqf"], 1_000_000).summary.loc[
            "lqf", ["cost", "cost_ci"]
        ]
    assert cost == pytest.approx(bl.exact_cost(scenario, "lqf"), abs=margin)


def test_a_system_that_can_be_solved_in_seconds_is():
    found = distance(bl.compare(DEAR_DROPS, ["mws"]))
    assert found.optimum.state is State.SOLVED
    assert says_just(headline(found), "MWS", "327% above", "optimal")
    assert not re.search("at least|at most|may", headline(found))


def test_without_a_solve_no_gap_has_a_top(monkeypatch):
    monkeypatch.setattr(bracket, "_PATIENT_SOLVE", 0)
    found = distance(bl.compare(DEAR_DROPS, ["whittle", "mws"]))
    assert found.optimum.state is State.RARE_QUEUES
    assert found.optimum.high is None
    assert list(gap_table(found)["Above the optimum"]) == ["unknown"] * 2


def test_a_flagged_scheduler_keeps_its_proven_loss():
    """Round robin has no exact cost, so it stays simulated beside the solved optimum."""
    scenario = small(24, exponent=8)
    found = distance(bl.compare(scenario, ["rr"], seed=1))
    assert np.isnan(found.gaps.at_most["rr"])
    [loss] = numbers(headline(found))
    assert loss.endswith("%")
    assert says(headline(found), "Round robin", f"at least {loss}", "above", "rare long queues")


def test_every_outlet_says_so_of_a_system_too_large_to_solve(tmp_path, capsys):
    # Each user has a beam, so its queue is a birth-and-death chain.
    weights = np.append(1, 0.3 / 0.35 * (0.15 / 0.35) ** np.arange(28))
    chances = weights / weights.sum()
    truth = 8 * (chances @ np.arange(29) ** 2 + 1e12 * 0.15 * chances[-1])
    result = bl.compare(TOO_LARGE_TO_SOLVE)
    assert result.summary.drop_rate.max() == 0
    assert result.summary.cost.max() < truth / 2
    assert says(winner_sentence(result), "rare long queues")

    bl.save_scenario(TOO_LARGE_TO_SOLVE, path := tmp_path / "scenario.json")
    assert main(["compare", str(path)]) == 0
    page = words(open_page("Compare", TOO_LARGE_TO_SOLVE, {"compare-tab": "Distance to optimal"}))
    for text in (capsys.readouterr().out, plots.html_report(result), page):
        assert line_with(text, "Rare long queues", "every scheduler")
        assert sentence_with(text, "not know", "Whittle", "optimal cost")
        assert sentence_with(text, "Whittle, LQF", "no known upper bound")
        assert_reads(re.search(r"lower bound of ([\d,.e]*\d)", text)[1], truth)
    assert main(["compare", str(path), "--csv"]) == 0
    assert "notice: Rare long queues" in capsys.readouterr().err
    assert "Rare long queues" in words(open_page("Scenario", TOO_LARGE_TO_SOLVE))


def test_a_map_a_ranking_and_a_search_doubt_a_cost_that_is_too_low():
    """Dear drops make most of the exact cost with a buffer of 30, and the runs see none."""
    options = {"policies": ["mws"]}
    with pytest.warns(UserWarning, match=r"^Rare long queues\D* 1 \D*2 cells"):
        table = bl.sweep(DEAR_DROPS, ("drop_cost", "buffer"), ([0, 1e12], [30]), **options)
    assert (table.cost + table.cost_ci).max() < bl.exact_cost(DEAR_DROPS, "mws") / 2
    with pytest.warns(UserWarning, match=r"^Rare long queues\D* \d+ \D*\d+ comparisons"):
        bl.sensitivity(DEAR_DROPS, **options)
    with pytest.warns(UserWarning, match="rare long queues"):
        found = bl.seek(DEAR_DROPS, "load", cost=table.cost.max(), **options)
    assert found.value["mws"] == pytest.approx(DEAR_DROPS.load, rel=0.02)
    assert "rare" in found.note["mws"]
    assert "rare" not in bl.seek(DEAR_DROPS, "load", delay=3, **options).note["mws"]


@pytest.mark.parametrize(
    ("query", "key", "marked"),
    [
        ({}, "ranking", "changes"),
        ({"tab": "who-wins-where", "y": "beams", "yto": "2"}, "map-20", "cells"),
    ],
)
def test_the_pictures_mark_such_a_cost_and_no_delay(query, key, marked):
    costs = open_page("What if", DEAR_DROPS, query=query, policies=["mws", "lqf"])
    assert "†" in sent(costs, key)["html"]
    assert sentence_with(words(costs), "Rare long queues", marked, "†")
    of_delay = query | {"measure": "delay", "show": "delay"}
    delays = open_page("What if", DEAR_DROPS, query=of_delay, policies=["mws", "lqf"])
    assert "†" not in sent(delays, key)["html"] + words(delays)
