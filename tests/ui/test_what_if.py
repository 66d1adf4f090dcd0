import html
import json
import re
from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib.studies.axes import with_load
from facts import line_with, says_just, sentence_with
from ui.apps import ODD_SCENARIOS, box, button, charts, enter, open_page, post, rerun, words
from ui.sliders import drawn

PAIR = bl.Scenario([bl.User(0.2, 0.6, 2, 3, name="<b>A"), bl.User(0.25, 0.8, 1, 1, name="B")], 1, 6)
TABS = ("what-matters-most", "how-far-can-i-go", "who-wins-where")
RUN = {"policies": ["whittle", "lqf"], "slots": 6000, "warmup": 500}


def opened(tab, scenario=PAIR, **query):
    return open_page("What if", scenario, query={"tab": TABS[tab], **query}, **RUN)


def buttons(app):
    """Of the picture: each one's edit, its attributes, its inner HTML and its text."""
    [part] = [
        each for each in app.get("bidi_component") if each.proto.component_name == "beamlib_picture"
    ]
    data = json.loads(part.proto.json)
    assert "<b>A" not in data["html"]
    found = re.findall(r'<button type="button" data-pick="(\d+)"(.*?)>(.*?)</button>', data["html"])
    return [
        (data["edits"][int(pick)], tags, inner, html.unescape(re.sub("<.*?>", " ", inner)).strip())
        for pick, tags, inner in found
    ]


def numbers(text):
    return [
        float(each.replace("−", "-").replace(",", ""))
        for each in re.findall(r"[−+]?\d[\d,]*\.?\d*", text)
    ]


def test_each_bar_shows_the_exact_effect_of_the_click_that_it_offers():
    app, base = opened(0, all="true"), bl.exact_cost(PAIR, "whittle")
    bars, lengths = buttons(app), []
    assert len(bars) == 21
    for edit, _, inner, text in bars:
        work = post(app, edit, edit).session_state.workspace  # a double click
        assert edit["what"] in words(app)
        mean, margin = numbers(text.split(":")[1])
        assert abs(bl.exact_cost(work.scenario, "whittle") - base - mean) < 2 * margin + 0.001
        lengths.append(float(re.search(r"width: ([\d.]+)%", inner)[1]) / (abs(mean) + margin))
        work.undo()
        assert work.scenario == PAIR
        if len(lengths) == 6:
            break
    assert lengths == pytest.approx([lengths[0]] * 6, rel=0.02)


def test_the_ranking_says_what_it_left_out_and_undo_is_at_hand():
    app = opened(0, measure="delay", scheduler="lqf")
    assert sentence_with(words(app), "6 values", "no clear effect")
    assert sentence_with(words(app), 0, "skipped")
    post(app, buttons(app)[0][0])
    rerun(next(each for each in app.button if each.key == "press-undo-picture-repeatable").click())
    assert app.session_state.workspace.scenario == PAIR


def test_a_click_that_no_longer_fits_changes_nothing():
    app = opened(0)
    post(app, {"to": "change", "values": {"success": 0.5}, "row": 7, "what": "", "choices": {}})
    assert "Nothing was changed" in words(app)
    assert app.session_state.workspace.scenario == PAIR


def test_a_click_keeps_a_table_with_a_mistake_and_says_whom_it_removes():
    app = opened(2, x="users", y="beams", xfrom="1")
    edit = buttons(app)[0][0]
    post(app, {"to": "number", "name": "buffer", "text": "x"}, edit)
    assert "Correct the mistake" in words(app)
    assert box(app, "Buffer (packets)")["text"] == "x"
    post(app, {"to": "number", "name": "buffer", "text": "6"}, edit)
    assert sentence_with(words(app), "removed B")


def test_a_worse_link_is_never_called_an_improvement():
    app = open_page("What if", bl.preset("overloaded"), query={"measure": "delay", "all": "true"})
    raised = "Download: success from"
    [text] = [
        text for _, tags, _, text in buttons(app) if raised in tags and text.startswith("+10%")
    ]
    assert numbers(text)[1] > 0  # a better link for Download lengthens the mean delay
    best_link = line_with(words(app), "Music", "raising", "success", 0.6, 0.66, "lowers")
    assert best_link
    assert "Download" not in best_link
    assert line_with(words(app), "overloaded", "delivered packets", "short delay")


@pytest.mark.parametrize("tab", [TABS[0], TABS[2]])
def test_one_replication_is_not_taken_for_no_effect(tab):
    assert "2 or more" in words(open_page("What if", PAIR, query={"tab": tab}, replications=1))


def test_the_answer_in_words_and_charts_holds_the_exact_one():
    app = opened(1, measure1="cost", limit1="12,5", measure2="none")
    value, low, high = numbers(sentence_with(words(app), "Whittle", "up to").removesuffix("."))
    assert (
        bl.exact_cost(with_load(PAIR, low - 0.005), "whittle")
        < 12.5
        < bl.exact_cost(with_load(PAIR, high + 0.005), "whittle")
    )
    assert sentence_with(words(app), f"{value / PAIR.load - 1:.0%} higher", "current load", 0.646)
    answers, curves = charts(app)
    dot = answers["data"][0]
    assert [
        dot["x"][0],
        dot["x"][0] - dot["error_x"]["arrayminus"][0],
        dot["x"][0] + drawn(dot["error_x"]["array"])[0],
    ] == pytest.approx([value, low, high])
    assert (
        answers["layout"]["shapes"][0]["x0"],
        curves["layout"]["shapes"][0]["y0"],
    ) == pytest.approx((PAIR.load, 12.5))
    line = next(trace for trace in curves["data"] if trace.get("name") == "LQF")
    exact = [bl.exact_cost(with_load(PAIR, load), "lqf") for load in drawn(line["x"])]
    assert drawn(line["y"]) == pytest.approx(exact, rel=0.15)


@pytest.mark.parametrize(
    ("query", "said"),
    [
        ({"limit1": "< 12 slots"}, ("delay at most 12",)),
        ({"limit1": "0.5"}, ("tried", "none", "targets", "at most 0.5")),
        ({"limit1": "soon"}, ("95th-percentile delay", "'soon'", "not a number")),
        ({"limit2": "1"}, ("percentage", "write 1%")),
        ({"limit1": "", "limit2": " "}, ("Type a target",)),
        ({"measure2": "delay_p95"}, ("Both targets",)),
        ({"stretch": "beams", "every": "true"}, ("for every user",)),
        ({"stretch": "users"}, ("Whittle", "up to 2 users")),
        ({"stretch": "buffer"}, ("needs", "buffer of")),
    ],
)
def test_the_search_says_what_it_can(query, said):
    assert sentence_with(words(opened(1, **query)), *said)


def test_a_typed_limit_outlives_an_edit_and_a_link():
    app = enter(opened(1), "At most", "17")
    untouched = box(app, "at most")["text"]
    post(app, {"to": "number", "name": "buffer", "text": "1"})
    assert box(app, "at most")["text"] == untouched
    linked = open_page("What if", PAIR, query=app.session_state.workspace.moment, **RUN)
    assert box(app, "At most")["text"] == box(linked, "At most")["text"] == "17"


def test_the_map_names_the_exact_winner_or_a_tie():
    query = {"tab": TABS[2], "xfrom": "0.5", "xto": "0.9", "y": "beams", "yto": "2"}
    app = open_page("What if", PAIR, query=query, **RUN | {"slots": 40_000})
    cells = buttons(app)
    assert len(cells) == 20
    for edit, tags, _, text in cells:
        scenario = with_load(replace(PAIR, beams=edit["values"]["beams"]), edit["values"]["load"])
        assert ("aria-current" in tags) == (scenario == PAIR)
        if scenario.beams == 2:
            assert (text, 'class="tie"' in tags) == ("Whittle = LQF", True)
        else:
            saving = 1 - bl.exact_cost(scenario, "whittle") / bl.exact_cost(scenario, "lqf")
            assert text.startswith("Whittle")
            assert numbers(text) == pytest.approx([100 * saving], abs=2)
    assert says_just(sentence_with(words(app), "Whittle", "lowest cost"), 10, "20 cells")
    assert says_just(sentence_with(words(app), "tie"), "10 cells", "load 0.5 to 0.9", "beams 2")


def test_a_click_opens_a_cell_of_a_metric_and_the_map_stays():
    app = opened(2, show="cost", scheduler="lqf", x="one", user="2", xfield="success", y="discount")
    before = buttons(app)
    edit, _, _, text = before[13]
    work = post(app, edit).session_state.workspace
    assert work.scenario.users == (
        PAIR.users[0],
        replace(PAIR.users[1], success=edit["values"]["success"]),
    )
    assert work.settings.discount == edit["values"]["discount"]
    assert numbers(text) == pytest.approx([bl.exact_cost(work.scenario, "lqf")], rel=0.05)
    assert [each[0]["values"] for each in buttons(app) if "aria-current" in each[1]] == [
        edit["values"]
    ]
    means = [numbers(each[3])[0] for each in buttons(app)]
    said = re.search(r"(\S+) \(.*\) to (\S+) \(", sentence_with(words(app), "LQF", "Cost"))
    assert [*numbers(said[1]), *numbers(said[2])] == [min(means), max(means)]
    rerun(button(app, "Undo").click())
    assert (work.scenario, work.settings.discount) == (PAIR, 0.99)


def test_a_cell_that_cannot_be_run_says_why():
    assert line_with(words(opened(2, xto="2", y="beams")), "n/a", "simulated", "load =")


@pytest.mark.parametrize("name", [name for name in ODD_SCENARIOS if name != "fig3a"])
@pytest.mark.parametrize("tab", TABS)
def test_each_question_opens_on_odd_scenarios(name, tab):
    app = open_page(
        "What if",
        ODD_SCENARIOS[name],
        query={"tab": tab},
        slots=60,
        replications=2,
        policies=["lqf", "whittle"],
    )
    assert not app.error


@pytest.mark.parametrize("tab", TABS)
def test_500_users_are_asked_or_refused_before_any_long_work(tab):
    app = open_page(
        "What if", bl.Scenario(bl.preset().users[:5] * 100, 170, 50), query={"tab": tab}
    )
    assert re.search("may take about|the limit", words(app))


def test_a_released_link_to_a_sweep_needs_no_tab():
    app = open_page("What if", PAIR, query={"vary": "beams"}, slots=100)
    assert app.session_state.workspace.moment["tab"] == "sweep-one-value"
    assert np.array_equal(drawn(charts(app)[0]["data"][1]["x"]), [1, 2])
