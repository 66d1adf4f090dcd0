"""With NUMBA_DISABLE_JIT=1 every kernel runs as plain Python, and gives the same numbers."""

import os
import pickle
import subprocess
import sys
from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.base.jit import IS_INTERPRETED
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.simulation.rules import rule_for
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.trials import Trials
from oracles import ROOT

PLAIN = [bl.User(0.5, 0.6, 2, 3), bl.User(0.7, 0.4, 1, 2, exponent=1.5), bl.User(0.3, 0.9, 4, 1)]
BURSTY = [
    replace(PLAIN[0], arrival_batch=3, service_batch=2),
    replace(PLAIN[1], blocked_share=0.3),
    PLAIN[2],
]
UNFITTED = [name for name in SCHEDULERS if name != "tuned"]  # a fit would take days
RANKING = [name for name in UNFITTED if name != "optimal" and not SCHEDULERS[name].has_memory]


def simulated(users, beams, buffer, policies, slots):
    result = bl.compare(bl.Scenario(users, beams, buffer), policies, slots, replications=3, seed=5)
    return result.per_user.to_numpy(float)


def controlled(users):
    scenario = bl.Scenario(users, 2, 4)
    return bl.compare(scenario, ["lqf"], 170, 70, 8, control_variates=True).runs("cost", "lqf")


def trial_costs():
    scenario = bl.Scenario(PLAIN, 1, 3)
    rule = rule_for("lqf", scenario, Settings().rule_options)
    return Trials(scenario, 1, 1, no_progress).run([rule], 70).costs


JOBS = {
    "Tuned's trials": trial_costs,
    "any arm": lambda: bl.solve_arm(*bl.example_arm("restart"), discount=1).values,
    "a crowd": lambda: (
        bl.compare_arms(bl.example_arm("cycle"), 30, 12, slots=9, replications=2).summary
    ),
    "the paper's model": lambda: simulated(PLAIN, 1, 3, RANKING, 70),
    "bursts and memory": lambda: simulated(BURSTY, 2, 4, UNFITTED, 70),
    "control variates": lambda: controlled(BURSTY),
    "long delays": lambda: simulated([bl.User(0.9, 0.2)] * 2, 1, 80, ["lqf"], 300),
    # The fewest users and beams at which the cutoff is found by bisection.
    "many beams": lambda: simulated(PLAIN * 27, 41, 2, ["wfq"], 3),
    "index": lambda: bl.whittle_index(PLAIN[0], 30).values,
    "average-cost index": lambda: bl.whittle_index(PLAIN[1], 30, discount=1).values,
    "bursty index": lambda: bl.whittle_index(BURSTY[0], 12).values,
    "exact cost": lambda: bl.exact_cost(bl.Scenario(PLAIN, 2, 2), "wfq"),
    "bound": lambda: bl.lower_bound(bl.Scenario(BURSTY, 1, 4), states=60),
}


def interpreted_results():
    environment = {"NUMBA_DISABLE_JIT": "1", "PYTHONPATH": f"{ROOT}{os.pathsep}{ROOT / 'tests'}"}
    command = [sys.executable, "-P", "-W", "error::RuntimeWarning", __file__]
    return pickle.loads(subprocess.check_output(command, env=os.environ | environment))


@pytest.mark.slow
def test_plain_python_gives_the_compiled_numbers():
    interpreted = interpreted_results()
    for name, job in JOBS.items():
        np.testing.assert_array_equal(interpreted[name], job(), err_msg=name)


if __name__ == "__main__":
    assert IS_INTERPRETED
    pickle.dump({name: job() for name, job in JOBS.items()}, sys.stdout.buffer)
