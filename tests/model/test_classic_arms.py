import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.model.classic_arms import CLASSICS, channel_beliefs
from beamlib.teaching.arm.classic_stories import STORIES, classic_arm
from beamlib.teaching.arm.policy_view import Formula


def subsidies(name, discount, **parameters):
    return -bl.solve_arm(*bl.example_arm(name, **parameters), discount=discount).values


def test_the_age_of_information():
    assert_allclose(subsidies("age", 1)[:5], [1, 2.6, 4.8, 7.6, 11])
    # On a sure channel the two oldest states tie, and one order of them has two recurrent classes.
    assert_allclose(subsidies("age", 1, success=1)[:5], [1, 3, 6, 10, 15])


def test_the_unseen_channel():
    by_belief = dict(
        zip(channel_beliefs(0.2, 0.8, 60).round(9), subsidies("channel", 0.9), strict=True)
    )
    assert_allclose([by_belief[0.68], by_belief[0.32]], [0.762332, 0.386282], atol=1e-6)


def test_a_gittins_index_is_the_best_ratio_of_reward_to_time():
    _, working, _, costs = bl.example_arm("gittins", success=0.3, stages=4)
    for state, index in enumerate(subsidies("gittins", 0.9, success=0.3, stages=4)):
        ratios = []
        for stop in range(state + 1, 6):
            going = slice(state, stop)
            visits = np.linalg.inv(np.eye(stop - state) - 0.9 * working[going, going])[0]
            ratios.append(-visits @ costs[going] / visits.sum())
        assert index == pytest.approx(max(ratios))


@pytest.mark.parametrize(
    ("name", "values", "discount", "states"),
    [
        ("age", {"success": 0.9}, 1, 45),
        ("channel", {}, 0.9, 60),
        ("channel", {"p01": 0.35, "p11": 0.6}, 1, 60),
        ("gittins", {"success": 0.2, "stages": 6}, 0.8, 7),
    ],
)
def test_each_closed_form_is_the_computed_index(name, values, discount, states):
    arm = classic_arm(name, values, discount)
    formula = Formula.of(name, values, arm).subsidies
    known = np.flatnonzero(np.isfinite(formula))[:states]
    assert len(known) == states
    assert_allclose(formula[known], -arm.solve().values[known], rtol=1e-6, atol=1e-12)


@pytest.mark.parametrize("name", CLASSICS)
def test_every_end_of_every_slider_gives_an_indexable_arm(name):
    story = STORIES[name]
    for key, knob in story.knobs.items():
        assert (
            knob.nearest(CLASSICS[name].parameters[key].default)
            == CLASSICS[name].parameters[key].default
        )
        for value in (knob.low, knob.high):
            assert classic_arm(name, {key: value}, story.discount).solve().indexable


@pytest.mark.parametrize(
    ("name", "parameters", "cause"),
    [
        ("queue", {}, "one of age, channel"),
        ("age", {"p": 0.5}, "success, states.*not 'p'"),
        ("age", {"success": 0}, "success.*above 0"),
        ("channel", {"states": 10**9}, "from 3 to 2,000"),
        ("gittins", {"stages": 2.5}, "whole number"),
    ],
)
def test_wrong_parameters_are_refused(name, parameters, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.example_arm(name, **parameters)
