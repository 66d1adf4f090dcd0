"""A function is asked before the run, so one that changes its answers would be frozen."""

import itertools
import random

import pytest

import beamlib as bl


@pytest.mark.parametrize("buffer", [1, 12])
@pytest.mark.parametrize("kind", ["random", "coin", "counter"])
def test_a_priority_that_changes_is_refused(kind, buffer):
    rng, counter = random.Random(0), itertools.count()
    draw = {"random": rng.random, "coin": lambda: rng.random() < 0.5, "counter": counter.__next__}
    scheduler = bl.Scheduler("r", lambda user, x: draw[kind]())
    scenario = bl.Scenario(bl.preset("small").users, 1, buffer)
    for run in (
        lambda: bl.compare(scenario, [scheduler]),
        lambda: bl.exact_cost(scenario, scheduler),
    ):
        with pytest.raises(bl.InputError, match=r"same answer.*stored.*'random'"):
            run()


def test_a_holding_cost_that_changes_is_refused():
    rng = random.Random(0)
    with pytest.raises(bl.InputError, match=r"holding.*same answer"):
        bl.User(0.2, 0.5, holding=lambda x: x**2 + rng.random() / 100)
