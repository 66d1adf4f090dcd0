"""What a notebook shows."""

import re
from importlib.metadata import version

import pytest

import beamlib as bl
from beamlib import plots
from oracles import ROOT

SMALL = bl.preset("small")
SHORT = {"slots": 500, "policies": ["lqf"]}
CALLS = {
    "compare": lambda progress: bl.compare(SMALL, progress=progress, **SHORT),
    "optimal_cost": lambda progress: bl.optimal_cost(SMALL, progress=progress),
    "exact_cost": lambda progress: bl.exact_cost(SMALL, "lqf", progress=progress),
    "lower_bound": lambda progress: bl.lower_bound(SMALL, progress=progress),
    "truncated": lambda progress: bl.lower_bound(SMALL, states=500, progress=progress),
    "solve_arm": lambda progress: bl.solve_arm(*bl.example_arm("age"), progress=progress),
    "sweep": lambda progress: bl.sweep(SMALL, "beams", [1, 2], progress=progress, **SHORT),
    "map": lambda progress: bl.sweep(
        SMALL, ("beams", "buffer"), ([1, 2], [3, 4]), progress=progress, **SHORT
    ),
    "seek": lambda progress: bl.seek(SMALL, "beams", delay=9, progress=progress, **SHORT),
    "sensitivity": lambda progress: bl.sensitivity(SMALL, progress=progress, **SHORT),
    "compare_arms": lambda progress: bl.compare_arms(
        bl.example_arm("repair"), 5, 1, ["whittle"], slots=100, progress=progress
    ),
}


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("name", CALLS)
def test_progress_ends_at_one_and_true_draws_a_bar(name, capsys):
    shares = []
    CALLS[name](shares.append)
    assert shares[-1] == 1
    assert not capsys.readouterr().err
    CALLS[name](True)
    assert capsys.readouterr().err.split("\r")[-1].startswith("100%")


def cells(shown):
    return re.findall("<td>(.*?)</td>", shown._repr_html_())


def test_names_stay_text():
    scenario = bl.Scenario([bl.User(0.3, 0.6, name="<b>$x$", holding=lambda x: x)], 1, 5)
    assert "&lt;b&gt;$x$" in scenario._repr_html_()
    assert "Load: 0.5." in scenario._repr_html_()
    assert cells(scenario) == ["0.3", "0.6", "0", "a function", "2", "0"]
    result = bl.compare(scenario, [bl.Scheduler("<i>mine", "x")])
    assert "&lt;i&gt;mine" in result._repr_html_()
    assert float(cells(result)[3]) == pytest.approx(0.5, abs=0.01)  # active beams: a / d


def test_a_long_index_is_a_short_table():
    shown = cells(bl.whittle_index(bl.User(0.3, 0.6, beam_cost=7), buffer=500))
    assert shown[0] == "7"  # an empty queue's index is the beam cost
    assert len(shown) < 15


def test_a_crowd_shows_its_costs_and_its_bound():
    crowd = bl.compare_arms(([[1]], [[1]], [1], [3]), 4, 1, ["random"], slots=10)
    assert cells(crowd)[0] == "1.5"
    assert "bound of 1.5." in crowd._repr_html_()


def test_the_version_is_the_same_everywhere():
    assert f"\nversion: {bl.__version__}\n" in (ROOT / "CITATION.cff").read_text("utf-8")
    assert version("beamlib") == bl.__version__
    assert f"Made with beamlib {bl.__version__}." in plots.html_report(bl.compare(SMALL, **SHORT))
