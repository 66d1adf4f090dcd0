"""The numbers on Index curves and Threshold policy, against the peer's indices."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from example import assert_reads
from facts import says, sentence_with
from literal import peer_index
from oracles import BURSTY, queue_matrices, value_iteration
from ui.apps import charts, control, open_page, rerun, words
from ui.sliders import changes_in, drawn, labelled, moving_html, moving_traces, tax_line, ticks

# The pages follow the second user, so that showing the first by mistake is seen.
SCENARIO = bl.Scenario([bl.User(0.2, 0.7, 1, 1), bl.User(0.3, 0.6, 7, 3)], 1, 12)
USER = SCENARIO.users[1]
FINITE, ENDLESS = peer_index(USER, 12, 0.9), peer_index(USER, 120, 0.9)[:13]


def opened(name, **query):
    return open_page(name, SCENARIO, query={"user": "2", **query}, discount=0.9)


def lengths_in(text):
    """Every length that stretches such as "0–6 and 12" cover."""
    stretches = re.findall(r"(\d+)(?:–(\d+))?", text)
    return [x for first, last in stretches for x in range(int(first), int(last or first) + 1)]


@pytest.mark.parametrize("finite", [False, True])
def test_the_threshold_page_at_every_tax(finite):
    app = opened("Threshold policy", finite=str(finite).lower())
    rerun(control(app.selectbox, "User").select("User 2"))
    index, taxes = FINITE if finite else ENDLESS, labelled(app, "tax")
    active = taxes[:, None] > index + 1e-9
    assert ticks(app, "tax") == changes_in(active)
    assert_allclose(tax_line(app, "map"), taxes)
    strips, sentences = moving_html(app, "strip"), moving_html(app, "policy")
    for flags, strip, sentence in zip(active, strips, sentences, strict=True):
        served = np.flatnonzero(flags).tolist()
        assert lengths_in(" ".join(re.findall(r"Active (.*?)<", strip))) == served
        if not served:
            assert sentence.startswith("<b>Passive at every")
        elif flags.all():
            assert sentence.startswith("<b>Active everywhere")
        elif flags[-1]:
            assert sentence.startswith(f"<b>Threshold {served[0] - 1}</b>")
            assert set(lengths_in(sentence)) == {served[0] - 1}
        else:
            assert says(sentence, "No single threshold")
            assert lengths_in(sentence) == served

    policy_map, values = charts(app)
    heatmap, border, *beside = policy_map["data"]
    assert np.array_equal(drawn(heatmap["z"]), active)
    assert_allclose(drawn(border["y"]), index)
    assert_allclose([drawn(curve["y"]) for curve in beside], [ENDLESS] * finite)
    corners = {note["text"]: note["y"] for note in policy_map["layout"]["annotations"]}
    assert corners["<b>Passive</b>"] < corners["<b>Active</b>"]

    assert [trace["name"].split(":")[0] for trace in values["data"]] == ["Passive", "Active"]
    matrices, dots = queue_matrices(USER, 12 if finite else 60), moving_traces(app, "values", "y")
    for at in range(0, len(taxes), 50):
        to_come = value_iteration(*matrices, taxes[at])[0][:13]
        expected = np.where([~active[at], active[at]], to_come - to_come[0], np.nan)
        assert_allclose([drawn(heights[at]) for heights in dots], expected, rtol=1e-5)


def test_a_link_to_the_threshold_page_draws_the_user_that_it_names():
    border = charts(opened("Threshold policy"))[0]["data"][1]
    assert_allclose(drawn(border["y"]), ENDLESS)


def test_each_user_has_a_curve_and_a_dot_that_is_filled_if_served():
    app = opened("Index curves", queues="2 5", whole="true")
    [figure], indices = charts(app), [peer_index(SCENARIO.users[0], 12, 0.9), FINITE]
    assert [trace["name"] for trace in figure["data"]] == ["User 1", "User 2"] * 2
    for curve, dot, index, length in zip(
        figure["data"][:2], figure["data"][2:], indices, (2, 5), strict=True
    ):
        assert_allclose(drawn(curve["y"]), index)
        assert_allclose([dot["x"], dot["y"]], [[length], [index[length]]])
        assert dot["marker"]["color"] == curve["line"]["color"]
    assert FINITE[5] < indices[0][2]
    assert [dot["marker"]["symbol"] for dot in figure["data"][2:]] == ["circle-open", "circle"]
    table = app.dataframe[0].value
    assert list(table["Beam"]) == ["✔ yes", "–"]
    assert_reads(" ".join(table["Index"]), FINITE[5], indices[0][2])


def test_the_methods_are_compared_for_the_chosen_user():
    [figure] = charts(opened("Index curves", show="compare-methods", whole="true"))
    curves = {trace["name"]: np.sinh(drawn(trace["y"])) for trace in figure["data"]}
    assert_allclose([curves["Exact"], curves["Unbounded"]], [FINITE, ENDLESS])


def test_the_bar_and_the_words_of_a_queue_that_turns_back():
    app = open_page("Index curves", bl.preset("not_indexable"))
    first, back, again = BURSTY["not_indexable"]["switches"]
    [bar] = [trace for trace in charts(app)[0]["data"] if trace["name"] == "Turns back"]
    assert_allclose(drawn(bar["y"]), [back, again], rtol=1e-4)
    assert_reads(
        sentence_with(words(app), "Frames", "active", "passive", "active"), 3, first, back, again
    )
