import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from arm_oracles import (
    PUBLISHED,
    id_policy_cost,
    mean_flow,
    priority_cost,
    published_arm,
    relaxation_by_duality,
)
from beamlib.model.kinds_of_arms import Kinds
from beamlib.solvers.any_arm.relaxation import relax
from beamlib.teaching.arm.examples import search
from oracles import stationary_law

CYCLE = bl.example_arm("cycle")
EXACT = [
    (name, case) for name in ("cycle", "circulant") for case in PUBLISHED[name]["crowd"]["exact"]
]


def assert_agrees(crowd, policy, exact):
    cost, margin = crowd.summary.loc[policy, ["cost", "cost_ci"]]
    assert abs(cost - exact) < 1.8 * margin < 0.02 * abs(exact)


def random_arm(seed, states=3):
    rng = np.random.default_rng(seed)
    return [*rng.dirichlet([1] * states, (2, states)), *rng.uniform(1, 3, (2, states))]


@pytest.mark.parametrize(("name", "case"), EXACT)
def test_the_published_crowds(name, case):
    crowd = bl.compare_arms(published_arm(name), case["copies"], case["active"], slots=20_000)
    assert crowd.bound == pytest.approx(PUBLISHED[name]["crowd"]["relaxation"], abs=1e-10)
    assert_agrees(crowd, "whittle", case["whittle"])
    assert (crowd.summary.cost + 2 * crowd.summary.cost_ci > case["optimum"]).all()


def test_on_cycle_whittle_swings_for_ever_and_the_id_policy_closes_in():
    limit = PUBLISHED["cycle"]["crowd"]
    huge = bl.compare_arms(CYCLE, 10**9, 4 * 10**8, "whittle", slots=400, replications=2)
    gap = limit["whittle_in_the_limit"] / -limit["relaxation"] + 1
    assert huge.summary.gap["whittle"] == pytest.approx(gap, abs=1e-4)
    flow = mean_flow(CYCLE, [0, 1, 2], 0.4, 400)
    assert_allclose(huge.shares.loc["whittle"], [*flow[:50], *flow[-50:]], atol=1e-3)
    gaps = [bl.compare_arms(CYCLE, n, n * 2 // 5, "id").summary.gap["id"] for n in (100, 1000)]
    assert gaps == pytest.approx([0.037, 0.012], abs=0.002)


def test_on_circulant_the_myopic_rule_never_reaches_the_bound():
    gaps = bl.compare_arms(
        bl.example_arm("circulant"), 1000, 200, ["whittle", "myopic"]
    ).summary.gap
    assert gaps.tolist() == pytest.approx([0, 1], abs=0.01)


@pytest.mark.parametrize("seed", range(3))
def test_each_policy_has_its_exact_cost(seed):
    arm = random_arm(seed)
    crowd = bl.compare_arms(arm, 4, 1, seed=seed)
    assert crowd.bound == pytest.approx(relaxation_by_duality(arm, 0.25))
    assert_agrees(crowd, "myopic", priority_cost(arm, np.argsort(arm[3] - arm[2]), 4, 1))
    wishes = relax(Kinds([type(CYCLE)(*arm)], [1]), 0.25).chances_to_act()
    alone = stationary_law((1 - wishes[:, None]) * arm[0] + wishes[:, None] * arm[1])
    assert alone @ wishes == pytest.approx(0.25)
    assert_agrees(crowd, "id", id_policy_cost(arm, wishes, 4, 1))
    assert_allclose(crowd.summary.gap, crowd.summary.cost / crowd.bound - 1)


@pytest.mark.parametrize(("copies", "active"), [(3, 1), (50, 49), (10**6, 3), (10**6, 300_000)])
def test_by_chance_each_arm_is_a_chain_of_its_own(copies, active):
    arm, share = random_arm(5, 6), active / copies
    law = stationary_law((1 - share) * arm[0] + share * arm[1])
    crowd = bl.compare_arms(arm, copies, active, "random")
    assert_agrees(crowd, "random", law @ ((1 - share) * arm[2] + share * arm[3]))


@pytest.mark.parametrize(("copies", "active"), [(7, 0), (7, 3), (7, 7), (1000, 123)])
def test_exactly_that_many_are_active(copies, active):
    paid_to_act = [*random_arm(0)[:2], np.zeros(3), np.ones(3)]
    summary = bl.compare_arms(paid_to_act, copies, active, slots=200).summary
    assert_allclose(summary.cost, active / copies)
    assert_allclose(summary.cost_ci, 0, atol=1e-12)


def test_the_intervals_hold_the_exact_cost_about_19_times_in_20():
    case = PUBLISHED["cycle"]["crowd"]["exact"][0]
    rows = [
        bl.compare_arms(CYCLE, 5, 2, "whittle", 200, replications=8, seed=seed).summary.iloc[0]
        for seed in range(150)
    ]
    assert 0.9 <= np.mean([abs(row.cost - case["whittle"]) <= row.cost_ci for row in rows]) < 1


def test_an_arm_without_an_index_is_still_scheduled_well():
    with pytest.warns(UserWarning, match=r"Whittle.*left out.*not indexable"):
        crowd = bl.compare_arms(search()[:4], 1000, 400, discount=0.9, slots=1000)
    assert list(crowd.summary.index) == ["myopic", "id", "random"]
    assert crowd.summary.gap["id"] < 0.04
    assert "not indexable" in repr(crowd)
    with pytest.raises(bl.InputError, match="not indexable"):
        bl.compare_arms(search()[:4], 10, 4, ["whittle"], discount=0.9)


def test_a_bound_near_zero_gives_differences_only():
    shifted = [*CYCLE[:2], CYCLE[2] + 0.1238, CYCLE[3] + 0.1238]
    summary = bl.compare_arms(shifted, 10, 4, "whittle").summary
    assert summary.gap.isna().all()
    assert summary.difference["whittle"] == pytest.approx(0.1238 - 0.11401, abs=5e-4)
    with pytest.warns(UserWarning, match="several recurrent classes"):
        assert bl.compare_arms(bl.example_arm("gittins"), 10, 4).summary.gap.isna().all()


def test_a_slow_arm_has_not_settled():
    slow = np.array([[0.9998, 0.0002], [0.0002, 0.9998]])
    with pytest.warns(UserWarning, match="Not settled"):
        assert bl.compare_arms([slow, slow, [0, 1], [0, 1]], 1000, 1, "random").unsettled
    assert not bl.compare_arms(CYCLE, 100, 40).unsettled


def test_the_numbers_depend_on_the_seed_alone():
    whole = bl.compare_arms(CYCLE, 30, 12, slots=300, threads=1).summary
    part = bl.compare_arms(CYCLE, 30, 12, ["random", "id"], slots=300, threads=3).summary
    assert_allclose(part, whole.loc[part.index], rtol=1e-12)
    assert (bl.compare_arms(CYCLE, 30, 12, slots=300, seed=1).summary.cost != whole.cost).all()


def test_a_run_can_be_stopped():
    def stop(share):
        if share > 0.1:
            raise KeyboardInterrupt

    with pytest.raises(KeyboardInterrupt):
        bl.compare_arms(CYCLE, 150_000, 1000, "id", progress=stop)


@pytest.mark.parametrize(
    ("arguments", "cause"),
    [
        ({"active": 11}, "from 0 to 10"),
        ({"active": 0.4}, r"active.*copies.*not 0\.4"),
        ({"copies": 0}, "copies must"),
        ({"copies": 10**12}, "copies must"),
        ({"copies": 10**6}, "Leave 'id' out"),
        ({"policies": ["lqf"]}, "one of whittle, myopic, id, random"),
        ({"policies": []}, "at least one"),
        ({"policies": ["id", "id"]}, "twice"),
        ({"slots": 10**6, "replications": 1000, "policies": "myopic"}, "too long"),
        ({"slots": 10**7}, "from 1 to 1,000,000,"),
        ({"warmup": 4000}, "warmup"),
        ({"discount": 2}, "discount"),
        ({"arm": "cycle"}, "two n × n matrices"),
        ({"arm": CYCLE[:3]}, "two n × n matrices"),
        ({"arm": [np.full((1100, 1100), 1 / 1100)] * 2 + [np.zeros(1100)] * 2}, "2,420,000"),
    ],
)
def test_wrong_input_is_refused(arguments, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.compare_arms(**{"arm": CYCLE, "copies": 10, "active": 4} | arguments)
