import itertools

import numpy as np
import pytest
from scipy.linalg import block_diag
from scipy.optimize import linprog

import beamlib as bl
from beamlib.schedulers.catalogue import SCHEDULERS, has_memory
from beamlib.simulation.settings import Settings
from beamlib.solvers.all_queues import optimal_cost
from beamlib.studies.optimum.exact import service_map
from oracles import (
    BURSTY,
    REFERENCE,
    queue_matrices,
    random_bursty_user,
    random_user,
    reference_scenario,
    stationary_law,
)


def random_system(seed):
    """Every third has batches and blockage."""
    if seed % 3 == 2:
        rng = np.random.default_rng(seed)
        users = [random_bursty_user(rng, 0.3) for _ in range(rng.integers(2, 4))]
        return bl.Scenario(users, int(rng.integers(1, 3)), int(rng.integers(1, 7)))
    rng = np.random.default_rng(seed)
    count = int(rng.integers(2, 5))
    users = [random_user(rng, rng.choice([0.3, 0.9])) for _ in range(count)]
    return bl.Scenario(users, int(rng.integers(1, count + 1)), int(rng.integers(1, 7)))


@pytest.mark.parametrize("system", REFERENCE["systems"] + BURSTY["systems"])
def test_reference_values(system):
    scenario = reference_scenario(system)
    assert bl.lower_bound(scenario) == pytest.approx(system["lower_bound"], rel=1e-6)
    assert bl.optimal_cost(scenario) == pytest.approx(system["optimal_cost"], rel=1e-6)
    for policy, expected in system["long_run"].items():
        assert bl.exact_cost(scenario, policy) == pytest.approx(expected["cost"], rel=1e-6)


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_bound_optimum_policies_and_simulation_line_up(seed):
    scenario = random_system(seed)
    options = {"skip_empty": seed % 2 == 0, "allow_idle": seed % 3 == 0}
    least = bl.optimal_cost(scenario)
    assert bl.lower_bound(scenario) <= least * (1 + 1e-6)
    assert bl.exact_cost(scenario, "optimal") == pytest.approx(least, rel=1e-6)
    policies = [policy for policy in SCHEDULERS if not has_memory(policy)]
    if seed >= 8:  # a fit takes longer than all the rest
        policies.remove("tuned")
    simulated = bl.compare(scenario, policies, 30_000, **options).summary
    for policy, row in simulated.iterrows():
        cost = bl.exact_cost(scenario, policy, **options)
        assert least <= cost * (1 + 1e-6)
        assert row.cost == pytest.approx(cost, abs=2.5 * row.cost_ci + 1e-6 * cost), policy


@pytest.mark.parametrize("seed", range(24))
def test_bound_is_the_linear_programme_over_all_policies(seed):
    scenario = random_system(seed)
    blocks, costs, beams, totals = [], [], [], []
    for user in scenario.users:
        moves, cost = queue_matrices(user, scenario.buffer)
        states = len(moves[0])
        balance = np.hstack([m.T - np.eye(states) for m in moves])
        blocks.append(np.vstack([balance, np.ones(2 * states)]))
        costs.append(cost.ravel())
        beams.append(np.repeat([0, 1], states))
        totals.append(np.eye(states + 1)[-1])
    costs, beams, totals = map(np.concatenate, (costs, beams, totals))
    solved = linprog(costs, [beams], [scenario.beams], block_diag(*blocks), totals)
    assert bl.lower_bound(scenario) == pytest.approx(solved.fun, rel=1e-6)


def test_bound_is_tight_under_overload_and_works_at_any_size():
    scenario = bl.preset("fig3a")
    assert bl.compare(scenario, ["whittle"]).summary.cost.iloc[0] == pytest.approx(
        bl.lower_bound(scenario), rel=2e-4
    )
    large = bl.Scenario(list(scenario.users) * 80, 4 * 80, 5000)
    assert bl.lower_bound(large) == pytest.approx(
        80 * bl.lower_bound(bl.Scenario(scenario.users, 4, 5000))
    )


def test_a_custom_scheduler_matches_its_joint_chain():
    users = [bl.User(0.2, 0.6, 1, 2, name="A"), bl.User(0.3, 0.8, 3, 1, drop_cost=9, name="B")]
    a_first = bl.Scheduler("A first", lambda user, x: 1 if user.name == "A" else 0)
    (moves_a, cost_a), (moves_b, cost_b) = (queue_matrices(user, 4) for user in users)
    rows, costs = [], []
    for x, y in itertools.product(range(5), repeat=2):
        serve_a, serve_b = int(x > 0), int(x == 0 and y > 0)
        rows.append(np.kron(moves_a[serve_a, x], moves_b[serve_b, y]))
        costs.append(cost_a[serve_a, x] + cost_b[serve_b, y])
    expected = stationary_law(np.array(rows)) @ costs
    assert bl.exact_cost(bl.Scenario(users, 1, 4), a_first) == pytest.approx(expected, rel=1e-6)


def test_large_systems_are_refused_with_what_to_shrink():
    for attempt in (
        bl.optimal_cost,
        lambda s: bl.exact_cost(s, "lqf"),
        lambda s: bl.compare(s, ["optimal"]),
    ):
        with pytest.raises(bl.InputError, match=r"buffer to 6\b.*users to 3\b"):
            attempt(bl.preset())
    with pytest.raises(bl.InputError, match=r"too many.*choose.* 131,072"):
        bl.optimal_cost(bl.Scenario([bl.User(0.1, 0.5)] * 17, 8, 1))


@pytest.mark.parametrize(
    ("user", "buffer"),
    [
        (bl.User(0.3, 0.6, 7, 3), 2000),
        (bl.User(0.3, 0.6, 1, 1, 10), 50),
        (bl.User(0.5, 0.5, 7, 3), 700),
    ],
)
def test_long_buffers_and_steep_costs_converge(user, buffer):
    steps = np.full(buffer, user.rise / user.fall)
    steps[0] = user.arrival / user.fall
    law = np.cumprod([1, *steps])
    expected = (
        law
        @ (user.holding_costs(buffer) + user.beam_cost * (np.arange(buffer + 1) > 0))
        / law.sum()
    )
    assert bl.exact_cost(bl.Scenario([user], 1, buffer), "lqf") == pytest.approx(expected, rel=1e-6)


def test_a_solver_that_does_not_converge_says_so(monkeypatch):
    monkeypatch.setattr(optimal_cost, "MAX_SWEEPS", 50)
    with pytest.raises(bl.ConvergenceError, match="did not converge"):
        bl.exact_cost(bl.preset("small"), "lqf")


def test_service_map_of_longest_queue_first():
    served = service_map(bl.preset("small"), Settings(), "lqf", (2, 0), [3, 3, 3])
    assert [served[5, 1], served[1, 5], served[2, 2], served[5, 5], served[3, 0]] == [1, 2, 0, 4, 4]


def test_one_queue_at_full_load_with_a_long_buffer():
    user = bl.User(0.5, 0.5, 7, 3)
    law = np.append(1, np.full(4000, 2.0))
    expected = law @ (user.holding_costs(4000) + 7 * (np.arange(4001) > 0)) / law.sum()
    assert bl.exact_cost(bl.Scenario([user], 1, 4000), "lqf") == pytest.approx(expected, rel=1e-6)


def test_two_queues_near_full_load():
    # With equal channels and linear costs the total is one queue, as long as no buffer is reached.
    users, success = [bl.User(0.24, 0.5, 0, 1, 1, drop_cost=2e4)] * 2, 0.5
    arrivals, sending = np.array([0.76**2, 2 * 0.24 * 0.76, 0.24**2]), np.zeros((900, 900))
    for x, came in itertools.product(range(900), range(3)):
        for sent, chance in ((0, 1 - success), (1, success)):
            sending[x, min(899, max(x - sent, 0) + came)] += chance * arrivals[came]
    scenario, expected = bl.Scenario(users, 1, 170), stationary_law(sending) @ np.arange(900)
    assert bl.exact_cost(scenario, "lqf") == pytest.approx(expected, rel=1e-6)
    assert bl.optimal_cost(scenario) == pytest.approx(expected, rel=1e-6)
