import itertools
import tracemalloc
from contextlib import suppress
from fractions import Fraction

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose
from scipy import sparse
from scipy.linalg import block_diag

import beamlib as bl
from arm_oracles import PUBLISHED, precise_turns, published_arm
from beamlib.solvers.any_arm import indices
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


@pytest.fixture(params=["as shipped", "doubles first"])
def either_method(request, monkeypatch):
    """Small arms would otherwise never try the method that large arms depend on."""
    if request.param == "doubles first":
        monkeypatch.setattr(indices, "_starts_in_many_digits", lambda *_: False)


@pytest.mark.usefixtures("either_method")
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


@pytest.mark.usefixtures("either_method")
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


@pytest.mark.parametrize(
    ("arm", "cause"),
    [
        ([sparse.eye_array(10**6)] * 2 + [np.zeros(10**6)] * 2, "1,000,000 states"),
        ([np.eye(2), np.eye(3), [0, 0], [0, 0]], "2 and 3 rows"),
        ([np.eye(2) + 0j, np.eye(2), [0, 0], [0, 0]], "n × n"),
        ([[], [], [], []], "n × n"),
        ([None, "ab", 3, {}], "n × n"),
        ([[[np.inf, -np.inf], [0, 1]], np.eye(2), [0, 0], [0, 0]], "Row 0 .*passive"),
    ],
)
def test_odd_and_oversized_arms_are_refused(arm, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.solve_arm(*arm)


def test_an_arm_beyond_the_memory_budget_is_refused(monkeypatch):
    monkeypatch.setenv("BEAMLIB_MEMORY_MB", "20")
    with pytest.raises(bl.InputError, match="fewer states"):
        bl.solve_arm(*bl.example_arm("age", states=600))


def test_the_solver_stays_within_the_memory_that_it_reserves():
    arm = bl.example_arm("age", states=500)
    bl.solve_arm(*arm, discount=1)  # compiling is not the solver's memory
    tracemalloc.start()
    bl.solve_arm(*arm, discount=1)
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert 0.5 * indices.solver_bytes(500) < peak < indices.solver_bytes(500)


@pytest.mark.parametrize("name", PUBLISHED)
def test_published_arms(name):
    for solved in PUBLISHED[name]["solved"]:
        for arm in (published_arm(name), bl.example_arm(name)):
            values = bl.solve_arm(*arm, discount=solved["discount"]).values
            assert_allclose(values, solved["index"], atol=1e-9)


def hard_arm(rng):
    """Sparse, with ties, traps and a few large costs."""
    states = int(rng.integers(2, 10))
    moves = rng.multinomial(rng.choice([2, 4, 10]), rng.dirichlet([0.15] * states, (2, states)))
    costs = rng.integers(0, 10, (2, states)) * 1.0
    for _ in range(rng.integers(0, 3)):
        costs[rng.integers(2), rng.integers(states)] += rng.choice([-1, 1]) * 10 ** rng.integers(6)
    return [*(moves / moves.sum(axis=2, keepdims=True)), *costs]


@pytest.mark.usefixtures("either_method")
@pytest.mark.parametrize(("discount", "error"), [(0.9, 1e-9), (0.9999, 1e-6), (1, 1e-8)])
def test_every_turn_is_where_120_digits_put_it(discount, error):
    rng, solved = np.random.default_rng(0), 0
    for arm in (hard_arm(rng) for _ in range(60)):
        try:
            solution = bl.solve_arm(*arm, discount=discount)
        except bl.InputError:
            assert discount == 1
            continue
        solved += 1
        for state, turns in enumerate(precise_turns(arm, discount)):
            found = solution.taxes[np.diff(solution.passive[:, state])]
            assert_allclose(found, turns, rtol=error, atol=error)
    assert solved > 30


def line_with_narrows(rng):
    """A birth and death chain, some of whose steps are rare."""
    states, power = int(rng.integers(4, 26)), rng.choice([1, 2, 4])
    moves = []
    for _ in range(2):
        up, down = 0.5 * rng.random((2, states)) ** power
        steps = np.diag(up[:-1], 1) + np.diag(down[1:], -1)
        moves.append(steps + np.diag(1 - steps.sum(axis=1)))
    return [*moves, *rng.random((2, states))]


def islands(rng):
    """Groups of states, between which the arm moves once in up to 1e13 slots."""
    states = int(rng.integers(4, 14))
    group = rng.integers(0, 3, states)
    moves = []
    for _ in range(2):
        chances = rng.random((states, states)) ** 3
        chances *= np.where(group[:, None] == group, 1, 10 ** -rng.uniform(2, 13))
        moves.append(chances / chances.sum(axis=1, keepdims=True))
    return [*moves, *(rng.random((2, states)) * 10.0 ** rng.integers(0, 3, (2, states)))]


def assert_turns_are_precise(arm):
    solution = bl.solve_arm(*arm, discount=1)
    for state, turns in enumerate(precise_turns(arm, 1)):
        found = solution.taxes[np.diff(solution.passive[:, state])]
        assert_allclose(found, turns, rtol=1e-8, atol=1e-8)


# With sums of values in place of sums of their differences, these are off from the sixth digit.
@pytest.mark.parametrize(
    ("kind", "seed"),
    [(line_with_narrows, seed) for seed in (118, 210)]
    + [(islands, seed) for seed in (5053, 5350, 5400)],
)
def test_the_average_cost_of_an_arm_that_nearly_falls_apart(kind, seed):
    assert_turns_are_precise(kind(np.random.default_rng(seed)))


@pytest.mark.parametrize("kind", [line_with_narrows, islands])
def test_such_arms_are_right_or_refused(kind):
    solved = 0
    for seed in (486, 5334, *range(20)):
        with suppress(bl.ConvergenceError):
            assert_turns_are_precise(kind(np.random.default_rng(seed)))
            solved += 1
    assert solved > 10


@pytest.mark.parametrize("discount", [0.99, 1])
def test_a_large_arm_matches_the_peer_and_reports_progress(discount):
    rng, shares = np.random.default_rng(1), []
    moves, costs = rng.dirichlet([0.3] * 300, (2, 300)), rng.random((2, 300))
    values = bl.solve_arm(*moves, *costs, discount=discount, progress=shares.append).values
    peer = peer_bandit(moves, costs).whittle_indices(discount=discount)
    assert_allclose(values, -peer, atol=1e-10)
    assert (shares[0], shares[-1], sorted(shares)) == (0, 1, shares)


def test_a_large_cost_does_not_blur_a_large_arm():
    """One state never meets the rest, so their indices are those of the queue alone."""
    moves, costs = queue_matrices(USER, 120)
    apart = [block_diag([[1]], each) for each in moves]
    values = bl.solve_arm(*apart, [1e15, *costs[0]], [0, *costs[1]]).values
    assert_allclose(values, [-1e15, *bl.whittle_index(USER, 120).values], rtol=1e-10)


def test_the_average_cost_of_a_queue_is_right_or_refused():
    moves, costs = queue_matrices(USER, 25)
    expected = bl.whittle_index(USER, 25, discount=1).values
    assert_allclose(bl.solve_arm(*moves, *costs, discount=1).values, expected, rtol=1e-9)
    moves, costs = queue_matrices(USER, 150)
    with pytest.raises(bl.ConvergenceError, match=r"rarely.*rounding"):
        bl.solve_arm(*moves, *costs, discount=1)


@pytest.mark.parametrize(
    ("arm", "policy"),
    [
        (bl.example_arm("gittins"), "passive.* every state"),
        ([[[0, 1], [0, 1]], np.eye(2), [0, 5], [0, 9]], "active.* some states"),
        ([[[0, 1], [0, 1]], np.eye(2), [9, 0], [9, 0]], "active.* every state"),
    ],
)
def test_several_recurrent_classes_are_named(arm, policy):
    with pytest.raises(bl.InputError, match=f"{policy}.*recurrent classes.*states 0 and 1"):
        bl.solve_arm(*arm, discount=1)
