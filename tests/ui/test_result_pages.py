"""Pages put each result in its place, and the right way round. Against the literal simulator."""

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from example import POLICIES, RUN, SCENARIO, WIDER, assert_reads, runs
from facts import says_just, sentence_with
from literal import interval, percent_above
from ui.apps import button, charts, control, open_page, rerun, words
from ui.sliders import drawn

SHOWN = ["cost", "delay", "active_beams", "drop_rate"]
TITLES = ["Cost", "Mean delay", "Active beams", "Drops"]


def line_of(figure, name):
    [line] = [trace for trace in figure["data"] if trace.get("name") == name]
    return drawn(line["x"]), drawn(line["y"])


@pytest.mark.parametrize("relative", [False, True])
def test_a_sweep_draws_each_metric_under_its_title(relative):
    query = {"vary": "beams", "from": "1", "to": "2", "relative": str(relative).lower()}
    app = open_page("What if", SCENARIO, query=query, **RUN)
    assert says_just(sentence_with(words(app), "Whittle", "lowest cost"), 1)
    for figure, metric, title in zip(charts(app), SHOWN, TITLES, strict=True):
        pairs = [[runs(p, metric, s) for p in ("lqf", "whittle")] for s in (SCENARIO, WIDER)]
        in_percent = relative and metric != "drop_rate"
        expected = [percent_above(*pair)[0] if in_percent else pair[0].mean() for pair in pairs]
        axis = figure["layout"]["yaxis"]["title"]["text"]
        assert axis.startswith(title)
        assert ("% above Whittle" in axis) == in_percent
        assert_allclose(line_of(figure, "LQF"), [[1, 2], expected], atol=1e-9)
    table = app.dataframe[-1].value.set_index(["Value", "Scheduler"])
    assert_reads(table.loc[(2, "LQF"), "Cost (per slot)"], *interval(runs("lqf", scenario=WIDER)))


def test_a_sweep_of_one_users_parameter_changes_that_user():
    query = {"vary": "one", "user": "2", "field": "beam_cost", "from": "1", "to": "11"}
    app = open_page("What if", SCENARIO, query=query | {"points": "2"}, **RUN)
    # LQF ignores costs, so only the price of this user's beams changes.
    beams = runs("lqf", "active_beams", where="slot >= 200 and user == 1").mean()
    costs = runs("lqf").mean() + np.array([0, 10 * beams])
    assert_allclose(line_of(charts(app)[0], "LQF"), [[1, 11], costs])


def test_compare_lists_means_and_then_differences_from_whittle():
    app = open_page("Compare", SCENARIO, query={"tab": "all-numbers"}, **RUN)
    means, differences = (table.value.set_index("Measure") for table in app.dataframe[-2:])
    assert "Differences from Whittle" in words(app)
    assert_reads(means.loc["Cost (per slot)", "LQF"], *interval(runs("lqf")))
    assert_reads(
        differences.loc["Cost (per slot)", "LQF"], *interval(runs("lqf") - runs("whittle"))
    )


def test_compare_draws_the_measure_that_was_chosen_for_each_user():
    app = open_page("Compare", SCENARIO, query={"tab": "per-user", "measure": "delay"}, **RUN)
    [figure] = charts(app)
    for trace, policy in zip(figure["data"], POLICIES, strict=True):
        delays = [runs(policy, "delay", where=f"slot >= 200 and user == {k}") for k in range(3)]
        assert_allclose(drawn(trace["y"]), np.mean(delays, axis=1))


def test_the_papers_claims_wear_their_verdicts_and_a_point_opens_as_named():
    app = open_page("Paper", query={"experiment": "table2", "index": "exact"})
    # The table prints more active beams than the station has.
    assert sentence_with(words(app), "Differs", "Claim", "numbers", "active beams")
    rerun(control(app.selectbox, "Point to open").select("with 18 users"))
    rerun(button(app, "Open in the editor").click())
    load = bl.preset("table2", users=18).load
    assert says_just(sentence_with(words(app), "load"), f"{load:.2f}")
