import pytest

import beamlib as bl
from beamlib.model.user import PARAMETERS
from beamlib.paper.experiments import EXPERIMENTS
from beamlib.studies.optimum.gaps import distance
from ui.apps import bars, button, charts, enter, frame, open_page, rerun, words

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
    assert "Lowest cost" in words(app)
    assert [len(chart["data"]) for chart in charts(app)] == [10] * 4


def test_a_wrong_range_is_named():
    app = open_page("What if", bl.preset("small"), SWEEP_TAB, slots=400)
    assert "arrival chance would reach 1" in words(enter(app, "To", "50"))
    assert "is not a number" in words(enter(app, "To", "lots"))


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_every_experiment_runs_from_the_page_and_opens_in_the_editor(name):
    app = open_page("Paper", choices={"experiment": name, "experiment-method": "exact"})
    assert len(charts(app)) == 2
    assert "of packets are dropped" in words(app)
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
    assert "long-run cost lies between 29.0" in text
    assert "of the optimal cost" in text
    assert (
        charts(open_page("Compare"))[0]["layout"]["shapes"][0]["x0"]
        == distance(bl.compare(bl.preset())).optimum.low
    )


def test_a_sweep_of_copies_is_drawn_against_the_relaxation():
    app = open_page("What if", bl.preset("small"), SWEEP_TAB | {"sweep-over": "copies"}, slots=400)
    assert "above the lower bound" in charts(app)[0]["layout"]["yaxis"]["title"]["text"]


def test_optimal_is_left_out_where_it_cannot_be_solved():
    app = open_page("Scenario", bl.preset(), policies=["whittle", "optimal"])
    assert "Optimal is left out" in words(app)
    rerun(app.selectbox("preset").select("small"))
    assert len(bars(app)) == 2
    assert "Optimal" in frame(app, "headline")
