import itertools
from dataclasses import replace

import numpy as np
import pytest
from scipy.optimize import linprog

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.base.memory import BUDGET
from beamlib.solvers.all_queues import lower_bound
from oracles import random_bursty_user, random_user


@pytest.mark.parametrize("seed", range(30))
def test_it_never_exceeds_the_optimum_and_reaches_it(seed):
    rng = np.random.default_rng(seed)
    kind = random_bursty_user if seed % 2 else random_user
    users = [kind(rng, rng.choice([0.15, 0.5])) for _ in range(rng.integers(2, 4))]
    if seed % 5 == 0:
        users[0] = replace(users[0], holding=lambda x: max(0, x - 2) ** 2 - 1)
    scenario = bl.Scenario(users, int(rng.integers(1, len(users))), int(rng.integers(2, 9)))
    least, floor = bl.optimal_cost(scenario), bl.lower_bound(scenario)
    found = [bl.lower_bound(scenario, states=n) for n in (1, 2, 7, 20, 50, 120, 300, 900, 10**6)]
    assert floor <= min(found) <= max(found) <= least + 1e-7 * abs(least)
    assert found[-1] == pytest.approx(least, rel=6e-4)


@pytest.mark.parametrize("most", [8, 15, 33])
def test_it_is_the_optimum_of_the_smaller_system(most):
    """Against a linear programme, written from the queue equation."""
    users = [bl.User(0.3, 0.7, 1, 1.1), bl.User(0.15, 0.5, 2, 3.7)]
    grid = sorted(
        itertools.product(range(31), repeat=2), key=lambda x: 1.1 * x[0] ** 2 + 3.7 * x[1] ** 2
    )
    place = {state: at for at, state in enumerate(grid[:most])}
    balance, costs = np.zeros((most + 1, 3 * most)), []
    for column, (state, served) in enumerate(itertools.product(place, (None, 0, 1))):
        costs.append(
            1.1 * state[0] ** 2
            + 3.7 * state[1] ** 2
            + (0 if served is None else users[served].beam_cost)
        )
        balance[[place[state], most], column] = -1, 1
        for sent, *came in itertools.product((0, 1), repeat=3):
            chance, x = 0.5, list(state)
            if served is not None:
                chance = users[served].success if sent else 1 - users[served].success
                x[served] = max(0, x[served] - sent)
            for k in (0, 1):  # the longer axis arrives first
                chance *= users[k].arrival if came[k] else 1 - users[k].arrival
                x[k] += came[k]
                x[k] -= tuple(x) not in place
            balance[place[tuple(x)], column] += chance
    least = linprog(costs, A_eq=balance, b_eq=np.eye(most + 1)[-1]).fun
    found = lower_bound.truncated_bound(bl.Scenario(users, 1, 30), most, -np.inf, no_progress)
    assert least * (1 - 6e-4) <= found <= least


def test_too_many_choices_give_the_relaxation_without_solving(monkeypatch):
    monkeypatch.delattr(lower_bound, "truncated_bound")
    assert bl.lower_bound(bl.preset("table2"), states=10**6) == bl.lower_bound(bl.preset("table2"))


def test_it_reports_progress_and_can_be_stopped():
    shares = []

    def stop_late(done):
        shares.append(done)
        if done > 0.3:
            raise TimeoutError

    with pytest.raises(TimeoutError):
        bl.lower_bound(bl.preset(), states=20_000, progress=stop_late)
    assert shares == sorted(shares)
    assert BUDGET.working == 0


@pytest.mark.slow
@pytest.mark.parametrize(("users", "arrival", "short"), [(2, 0.2, 45), (3, 0.14, 25)])
def test_more_states_than_can_settle_do_not_spoil_it(users, arrival, short):
    """These queues stay short, so a short buffer's optimum is all but that of a long one."""
    long = bl.Scenario([bl.User(arrival, 0.5)] * users, 1, 900)
    least = bl.optimal_cost(replace(long, buffer=short))
    assert bl.lower_bound(long, states=800_000) == pytest.approx(least, rel=1e-3)
