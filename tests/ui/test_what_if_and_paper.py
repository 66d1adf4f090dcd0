import re

import pytest

import beamlib as bl
from beamlib.model.user import PARAMETERS
from beamlib.paper.experiments import EXPERIMENTS
from beamlib.studies.optimum.gaps import distance
from facts import line_with, sentence_with
from ui.apps import bars, bars_markup, button, charts, enter, frame, open_page, rerun, words

SWEEP_TAB = {"what-if-tab": "Sweep one value"}
SWEEPS = [
    {"sweep-over": over} for over in ("beams", "users", "load", "buffer", "discount", "drop_cost")
]
SWEEPS += [
    {"sweep-over": "one", "sweep-field": field, "sweep-relative": True} for field in PARAMETERS
]


@pytest.mark.parametrize("state", SWEEPS, ids=str)
def test_every_sweep_draws_four_charts_with_bands(state):
    app = open_page("What if", bl.preset("small"), SWEEP_TAB | state, slots=400)
    assert not app.error
    assert re.search("lowest cost|costs least|statistical tie|best scheduler", words(app))
    assert [len(chart["data"]) for chart in charts(app)] == [10] * 4


def test_a_wrong_range_is_named():
    app = open_page("What if", bl.preset("small"), SWEEP_TAB, slots=400)
    assert sentence_with(words(enter(app, "To", "50")), "load", "arrival chance", 1)
    assert sentence_with(words(enter(app, "To", "lots")), "'lots'", "not a number")


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_experiment_runs_from_the_page_and_opens_in_the_editor(name):
    app = open_page("Paper", choices={"experiment": name, "experiment-method": "exact"})
    assert len(charts(app)) == 2
    assert line_with(words(app), "Load", "packets", "dropped")
    assert "-badge[" in words(app)
    rerun(button(app, "Open in the editor").click())
    assert app.session_state.workspace.scenario == bl.preset(name)
    assert app.title[0].value == "Who gets the beams?"


@pytest.mark.full_effort
def test_distance_to_optimal():
    tab = {"compare-tab": "Distance to optimal"}
    app = open_page("Compare", bl.preset("small"), tab)
    assert f"{bl.optimal_cost(bl.preset('small')):.2f}" in words(app)
    assert [chart["data"][0]["type"] for chart in charts(app)] == ["bar", "heatmap", "heatmap"]
    text = words(open_page("Compare", bl.preset(), tab))
    assert re.search(r"between 29\.0", sentence_with(text, "optimal", "long-run"))
    assert sentence_with(text, "Whittle", "within", "optimal cost")
    first_row = bars_markup(open_page("Compare")).split("<tr>")[2]
    bar, bound = re.findall(r'"(?:bar" style="width|bound" style="left): ([\d.]+)%', first_row)[:2]
    result = bl.compare(bl.preset(), control_variates=True)
    expected = distance(result).optimum.low / result.summary.cost["whittle"]
    assert float(bound) / float(bar) == pytest.approx(expected, abs=0.005)


def test_a_sweep_of_copies_is_drawn_against_the_relaxation():
    app = open_page("What if", bl.preset("small"), SWEEP_TAB | {"sweep-over": "copies"}, slots=400)
    assert "above the lower bound" in charts(app)[0]["layout"]["yaxis"]["title"]["text"]


def test_optimal_is_left_out_where_it_cannot_be_solved():
    app = open_page("Scenario", bl.preset(), policies=["whittle", "optimal"])
    assert sentence_with(words(app), "Optimal", "left out")
    rerun(app.selectbox("preset").select("small"))
    assert len(bars(app)) == 2
    assert "Optimal" in frame(app, "headline")
