import itertools

import numpy as np
import pytest

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.teaching.arm.examples import search
from beamlib.teaching.steps.step2_relaxation.demand import beam_demand, totals_at
from beamlib.teaching.steps.step5_computing.convergence import (
    convergence,
    log10_steps_needed,
)
from oracles import peer_bandit

USER = bl.User(0.3, 0.6, 7, 3)


@pytest.mark.parametrize("seed", range(4))
def test_the_peer_agrees_that_found_arms_are_not_indexable(seed):
    arm = search(seed)
    assert arm.solve().values is None
    assert not peer_bandit(np.array(arm[:2]), arm[2:4]).is_indexable(discount=arm.discount)


def test_the_lessons_arm_by_value_iteration():
    arm = search()
    solution = arm.solve()
    edges = [solution.taxes[0] - 1, *solution.taxes, solution.taxes[-1] + 1]
    for passive, (low, high) in zip(solution.passive, itertools.pairwise(edges), strict=True):
        costs, values = np.array(arm[2:4]) + np.array([[(low + high) / 2], [0]]), np.zeros(3)
        for _ in range(300):
            choices = costs + arm.discount * np.array(arm[:2]) @ values
            values = choices.min(axis=0)
        assert passive.tolist() == (choices[0] < choices[1]).tolist()


@pytest.mark.parametrize(
    "scenario", [bl.preset(), bl.preset("overloaded"), bl.Scenario(bl.preset("fig3a").users, 2, 2)]
)
def test_demand_rises_through_the_beams_that_are_too_few(scenario):
    demand = beam_demand(scenario, 0.99, no_progress)
    assert np.all(np.diff(demand.beams) > -1e-9)
    below, above = (totals_at(scenario, 0.99, demand.clearing_tax + e).beams for e in (-0.1, 0.1))
    assert below <= demand.scarce_beams < above
    assert demand.taxes[0] < demand.clearing_tax


def test_steps_needed_reach_one_percent():
    limit = bl.whittle_index(USER, 12, "paper").values[6]
    needed = round(10 ** log10_steps_needed(USER, 12, 6, 0.1))
    before, after = (
        bl.whittle_index(USER, 12, "paper", iterations=n).values[6] for n in (needed - 1, needed)
    )
    assert before / limit < 0.99 <= after / limit
    run = convergence(USER, 12, 0.1)
    assert run.values[-1] == pytest.approx(run.limit)
