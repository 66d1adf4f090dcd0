"""Crowds of several kinds, against the exact joint chain of their arms."""

import itertools
import warnings
from functools import reduce

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import minimize_scalar

import beamlib as bl

OLD = bl.example_arm("repair", wear=0.6, price=2)
NEW = bl.example_arm("repair", wear=0.2, price=4)
SMALL = ([[0.7, 0.3], [0, 1]], [[1, 0], [0.9, 0.1]], [0, 5], [1.5, 6])
KINDS, COPIES = [OLD, NEW, SMALL], [2, 1, 1]
ARMS = [[np.array(part, float) for part in arm] for arm in (OLD, OLD, NEW, SMALL)]
KIND_OF = np.array([0, 0, 1, 2])
pytestmark = pytest.mark.filterwarnings("ignore:Myopic gives:UserWarning")


def stationary(moves):
    return np.linalg.solve((np.eye(len(moves)) - moves + 1).T, np.ones(len(moves)))


def exact(priorities, active, at_most):
    """Each arm's cost and activity. Every order of the arms is as likely to break a tie."""
    orders = list(itertools.permutations(range(len(ARMS))))
    rows = []
    for joint in itertools.product(*(range(len(arm[2])) for arm in ARMS)):
        own = [values[state] for values, state in zip(priorities, joint, strict=True)]
        outcomes = []
        for order in orders:
            first = sorted(order, key=own.__getitem__)[:active]
            acts = [int(at in first and (own[at] < 0 or not at_most)) for at in range(len(ARMS))]
            steps = list(zip(ARMS, acts, joint, strict=True))
            moves = reduce(np.kron, [arm[act][state] for arm, act, state in steps])
            outcomes.append([*moves, *(arm[2 + act][state] for arm, act, state in steps), *acts])
        rows.append(np.mean(outcomes, axis=0))
    moves, costs, acts = np.split(np.array(rows), [len(rows), len(rows) + len(ARMS)], axis=1)
    return stationary(moves) @ costs, stationary(moves) @ acts


@pytest.mark.parametrize("at_most", [False, True])
@pytest.mark.parametrize("policy", ["whittle", "random"])
def test_each_kind_matches_the_joint_chain(policy, at_most):
    indices = [bl.solve_arm(*arm, discount=1).values for arm in ARMS]
    priorities = indices if policy == "whittle" else [0 * each - 1 for each in indices]
    costs, acts = exact(priorities, 2, at_most)
    crowd = bl.compare_arms(KINDS, COPIES, 2, [policy], slots=20_000, at_most=at_most)
    table = crowd.per_kind.loc[policy]
    wanted = {
        "cost": np.bincount(KIND_OF, costs) / COPIES,
        "active": np.bincount(KIND_OF, acts),
        "activity_share": np.bincount(KIND_OF, acts) / acts.sum(),
    }
    for name, values in wanted.items():
        assert (abs(table[name] - values) < 2 * table[f"{name}_ci"]).all()
        assert table[name].tolist() == pytest.approx(values, rel=0.02)
    assert crowd.summary.loc[policy, "cost"] == pytest.approx(costs.mean(), rel=0.01)


def best_alone(arm, price):
    """The least long-run cost of one arm that pays `price` for each active slot."""
    states = np.arange(len(arm[2]))
    found = []
    for acts in map(np.array, itertools.product((0, 1), repeat=len(states))):
        lazy = (np.array(arm[:2])[acts, states] + np.eye(len(states))) / 2
        long_run = np.linalg.matrix_power(lazy, 2**12)
        found.append((long_run @ (np.array(arm[2:])[acts, states] + price * acts)).min())
    return min(found)


@pytest.mark.parametrize(("active", "at_most"), [(1, False), (1, True), (3, False), (3, True)])
def test_the_bound_is_that_of_the_best_price(active, at_most):
    def dual(price):
        return (sum(best_alone(arm, price) for arm in ARMS) - price * active) / len(ARMS)

    prices = (0 if at_most else -30, 30)
    best = minimize_scalar(lambda price: -dual(price), bounds=prices, options={"xatol": 1e-8})
    crowd = bl.compare_arms(KINDS, COPIES, active, slots=2000, at_most=at_most)
    assert crowd.bound == pytest.approx(-best.fun, abs=1e-6)
    assert (crowd.summary["cost"] + 2 * crowd.summary["cost_ci"] > crowd.bound).all()


def test_with_at_most_spare_crews_cost_nothing():
    crowd = bl.compare_arms([OLD, NEW], [30, 20], 50, ["whittle", "id"], at_most=True)
    alone = 0.6 * best_alone(ARMS[0], 0) + 0.4 * best_alone(ARMS[2], 0)
    assert crowd.summary["cost"].tolist() == pytest.approx([alone, alone], rel=0.005)
    assert crowd.per_kind.loc["id", "active"].sum() < 25


def test_a_list_of_one_arm_is_that_arm():
    alone, listed = bl.compare_arms(OLD, 9, 2, slots=200), bl.compare_arms([OLD], [9], 2, slots=200)
    assert listed.summary.equals(alone.summary)


def test_states_out_of_reach_are_warned_of_only_if_they_can_matter():
    both = [block_diag(OLD[at], NEW[at]) for at in (0, 1)]
    both += [np.append(OLD[at], NEW[at]) for at in (2, 3)]
    with pytest.warns(UserWarning, match="can never reach state 4"):
        bl.compare_arms(both, 10, 2, ["random"], slots=100)
    left_for_good = ([[1, 0], [0.5, 0.5]], [[1, 0], [1, 0]], [0, 1], [1, 1])
    with warnings.catch_warnings(action="error"):
        bl.compare_arms(left_for_good, 10, 2, ["random"], slots=100)


@pytest.mark.parametrize(
    ("arms", "copies", "message"),
    [
        ([OLD, NEW], 5, "a list with a number for each"),
        ([OLD, NEW, OLD, NEW], 5, "a list with a number for each"),
        (OLD, [5], "give a list of arms"),
        ([OLD, NEW], [5], "2 arms and 1 numbers"),
        ([], [], "one or more arms"),
        ([OLD, NEW], [5, 0], "Kind 1: copies"),
        ([OLD, (*NEW[:3], [1, 2])], [5, 5], "Kind 1: An arm is"),
        ([OLD] * 5001, [1] * 5001, "at most 20,000 states"),
    ],
)
def test_a_wrong_crowd_is_refused(arms, copies, message):
    with pytest.raises(bl.InputError, match=message):
        bl.compare_arms(arms, copies, 1)


def test_a_kind_without_an_index_is_named():
    with pytest.warns(UserWarning, match="Whittle is left out. Kind 1: "):
        bl.compare_arms([OLD, bl.example_arm("gittins")], [2, 2], 1, ["whittle", "id"], slots=100)
