"""The line under Compare's verdict, against numbers worked out another way."""

import re
from dataclasses import replace

import pytest

import beamlib as bl
from example import assert_reads
from facts import line_with, says, sentence_with
from literal import interval
from oracles import REFERENCE, reference_scenario
from ui.apps import open_page, words


def optimum_line(app):
    return sentence_with(words(app), "optimal cost", "per slot")


@pytest.mark.slow
@pytest.mark.full_effort
@pytest.mark.parametrize("choices", [{}, {"policies": ["lqf", "mws"]}, {"discount": 1}])
def test_the_two_ends(choices):
    app = open_page("Compare", bl.preset(), {"compare-tab": "Distance to optimal"}, **choices)
    method = line_with(words(app), "joint states", "Whittle", "0.99", "slots")
    states, slots = (
        int(re.search(rf"([\d,]+) {unit}", method)[1].replace(",", ""))
        for unit in ("joint states", "slots")
    )
    long_run = bl.compare(bl.preset(), ["whittle"], slots, slots // 50)
    mean, margin = interval(long_run.runs("cost", "whittle"))
    assert_reads(optimum_line(app), bl.lower_bound(bl.preset(), states=states), mean + margin)


def test_a_solved_optimum():
    system = REFERENCE["systems"][0]
    app = open_page("Compare", reference_scenario(system))
    assert_reads(optimum_line(app), system["optimal_cost"])


def test_a_lower_end_alone():
    filling = replace(bl.preset("overloaded"), buffer=2000)
    line = optimum_line(open_page("Compare", filling, slots=2000))
    assert says(line, "at least")
    assert_reads(line, bl.lower_bound(filling))
