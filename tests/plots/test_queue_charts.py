"""Every number in a figure of single queues and of the lesson."""

import html

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib import plots
from beamlib.base.checks import no_progress
from beamlib.index.taxes import TaxRange, policy_map
from beamlib.lesson.convergence import convergence
from beamlib.lesson.counterexample import search
from beamlib.lesson.lemmas import concave_at, unbounded_passive_share
from beamlib.lesson.relaxation import beam_demand
from beamlib.plots import lesson
from beamlib.plots.optimum import service_chart
from beamlib.plots.queue import action_strip, policy_map_chart, value_chart
from beamlib.text.formats import shortened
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


def test_actions_and_values():
    values, active = value_iteration(*queue_matrices(USER, 12), -200)
    solution = bl.solve_queue(USER, 12, -200, 0.9)
    assert np.flatnonzero(active).tolist() == [7, 8, 9, 10]
    assert [(bar.base, bar.x, bar.text) for bar in action_strip(solution).data] == [
        ((-0.5, 10.5), (7, 2), ("Passive 0–6", "Passive 11–12")),
        ((6.5,), (4,), ("Active 7–10",)),
    ]
    flagged = np.flatnonzero(concave_at(solution)).tolist()
    traces = value_chart(solution, flagged=flagged).data
    for trace, shown in zip(
        traces, (~active, active, np.pad(np.diff(values, 2), 1) < 0), strict=True
    ):
        assert list(trace.x) == np.flatnonzero(shown).tolist()
        assert_allclose(trace.y, values[shown])


def test_a_large_value_does_not_hide_a_dent_among_small_ones():
    values = np.array([0, 2, 3, 9, 1e3, 1e15])
    solution = bl.QueueSolution(np.ones(6, bool), values, np.ones(6), None)
    assert np.flatnonzero(concave_at(solution)).tolist() == [1]


def test_policy_map():
    endless = bl.whittle_index(USER, 12, "unbounded", 0.9)
    figure = policy_map_chart(
        policy_map(USER, 12, 0.9, False), INDEX, -150, unbounded_index=endless
    )
    heatmap, border, beside = figure.data
    assert_allclose(beside.y, peer_index(USER, 120, 0.9)[:13])
    assert np.array_equal(heatmap.z, heatmap.y[:, None] > PEER)
    assert heatmap.y[0] < PEER.min() < PEER.max() < heatmap.y[-1]
    assert_allclose(border.y, PEER)
    assert figure.layout.shapes[0].y0 == -150


def test_station_and_state_counts():
    bars = lesson.station_chart(list("ABCD"), [3, 0, 5, 2], 2).data[-2]
    assert list(bars.x) == [3, 0, 5, 2]
    assert [colour == bars.marker.color[0] for colour in bars.marker.color] == [1, 0, 1, 0]
    figure = lesson.state_count_chart(9, 4, 3)
    together, alone = (np.sinh(trace.y) for trace in figure.data)
    assert_allclose([together, alone], [[10, 100, 1000, 10_000], [10, 20, 30, 40]], rtol=0.003)
    assert figure.layout.shapes[0].x0 == 3
    assert unbounded_passive_share(bl.User(0.2, 0.8)) == pytest.approx(0.75)


def test_demand_is_the_users_discounted_beam_use():
    scenario = bl.Scenario([USER, bl.User(0.4, 0.5, 1, 2)], 1, 8)
    demand = beam_demand(scenario, 0.9, no_progress)
    figure = lesson.demand_chart(demand, 1, -40, 1.25)
    curve, dot = figure.data
    assert (dot.x, dot.y, figure.layout.shapes[0].y0) == ((-40,), (1.25,), 1)
    for tax, drawn in zip(curve.x[::23], curve.y[::23], strict=True):
        beams = 0
        for user in scenario.users:
            moves, costs = queue_matrices(user, 150)
            active = value_iteration(moves, costs, tax)[1]
            followed = np.where(active[:, None], moves[1], moves[0])
            beams += 0.1 * np.linalg.solve(np.eye(151) - 0.9 * followed, active)[4]
        assert drawn == pytest.approx(beams, abs=1e-6)


def test_the_arms_map():
    arm = search()
    solution = arm.solve()
    span = TaxRange.around(solution.taxes[0] - 2, solution.taxes[-1] + 2, 0)
    figure = lesson.arm_chart(solution, span, 1.5)
    edges, (frame, tax) = figure.data[0].y, figure.layout.shapes
    for row, middle in zip(figure.data[0].z, (edges[1:] + edges[:-1]) / 2, strict=True):
        assert list(row) == list(value_iteration(arm[:2], arm[2:4], middle)[1])
    around = (frame.y0 - 0.01, frame.y0 + 0.01, frame.y1 - 0.01, frame.y1 + 0.01)
    state = round(frame.x0 + 0.48)
    assert [value_iteration(arm[:2], arm[2:4], at)[1][state] for at in around] == [1, 0, 0, 1]
    assert tax.y0 == 1.5


def test_convergence_ends_at_the_reference_values():
    cases = {
        c["method"]: c
        for c in REFERENCE["indices"]
        if c["discount"] in (None, 1) and bl.User(**c["user"]) == USER
    }
    run = convergence(USER, 12, 0.1)
    iteration, limit, exact = lesson.convergence_chart(run).data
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
