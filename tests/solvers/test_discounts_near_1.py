"""Near a discount of 1, an answer is right or is refused."""

from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from arm_oracles import exact_turns, precise_turns
from beamlib.solvers.any_arm import indices
from beamlib.teaching.arm.examples import ShownArm
from oracles import queue_matrices, random_bursty_user, random_user

FLAT_LINE = (
    [[0, 1, 0], [0.25, 0, 0.75], [0.5, 0.5, 0]],
    [[1, 0, 0], [0, 0, 1], [0, 0, 1]],
    [0, 0, 8],
    [7, 5, 7],
)


def assert_turns(solution, expected, error):
    assert solution.indexable == all(len(turns) == 1 for turns in expected)
    assert (np.diff(solution.taxes) > 0).all()
    for state, turns in enumerate(expected):
        found = solution.taxes[np.diff(solution.passive[:, state])]
        assert_allclose(found, turns, rtol=error, atol=error)


def sparse_arm(rng, states):
    """Chances in halves or quarters make traps, cycles and ties common."""
    parts = rng.choice([1, 2, 4])
    moves = rng.multinomial(parts, rng.dirichlet([0.15] * states, (2, states))) / parts
    return [*moves.tolist(), *rng.integers(0, 10, (2, states)).tolist()]


def with_copies(arm, copies):
    """Copies that never meet, so each has the indices of the arm alone."""
    moves = [np.kron(np.eye(copies), each) for each in arm[:2]]
    return [*moves, *(np.tile(each, copies) for each in arm[2:])]


@pytest.fixture
def only_doubles(monkeypatch):
    """Treat every arm as a large one."""
    monkeypatch.setattr(indices, "_starts_in_many_digits", lambda *_: False)
    monkeypatch.setattr(indices, "_MOST_STATES_IN_MANY_DIGITS", 0)


@pytest.mark.parametrize("copies", [1, 20])
@pytest.mark.parametrize("discount", [1 - 1e-7, 1 - 1e-12, 1 - 2**-53])
def test_a_nearly_flat_line(discount, copies):
    shares = []
    solution = bl.solve_arm(*with_copies(FLAT_LINE, copies), discount, progress=shares.append)
    assert solution.values[0] == pytest.approx(9, rel=1e-5)
    assert_turns(solution, exact_turns(FLAT_LINE, discount) * copies, 1e-12)
    assert (shares[0], shares[-1], sorted(shares)) == (0, 1, shares)


@pytest.mark.parametrize("discount", [0.875, 1 - 1e-5, 1 - 1e-7, 1 - 1e-9, 1 - 1e-12])
def test_small_arms_match_fractions(discount):
    rng, verdicts = np.random.default_rng(0), set()
    for _ in range(100):
        arm = sparse_arm(rng, int(rng.integers(3, 5)))
        solution = bl.solve_arm(*arm, discount)
        assert_turns(solution, exact_turns(arm, discount), 1e-10)
        verdicts.add(solution.indexable)
    assert verdicts == {True, False}


@pytest.mark.usefixtures("only_doubles")
@pytest.mark.parametrize(("discount", "least"), [(0.9999, 60), (1 - 1e-7, 55), (1 - 1e-12, 25)])
def test_double_precision_is_right_or_refuses(discount, least):
    rng, solved = np.random.default_rng(1), 0
    for _ in range(60):
        arm = sparse_arm(rng, int(rng.integers(3, 10)))
        try:
            solution = bl.solve_arm(*arm, discount)
        except bl.ConvergenceError:
            continue
        solved += 1
        assert_turns(solution, precise_turns(arm, discount), 1e-6)
    assert solved >= least


@pytest.mark.usefixtures("only_doubles")
def test_a_tie_at_a_tax_of_zero_is_no_return():
    rest = [[0, 1, 0, 0], [0.5, 0.5, 0, 0], [0, 0, 0, 1], [0, 0.5, 0, 0.5]]
    act = [[0.5, 0.5, 0, 0], [0.5, 0.5, 0, 0], [0, 1, 0, 0], [0.5, 0, 0, 0.5]]
    arm = [rest, act, [1, 1, 0, 2], [2, 1, 0, 1]]
    assert_turns(bl.solve_arm(*arm, 0.9), exact_turns(arm, 0.9), 1e-12)


def test_a_lasting_tie_under_average_cost_has_the_limit_of_the_discounted_index():
    rest = [[1, 2, 1, 0, 0], [0, 0, 0, 0, 4], [2, 1, 0, 1, 0], [0, 2, 0, 2, 0], [0, 0, 1, 3, 0]]
    act = [[0, 3, 1, 0, 0], [0, 4, 0, 0, 0], [1, 0, 3, 0, 0], [0, 4, 0, 0, 0], [0, 3, 1, 0, 0]]
    arm = [np.divide(rest, 4), np.divide(act, 4), [0, 1, 0, 1, 0], [1, 0, 0, 0, 1]]
    assert_turns(bl.solve_arm(*arm, 1), exact_turns(arm, 1 - 1e-15), 1e-12)


def test_a_large_arm_says_that_the_precision_ran_out():
    arm = with_copies(FLAT_LINE, 70)
    assert_turns(bl.solve_arm(*arm, 0.999), exact_turns(FLAT_LINE, 0.999) * 70, 1e-7)
    with pytest.raises(bl.ConvergenceError, match=r"precision.*lower discount"):
        bl.solve_arm(*arm, 1 - 1e-12)
    assert "precision" in ShownArm(*arm, discount=1 - 1e-12).answer()
    with pytest.warns(UserWarning, match=r"Whittle.*left out.*precision"):
        bl.compare_arms(arm, 4, 2, ["whittle", "random"], 8, discount=1 - 1e-12)


def test_a_large_arm_with_one_class_nears_its_average_cost_index():
    ages = np.arange(1, 101)
    values = bl.solve_arm(*bl.example_arm("age", success=0.6, states=300), 1 - 1e-12).values
    assert_allclose(-values[:100], 0.6 * ages / 2 * (ages + 1.4 / 0.6), rtol=1e-8)


def test_an_index_too_large_for_a_double_is_refused():
    with pytest.raises(bl.ConvergenceError, match="too large"):
        bl.solve_arm(np.eye(2), [[0, 1], [0, 1]], [1e299, 0], [1e299, 0], 1 - 1e-12)


@pytest.mark.parametrize("seed", range(6))
@pytest.mark.parametrize(
    ("draw", "discount"),
    [(random_user, 1 - 1e-7), (random_user, 1 - 1e-12), (random_bursty_user, 0.99999)],
)
def test_one_queue_keeps_its_digits(draw, discount, seed):
    user = draw(np.random.default_rng(seed))
    user = replace(user, exponent=1) if seed % 2 else user  # which brings near ties
    moves, costs = queue_matrices(user, 6)
    turns = precise_turns([*moves, *costs], discount)[:7]
    index = bl.whittle_index(user, 6, discount=discount)
    assert_allclose(index.values, [own[0] for own in turns], rtol=1e-7)
    for tax in 0.99 * index.values - 1e-3:
        active = [np.searchsorted(own, tax) % 2 == 1 for own in turns]
        assert bl.solve_queue(user, 6, tax, discount).active.tolist() == active
