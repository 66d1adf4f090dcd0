import itertools

import numpy as np
import pytest

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.settings import Settings
from beamlib.teaching.arm.examples import search
from beamlib.teaching.one_queue import lemmas
from beamlib.teaching.steps.step2_relaxation.demand import beam_demand, beams_wanted
from beamlib.teaching.steps.step5_computing.convergence import (
    convergence,
    log10_interpolation_error,
    log10_steps_needed,
)
from beamlib.views.who_is_served import allocate, overtaking_length
from oracles import peer_bandit, random_user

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


@pytest.mark.parametrize("seed", range(10))
def test_lemmas_hold_without_a_buffer(seed):
    rng = np.random.default_rng(seed)
    user = random_user(rng)
    solution = bl.solve_queue(user, 40, -rng.uniform(0, 3000), unbounded=True)
    for check in (lemmas.decreasing_at, lemmas.concave_at, lemmas.passive_above_active):
        assert not check(solution).any()
    assert not lemmas.passive_share_falls_at(user, 40).any()


def test_lemma_checks_find_failures():
    solution = bl.solve_queue(USER, 12, -200, 0.9)
    assert np.flatnonzero(lemmas.passive_above_active(solution)).tolist() == [11, 12]
    assert lemmas.concave_at(solution)[11]
    dipping = bl.QueueSolution(np.ones(3, bool), np.array([0, 2.0, 1]), np.ones(3), None)
    assert lemmas.decreasing_at(dipping).tolist() == [False, False, True]


@pytest.mark.parametrize(
    "scenario", [bl.preset(), bl.preset("overloaded"), bl.Scenario(bl.preset("fig3a").users, 2, 2)]
)
def test_demand_rises_through_the_number_of_beams(scenario):
    demand = beam_demand(scenario, 0.99, no_progress)
    assert np.all(np.diff(demand.beams) > -1e-9)
    assert demand.beams[-1] == len(scenario.users)
    below, above = (
        beams_wanted(scenario, 0.99, demand.backlog, demand.clearing_tax + e) for e in (-0.1, 0.1)
    )
    assert below <= scenario.beams < above


def test_steps_needed_reach_one_percent():
    limit = bl.whittle_index(USER, 12, "paper").values[6]
    needed = round(10 ** log10_steps_needed(USER, 12, 6, 0.1))
    before, after = (
        bl.whittle_index(USER, 12, "paper", iterations=n).values[6] for n in (needed - 1, needed)
    )
    assert before / limit < 0.99 <= after / limit
    run = convergence(USER, 12, 0.1)
    assert run.values[-1] == pytest.approx(run.limit)


def test_interpolation_error_is_the_worst_factor():
    full, coarse = (bl.whittle_index(USER, 12, "paper", stride=n).values for n in (1, 5))
    assert 10 ** log10_interpolation_error(USER, 12, 5) == pytest.approx(max(coarse / full), 1e-4)


def test_overtaking_length_is_the_first_that_is_served():
    queues = [0, 2, 6, 0, 14, 4]
    length = overtaking_length(bl.preset(), Settings(), queues, 0)
    chances = [
        allocate(bl.preset(), Settings(), [x, *queues[1:]]).loc[0, "chance"]
        for x in (length - 1, length)
    ]
    assert chances == [0, 1]
