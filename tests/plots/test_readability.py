"""What is off the scale, what lies on top of what, and who is highlighted."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib import plots
from beamlib.plots.index_curve_range import usual_reach
from beamlib.plots.off_the_scale import far_behind
from beamlib.plots.sweeps import relative_sweep_chart
from beamlib.simulation.settings import Settings
from beamlib.studies.sweeps import plan
from beamlib.views.comparison.drops_and_waste import waste_sentence
from example import RUN, assert_reads, log, result, runs
from facts import says

# Random gives the busy user a quarter of the slots, and that is too few.
LOPSIDED = bl.Scenario([bl.User(0.4, 0.9, 0, 1)] + [bl.User(0.03, 0.9, 0, 1)] * 3, 1, 30)
ROOMIER = replace(LOPSIDED, buffer=40)


@cache
def cost(policy, scenario=LOPSIDED, where="slot >= 200"):
    return runs(policy, scenario=scenario, where=where).mean()


def notes(figure):
    found = (note for note in figure.layout.annotations if "ff the scale" in note.text)
    return [(note.y, re.sub("<.*?>", " ", note.text)) for note in found]


def shown(policy, relative):
    return 100 * (cost(policy) / cost("whittle") - 1) if relative else cost(policy)


@pytest.mark.parametrize(
    ("values", "expected"),
    [
        ([30, 50, 48, 9800, 4900], [3, 4]),
        ([1, 2, 24], []),
        ([1, 1000], []),
        ([1, 100, 120, 900], [3]),
        ([0, 1, 1000], []),
        ([-5, 1, 1000], []),
        ([np.nan, 1, 2, 1000], [3]),
    ],
)
def test_who_is_far_behind(values, expected):
    assert list(np.flatnonzero(far_behind(np.array(values, float)))) == expected


@pytest.mark.parametrize("relative", [False, True])
def test_the_summary_keeps_its_scale_for_the_contenders(relative):
    figure = plots.summary_chart(result(LOPSIDED), relative=relative)
    low, high = figure.layout.xaxis.range
    assert figure.layout.xaxis.type != "log"
    assert all(low < shown(policy, relative) < high for policy in ("lqf", "whittle"))
    assert high < shown("random", relative) / 25
    assert notes(figure) == [(2, "off the scale →")]
    assert_reads(figure.layout.annotations[2].text, shown("random", relative))
    assert [dot.error_x.visible for dot in figure.data] == [True, True, False]
    assert figure.data[2].cliponaxis
    assert not notes(plots.summary_chart(result(), relative=relative))


@pytest.mark.parametrize("relative", [False, True])
def test_a_series_names_the_lines_that_leave_it(relative):
    figure = plots.series_chart(result(LOPSIDED), relative=relative)
    [(_, text)], (low, high) = notes(figure), figure.layout.yaxis.range
    assert "Random" in text
    assert_reads(text, shown("random", relative))
    assert all(low <= min(line.y) and max(line.y) < high for line in figure.data[1:4:2])
    assert high < shown("random", relative)
    assert figure.layout.yaxis.domain[1] < figure.layout.shapes[-1].y0


def test_users_off_the_scale_are_written_above_it():
    figure = plots.per_user_chart(result(LOPSIDED))
    own = np.array([cost("random", where=f"slot >= 200 and user == {k}") for k in range(4)])
    [strip] = figure.data[3:]
    assert (strip.name, strip.mode, strip.yaxis) == ("Random", "text", "y2")
    assert list(strip.x) == list(np.flatnonzero(own > figure.layout.yaxis.range[1]) + 1) == [1]
    assert_reads(strip.text[0], own[0])
    assert figure.layout.yaxis.domain[1] < figure.layout.yaxis2.domain[0]


def test_sweeps_give_the_values_off_their_scale():
    both = [result(LOPSIDED), result(ROOMIER)]
    costs = [cost("random"), cost("random", ROOMIER)]
    table = pd.concat({30: both[0].summary, 40: both[1].summary}, names=["value"])
    assert_reads(notes(plots.sweep_chart(table, "buffer"))[0][1], max(costs))
    points = plan(LOPSIDED, Settings(**RUN), "buffer", [30, 40])
    [(_, text)] = notes(relative_sweep_chart(points, both, "buffer", "cost"))
    assert_reads(text, 100 * (costs[1] / cost("whittle", ROOMIER) - 1))


def test_the_wasted_share_is_the_literal_simulators():
    sentence = waste_sentence(result(LOPSIDED))
    assert says(sentence, "Random", "empty queues")
    assert not any(says(sentence, other) for other in ("Whittle", "LQF", "WFQ"))
    assert_reads(sentence, 100 * (1 - runs("random", "active_beams", LOPSIDED).mean()))
    assert sentence in plots.html_report(result(LOPSIDED))


@pytest.mark.parametrize(
    ("scenario", "settings"),
    [
        (LOPSIDED, {"skip_empty": True}),
        (LOPSIDED, {"policies": ["whittle", "lqf"]}),
        (LOPSIDED, {"policies": ["wfq", "random"]}),
        (replace(LOPSIDED, beams=4), {}),
        (bl.preset("fig3a"), {}),
    ],
)
def test_no_waste_is_claimed_where_it_is_not_the_cause(scenario, settings):
    assert waste_sentence(bl.compare(scenario, **RUN | settings)) == ""


def test_coinciding_curves_are_nested():
    paper = bl.compare(bl.preset("fig3a"), ["whittle", "mws"])
    assert_allclose(paper.runs("cost", "whittle"), paper.runs("cost", "mws"))
    sweep = pd.concat({4: paper.summary, 5: 2 * paper.summary}, names=["value"])
    index, other = (bl.whittle_index(bl.User(0.2, 0.6, 1, holding), 9) for holding in (1, 5))
    for figure in (
        plots.series_chart(paper),
        plots.delay_chart(paper),
        plots.sweep_chart(sweep, "beams"),
        plots.index_chart([index, index]),
    ):
        under, over = (trace for trace in figure.data if trace.name)
        assert under.line.width >= over.line.width + 4
    assert {trace.line.width for trace in plots.index_chart([index, other]).data} == {3}


def test_the_chosen_user_stands_out():
    for trace in plots.per_user_chart(result(), focus=1).data:
        assert trace.selectedpoints == (1,)
        assert trace.unselected.marker.opacity < 0.5
    curves = {user.name: bl.whittle_index(user, 9) for user in bl.preset("small").users}
    *faded, chosen = plots.index_chart(curves, focus="Near", upto=4).data
    assert (chosen.name, chosen.opacity, list(chosen.x)) == ("Near", None, [0, 1, 2, 3, 4])
    assert [trace.opacity < 0.5 for trace in faded] == [True, True]
    with pytest.raises(bl.InputError, match="focus"):
        plots.index_chart(curves, focus="Nobody")


def test_the_usual_reach_holds_nearly_all_simulated_queues():
    queues = log(LOPSIDED).query("policy == 'whittle' and backlog > 0").backlog
    assert queues.quantile(0.95) <= usual_reach(LOPSIDED) < LOPSIDED.buffer / 3
    assert usual_reach(bl.preset("overloaded")) == bl.preset("overloaded").buffer
