from decimal import Decimal, localcontext

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from oracles import REFERENCE, literal_iteration, peer_bandit, queue_matrices, random_user

STABLE, CRITICAL, SWAMPED = (
    bl.User(0.3, 0.6, 7, 3),
    bl.User(0.4, 0.4, 1, 2, 1),
    bl.User(0.55, 0.35, 60, 30),
)


@pytest.mark.parametrize(
    "case", REFERENCE["indices"], ids=lambda c: f"{c['method']}-{c['discount']}"
)
def test_reference_indices(case):
    user = bl.User(**case["user"])
    index = bl.whittle_index(user, case["buffer"], case["method"], case["discount"] or 0.99)
    assert_allclose(index.values, case["values"], rtol=1e-6)
    assert index.indexable is (None if case["method"] == "paper" else True)


@pytest.mark.parametrize("seed", range(8))
def test_exact_index_matches_the_peer(seed):
    rng = np.random.default_rng(seed)
    user = bl.User(*rng.uniform(0.1, 0.9, 2), 3, 2, 2.5, drop_cost=rng.choice([0, 70]))
    peer = -peer_bandit(*queue_matrices(user, 25)).whittle_indices(discount=0.95)
    assert_allclose(bl.whittle_index(user, 25, discount=0.95).values, peer, rtol=1e-6)


@pytest.mark.parametrize("user", [STABLE, CRITICAL, SWAMPED])
def test_a_discount_near_one_approaches_average_cost(user):
    near, limit = (bl.whittle_index(user, 1500, discount=g) for g in (1 - 1e-14, 1))
    assert near.indexable
    assert limit.indexable
    assert_allclose(near.values, limit.values, rtol=1e-6)


@pytest.mark.parametrize("seed", range(6))
def test_unbounded_index_is_that_of_a_far_buffer(seed):
    user = random_user(np.random.default_rng(seed))
    far = bl.whittle_index(user, 3000, discount=0.97).values[:21]
    assert_allclose(bl.whittle_index(user, 20, "unbounded", 0.97).values, far, rtol=1e-8)


@pytest.mark.parametrize("discount", [1e-9, 0.5, 1 - 1e-9])
def test_unbounded_linear_cost_is_the_c_mu_rule(discount):
    user = bl.User(0.7, 0.4, 0, 2, 1)
    values = bl.whittle_index(user, 9, "unbounded", discount).values
    assert_allclose(values[1:], -discount * 0.4 * 2 / (1 - discount), rtol=1e-7)


@pytest.mark.parametrize("method", ["exact", "unbounded", "paper"])
@pytest.mark.parametrize("user", [STABLE, CRITICAL, SWAMPED])
def test_a_buffer_of_5000_gives_no_nan(user, method):
    index = bl.whittle_index(user, 5000, method)
    assert not np.isnan(index.values).any()
    assert np.isfinite(index.sort_key).all()
    assert index.indexable is not False


def test_paper_ranking_survives_overflow():
    index = bl.whittle_index(STABLE, 5000, "paper")
    assert index.values[100] == -np.inf
    assert np.all(np.diff(index.sort_key[2:]) > 0)
    with localcontext(prec=60):
        a, d = Decimal("0.3"), Decimal("0.6")
        fall = (1 - a) * d
        weights = [Decimal(1)] + [a / fall * (a * (1 - d) / fall) ** k for k in range(4900)]
        total = sum(weights)
        mean = sum(w * 3 * (100 + k) ** 2 for k, w in enumerate(weights)) / total
        pull = d / a * (mean - (1 - a) * 3 * 99**2 - a * 3 * 100**2)
        expected = -float((2 * pull / ((1 - d) * weights[-1] / total)).ln())
    assert index.sort_key[100] == pytest.approx(expected, rel=1e-10)


@pytest.mark.parametrize(("step", "iterations"), [(0.05, 0), (0.05, 40), (1.0, 3), (1.7, 25)])
@pytest.mark.parametrize("user", [STABLE, CRITICAL, SWAMPED])
def test_paper_procedure_is_the_literal_iteration(user, step, iterations):
    expected = [literal_iteration(user, 8, x, step, iterations) for x in range(9)]
    index = bl.whittle_index(user, 8, "paper", step=step, iterations=iterations)
    assert_allclose(index.values, expected, rtol=1e-8)


@pytest.mark.parametrize("iterations", [None, 300])
def test_paper_interpolation_joins_the_computed_states(iterations):
    full = bl.whittle_index(SWAMPED, 12, "paper", iterations=iterations).values
    coarse = bl.whittle_index(SWAMPED, 12, "paper", iterations=iterations, stride=4).values
    computed = [0, 1, 5, 9, 12]
    assert_allclose(coarse, np.interp(range(13), computed, full[computed]), rtol=1e-12)


@pytest.mark.parametrize("method", ["exact", "unbounded", "paper"])
def test_a_holding_function_equals_its_power_law_whatever_its_offset(method):
    custom = bl.User(0.3, 0.6, 7, holding=lambda x: 3 * x * x - 50)
    expected = bl.whittle_index(STABLE, 12, method).values
    assert_allclose(bl.whittle_index(custom, 12, method).values, expected, rtol=1e-9)


@pytest.mark.parametrize(
    ("options", "cause"),
    [
        ({"method": "magic"}, "exact, unbounded, paper"),
        ({"discount": 1.1}, "at most 1"),
        ({"method": "unbounded", "discount": 1}, "below 1"),
        ({"method": "paper", "step": 2}, "below 2"),
        ({"iterations": 5}, "iterations.*'paper'.*not.*'exact'"),
    ],
)
def test_wrong_options_are_refused(options, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.whittle_index(STABLE, 12, **options)


def test_a_caller_cannot_spoil_a_remembered_index():
    with pytest.raises(ValueError, match="read-only"):
        bl.whittle_index(STABLE, 12).values[1] = 0


def test_unbounded_checks_a_function_beyond_the_buffer_and_forgives_rounding():
    assert bl.whittle_index(
        bl.User(0.3, 0.6, 7, lambda x: 1e9 + 0.1 * x), 500, "unbounded"
    ).indexable
    with pytest.raises(bl.InputError, match=r"not convex.* 100\b"):
        bl.whittle_index(bl.User(0.6, 0.3, 7, lambda x: min(x, 100)), 50, "unbounded")
