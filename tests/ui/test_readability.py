import pytest

import beamlib as bl
from ui.apps import charts, control, enter, open_page, rerun, words

SHORT = {"slots": 2000, "replications": 4}


@pytest.mark.parametrize("name", ["Scenario", "Compare"])
def test_the_switch_beside_the_waste_goes_both_ways(name):
    app = open_page(name, bl.preset(), **SHORT)
    for skipping in (True, False):
        assert ("on empty queues" in words(app)) == skipping
        assert ("off the scale" in str(charts(app)[0])) == skipping
        rerun(control(app.main.toggle, "Lotteries skip empty queues").set_value(skipping))
        assert app.session_state.workspace.settings.skip_empty == skipping
    assert "on empty queues" in words(app)


def test_schedulers_are_chosen_on_compare():
    app = open_page("Compare", bl.preset(), **SHORT)
    rerun(control(app.main.pills, "Schedulers").set_value(["whittle", "mws"]))
    assert charts(app)[0]["layout"]["yaxis"]["ticktext"] == ["Whittle", "MWS"]
    assert "Lotteries skip empty queues" not in [toggle.label for toggle in app.main.toggle]


def test_index_curves_reach_the_typed_queues_or_the_whole_buffer():
    def longest(app):
        return len(charts(app)[0]["data"][0]["text"]) - 1

    app = open_page("Index curves", bl.preset())
    assert 14 < longest(app) < 25
    assert longest(enter(app, "Queue lengths, one per user", "1 2 3 4 5 40")) == 41
    assert longest(open_page("Index curves", bl.preset(), query={"whole": "true"})) == 50


def test_one_of_many_users_is_highlighted():
    crowd = bl.preset("table2", users=25)
    [figure] = charts(open_page("Index curves", crowd, query={"user": "7"}))
    assert [trace["name"] for trace in figure["data"] if "opacity" not in trace] == ["User 7"] * 2
    [figure] = charts(open_page("Compare", crowd, query={"user": "7", "tab": "per-user"}, **SHORT))
    [band] = figure["layout"]["shapes"]
    assert (band["x0"], band["x1"]) == (6.5, 7.5)
