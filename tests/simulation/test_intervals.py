"""Each kind of interval covers the truth about as often as it says, over many seeds."""

from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from scipy import stats

import beamlib as bl
from beamlib.paper.claims import printed_values_claim, ranking_claim
from beamlib.simulation.intervals import change_and_margin
from beamlib.simulation.winner_and_ties import standing
from beamlib.views.comparison.changes import result_changes
from oracles import REFERENCE, queue_matrices, reference_scenario, stationary_law

SYSTEM = REFERENCE["systems"][1]
SCENARIO = reference_scenario(SYSTEM)
COST = {policy: values["cost"] for policy, values in SYSTEM["long_run"].items()}
RUN = {"policies": ["whittle", "lqf", "wfq"], "slots": 2500, "warmup": 500, "threads": 1}
SEEDS = range(200)


@cache
def results(beams=2, replications=16):
    scenario = replace(SCENARIO, beams=beams)
    return [bl.compare(scenario, replications=replications, seed=s, **RUN) for s in SEEDS]


def own_beam_cost(user):
    moves, costs = queue_matrices(user, SCENARIO.buffer)
    law = stationary_law(moves[1])
    return law @ costs[1] - law[0] * user.beam_cost


def assert_covers(rows, truth, metric="cost"):
    covered = np.mean([abs(row[metric] - truth) <= row[f"{metric}_ci"] for row in rows])
    assert 0.9 <= covered <= 0.99


@pytest.mark.parametrize("metric", ["cost", "delay", "active_beams", "drop_rate"])
def test_means(metric):
    assert_covers(
        [r.summary.loc["lqf"] for r in results()], SYSTEM["long_run"]["lqf"][metric], metric
    )


@pytest.mark.parametrize("policy", ["lqf", "wfq"])
def test_differences_and_percentages(policy):
    assert_covers([r.differences.loc[policy] for r in results()], COST[policy] - COST["whittle"])
    assert_covers([r.relative().loc[policy] for r in results()], COST[policy] / COST["whittle"] - 1)


def test_a_percentage_that_the_base_dominates():
    # WFQ's own cost barely varies on Classroom, so nearly all of the error is Whittle's.
    run = {"scenario": bl.preset(), "policies": ["whittle", "wfq"]}
    whittle, wfq = bl.compare(**run, slots=1_000_000, seed=1000).summary.cost
    rows = [bl.compare(**run, seed=seed).relative().loc["wfq"] for seed in range(80)]
    assert_covers(rows, wfq / whittle - 1)


def test_bands_over_time_and_whiskers_by_user():
    assert_covers([r.series.loc["wfq", 2500] for r in results()], COST["wfq"])
    truth = own_beam_cost(SCENARIO.users[1])
    assert_covers([r.per_user.loc["lqf", "User 2"] for r in results(3)], truth)


@pytest.mark.slow
@pytest.mark.parametrize(("replications", "shift"), [(16, 0), (16, 1), (5, 0), (5, 1)])
def test_changes_from_a_baseline(replications, shift):
    before, after = results(2, replications), results(3)[shift:]
    rows = [
        result_changes(*pair, ("cost",)).loc["lqf"] for pair in zip(before, after, strict=False)
    ]
    assert_covers(rows, sum(map(own_beam_cost, SCENARIO.users)) - COST["lqf"])


def test_a_change_between_runs_that_share_nothing_is_welchs():
    old, new = (
        np.array([1, 4, 2, np.nan, np.nan, np.nan, np.nan]),
        np.array([*[np.nan] * 3, 9, 5, 7, 20]),
    )
    change, margin = change_and_margin(old, new)
    welch = stats.ttest_ind(new[3:], old[:3], equal_var=False).confidence_interval()
    assert (change - margin, change + margin) == pytest.approx(welch)
    assert np.isnan(change_and_margin(old[:1], new[3:4])[1])
    assert np.isnan(change_and_margin(old[3:], new)).all()


def test_equal_schedulers_are_rarely_given_a_winner():
    twins = bl.Scenario([bl.User(0.2, 0.6, name=name) for name in "AB"], 1, 6)
    mirrors = [bl.Scheduler(n, lambda user, x, n=n: user.name == n) for n in "AB"]
    found = [standing(bl.compare(twins, mirrors, 1000, replications=8, seed=s)) for s in SEEDS]
    assert 0.01 <= np.mean([len(each.contenders) == 1 for each in found]) <= 0.09


def test_a_ranking_claim_rarely_finds_what_is_not_there():
    # With equal channels, every rule that never idles keeps the same backlog on average.
    scenario = bl.Scenario([bl.User(0.15, 0.7, holding=q) for q in (1, 2, 9)], 1, 60)
    runs = [
        bl.compare(scenario, slots=600, replications=8, seed=s, skip_empty=True) for s in range(150)
    ]
    claims = [
        ranking_claim(dict(enumerate(runs[at : at + 5])), "backlog", "users")
        for at in range(0, 150, 5)
    ]
    assert sum("er than" in claim.evidence for claim in claims) <= 4


def test_our_own_runs_pass_as_printed_values_and_shifted_ones_do_not():
    def table2(users, **options):
        return bl.compare(bl.preset("table2", users=users), slots=1500, warmup=0, **options)

    def as_printed(run):
        values = {
            (k, p): pool[k].runs("active_beams", p)[run]
            for k in pool
            for p in pool[k].summary.index
        }
        return pd.Series(values)

    pool = {k: table2(k, replications=48, seed=99) for k in range(16, 26)}
    verdicts = []
    for seed in range(4):
        ours = {k: table2(k, seed=seed) for k in pool}
        for run in range(12 * seed, 12 * seed + 12):
            verdicts.append(printed_values_claim(ours, as_printed(run), "users").verdict)
    assert verdicts.count("differs") <= 0.1 * len(verdicts)
    assert printed_values_claim(ours, as_printed(0) - 0.3, "users").verdict == "differs"


def test_a_printed_value_is_held_to_a_corrected_prediction_interval():
    run = results()[0]
    values = run.runs("active_beams", "wfq")
    reach = stats.t.ppf(1 - 0.025 / 3, 15) * values.std(ddof=1) * np.sqrt(1 + 1 / 16)
    for factor, verdict in ((0.99, "reproduced"), (1.01, "differs")):
        printed = pd.concat({2: run.summary.active_beams + np.array([0, 0, factor * reach])})
        assert printed_values_claim({2: run}, printed, "beams").verdict == verdict


def test_long_seeds_repeat_no_run_of_a_short_one():
    seeds = [7, 7 + 2**32, 7 + 2**33, 2**32, 0, 1, 2**53 - 1]
    costs = [bl.compare(SCENARIO, ["lqf"], 2000, seed=s).runs("holding_cost", "lqf") for s in seeds]
    delays = [bl.compare(SCENARIO, ["lqf"], 2000, seed=s).runs("delay", "lqf") for s in seeds]
    assert len(set(zip(np.ravel(costs), np.ravel(delays), strict=True))) == 16 * len(seeds)
