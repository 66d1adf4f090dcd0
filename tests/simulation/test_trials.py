from dataclasses import replace

import pytest

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.rules import rule_for
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning import trials

SMALL = bl.preset("small")


@pytest.mark.parametrize("scenario", [replace(SMALL, buffer=4), bl.preset("not_indexable")])
def test_the_trials_measure_the_exact_cost(scenario):
    users = [replace(user, drop_cost=30) for user in scenario.users]
    scenario, policies = replace(scenario, users=users), ["lqf", "whittle"] * 7
    rules = [rule_for(policy, scenario, Settings().rule_options) for policy in policies]
    costs = trials.Trials(scenario, 2, 1, no_progress).run(rules, 200_000, batches=2).costs
    exact = [bl.exact_cost(scenario, policy) for policy in policies[:2]] * 7
    assert costs.shape == (14, 16)
    assert costs.mean(axis=1) == pytest.approx(exact, rel=0.01)
