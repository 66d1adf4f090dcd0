"""Every number in a figure of single queues and of the lesson."""

import html
import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib import plots
from beamlib.teaching.arm.examples import search, tax_span
from beamlib.teaching.arm.figures import arm_chart
from beamlib.teaching.one_queue.across_taxes import across_taxes
from beamlib.teaching.one_queue.figures import policy_map_chart, value_chart
from beamlib.teaching.steps.step1_problem.figures import station_chart
from beamlib.teaching.steps.step5_computing.convergence import convergence
from beamlib.teaching.steps.step5_computing.figures import convergence_chart
from beamlib.text.formatting import shortened
from beamlib.views.optimum.charts import service_chart
from beamlib.views.slider.frames import Scale, action_strip
from beamlib.views.slider.tax_range import tax_range
from example import assert_reads
from literal import peer_index
from oracles import REFERENCE, queue_matrices, value_iteration

USER = bl.User(0.3, 0.6, 7, 3)
PEER = peer_index(USER, 12, 0.9)
INDEX = bl.whittle_index(USER, 12, discount=0.9)


@pytest.mark.parametrize("log", [False, True])
def test_index_curve_and_its_mark(log):
    line, dot = plots.index_chart({"A": INDEX}, log=log, marks={"A": (5, False)}).data
    heights = np.arcsinh(PEER) if log else PEER
    assert list(line.x) == list(range(13))
    assert_allclose(line.y, heights)
    assert_reads(" ".join(line.text), *PEER)
    assert (*dot.x, *dot.y, dot.marker.symbol) == (5, pytest.approx(heights[5]), "circle-open")


def test_log_ticks_stand_at_their_values():
    axis = plots.index_chart({"A": INDEX}, log=True).layout.yaxis
    ticks = dict(zip(axis.ticktext, np.sinh(axis.tickvals), strict=True))
    assert [ticks["−100"], ticks["0"], ticks["10"]] == pytest.approx([-100, 0, 10], rel=0.003)


TAX = Scale.of("tax", [-400, -200, -90, 10], -200)
POLICIES = across_taxes(USER, 12, 0.9, False, TAX.values)


@pytest.mark.parametrize("at", range(4))
def test_actions_and_values_at_each_tax(at):
    values, active = value_iteration(*queue_matrices(USER, 12), TAX.values[at])
    picture = value_chart(TAX, POLICIES.solutions)
    for move, shown in zip(picture.moves, (~active, active), strict=True):
        expected = np.where(shown, values - values[0], np.nan)
        assert_allclose(np.array(move.frames[at], float), expected, rtol=1e-5)
        assert list(picture.figure.data[move.trace].y) == move.frames[1]
    assert picture.figure.layout.yaxis.range[1] > values[-1] - values[0]


def test_the_strip_of_actions():
    assert np.flatnonzero(value_iteration(*queue_matrices(USER, 12), -200)[1]).tolist() == [
        7,
        8,
        9,
        10,
    ]
    stretches = re.findall(r"grow: (\d+).*?>(.*?)<", action_strip(POLICIES.solutions[1].active))
    assert stretches == [("7", "Passive 0–6"), ("4", "Active 7–10"), ("2", "Passive 11–12")]


def test_policy_map():
    endless = bl.whittle_index(USER, 12, "unbounded", 0.9)
    tax = Scale.of("tax", tax_range(USER, 12, 0.9).positions(), -150)
    policies = across_taxes(USER, 12, 0.9, False, tax.values)
    figure, moves = policy_map_chart(tax, policies, INDEX, unbounded_index=endless)
    assert all(move.frames == tax.values for move in moves)
    heatmap, border, beside = figure.data
    assert_allclose(beside.y, peer_index(USER, 120, 0.9)[:13])
    assert np.array_equal(heatmap.z, np.array(heatmap.y)[:, None] > PEER)
    assert heatmap.y[0] < PEER.min() < PEER.max() < heatmap.y[-1]
    assert_allclose(border.y, PEER)
    assert tax.values[tax.start] == -150


def test_station():
    bars = station_chart(list("ABCD"), [3, 0, 5, 2], [0, 2]).data[-2]
    assert list(bars.x) == [3, 0, 5, 2]
    assert [colour == bars.marker.color[0] for colour in bars.marker.color] == [1, 0, 1, 0]


def test_the_arms_map():
    arm = search()
    solution = arm.solve()
    tax = Scale.of("tax", tax_span([solution]).positions(), 1.5)
    figure, [line] = arm_chart(arm.names, [solution], tax, tax.values)
    covered = np.zeros(3)
    for trace in figure.data:
        for x, y in zip(
            *(np.array(values, float).reshape(-1, 6) for values in (trace.x, trace.y)), strict=True
        ):
            state, low, high = round(x[:2].mean()), y[0], y[2]
            covered[state] += high - low
            for at in (low + 0.01, high - 0.01):
                assert value_iteration(arm[:2], arm[2:4], at)[1][state] == (trace.name == "Active")
    assert_allclose(covered, np.ptp(tax.values))
    assert len(figure.data[2].x) == 6
    assert line.frames == tax.values


def test_convergence_ends_at_the_reference_values():
    cases = {
        c["method"]: c
        for c in REFERENCE["indices"]
        if c["discount"] in (None, 1) and bl.User(**c["user"]) == USER
    }
    run = convergence(USER, 12, 0.1)
    iteration, limit, exact = convergence_chart(run).data
    assert_allclose(
        np.sinh([iteration.y[-1], limit.y[0]]), cases["paper"]["values"][run.state], rtol=1e-6
    )
    assert np.sinh(exact.y[0]) == pytest.approx(cases["exact"]["values"][run.state], rel=1e-6)


NORTH = ["Building A camera north", "Building B camera north"]


def test_a_service_map_tells_similar_names_apart():
    figure = service_chart(np.array([[0, 2], [1, 1]]), *NORTH)
    heatmap, first, second = figure.data
    assert heatmap.z.tolist() == [[0, 1], [2, 1]]
    assert " A " in first.name and " A " in figure.layout.xaxis.title.text  # noqa: PT018
    assert " B " in second.name and " B " in figure.layout.yaxis.title.text  # noqa: PT018
    assert [heatmap.colorscale[2 * kind][1] for kind in (1, 2)] == [
        first.marker.color,
        second.marker.color,
    ]


@pytest.mark.parametrize("longest", [13, 16, 18, 26, 40])
@pytest.mark.parametrize(
    "labels",
    [
        NORTH,
        [f"{'long ' * 12}{k} {'name ' * 12}" for k in (1, 2, 10, 11)],
        ["x" * 50 + a + "y" * 50 + b + "z" * 50 for a in "ab" for b in "ab"],
        ["x" * 50, "x" * 51, "x" * 52],
    ],
)
def test_shortened_labels_differ(labels, longest):
    short = shortened(labels, longest)
    assert len(set(short)) == len(labels)
    assert max(map(len, short)) <= longest + len(" (9)")


def test_names_hold_nothing_that_streamlit_or_plotly_would_replace():
    names = ["Cam #000001", "$x$ <b>", "#000038"]
    scenario = bl.Scenario([bl.User(0.1, 0.5, name=name) for name in names], 1, 3)
    mine = [bl.Scheduler(name, lambda user, x: x) for name in ("#000002", "ab", "ba")]
    figure = plots.per_user_chart(bl.compare(scenario, mine, 50))
    figure.layout.template = None
    assert "#0000" not in figure.to_json()
    assert [html.unescape(text) for text in figure.layout.xaxis.ticktext] == names
    assert len({trace.marker.color for trace in figure.data}) == 3
