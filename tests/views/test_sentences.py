"""Every number in a sentence or a table."""

import math
import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import beamlib as bl
import literal
from beamlib.base.checks import no_progress
from beamlib.paper.claims import ranking_claim, trend_claim
from beamlib.paper.experiments import reproduce
from beamlib.paper.findings import page
from beamlib.simulation.settings import Settings
from beamlib.simulation.winner_and_ties import standing
from beamlib.studies.axes import spaced
from beamlib.teaching.replay.recording import recording
from beamlib.text import formatting
from beamlib.text.result_tables import by_scheduler, printed_beside_computed, readable
from beamlib.views.comparison.changes import result_changes
from beamlib.views.comparison.drops_and_waste import overload_effects
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.scenario_sentences import load_meaning, load_text, scenario_line
from beamlib.views.who_is_served import allocate, parse_queues
from beamlib.what_if.sweep.sentences import sweep_sentence
from example import POLICIES, SCENARIO, WIDER, assert_reads, log, result, runs
from facts import says, says_just, sentence_with
from literal import interval, peer_index, percent_above
from oracles import REFERENCE, reference_scenario


@pytest.mark.parametrize(
    ("text", "expected"),
    [
        (formatting.number(1234.56), "1,235"),
        (formatting.number(-0.012345), "−0.0123"),
        (formatting.number(2.5e12), "2.50e12"),
        (formatting.signed(4.56, 2), "+4.6"),
        (formatting.trimmed(2.0), "2"),
        (formatting.percent(0.1234), "12%"),
        (formatting.percent(0.9963), "99.6%"),
        (formatting.percent(0.9996), "99.96%"),
        (formatting.percent(0.999999), "over 99.99%"),
        (formatting.percent_range(0.0002, 0.3), "under 0.1% to 30%"),
        (formatting.power_of_ten(math.log10(2197)), "2,197"),
        (formatting.power_of_ten(400 + math.log10(2.5)), "2.50×10⁴⁰⁰"),
        (formatting.with_margin(29.673, 1.812), "29.7 ± 1.8"),
        (formatting.with_margin(0, 0), "none seen"),
        (formatting.with_margin(0, math.nan), "none seen"),
        (formatting.with_margin(4, 0), "4 in every run"),
        (formatting.listed(list("abcdefg")), "a, b, c, d and 3 others"),
        (load_text(0.9991), "0.9991"),
        (load_text(0.843), "0.84"),
    ],
)
def test_formats(text, expected):
    assert text == expected


def test_an_index_past_the_largest_double():
    index = bl.Index(np.array([-np.inf]), np.array([-math.log(6) - 500 * math.log(10)]), None)
    assert formatting.index_text(index, 0) == "−3.00×10⁵⁰⁰"


def test_the_load():
    needed = 0.3 / 0.9 + 0.15 / 0.6 + 0.1 / 0.4
    assert_reads(scenario_line(WIDER), 3, 2, 4, needed / 2)
    assert_reads(load_meaning(WIDER), needed, 2)
    assert says_just(load_meaning(bl.Scenario([bl.User(0.4998, 0.5)], 1, 5)), "0.9996 beams", 1)


def test_the_winner():
    share, margin = percent_above(runs("whittle"), runs("lqf"))
    sentence = winner_sentence(result())
    assert says(sentence, "Whittle wins")
    assert "narrowly" not in sentence
    assert says(sentence, "Whittle", "less", "LQF")
    assert_reads(sentence, runs("whittle").mean(), -share, margin)


def test_a_small_lead_is_called_narrow():
    """A large beam cost is nearly the same under both, so it shrinks the lead in percent."""
    users = [replace(user, beam_cost=1000) for user in bl.preset("small").users]
    close = bl.compare(bl.Scenario(users, 1, 50), ["mws", "lqf"], replications=32)
    share, margin = percent_above(close.runs("cost", "mws"), close.runs("cost", "lqf"))
    assert margin < -share < 1
    assert says(winner_sentence(close), "MWS wins", "narrowly")


def test_equal_costs_are_called_a_tie():
    everyone = bl.compare(replace(SCENARIO, beams=3), ["lqf", "mws"], 1000)
    assert says(winner_sentence(everyone), "LQF", "MWS", "tie")


def test_too_few_runs_are_not_a_tie():
    few = bl.compare(bl.preset(), replications=3)
    sentence = winner_sentence(few)
    assert "tie" not in sentence
    assert sentence_with(sentence, "3 runs", "too few")
    assert "Random (8,192)" in sentence
    assert says(sweep_sentence("load", [1], [few]), "more runs", "or Random")
    assert says(sweep_sentence("load", [1], [bl.compare(SCENARIO, replications=1)]), "one run")


@pytest.mark.parametrize("seed", range(12))
def test_a_tie_is_close_and_a_loss_is_significant(seed):
    name = ("fig3a", "small", "classroom")[seed % 3]
    run = bl.compare(
        bl.preset(name), ["whittle", "cmu", "mws", "random"], 4000, replications=2 + seed, seed=seed
    )
    best, tied, undecided, *_ = standing(run)
    assert run.summary.cost.idxmin() == best
    for other in run.summary.index.drop(best):
        gaps = run.runs("cost", other) - run.runs("cost", best)
        mean, margin = interval(gaps)
        if other not in undecided:
            assert (
                mean + margin <= 0.05 * run.summary.cost[best] if other in tied else mean > margin
            )


def test_the_sweeps_sentence():
    assert percent_above(runs("lqf"), runs("whittle"))[0] > 0
    everyone = bl.compare(replace(SCENARIO, beams=3), POLICIES, 500)
    told = sweep_sentence("load", [0.5, 1, 3], [result(), result(), everyone])
    assert says_just(told, "load", 0.5, 1, "Whittle", "lowest cost", 3, "all", "tie")
    assert not re.search("LQF|Random", told)
    assert spaced("load", 0.4, 1.2, 5) == [0.4, 0.6, 0.8, 1, 1.2]
    assert spaced("discount", 0.9, 0.999, 3) == [0.9, 0.99, 0.999]


def test_drops_under_overload():
    crowded = bl.Scenario([bl.User(0.6, 0.5), bl.User(0.3, 0.9)], 1, 3)
    rows = literal.log(crowded, ["lqf", "random"], 1000, 4).query("slot >= 500")
    drops = [100 * literal.per_run(part, "drop_rate").mean() for _, part in rows.groupby("policy")]
    text = overload_effects(bl.compare(crowded, ["lqf", "random"], 1000, replications=4))
    assert_reads(text, 1.2 + 1 / 3, 1, min(drops), max(drops))
    assert "full buffers" in text
    filling = bl.compare(replace(crowded, buffer=5000), ["lqf"], 1000)
    assert "full buffers" not in overload_effects(filling)


@pytest.mark.parametrize("metric", ["cost", "delay", "drop_rate"])
def test_tables_of_means_differences_and_changes(metric):
    def cells(table):
        return " ".join(readable(table[[metric, f"{metric}_ci"]].drop("whittle")).iloc[:, 1])

    others = ["lqf", "random"]
    moved = result_changes(result(), result(WIDER), (metric,))
    for table, values in (
        (result().summary, [runs(p, metric) for p in others]),
        (result().differences, [runs(p, metric) - runs("whittle", metric) for p in others]),
        (moved, [runs(p, metric, WIDER) - runs(p, metric) for p in others]),
    ):
        assert_reads(cells(table), *np.ravel([interval(v) for v in values]))
    assert_reads(by_scheduler(result().summary).loc[0, "Random"], *interval(runs("random")))


def test_relative_to_any_policy():
    row = 100 * result().relative("random").loc["lqf"]
    assert (row.cost, row.cost_ci) == pytest.approx(percent_above(runs("lqf"), runs("random")))
    with pytest.raises(bl.InputError, match="lqf, whittle, random"):
        result().relative("mws")


def test_who_is_served_and_why():
    queues = parse_queues("[４, 1e0, 2.0]", SCENARIO)
    assert queues == [4, 1, 2]
    indices = [peer_index(user, 4)[x] for user, x in zip(SCENARIO.users, queues, strict=True)]
    table = allocate(WIDER, Settings(), queues)
    assert list(table.index) == list(np.argsort(indices))
    assert_reads(" ".join(table["index"]), *sorted(indices))
    reasons = [("ranks", 1, 3), ("ranks", 2, 3), ("2 users", "smaller index")]
    for why, facts in zip(table.why, reasons, strict=True):
        assert says_just(why, *facts)


def test_a_claims_percentages_are_of_the_rival():
    run = bl.compare(bl.preset(), method="paper")
    cost = {name: run.runs("cost", name).mean() for name in run.summary.index}
    higher, lower = ranking_claim({2: run}, "cost", None).evidence.split("%. ")
    assert says(higher, "Whittle", "higher", "LQF and MWS")
    assert not re.search("WFQ|Random", higher)
    assert_reads(higher, 100 * (cost["whittle"] / cost["mws"] - 1))
    assert_reads(lower, 100 * (1 - cost["whittle"] / cost["wfq"]))


def test_a_tied_claim_says_how_close():
    run = bl.compare(bl.preset("fig5a", users=9), method="paper", warmup=0)
    theirs = run.runs("delay", "mws")
    paired = stats.ttest_rel(theirs, run.runs("delay", "whittle")).confidence_interval(1 - 0.05 / 4)
    tie = ranking_claim({9: run}, "delay", None).evidence.split("%. ")[0]
    assert says(tie, "Whittle", "tied", "MWS")
    assert not re.search("LQF|WFQ|Random", tie)
    assert_reads(tie, 100 * np.abs(paired).max() / theirs.mean())


def test_trends_follow_the_runs():
    one, two = (bl.compare(scenario, slots=3000) for scenario in (SCENARIO, WIDER))
    verdicts = [
        trend_claim({1: first, 2: second}, "cost", "beams").verdict
        for first, second in ((one, two), (two, one), (one, one))
    ]
    assert verdicts == ["reproduced", "differs", "tied"]


def test_the_papers_table_beside_ours():
    run = reproduce("table2", "exact")
    row, ours = printed_beside_computed(run.table).iloc[0], run.results[0]
    load = sum(user.arrival / user.success for user in ours.scenario.users) / 15
    assert_reads(
        f"{row['Users']} {row['Load']} {row['LQF']}",
        16,
        load,
        13.7858,
        ours.runs("active_beams", "lqf").mean(),
    )
    assert_reads(run.load_range, load, bl.preset("table2", users=25).load)
    assert run.drop_range[1] == pytest.approx(1 - 1 / bl.preset("table2", users=25).load, abs=0.01)
    worst = max(
        abs(ours.runs("active_beams", p).mean() - x) for p, x in run.table.printed[16].items()
    )
    assert_reads(run.claims[0].evidence.split("within")[1].split(". ")[0], worst)


def test_the_recording_that_watch_plays():
    data = recording(SCENARIO, Settings(["whittle", "lqf"], 300, 100, 1), no_progress)
    for side, policy in zip(data["sides"], ["whittle", "lqf"], strict=True):
        rows = log().query(f"policy == '{policy}' and run == 0 and 100 <= slot < 300")
        slots = rows.groupby("slot")
        assert np.ravel(side["queues"]).tolist() == list(rows.backlog)
        assert side["meanCost"] == pytest.approx(list(slots.cost.sum().expanding().mean()))
        assert side["delivered"] == list(slots.delay.count().cumsum())
        assert side["dropped"] == list(slots.dropped.sum().cumsum())
        assert list(np.ravel(side["events"]) & data["bits"]["active"] > 0) == list(
            rows.active_beams
        )
        assert list(np.ravel(side["packets"]["arrived"])) == list(rows.came)
    slot = [queues[1] for queues in data["sides"][0]["queues"]].index(1)
    assert_reads(data["sides"][0]["priorities"][slot][1], peer_index(SCENARIO.users[1], 4)[1])


def test_the_findings_table_of_gaps(monkeypatch):
    system = REFERENCE["systems"][0]
    monkeypatch.setattr(page, "_random_system", lambda rng: reference_scenario(system))
    monkeypatch.setattr(page, "_CONTENDERS", {"LQF": ("lqf", {})})
    gap = 100 * (system["long_run"]["lqf"]["cost"] / system["optimal_cost"] - 1)
    classroom = interval(bl.compare(bl.preset(), ["lqf"]).runs("cost", "lqf"))
    [row] = page._below_full_load(no_progress)
    assert_reads(" ".join(row.values()), *classroom, gap, gap)


def test_rounding_left_over_from_a_difference_reads_as_zero():
    assert formatting.with_margin(1.1e-16, 0.029) == "0 ± 0.029"
