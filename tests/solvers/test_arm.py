import itertools
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse

import beamlib as bl
from oracles import peer_bandit, queue_matrices

USER = bl.User(0.3, 0.6, 7, 3)
REST = np.array([[0.1, 0.2, 0.7], [0.3, 0.3, 0.4], [0.6, 0.1, 0.3]])


def exact_indices(moves, costs, discount):
    """In fractions: of all policies' break-even taxes, the one at which that policy is optimal."""
    exact = np.vectorize(lambda x: Fraction(str(x)), otypes=[object])
    moves, costs, discount, size = (
        exact(moves),
        exact(costs),
        Fraction(str(discount)),
        len(costs[0]),
    )
    found = {}
    for passive in map(np.array, itertools.product((True, False), repeat=size)):
        system = np.eye(size, dtype=int) - discount * np.where(passive[:, None], *moves)
        rows = np.column_stack([system, np.where(passive, *costs), passive.astype(int)])
        for k in range(size):
            rows[k] /= rows[k, k]
            rows -= np.outer(rows[:, k] * (np.arange(size) != k), rows[k])
        ahead = discount * (moves[0] - moves[1]) @ rows[:, size:]
        saving, slope = costs[0] - costs[1] + ahead[:, 0], 1 + ahead[:, 1]
        for state in range(size):
            savings = saving - saving[state] / slope[state] * slope
            if np.where(passive, savings <= 0, savings >= 0).all():
                found[state] = float(-saving[state] / slope[state])
    return [found[state] for state in range(size)]


@pytest.mark.parametrize("large", [1e4, 1e10, 1e15, -1e10])
@pytest.mark.parametrize(
    "place", [(1, 0), (0, 0), (0, 2), (1, 2), (slice(None), slice(None))], ids=str
)
def test_one_large_cost_does_not_blur_an_arm(large, place):
    costs = np.array([[0.0, 1, 4], [3, 1, 2]])
    costs[place] += large
    values = bl.solve_arm(REST, REST[::-1], *costs).values
    assert values[1] == 0
    assert_allclose(values, exact_indices([REST, REST[::-1]], costs, 0.99), rtol=1e-9)


@pytest.mark.parametrize("form", [lambda m: m.astype(np.float32), pd.DataFrame, sparse.csr_array])
def test_an_arm_in_the_forms_that_notebooks_hold(form):
    costs = [0, 1, 4], [1e10, 1, 2]
    values = bl.solve_arm(form(REST), form(REST[::-1]), *costs).values
    assert_allclose(values, exact_indices([REST, REST[::-1]], costs, 0.99), rtol=1e-6)


@pytest.mark.parametrize("seed", range(30))
def test_arm_solver_matches_the_peer(seed):
    rng = np.random.default_rng(seed)
    states = int(rng.integers(2, 7))
    moves, costs = rng.dirichlet([0.3] * states, (2, states)), rng.uniform(0, 5, (2, states))
    solution, peer = bl.solve_arm(*moves, *costs, discount=0.9), peer_bandit(moves, costs)
    assert solution.indexable == bool(peer.is_indexable(discount=0.9))
    if solution.indexable:
        assert_allclose(solution.values, -peer.whittle_indices(discount=0.9), atol=1e-8)


def test_arm_solver_finds_the_queues_index():
    moves, costs = queue_matrices(USER, 12)
    assert_allclose(bl.solve_arm(*moves, *costs).values, bl.whittle_index(USER, 12).values)


@pytest.mark.parametrize(
    ("moves", "costs", "cause"),
    [
        ([[0.5, 0.4], [0, 1]], [1, 2], "add up to 1"),
        (np.eye(2), [1], "n × n"),
        (np.eye(2), [1, np.nan], "finite"),
    ],
)
def test_wrong_arms_are_refused(moves, costs, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.solve_arm(moves, moves, costs, costs)
