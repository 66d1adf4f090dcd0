import math
import subprocess
import sys

import pytest

import beamlib as bl
from oracles import ROOT


@pytest.mark.parametrize(
    ("field", "value", "allowed"),
    [
        ("arrival", 0, "above 0 and below 1"),
        ("arrival", "0.3", "above 0 and below 1"),
        ("arrival", 1e-200, "away from 0 and 1"),
        ("success", 1, "above 0 and below 1"),
        ("success", math.nan, "above 0 and below 1"),
        ("beam_cost", -1, "from 0"),
        ("beam_cost", True, "from 0"),
        ("holding", 0, "above 0"),
        ("holding", 10**400, "above 0"),
        ("exponent", 0.5, "from 1 to 10"),
        ("drop_cost", math.inf, "from 0"),
    ],
)
def test_a_wrong_field_is_named_with_its_user_and_range(field, value, allowed):
    with pytest.raises(ValueError, match=f"Video.*{field}.*{allowed}"):
        bl.User(**{"arrival": 0.3, "success": 0.6, "name": "Video", field: value})


@pytest.mark.parametrize(
    ("holding", "cause"),
    [(math.sqrt, "not convex"), (lambda x: -x, "not non-decreasing"), (math.log, "failed")],
)
def test_a_holding_function_is_checked(holding, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.User(0.3, 0.6, holding=holding)


def test_a_holding_function_is_checked_as_far_as_the_buffer():
    user = bl.User(0.3, 0.6, holding=lambda x: min(x, 100))
    assert bl.Scenario([user], 1, 100).buffer == 100
    with pytest.raises(bl.InputError, match=r"not convex.* 100\b"):
        bl.Scenario([user], 1, 101)


@pytest.mark.parametrize(
    ("users", "beams", "buffer", "cause"),
    [
        (0, 1, 5, "number of users"),
        (1001, 1, 5, "number of users"),
        (2, 0, 5, "beams"),
        (2, 1.5, 5, "beams"),
        (2, 1, 10_001, "buffer"),
        (1000, 1, 5000, "up to 2,500"),
    ],
)
def test_scenario_limits(users, beams, buffer, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.Scenario([bl.User(0.3, 0.6)] * users, beams, buffer)


def test_scenarios_are_frozen_values():
    one, other = (bl.Scenario([bl.User(0.3, 0.6, holding=q)], 1, 5) for q in (2, 2.0))
    assert {one} == {other}
    with pytest.raises(AttributeError):
        one.beams = 2


def test_labels_are_distinct_whatever_the_names():
    names = ["A", "A", "", "User 3", "A (row 1)"]
    labels = bl.Scenario([bl.User(0.1, 0.5, name=name) for name in names], 1, 5).labels
    assert len(set(labels)) == len(names)


def test_overload_is_by_load_or_by_one_user():
    assert not bl.preset("classroom").overloaded
    assert bl.preset("overloaded").overloaded
    assert bl.Scenario([bl.User(0.5, 0.4)], 5, 5).overloaded


def test_the_library_imports_neither_streamlit_nor_plotly():
    check = "import sys, beamlib; print({'streamlit', 'plotly'} & set(sys.modules))"
    printed = subprocess.check_output([sys.executable, "-c", check], cwd=ROOT, text=True)
    assert printed.strip() == "set()"
