import re

import pytest

import beamlib as bl
from example import assert_reads
from facts import sentence_with
from literal import peer_index
from ui.apps import bars, bars_markup, charts, control, enter, open_page, rerun, sent, words

SHORT = {"slots": 2000, "replications": 4}


@pytest.mark.parametrize("name", ["Scenario", "Compare"])
def test_the_switch_beside_the_waste_goes_both_ways(name):
    app = open_page(name, bl.preset(), **SHORT)
    for skipping in (True, False):
        assert ("on empty queues" in words(app)) == skipping
        assert ("off the scale" in bars_markup(app)) == skipping
        rerun(control(app.main.toggle, "WFQ and Random skip empty queues").set_value(skipping))
        assert app.session_state.workspace.settings.skip_empty == skipping
    assert "on empty queues" in words(app)


def test_schedulers_are_chosen_on_compare():
    app = open_page("Compare", bl.preset(), **SHORT)
    rerun(control(app.main.pills, "Schedulers").set_value(["whittle", "mws"]))
    assert re.findall("<tr><td>(.*?)<", bars_markup(app)) == ["Whittle", "MWS"]
    assert "WFQ and Random skip empty queues" not in [toggle.label for toggle in app.main.toggle]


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


def test_a_copied_table_holds_its_numbers_and_no_formula():
    names = ["=1+1", "-2+3", "Ann"]
    scenario = bl.Scenario([bl.User(0.2, 0.6, name=name) for name in names], 1, 9)
    app = open_page("Index curves", scenario, query={"queues": "3 2 1"})
    heading, *rows = (
        line.split("\t") for line in sent(app, "copy-allocation")["text"].splitlines()
    )
    assert heading[:3] == ["User", "Queue", "Index"]
    assert list(app.dataframe[0].value["User"]) == [row[0] for row in rows]
    rows.sort(key=lambda row: row[1], reverse=True)
    assert [row[0] for row in rows] == ["\u2060=1+1", "\u2060-2+3", "Ann"]
    index = peer_index(scenario.users[0], 9)
    assert [float(row[2]) for row in rows] == pytest.approx(index[[3, 2, 1]], rel=1e-3)


def test_compares_bars_show_the_means():
    summary = bl.compare(bl.preset(), **SHORT).summary[["cost", "delay", "active_beams"]]
    app = open_page("Compare", bl.preset(), **SHORT)
    assert bars(app).tolist() == summary.to_numpy().tolist()
    assert re.findall("<tr><td>(.*?)<", bars_markup(app)) == [
        "Whittle",
        "LQF",
        "MWS",
        "WFQ",
        "Random",
    ]
    assert_reads(
        " ".join(re.findall("<b>(.*?)</b>", bars_markup(app))), *summary.to_numpy().ravel()
    )


def test_what_if_opens_on_a_clear_point_with_no_warning():
    app = open_page("What if", query={"tab": "sweep-one-value"})
    assert not app.warning
    assert [figure["layout"]["yaxis"].get("type") for figure in charts(app)] == [None] * 4
    costs = bl.sweep(bl.preset(), "load", [0.5, 0.9], control_variates=True)["cost"].unstack()
    saved = 100 * (1 - costs.pop("whittle") / costs.min(axis=1))
    told = sentence_with(words(app), "next best", "Whittle", "less")
    assert_reads(told, saved[0.5], 0.5, saved[0.9], 0.9)
