import threading

import numba
import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy import stats

import beamlib as bl
from beamlib.simulation.kernels import draws
from beamlib.simulation.kernels.choosing import cutoff
from beamlib.simulation.kernels.tallies import delay_bin
from beamlib.simulation.kernels.vectors import store
from beamlib.simulation.percentiles import paired_percentiles
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.text.formatting import with_margin
from beamlib.views.comparison.winner_sentence import winner_sentence
from oracles import BURSTY, REFERENCE, queue_matrices, reference_scenario, stationary_law

CLASSROOM = bl.preset()
exponential, random_bits = numba.njit(draws.exponential), numba.njit(draws.random_bits)
TABLES = ["summary", "differences", "per_user", "series", "delay_distribution"]


@numba.njit
def second_schedulers_cutoff(keys, wanted, leaders, found):
    store(found, 0, cutoff(keys, 8, 16, wanted, leaders))


def assert_within_error(row, metric, expected):
    """Two half-widths are about four standard errors."""
    assert row[metric] == pytest.approx(expected, abs=2 * row[f"{metric}_ci"]), metric


@pytest.mark.parametrize("system", REFERENCE["systems"] + BURSTY["systems"])
def test_long_run_reference_values(system):
    summary = bl.compare(
        reference_scenario(system), list(system["long_run"]), slots=200_000, replications=32
    ).summary
    for policy, expected in system["long_run"].items():
        assert summary.loc[policy, "cost_ci"] < 0.02 * expected["cost"]
        for metric, value in expected.items():
            assert_within_error(summary.loc[policy], metric, value)


def test_a_queue_with_its_own_beam_follows_its_stationary_law():
    user = bl.User(0.45, 0.5, beam_cost=3, holding=2, drop_cost=20)
    law = stationary_law(queue_matrices(user, 6)[0][1])
    drops = law[6] * 0.45 * 0.5
    row = bl.compare(bl.Scenario([user], 3, 6), ["lqf"], slots=100_000).summary.loc["lqf"]
    expected = {
        "holding_cost": law @ (2 * np.arange(7) ** 2),
        "beam_cost": 3 * (1 - law[0]),
        "drop_cost": 20 * drops,
        "backlog": law @ np.arange(7),
        "throughput": 0.45 - drops,
        "delay": law @ np.arange(7) / (0.45 - drops),
    }
    for metric, value in expected.items():
        assert_within_error(row, metric, value)


def test_delay_is_geometric_for_a_lone_queue():
    result = bl.compare(bl.Scenario([bl.User(0.3, 0.5)], 1, 200), ["lqf"], slots=200_000)
    stay = (1 - 0.5) / (1 - 0.3)  # the sojourn time of a Geo/Geo/1 queue
    shares = result.delay_distribution["lqf"].loc[1:20]
    np.testing.assert_allclose(shares, 1 - stay ** shares.index.to_numpy(), atol=0.004)
    assert result.summary.loc["lqf", "delay_p95"] == pytest.approx(
        np.ceil(np.log(0.05) / np.log(stay)), abs=0.5
    )


def test_percentiles_of_long_delays_are_close():
    delays = np.random.default_rng(0).gamma(3, 900, 20_000).astype(np.uint64)
    counts = np.bincount([delay_bin(delay) for delay in delays])
    assert paired_percentiles(counts[None, None])[0, 0] == pytest.approx(
        np.percentile(delays, 95), rel=0.003
    )


def test_results_do_not_depend_on_threads():
    one, three = (bl.compare(CLASSROOM, slots=3_333, replications=11, threads=n) for n in (1, 3))
    for table in TABLES:
        assert_frame_equal(getattr(one, table), getattr(three, table), check_exact=True)


@pytest.mark.parametrize("policy", ["whittle", "lqf", "mws", "wfq", "random"])
def test_results_do_not_depend_on_the_other_policies(policy):
    alone, together = bl.compare(CLASSROOM, [policy], 3000), bl.compare(CLASSROOM, slots=3000)
    assert_frame_equal(alone.summary, together.summary.loc[[policy]], check_exact=True)


def test_the_seed_matters():
    costs = {bl.compare(CLASSROOM, slots=500, seed=s).summary.cost.iloc[0] for s in (0, 1, 2**40)}
    assert len(costs) == 3


def test_with_a_beam_each_all_policies_see_the_same_run():
    result = bl.compare(bl.Scenario(CLASSROOM.users, 9, 50), slots=2000)
    assert (result.differences == 0).all(axis=None)
    assert "statistical tie" in winner_sentence(result)


def test_ties_are_broken_evenly_also_across_rounding():
    # With a buffer of one, both users tie whenever both wait: 0.1 + 0.2 is 0.3.
    users = [bl.User(0.9, 0.3), bl.User(0.9, 0.1 + 0.2), bl.User(0.9, 0.3)]
    beams = bl.compare(bl.Scenario(users, 1, 1), ["mws", "lqf"]).per_user["active_beams"]
    np.testing.assert_allclose(beams, 1 / 3, atol=0.006)


def test_wfq_draws_without_replacement_by_weight():
    weights = np.array([1, 2, 7])
    users = [bl.User(0.99, 0.01, holding=q) for q in weights.tolist()]
    beams = bl.compare(bl.Scenario(users, 2, 5), ["wfq"], slots=60_000).per_user["active_beams"]
    p = weights / 10
    included = [p[i] + sum(p[j] * p[i] / (1 - p[j]) for j in range(3) if j != i) for i in range(3)]
    np.testing.assert_allclose(beams, included, atol=0.003)


def test_skipping_empty_queues_wastes_no_beam():
    scenario = bl.Scenario([bl.User(0.2, 0.7, holding=q) for q in (1, 2, 9)], 1, 300)
    backlog = bl.compare(scenario, skip_empty=True).differences
    # Equal channels make the total backlog the same under every rule that never idles.
    assert (backlog["backlog"].abs() <= 2 * backlog["backlog_ci"]).all()


def test_idling_and_undefined_metrics():
    scenario = bl.Scenario([bl.User(0.3, 0.6, beam_cost=1e6)], 1, 4)
    idle = bl.compare(scenario, ["whittle"], 400, allow_idle=True).summary.loc["whittle"]
    assert (idle["active_beams"], idle["drop_rate"], idle["cost"]) == (0, 1, 16)
    assert idle[["delay", "delay_p95", "fairness"]].isna().all()
    assert bl.compare(scenario, ["whittle"], 400).summary.loc["whittle", "active_beams"] > 0.3


def test_one_replication_has_no_interval():
    result = bl.compare(CLASSROOM, slots=500, replications=1)
    assert result.summary.filter(like="_ci").isna().all(axis=None)
    assert "one run" in winner_sentence(result)
    assert with_margin(3.0, np.nan).endswith("n/a")


def test_tables_add_up():
    result = bl.compare(bl.preset("overloaded"), slots=5000, warmup=1000)
    for metric in ("cost", "active_beams", "throughput", "backlog"):
        by_user = result.per_user[metric].groupby("policy", sort=False).sum()
        by_time = result.series.query("slot > 1000")[metric].groupby("policy", sort=False).mean()
        np.testing.assert_allclose(by_user, result.summary[metric])
        np.testing.assert_allclose(by_time, result.summary[metric])


def test_intervals_are_students_and_differences_are_paired():
    result = bl.compare(CLASSROOM, slots=2000, replications=5)
    paired = stats.ttest_rel(result.runs("cost", "lqf"), result.runs("cost", "whittle"))
    row = result.differences.loc["lqf"]
    assert (row.cost - row.cost_ci, row.cost + row.cost_ci) == pytest.approx(
        paired.confidence_interval()
    )


def test_fairness_counts_a_starved_user():
    favourite = bl.Scheduler("first", lambda user, x: user.name == "A")
    users = [bl.User(0.9, 0.3, name="A"), bl.User(0.9, 0.3, name="B")]
    assert bl.compare(bl.Scenario(users, 1, 50), [favourite], 2000).summary.fairness.iloc[0] == 0.5


def test_paper_index_schedules_past_overflow():
    # Both indices pass 1e308; the user with the smaller odds of a rise is far smaller still.
    users = [bl.User(0.2, 0.5, name="slow"), bl.User(0.2, 0.9, name="fast")]
    scenario = bl.Scenario(users, 1, 5000)
    strict = bl.Scheduler("strict", lambda user, x: user.name == "fast")
    result = bl.compare(scenario, ["whittle", strict], 2000, method="paper")
    assert result.differences.loc["strict", "cost"] == 0


@pytest.mark.parametrize(
    ("users", "wanted"),
    # Beyond 40 places from either end, it bisects.
    [(1, 1), (6, 2), (6, 5), (25, 15), (99, 40), (99, 41), (99, 59), (203, 90), (203, 203)],
)
def test_cutoff_is_the_wanted_largest_key(users, wanted):
    keys = np.random.default_rng(users).integers(0, 2**32, (users, 16), dtype=np.uint32)
    found = np.zeros(8, np.uint32)
    second_schedulers_cutoff(keys, wanted, np.zeros((users, 8), np.uint32), found)
    assert found.tolist() == np.sort(keys, axis=0)[-wanted, 8:].tolist()


def test_many_beams_go_to_the_longest_queues():
    scenario = bl.Scenario([bl.User(0.3, 0.6)] * 61, 29, 9)
    run = trace(scenario, Settings(["lqf"], 100, 0, 1))
    queues, chosen = run.queues[0, :-1], run.chosen[0]
    assert np.array_equal(chosen.sum(axis=1), np.minimum(29, (queues > 0).sum(axis=1)))
    assert np.all(
        np.where(chosen, queues, 9).min(axis=1) >= np.where(chosen, 0, queues).max(axis=1)
    )


def test_random_bits_are_splitmix64():
    published = [6457827717110365317, 3203168211198807973, 9817491932198370423]
    assert [random_bits(np.uint64(1234567), np.uint64(n)) for n in (1, 2, 3)] == published


def test_the_series_for_exponential_draws_is_the_logarithm():
    bits = np.geomspace(1, 2**32 - 2**20, 500).astype(np.uint32)
    expected = -np.log(((bits >> 1) + 0.5) / 2**31)
    np.testing.assert_allclose([exponential(b) for b in bits], expected, rtol=1e-6, atol=1e-7)


def test_raising_in_progress_stops_the_workers():
    def give_up(done):
        if done > 0.2:
            raise TimeoutError

    before = set(threading.enumerate())
    with pytest.raises(TimeoutError):
        bl.compare(CLASSROOM, slots=10_000_000, replications=200, progress=give_up)
    for worker in set(threading.enumerate()) - before:
        worker.join(60)
        assert not worker.is_alive()


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"policies": ["best"]}, "whittle, lqf"),
        ({"policies": []}, "at least one.*scheduler"),
        ({"policies": ["lqf", "lqf"]}, "twice"),
        ({"slots": 100, "warmup": 100}, "warmup"),
        ({"slots": 10**9}, "slots"),
        ({"seed": -1}, "seed"),
        ({"slots": 10**7, "replications": 1000}, "fewer slots.*replications"),
    ],
)
def test_wrong_settings_are_refused(options, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.compare(CLASSROOM, **options)
