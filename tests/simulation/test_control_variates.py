"""Control variates: true first, and then narrow."""

from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation import samples
from beamlib.simulation.control_variates.fitting import Sums, coefficients
from beamlib.simulation.control_variates.tables import tables_of
from beamlib.simulation.intervals import excess_and_margin, mean_and_margin
from beamlib.simulation.many import Case, Overall, measure_each
from beamlib.simulation.result import doubts_of
from beamlib.simulation.settings import Settings
from oracles import queue_matrices, random_bursty_user, stationary_law

SMALL = replace(bl.preset("small"), buffer=8)
ROUGH = bl.Scenario(
    [
        bl.User(0.1, 0.7, 2, 3, drop_cost=30, arrival_batch=3, service_batch=2),
        bl.User(0.2, 0.6, 1, 1, blocked_share=0.2, blockage_slots=8),
    ],
    beams=1,
    buffer=7,
)


def both(scenario, *arguments, **options):
    return [
        bl.compare(scenario, *arguments, control_variates=on, **options) for on in (False, True)
    ]


def costs_by_seed(scenario, settings, seeds):
    """By replication, seed and policy."""
    cases = [Case(scenario, replace(settings, seed=seed)) for seed in range(seeds)]
    measured = measure_each(cases, Overall.of, no_progress)
    return np.stack([each.samples["cost"] for each in measured], axis=1)


@pytest.mark.parametrize("seed", range(5))
def test_the_table_against_the_queues_matrices(seed):
    user = random_bursty_user(np.random.default_rng(seed))
    moves, costs = queue_matrices(user, 9)
    rows = tables_of(bl.Scenario([user], 1, 9)).table.reshape(-1, 2, 10, 8).swapaxes(0, 1)
    lengths = np.arange(len(moves[0])) % 10
    work = lengths / (user.success * user.service_batch)
    is_idle = (lengths == 0) | (np.arange(len(lengths)) >= 10)
    paid = np.column_stack([np.where(is_idle, costs[0], costs[1]), lengths])
    own = np.linalg.solve(np.eye(len(lengths)) - 0.9999 * moves[1], paid)
    own -= own[0]
    for action in (0, 1):
        mean = moves[action] @ work
        central = [(moves[action] * (work - mean[:, None]) ** k).sum(axis=1) for k in (2, 3)]
        drift = moves[action] @ own - own
        expected = [work, mean - work, *central, own[:, 0], drift[:, 0], own[:, 1], drift[:, 1]]
        assert_allclose(rows[action].reshape(-1, 8).T, expected, rtol=1e-6, atol=1e-5)


@pytest.mark.parametrize("skip_empty", [False, True])
@pytest.mark.parametrize("scenario", [SMALL, replace(SMALL, beams=2), ROUGH])
def test_every_sum_has_a_mean_of_zero_under_every_scheduler(scenario, skip_empty, monkeypatch):
    seen = []

    def noting(scenario, settings, sums, by_user, by_stretch):
        seen.append(sums.controls)
        return by_user

    monkeypatch.setattr(samples, "adjusted", noting)
    policies = ["whittle", "random", "wfq", "optimal"] + ["pf", "rr"] * (scenario is ROUGH)
    # So short that a slip of one slot at either end would show.
    for seed in range(3):
        bl.compare(
            scenario, policies, 12, 3, 1000, seed, skip_empty=skip_empty, control_variates=True
        )
    mean, margin = mean_and_margin(np.concatenate(seen), level=0.9999)
    assert np.all(margin > 0)
    assert np.all(np.abs(mean) < margin)


def test_no_replication_is_fitted_on_itself_nor_two_on_each_other():
    rng = np.random.default_rng(0)
    falls = rng.normal(size=(9, 1, 30, 5))
    noise = rng.normal(size=(9, 1, 30, 1))

    def fitted(noise):
        costs = falls.sum(axis=-1, keepdims=True) + 0.05 * noise
        sums = Sums(falls.mean(axis=2), np.zeros((9, 1, 5)), falls, np.full(30, 100))
        return coefficients(sums, costs, costs.mean(axis=2), 1000).reshape(9, 5)

    changed = [fitted(noise * (1 + (np.arange(9) == run))[:, None, None, None]) for run in range(9)]
    depends = np.abs(np.array(changed) - fitted(noise)).max(axis=-1) > 1e-9
    assert depends.sum() == 9 * 4
    assert not (depends & depends.T).any()


@pytest.mark.slow
@pytest.mark.parametrize(("scenario", "replications"), [(SMALL, 16), (ROUGH, 8)])
def test_the_intervals_hold_the_exact_costs(scenario, replications):
    policies = ["whittle", "lqf"]
    settings = Settings(policies, 3000, 1000, replications, control_variates=True)
    runs = costs_by_seed(scenario, settings, seeds=800)  # a share is then good to ±1.5 points
    whittle, lqf = (bl.exact_cost(scenario, policy) for policy in policies)
    for (mean, margin), truth in [
        (mean_and_margin(runs[..., 0]), whittle),
        (mean_and_margin(runs[..., 1] - runs[..., 0]), lqf - whittle),
        (excess_and_margin(runs[..., 1], runs[..., 0]), lqf / whittle - 1),
    ]:
        assert 0.92 <= np.mean(np.abs(mean - truth) <= margin) <= 0.98
    mean, margin = mean_and_margin(runs.mean(axis=0), level=0.999)
    assert np.all(np.abs(mean - [whittle, lqf]) < margin)


def test_one_run_with_large_ends_does_not_leave_the_dearest_run_unadjusted():
    """Here the second run begins with a long queue, and the fifth costs 40 instead of 30."""
    plain, controlled = both(bl.preset(), ["whittle"], seed=10_073)
    assert plain.runs("cost", "whittle")[4] > 40
    assert controlled.runs("cost", "whittle")[4] < 35


def test_short_runs_stay_centred_on_the_exact_cost():
    """Their ends are a large part of the error, so a bias from limiting them would show."""
    runs = costs_by_seed(SMALL, Settings(["random"], 1200, 1000, control_variates=True), 300)
    mean, margin = mean_and_margin(runs.mean(axis=0), level=0.999)
    assert abs(mean - bl.exact_cost(SMALL, "random")) < margin


def test_every_metric_of_one_queue_against_its_exact_chain():
    user = bl.User(0.4, 0.5, 2, 3, drop_cost=10)
    law = stationary_law(queue_matrices(user, 6)[0][1])
    backlog, sent = law @ np.arange(7), 0.5 * (1 - law[0])
    exact = {"backlog": backlog, "delay": backlog / sent, "active_beams": 2 * sent}
    exact |= {"holding_cost": 3 * law @ np.arange(7) ** 2}
    plain, result = both(bl.Scenario([user], 1, 6), ["lqf"])
    for metric, truth in exact.items():
        mean, margin = result.summary.loc["lqf", [metric, f"{metric}_ci"]]
        assert abs(mean - truth) < 1.6 * margin < 1.6 * plain.summary.loc["lqf", f"{metric}_ci"]
    assert_allclose(result.per_user.iloc[0][list(exact)], result.summary.iloc[0][list(exact)])


@pytest.mark.parametrize("name", ["classroom", "street"])
def test_the_cost_is_four_times_as_precise(name):
    plain, result = both(bl.preset(name), ["whittle", "lqf", "mws"])
    assert np.all(result.summary.cost_ci < 0.26 * plain.summary.cost_ci)
    assert np.all(abs(result.summary.cost - plain.summary.cost) < 1.5 * plain.summary.cost_ci)


@pytest.mark.parametrize("seed", range(12))
def test_parts_add_up_and_stay_possible(seed):
    rng = np.random.default_rng(seed)
    users = [random_bursty_user(rng, rng.choice([0.1, 0.9])) for _ in range(rng.integers(1, 5))]
    users.append(bl.User(rng.choice([1e-7, 0.2]), 0.5, 1, 1e6, drop_cost=1e4))
    scenario = bl.Scenario(users, rng.integers(1, 3), rng.integers(1, 20))
    plain, result = both(scenario, slots=4000)
    assert not result.summary.equals(plain.summary)
    for table in (result.summary, result.per_user):
        assert not (table < 0).any(axis=None)
        assert not (table.drop_rate > 1).any()
        assert_allclose(table.cost, table.holding_cost + table.beam_cost + table.drop_cost)
    assert (result.summary.active_beams <= scenario.beams).all()
    assert (result.summary.cost_ci <= 1.1 * plain.summary.cost_ci).all()
    sums = ["cost", "holding_cost", "drop_cost", "active_beams", "throughput", "backlog"]
    by_policy = result.per_user[sums].groupby("policy", sort=False).sum()
    assert_allclose(by_policy, result.summary[sums], rtol=1e-6)
    for policy, row in result.summary.iterrows():
        for metric in [*sums, "drop_rate"]:
            assert result.runs(metric, policy).mean() == pytest.approx(row[metric])
    pd.testing.assert_frame_equal(result.series, plain.series)


@pytest.mark.parametrize(
    "options",
    [{"replications": 7}, {"warmup": 0}, {"warmup": 2}, {"slots": 2}, {"warmup": 19_990}],
)
def test_too_few_runs_or_too_short_a_warmup_give_the_plain_mean(options):
    plain, result = both(bl.preset(), ["whittle"], **options)
    assert result.summary.cost.equals(plain.summary.cost)
    assert result.summary.cost_ci.equals(plain.summary.cost_ci)


def test_the_numbers_depend_on_neither_the_threads_nor_the_other_schedulers():
    alone = bl.compare(SMALL, ["lqf"], threads=1, control_variates=True)
    among = bl.compare(SMALL, ["random", "lqf"], threads=2, control_variates=True)
    assert_allclose(alone.summary.loc["lqf"], among.summary.loc["lqf"], rtol=1e-7)


@pytest.mark.parametrize(
    ("fields", "buffer", "options"),
    [
        ({"exponent": 10}, 50, {}),
        ({"drop_cost": 1e12}, 30, {}),
        ({"arrival": 0.3}, 3000, {"slots": 4000, "method": "unbounded"}),
    ],
)
def test_the_notices_still_catch_what_they_catch_without(fields, buffer, options):
    scenario = bl.Scenario([replace(user, **fields) for user in SMALL.users], 1, buffer)
    plain, controlled = map(doubts_of, both(scenario, ["whittle", "lqf"], **options))
    assert plain.unsettled or plain.understated
    assert controlled.unsettled == plain.unsettled
    assert set(controlled.understated) >= set(plain.understated)


def test_the_studies_use_them():
    def margins(study, *arguments, **options):
        options |= {"policies": ["whittle"]}
        return [study(SMALL, *arguments, control_variates=on, **options) for on in (False, True)]

    plain, swept = margins(bl.sweep, "buffer", [6, 9])
    assert np.all(swept.cost_ci < plain.cost_ci / 3)
    plain, ranked = margins(bl.sensitivity)
    assert (ranked.cost_ci / plain.cost_ci).median() < 1 / 2
    plain, found = margins(bl.seek, "load", cost=12)
    assert (found.high - found.low).iloc[0] < (plain.high - plain.low).iloc[0]


@pytest.mark.parametrize("scenario", [ROUGH, bl.preset()])
def test_drops_and_all_that_follows_from_them_stay_plain(scenario):
    columns = ["drop_rate", "drop_cost", "delivered_share", "delay_p95"]
    plain, result = both(scenario)
    assert not result.summary.equals(plain.summary)
    assert result.summary[[*columns, "fairness"]].equals(plain.summary[[*columns, "fairness"]])
    assert result.per_user[columns].equals(plain.per_user[columns])


def test_with_a_beam_for_every_user_all_schedulers_get_one_cost():
    result = bl.compare(replace(bl.preset(), beams=6), control_variates=True)
    assert_allclose(result.summary.cost, result.summary.cost["whittle"], rtol=1e-9)


def test_a_drop_cost_that_changes_no_run_changes_no_cost():
    free, dear = (
        bl.compare(
            bl.Scenario([bl.User(0.3, 0.6, 7, 3, drop_cost=cost)], 1, 11),
            ["lqf"],
            control_variates=True,
        )
        for cost in (0, 1000)
    )
    assert dear.summary.drop_rate["lqf"] == 0
    assert_allclose(dear.runs("cost", "lqf"), free.runs("cost", "lqf"), rtol=1e-4)
