from dataclasses import replace

import numpy as np
import pytest
from pandas.testing import assert_frame_equal
from scipy.optimize import brentq

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.many import Case
from beamlib.simulation.settings import Settings
from beamlib.studies.what_if.grid import filling_in, plan_grid
from beamlib.studies.what_if.ranking import ranking_of
from beamlib.studies.what_if.sensitivity import measure_changes, plan_changes
from beamlib.studies.what_if.stretches import ladder_for
from beamlib.what_if.what_matters.sentences import ranking_sentences
from facts import says, says_just, sentence_with
from oracles import queue_matrices, stationary_law

pytestmark = pytest.mark.filterwarnings("ignore:Under .*:UserWarning")

PAIR = bl.Scenario(
    [bl.User(0.2, 0.6, 2, 3, drop_cost=20, name="A"), bl.User(0.25, 0.8, 1, 1, name="B")], 1, 6
)
QUICK = {"slots": 3000, "warmup": 300, "replications": 8}


def changed(scenario, user, field, value):
    if field == "beams":
        return replace(scenario, beams=int(value))
    users = [
        replace(each, **{field: value}) if each.name == user else each for each in scenario.users
    ]
    return replace(scenario, users=users)


def at_load(scenario, load):
    needed = sum(user.arrival / user.success for user in scenario.users) / scenario.beams
    return replace(
        scenario, users=[replace(u, arrival=u.arrival * load / needed) for u in scenario.users]
    )


def alone(user, buffer):
    """The mean delay and the drop rate of a user with a beam of its own."""
    law = stationary_law(queue_matrices(user, buffer)[0][1])
    drop_rate = law[-1] * (1 - user.success)
    return law @ np.arange(buffer + 1) / (user.arrival * (1 - drop_rate)), drop_rate


@pytest.mark.parametrize("change", [0.1, -0.1])
def test_effects_and_their_intervals_hold_the_exact_ones(change):
    scenario = replace(PAIR, buffer=2)  # drops must be common for an interval on them to hold
    tables = [
        bl.sensitivity(scenario, change, policies=["whittle", "lqf"], seed=seed, **QUICK)
        for seed in range(20)
    ]
    held = []
    for (policy, user, field), row in tables[0].query("value != new_value").iterrows():
        assert row.new_value == pytest.approx(2 if field == "beams" else row.value * (1 + change))
        exact = bl.exact_cost(
            changed(scenario, user, field, row.new_value), policy
        ) - bl.exact_cost(scenario, policy)
        rows = [table.loc[policy, user, field] for table in tables]
        held += [abs(each.cost - exact) <= each.cost_ci for each in rows]
        assert np.mean([each.cost for each in rows]) == pytest.approx(
            exact, abs=0.6 * np.mean([each.cost_ci for each in rows]) + 0.002
        )
    assert len(held) > 250
    assert 0.9 < np.mean(held) < 0.99


def test_the_runs_are_paired():
    row = bl.sensitivity(PAIR, policies=["lqf"], **QUICK).loc["lqf", "A", "beam_cost"]
    before = bl.compare(PAIR, ["lqf"], **QUICK).per_user.loc["lqf", "A"]
    assert (row.cost, row.cost_ci) == pytest.approx(
        (0.1 * before.beam_cost, 0.1 * before.beam_cost_ci)
    )
    assert (row.delay, row.delay_ci) == (0, 0)


def test_a_value_at_zero_or_at_its_limit_is_named():
    users = [
        bl.User(0.1, 0.95, 0, 1, 1, name="A", arrival_batch=2, service_batch=10, blocked_share=0.5),
        bl.User(0.1, 0.995, 1, lambda x: x, name="B"),
    ]
    up, down = (
        bl.sensitivity(bl.Scenario(users, 1, 3), share, policies=["lqf"], slots=50).loc["lqf"]
        for share in (0.1, -0.1)
    )
    for table, row, new_value, note in [
        (up, ("A", "success"), 0.99, "only as far as its limit"),
        (up, ("B", "success"), 0.995, "at its limit"),
        (up, ("A", "beam_cost"), 0, "it is 0"),
        (up, ("A", "arrival_batch"), 2, "half a packet"),
        (up, ("A", "service_batch"), 11, ""),
        (up, ("A", "blocked_share"), 0.5, "at its limit"),  # blockages of one slot allow no more
        (up, ("B", "blockage_slots"), 1, "never blocked"),
        (down, ("A", "exponent"), 1, "at its limit"),
        (down, ("", "beams"), 1, "at its limit"),
    ]:
        assert table.new_value[row] == new_value
        assert note in table.note[row]
        assert bool(note) == bool(table.note[row])
    assert "function" in up.note["B", "holding"]


def test_the_ranking_is_the_exact_order_and_leaves_out_what_is_nothing():
    start = Case(PAIR, Settings(["lqf"], 100_000))
    effects = measure_changes(start, plan_changes(start, [0.1, -0.1]), no_progress)
    ranking, base = ranking_of(effects, "cost"), bl.exact_cost(PAIR, "lqf")
    exact = [
        max(
            abs(
                bl.exact_cost(changed(PAIR, e.user, e.change.field, e.change.new_value), "lqf")
                - base
            )
            for e in pair
        )
        for pair in ranking.ranked
    ]
    assert (len(exact), exact) == (12, sorted(exact, reverse=True))
    saved = 1 - bl.exact_cost(changed(PAIR, "A", "success", 0.66), "lqf") / base
    told = sentence_with(ranking_sentences(ranking)[1], "helps most")
    assert says_just(told, "A", "raising", "success", 0.6, 0.66, "lowers", "LQF", f"{saved:.0%}")
    # LQF does not look at costs, so they cannot move its delay.
    by_delay = ranking_of(effects, "delay")
    assert {pair[0].change.field for pair in by_delay.ranked} == {"arrival", "success", "beams"}
    assert len(by_delay.unclear) == 7


def test_the_most_load_and_its_range_hold_the_exact_one():
    exact = brentq(lambda load: bl.exact_cost(at_load(PAIR, load), "lqf") - 12, 0.3, 1.2, xtol=1e-4)
    rows = [
        bl.seek(PAIR, "load", cost=12, policies=["lqf"], seed=seed, **QUICK).iloc[0]
        for seed in range(20)
    ]
    assert sum(row.low <= exact <= row.high for row in rows) >= 18
    assert np.mean([row.value for row in rows]) == pytest.approx(exact, abs=0.008)
    assert all(
        row.low <= row.value < row.high <= row.value + row.value_ci + 1e-12 < row.value + 0.07
        for row in rows
    )
    assert {(row.stopped_by, row.note) for row in rows} == {("cost", "")}


def test_each_policy_gets_its_own_answer():
    table = bl.seek(PAIR, "load", cost=25, policies=["whittle", "lqf", "random"])
    for policy, row in table.iterrows():
        assert (
            bl.exact_cost(at_load(PAIR, row.low - 0.01), policy)
            < 25
            < bl.exact_cost(at_load(PAIR, row.high + 0.01), policy)
        )
    assert table.value.is_monotonic_decreasing


def test_the_most_users_and_the_fewest_beams():
    user = PAIR.users[1]
    costs = [bl.exact_cost(bl.Scenario([user] * count, 1, 6), "lqf") for count in (2, 3)]
    assert (
        bl.seek(bl.Scenario([user], 1, 6), "users", cost=np.mean(costs), policies=["lqf"]).value[
            "lqf"
        ]
        == 2
    )
    four = bl.Scenario([user] * 4, 4, 6)
    costs = [bl.exact_cost(replace(four, beams=beams), "lqf") for beams in (2, 3)]
    assert bl.seek(four, "beams", cost=np.mean(costs), policies=["lqf"]).value["lqf"] == 3


def test_the_smallest_buffer_is_found_in_a_narrow_window():
    user = bl.User(0.55, 0.5)
    limits = {
        "drop_rate": (alone(user, 3)[1] + alone(user, 4)[1]) / 2,
        "delay": (alone(user, 4)[0] + alone(user, 5)[0]) / 2,
    }
    row = bl.seek(bl.Scenario([user], 1, 50), "buffer", policies=["lqf"], **limits).iloc[0]
    assert (row.value, row.stopped_by, row.note) == (4, "drop_rate", "not monotone")


def test_a_limit_for_every_user_is_that_of_the_worst():
    own_beams = replace(PAIR, beams=2)
    exact = brentq(lambda load: alone(at_load(own_beams, load).users[0], 6)[0] - 2.5, 0.1, 0.9)
    mean, every = (
        bl.seek(own_beams, "load", delay=2.5, every_user=each, policies=["lqf"]).iloc[0]
        for each in (False, True)
    )
    assert every.low - 0.003 <= exact <= every.high + 0.003 < mean.low


def test_a_starved_user_breaks_a_limit_that_the_mean_keeps():
    scenario = bl.Scenario([bl.User(0.5, 0.9, holding=2), bl.User(0.1, 0.9, 1e9)], 1, 3)
    run = {"delay": 3, "policies": ["whittle"], "allow_idle": True, **QUICK}
    assert bl.seek(scenario, "beams", **run).value["whittle"] == 1
    with pytest.warns(UserWarning, match="no value meets the limits"):
        assert np.isnan(bl.seek(scenario, "beams", every_user=True, **run).value["whittle"])


def test_limits_that_are_met_again_further_on_are_said():
    """Once the good link fills the beam, the poor one's long delays no longer count."""
    scenario = bl.Scenario([bl.User(0.4, 0.99, holding=9), bl.User(0.05, 0.2)], 1, 5)
    row = bl.seek(scenario, "load", delay=5.7, policies=[bl.Scheduler("first", "holding")]).iloc[0]
    assert row.note.startswith("not monotone; overloaded")
    assert 1.05 < row.value < 1.4


def test_a_hump_between_the_first_values_is_found():
    small = bl.preset("small")
    row = bl.seek(small, "load", delay=40, policies=["whittle"]).iloc[0]
    delays = bl.sweep(small, "load", np.arange(1, 2.7, 0.05), policies=["whittle"]).delay
    first_over = delays[delays > 40].index[0][0]
    assert delays.iloc[-1] < 40
    assert first_over - 0.06 < row.value < first_over
    assert "not monotone" in row.note


def test_a_range_holds_no_value_that_surely_breaks_a_limit():
    least, most = bl.compare(PAIR, ["lqf"]).summary.loc["lqf", ["throughput", "delay"]]
    row = bl.seek(PAIR, "load", throughput=0.995 * least, delay=1.01 * most, policies=["lqf"]).iloc[
        0
    ]
    assert 0.6 < row.low <= row.value < 0.7
    assert row.note == "no value meets the limits beyond doubt"


def test_a_range_that_a_scheduler_cuts_short_is_said():
    ladder = ladder_for(Case(replace(PAIR, buffer=60), Settings(["optimal"])), "users")
    assert ladder.values == [1, 2]
    assert says(ladder.cut_because.lower(), "too large", "solve")


def test_other_doubts_are_said():
    assert "end of the range" in bl.seek(PAIR, "load", cost=1e9, **QUICK).note["lqf"]
    assert "too few packets" in bl.seek(PAIR, "load", drop_rate=1e-6, **QUICK).note["lqf"]
    assert (
        "not settled"
        in bl.seek(replace(PAIR, buffer=5000), "load", backlog=300, policies=["lqf"], **QUICK).note[
            "lqf"
        ]
    )
    assert bl.seek(PAIR, "load", delay=3, replications=1).value_ci.isna().all()
    least = bl.seek(PAIR, "load", delivered_share=0.9, policies=["lqf"]).value["lqf"]
    assert least == pytest.approx(
        bl.seek(PAIR, "load", drop_rate=0.1, policies=["lqf"]).value["lqf"], abs=0.011
    )


def test_a_sweep_of_a_pair_holds_the_exact_costs():
    table = bl.sweep(
        PAIR, ("load", "beams"), ([0.3, 0.6, 0.9], [1, 2]), policies=["whittle", "lqf"]
    )
    assert (table.index.names, len(table)) == (["load", "beams", "policy"], 12)
    for (load, beams, policy), row in table.iterrows():
        exact = bl.exact_cost(at_load(replace(PAIR, beams=beams), load), policy)
        assert abs(row.cost - exact) < 1.7 * row.cost_ci < 0.1 * exact


def test_a_cell_is_what_compare_gives():
    table = bl.sweep(PAIR, ["success", "buffer"], [[0.5, 0.9], [2, 4]], user="B", **QUICK)
    expected = bl.compare(replace(changed(PAIR, "B", "success", 0.9), buffer=2), **QUICK).summary
    assert_frame_equal(table.loc[0.9, 2], expected)


def test_a_map_fills_in_from_its_corners():
    grid = plan_grid(
        Case(PAIR, Settings.of(slots=20)), ("users", "buffer"), (range(1, 11), range(1, 11))
    )
    pictures = list(filling_in(grid, no_progress))
    assert set(pictures[0]) == {(0, 0), (0, 9), (9, 0), (9, 9)}
    assert [len(each) for each in pictures] == [4, 16, 44, 72, 100]
    assert all(
        np.abs(np.array(list(pictures[1])) - cell).max(axis=1).min() <= 2 for cell in grid.cases
    )


LARGE = bl.Scenario(bl.preset().users[:5] * 100, 170, 50)
STUDIES = {
    "sensitivity": bl.sensitivity,
    "seek": lambda scenario, **options: bl.seek(scenario, "load", delay=5, **options),
    "sweep": lambda scenario, **options: bl.sweep(
        scenario, ("load", "buffer"), (np.linspace(0.5, 1, 10), range(1, 11)), **options
    ),
}


@pytest.mark.parametrize("name", STUDIES)
def test_each_study_reports_progress_stops_and_minds_the_limits(name, monkeypatch):
    shares = []

    def stop(share):
        shares.append(share)
        if share > 0.2:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        STUDIES[name](bl.preset(), progress=stop)
    assert sorted(shares) == shares
    assert shares[-1] < 0.7
    with pytest.raises(bl.InputError, match=r"limit of \d"):
        STUDIES[name](LARGE, slots=200_000)
    monkeypatch.setenv("BEAMLIB_MEMORY_MB", "1")
    with pytest.raises(bl.InputError, match="memory budget"):
        STUDIES[name](bl.preset(), slots=100)


@pytest.mark.parametrize(
    ("call", "cause"),
    [
        (lambda: bl.sensitivity(PAIR, 0), "not 0"),
        (lambda: bl.sensitivity(PAIR, -1), "above −1"),
        (lambda: bl.sensitivity("classroom"), "must be a beamlib.Scenario"),
        (lambda: bl.seek(PAIR, "load"), "at least one target"),
        (lambda: bl.seek(PAIR, "speed", delay=1), "one of load, users, beams, buffer"),
        (lambda: bl.seek(PAIR, "load", dealy=1), "not 'dealy'"),
        (lambda: bl.seek(PAIR, "load", drop_rate=5), "0.01 for 1%"),
        (lambda: bl.seek(PAIR, "load", delay=float("nan")), "0 or more"),
        (lambda: bl.sweep(PAIR, ("load", "load"), ([1], [1])), "two different"),
        (lambda: bl.sweep(PAIR, ("load", "arrival"), ([1], [0.1])), "both.* load.* arrival"),
        (lambda: bl.sweep(PAIR, ("load", "buffer"), [0.5, 3]), r"\bload\b.* a list"),
        (lambda: bl.sweep(PAIR, ("load",), ([0.5],)), "pair of names"),
        (
            lambda: bl.sweep(PAIR, ("users", "success"), ([1], [0.5]), user="B"),
            r"'B' is not\b.* users",
        ),
        (lambda: bl.sweep(PAIR, None, [1]), "over must be"),
        (lambda: bl.sweep(PAIR, ("load", "buffer"), ([0.5, 9], [3])), r"load = 9\b.*buffer = 3\b"),
        (lambda: bl.sweep(PAIR, ("users", "buffer"), (range(10**9), range(30))), "1 to 400"),
    ],
)
def test_wrong_input_is_refused(call, cause):
    with pytest.raises(bl.InputError, match=cause):
        call()
