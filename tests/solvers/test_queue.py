import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from oracles import queue_matrices, random_user, stationary_law


@pytest.mark.parametrize("seed", range(25))
@pytest.mark.parametrize(
    ("method", "discount"), [("exact", 0.9), ("exact", 0.99), ("exact", 1), ("unbounded", 0.99)]
)
def test_solver_and_index_agree(method, discount, seed):
    rng = np.random.default_rng(seed)
    user, buffer = random_user(rng), int(rng.integers(1, 40))
    index = bl.whittle_index(user, buffer, method, discount).values
    for near in rng.choice(index, 4):
        for tax in near + np.array([-1e-5, 1e-5]) * (1 + abs(near)):
            solution = bl.solve_queue(user, buffer, tax, discount, unbounded=method == "unbounded")
            assert solution.active.tolist() == (index < tax).tolist()


@pytest.mark.parametrize("seed", range(8))
@pytest.mark.parametrize("tax", [-300, -20, 15])
def test_discounted_values_match_value_iteration(seed, tax):
    user = random_user(np.random.default_rng(seed))
    moves, costs = queue_matrices(user, 10)
    costs[0] += tax
    values = np.zeros(11)
    for _ in range(400):
        values = (costs + 0.9 * moves @ values).min(axis=0)
    solution = bl.solve_queue(user, 10, tax, 0.9)
    assert_allclose(solution.values, values, rtol=1e-9)
    followed = np.where(solution.active[:, None], moves[1], moves[0])
    beam_use = 0.1 * np.linalg.solve(np.eye(11) - 0.9 * followed, solution.active)
    assert_allclose(solution.beam_use, beam_use, atol=1e-10)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize("tax", [-300, -20, 15])
def test_average_cost_is_the_best_of_all_policies(seed, tax):
    user = random_user(np.random.default_rng(seed))
    moves, costs = queue_matrices(user, 5)
    costs[0] += tax
    states = np.arange(6)
    best = min(
        stationary_law(moves[policy, states]) @ costs[policy, states]
        for policy in itertools.product((0, 1), repeat=6)
    )
    solution = bl.solve_queue(user, 5, tax, 1)
    assert solution.average_cost == pytest.approx(best)
    bellman = (costs + moves @ solution.values).min(axis=0)
    assert_allclose(bellman - best, solution.values, atol=1e-6)


def test_the_buffer_breaks_the_threshold():
    user = bl.User(0.3, 0.6, 7, 3)
    assert bl.solve_queue(user, 12, -200, 0.9, unbounded=True).threshold == 6
    finite = bl.solve_queue(user, 12, -200, 0.9)
    assert finite.threshold is None
    assert np.flatnonzero(finite.active).tolist() == [7, 8, 9, 10]


def test_the_unbounded_queue_needs_a_discount():
    for discount in (1, 1 - 1e-9):
        with pytest.raises(bl.InputError, match="finite buffer"):
            bl.solve_queue(bl.User(0.3, 0.6), 12, -5, discount, unbounded=True)


def test_exponential_costs_without_a_buffer():
    mild = bl.User(0.6, 0.3, holding=lambda x: 1.02**x)
    few, many = (bl.solve_queue(mild, n, -5, unbounded=True).values[:4] for n in (3, 1500))
    assert_allclose(few, many, rtol=1e-8)
    steep_but_stable = bl.User(0.1, 0.9, holding=lambda x: 2.0**x)
    far_buffer = bl.solve_queue(steep_but_stable, 80, -5).values[:5]
    assert_allclose(bl.solve_queue(steep_but_stable, 4, -5, unbounded=True).values, far_buffer)
    with pytest.raises(bl.InputError, match=r"discounted cost.*finite"):
        bl.solve_queue(bl.User(0.6, 0.3, holding=lambda x: 1.05**x), 3, -5, unbounded=True)
