"""Ratios, the percentile and fairness are those of all runs together, with true intervals."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.paper.findings.every_measure import DESIGNS, SYSTEMS, outcomes
from beamlib.paper.findings.exact_measures import exact_measures
from beamlib.simulation.caveats import Doubt
from beamlib.simulation.percentiles import paired_percentiles
from beamlib.simulation.result import doubts_of
from beamlib.studies.what_if import seek
from facts import sentence_with
from ui.apps import open_page, words

ALONE = bl.Scenario([bl.User(0.1, 0.5)], 1, 30)
BLOCKED = bl.Scenario([bl.User(0.1, 0.7, blocked_share=0.1, blockage_slots=500)], 1, 7)
SELDOM_BLOCKED = bl.Scenario(
    [bl.User(0.3, 0.8, blocked_share=0.002, blockage_slots=500), bl.User(0.2, 0.7)], 1, 50
)


def test_the_exact_measures_against_closed_forms_and_the_cost_solver():
    alone, _ = exact_measures(ALONE, "lqf")
    assert (alone["delay_p95"], alone["delay"]) == (6, pytest.approx(0.9 / 0.4))
    assert exact_measures(BLOCKED, "lqf")[0]["delay"] == pytest.approx(8.681, abs=5e-4)
    for scenario in SYSTEMS.values():
        totals, _ = exact_measures(scenario, "whittle")
        assert totals["cost"] == pytest.approx(bl.exact_cost(scenario, "whittle"), rel=1e-5)


def test_the_percentile_is_a_whole_number_whose_interval_holds_the_true_one():
    held = 0
    for seed in range(40):
        result = bl.compare(ALONE, ["lqf"], seed=seed)
        found, margin = result.summary.loc["lqf", ["delay_p95", "delay_p95_ci"]]
        assert found in (5, 6)
        assert result.per_user.delay_p95.iloc[0] == found
        held += abs(found - 6) <= margin
    assert held >= 38


def test_a_percentile_of_runs_that_disagree_reaches_to_both_answers():
    counts = np.zeros((16, 2, 12), int)
    counts[:, :, 3] = np.array([[945], [957]] * 8)
    counts[:, :, 9] = 1000 - counts[:, :, 3]
    values = paired_percentiles(counts)
    assert values.mean(axis=0).tolist() == [3, 3]
    assert_allclose(2.131 * values.std(axis=0, ddof=1) / 4, 6, rtol=1e-3)
    assert (values[:, 0] == values[:, 1]).all()


def test_more_runs_bring_the_mean_delay_closer():
    mean, margin = bl.compare(BLOCKED, ["lqf"], replications=1000).summary.loc[
        "lqf", ["delay", "delay_ci"]
    ]
    assert abs(mean - 8.681) < margin < 0.6


@pytest.mark.parametrize("seed", range(6))
def test_no_share_is_above_1(seed):
    result = bl.compare(bl.preset(), slots=2000, seed=seed)
    assert result.summary[["delivered_share", "fairness"]].max(axis=None) <= 1
    assert result.per_user.delivered_share.max() <= 1


@pytest.mark.slow
@pytest.mark.parametrize("design", DESIGNS)
@pytest.mark.parametrize("system", ["steady", "batches and frequent drops"])
def test_the_intervals_hold_or_are_in_doubt(system, design):
    settings = replace(DESIGNS[design], control_variates=True)
    seeds = range(400 if settings.replications == 16 else 100)
    for key, facts in outcomes(SYSTEMS[system], settings, seeds, no_progress).items():
        misses, in_doubt = facts.swapaxes(0, 1)
        assert (misses & ~in_doubt).mean() < 0.05 + 1 / np.sqrt(len(seeds)) * 0.7, key
        assert in_doubt.mean() < 0.1 or key[0] not in ("cost", "delay", "delay_p95"), key


def test_seeing_no_drops_is_not_taken_as_proof():
    for seed in range(6):
        found = bl.seek(SELDOM_BLOCKED, "load", drop_rate=5e-4, policies=["lqf"], seed=seed)
        assert found.value["lqf"] < 0.3 or found.note["lqf"]
    assert doubts_of(bl.compare(ALONE, ["lqf"])).about("lqf", "drop_rate") is Doubt.FEW_DROPS


def test_a_blockage_that_the_runs_seldom_see_puts_the_delay_in_doubt_too():
    linear = [replace(user, exponent=1) for user in SELDOM_BLOCKED.users]
    delay = bl.exact_cost(replace(SELDOM_BLOCKED, users=linear), "lqf") / 0.5  # Little's law
    misses = 0
    for seed in range(10):
        result = bl.compare(SELDOM_BLOCKED, ["lqf"], seed=seed)
        assert doubts_of(result).about("lqf", "drop_rate")
        if abs(result.summary.delay["lqf"] - delay) > result.summary.delay_ci["lqf"]:
            misses += 1
            assert doubts_of(result).about("lqf", "delay")
    assert misses


def test_one_run_is_said_to_be_one_run():
    query = {"tab": "how-far-can-i-go"}
    app = open_page("What if", bl.preset("small"), query=query, replications=1, slots=2000)
    assert sentence_with(words(app), "only one run")
    found = bl.seek(ALONE, "load", delay=4, policies=["lqf"], replications=1)
    assert seek.ONE_RUN in found.note["lqf"]
