from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from oracles import BURSTY, peer_bandit, queue_matrices, random_bursty_user, value_iteration

AWKWARD = bl.User(**BURSTY["not_indexable"]["user"])


@pytest.mark.parametrize("case", BURSTY["indices"])
def test_reference_indices(case):
    index = bl.whittle_index(bl.User(**case["user"]), case["buffer"], discount=case["discount"])
    assert_allclose(index.values, case["values"], rtol=1e-6)
    assert (index.indexable, index.turns) == (True, {})


def test_the_queue_that_is_not_indexable():
    case, index = BURSTY["not_indexable"], bl.whittle_index(AWKWARD, 6)
    assert replace(bl.preset("not_indexable").users[0], name="") == AWKWARD
    assert index.indexable is False
    assert index.turns == {3: pytest.approx(case["switches"], abs=0.005)}
    assert index.values[3] == index.turns[3][0]
    assert [bl.solve_queue(AWKWARD, 6, tax).active[3] for tax in (-87, -80, -60, -50)] == [
        0,
        1,
        0,
        1,
    ]
    assert bl.whittle_index(AWKWARD, 6, discount=0.95).indexable


def test_verdicts_agree_with_the_peer_on_users_of_both_kinds():
    rng, verdicts = np.random.default_rng(0), []
    for trial in range(160):
        # Users that fail are rare, so half are drawn around the known one.
        near = replace(
            AWKWARD,
            arrival=rng.uniform(0.1, 0.2),
            success=rng.uniform(0.7, 0.9),
            blocked_share=rng.choice([0, 0.02]),
        )
        anywhere = replace(random_bursty_user(rng), exponent=rng.uniform(1.3, 3))
        user, buffer = (near, 6) if trial % 2 else (anywhere, int(rng.integers(2, 14)))
        index, peer = bl.whittle_index(user, buffer), peer_bandit(*queue_matrices(user, buffer))
        assert index.indexable == bool(peer.is_indexable(discount=0.99)), user
        if index.indexable:
            assert_allclose(
                index.values,
                -peer.whittle_indices(discount=0.99)[: buffer + 1],
                rtol=1e-6,
                atol=1e-7,
            )
        verdicts.append(index.indexable)
    assert 20 < sum(verdicts) < 140


@pytest.mark.parametrize("discount", [0.5, 0.99, 0.99999])
@pytest.mark.parametrize("exponent", [1, 2, 10])
@pytest.mark.parametrize(("arrival", "success"), [(0.3, 0.6), (0.4, 0.4), (0.7, 0.2)])
def test_a_trace_of_blockage_leaves_the_papers_index(arrival, success, exponent, discount):
    user = bl.User(arrival, success, 1, 2, exponent)
    index = bl.whittle_index(replace(user, blocked_share=1e-11), 120, discount=discount)
    assert index.indexable
    assert_allclose(index.values, bl.whittle_index(user, 120, discount=discount).values, rtol=1e-5)


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("tax", [-300, -20, 15])
def test_one_queue_matches_value_iteration(seed, tax):
    user = random_bursty_user(np.random.default_rng(seed))
    moves, costs = queue_matrices(user, 9)
    values, active = value_iteration(moves, costs, tax)
    solution = bl.solve_queue(user, 9, tax, 0.9)
    assert_allclose(solution.values, values[:10], rtol=1e-9)
    assert solution.active.tolist() == active[:10].tolist()
    beam_use = 0.1 * np.linalg.solve(
        np.eye(len(active)) - 0.9 * np.where(active[:, None], *moves[::-1]), active
    )
    assert_allclose(solution.beam_use, beam_use[:10], atol=1e-10)


def test_a_holding_function_with_batches():
    shifted = replace(AWKWARD, holding=lambda x: x * x - 40)
    assert_allclose(bl.whittle_index(shifted, 9).values, bl.whittle_index(AWKWARD, 9).values)
    lower, usual = (bl.lower_bound(bl.Scenario([user] * 3, 1, 9)) for user in (shifted, AWKWARD))
    assert lower == pytest.approx(usual - 120)


UNNAMED = bl.Scenario([bl.User(0.1, 0.5), AWKWARD], 1, 6)
ALTERNATING = bl.Scenario([bl.User(0.1, 0.5, blocked_share=0.5)] * 2, 1, 3)
REFUSALS = {
    "'User 2'.*batches.*paper index.*Use.*exact": lambda: bl.compare(UNNAMED, method="paper"),
    "'User 2'.*unbounded index": lambda: bl.exact_cost(UNNAMED, "whittle", method="unbounded"),
    "At discount = 1: .*average cost.*lower discount": lambda: bl.sweep(UNNAMED, "discount", [1]),
    "unbounded queue.*finite buffer": lambda: bl.solve_queue(AWKWARD, 6, -1, unbounded=True),
    "average cost": lambda: bl.solve_queue(AWKWARD, 6, -1, 1),
    "remembers the past": lambda: bl.exact_cost(UNNAMED, "rr"),
    "links.*change.*every slot": lambda: bl.optimal_cost(ALTERNATING),
    "whole.* 1 to 100, not 101": lambda: bl.User(0.1, 0.5, arrival_batch=101),
    "whole.* 1 to 100, not 1.5": lambda: bl.User(0.1, 0.5, service_batch=1.5),
    "blockage_slots.*at least 4, not 3": lambda: bl.User(
        0.1, 0.5, blocked_share=0.8, blockage_slots=3
    ),
    r"batches.*too large.*buffer.*up to \d": lambda: bl.whittle_index(
        bl.User(0.1, 0.5, arrival_batch=90, service_batch=90), 9000
    ),
}


@pytest.mark.parametrize("cause", REFUSALS)
def test_what_has_no_answer_is_refused_with_the_way_out(cause):
    with pytest.raises(bl.InputError, match=cause):
        REFUSALS[cause]()
