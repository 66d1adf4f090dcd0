"""Every number that the lesson shows of its small example, against plain linear algebra."""

import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.teaching.arm.examples import search
from example import assert_reads
from facts import line_with, numbers
from literal import peer_index
from oracles import policy_averages, queue_matrices
from ui.apps import charts, open_page, sent, words
from ui.sliders import (
    drawn,
    filled_in,
    frames,
    moving_html,
    moving_traces,
    question,
    saving_by_acting,
    text_of,
)

USERS = bl.User(0.3, 0.6, 0, 5), bl.User(0.4, 0.7, 0, 2.5)
AMPLE = 70  # a buffer that the discount does not see
LENGTHS = np.arange(AMPLE + 1)
QUEUES = [queue_matrices(user, AMPLE) for user in USERS]
INDICES = [peer_index(user, AMPLE, 0.8)[:6] for user in USERS]


@cache
def step(number):
    """The visitor's own scenario and discount must change nothing here."""
    return open_page("Learn", bl.preset("small"), query={"step": str(number)}, discount=0.5)


def taxes_of(app, key):
    return np.array(sent(app, f"scrubber-{key}")["values"])


def line(queue, threshold, start):
    return np.array(policy_averages(*queue, threshold >= LENGTHS, start, 0.8))


@cache
def lines_from(user, length):
    return np.array([line(QUEUES[user], t, length == LENGTHS) for t in range(-1, 8)])


def best_line(user, length, tax):
    lines = lines_from(user, length)
    return lines[np.argmin(lines @ [1, tax])]


def values_at(tax):
    return np.array([best_line(0, length, tax) @ [1, tax] / 0.2 for length in range(7)])


@cache
def optimum():
    """Policy iteration on the two queues as one chain: the cost from (2, 2), and who is served."""
    (first, first_costs), (second, second_costs) = (queue_matrices(user, 24) for user in USERS)
    moves = np.array([np.kron(first[0], second[1]), np.kron(first[1], second[0])])
    costs = np.add.outer(first_costs[0], second_costs[0]).ravel()
    states = np.arange(len(costs))
    serves_first = np.zeros(len(costs), int)
    for _ in range(8):
        values = np.linalg.solve(np.eye(len(costs)) - 0.8 * moves[serves_first, states], costs)
        serves_first = (moves @ values).argmin(axis=0)
    return 0.2 * values.reshape(25, 25)[2, 2], serves_first.reshape(25, 25)


def test_the_references_agree_with_the_published_numbers():
    assert_allclose(INDICES[0], -24 * np.arange(6), atol=1e-6)
    assert_allclose(INDICES[1][1:], -14 * np.arange(1, 6) - 1.4, atol=1e-6)
    assert optimum()[0] == pytest.approx(37.566, abs=5e-4)


def test_the_next_length_the_holding_costs_and_the_question():
    app = step(1)
    _, chances, holding = charts(app)
    for action, bars in enumerate(chances["data"]):
        assert_allclose(drawn(bars["y"]), QUEUES[0][0][action, 3, 2:5])
    for (_, costs), curve in zip(QUEUES, holding["data"], strict=True):
        assert_allclose(drawn(curve["y"]), costs[0, :7])
    assert_reads(question(app)[1], queue_matrices(bl.User(0.5, 0.8), 9)[0][1, 5, 4])


def test_the_beams_and_the_bound_at_every_tax():
    app = step(2)
    taxes = taxes_of(app, "demand")
    beams, bounds = (np.ravel(moving_traces(app, key, "y")[0]) for key in ("demand", "bounds"))
    for at, tax in enumerate(taxes):
        lines = np.array([best_line(user, 2, tax) for user in (0, 1)])
        costs = lines @ [1, tax]
        assert bounds[at] == pytest.approx(costs.sum() - tax)
        written = filled_in(moving_html(app, "bound")[at]).replace("−", "-")
        expected = [*costs, tax, 1, costs.sum() - tax]
        assert list(map(float, numbers(written))) == pytest.approx(expected, abs=0.051)
        if not np.isclose(INDICES, tax).any():  # there, two policies tie
            assert beams[at] == pytest.approx(2 - lines[:, 1].sum())
    assert taxes[bounds.argmax()] == -43.4
    assert beams[taxes < -43.4].max() < 1 < beams[taxes > -43.4].min()
    assert line_with(words(app), "below", "−43.4")
    layout = charts(app)[1]["layout"]
    assert_reads(layout["shapes"][0]["label"]["text"], optimum()[0])
    assert_reads(layout["annotations"][0]["text"], bounds.max())


def test_the_value_the_saving_and_the_threshold_at_every_tax():
    app = step(3)
    _, curve, *_ = moving_traces(app, "values", "y")
    written, rises = moving_traces(app, "values", "text")
    filled, outlined, price, _ = moving_traces(app, "savings", "y")
    for at, tax in enumerate(taxes_of(app, "values")):
        values = values_at(tax)
        assert_allclose(curve[at], values[:6], atol=1e-3)
        assert_reads(" ".join(written[at] + rises[at]), *values[:6], *np.diff(values[:6]))
        if_passive, if_active = QUEUES[0][0][:, :6, :7] @ values
        saved = 0.8 * (if_passive - if_active)
        assert_allclose(outlined[at][1::6], saved, atol=1e-3)
        assert price[at] == [-tax, -tax]
        if tax % 24:
            assert_allclose(filled[at][1::6], saved * (tax > INDICES[0]), atol=1e-3)
            x = np.argmax(tax > INDICES[0])
            expected = (x, 5 * x**2, 0, 0.8, if_active[x], tax, 0.8, if_passive[x], values[x])
            assert_reads(filled_in(moving_html(app, "bellman")[at]), *expected)


UNIFORM_LINES = np.array([line(QUEUES[0], t, (LENGTHS < 5) / 5) for t in range(5, -2, -1)])


def traces_of(figure):
    return {trace["name"]: trace for trace in figure["data"]}


def test_the_lines_have_their_true_slopes_and_one_of_them_is_best_at_every_tax():
    app = step(4)
    taxes = taxes_of(app, "lines")
    traces = traces_of(charts(app)[1])
    ends = drawn(traces["Policies"]["y"]).reshape(-1, 3)[:, :2]
    assert_allclose(ends, UNIFORM_LINES[1:] @ [[1, 1], taxes[[0, -1]]])
    totals = UNIFORM_LINES @ [np.ones(len(taxes)), taxes]
    lowest, times = (
        np.interp(taxes, *(drawn(traces[name][axis]) for axis in "xy"))
        for name in ("Envelope", "Passive time")
    )
    assert_allclose(lowest, totals.min(axis=0))
    assert_allclose(times[taxes % 24 > 0], UNIFORM_LINES[totals.argmin(axis=0), 1][taxes % 24 > 0])
    names = [note["text"] for note in charts(app)[0]["layout"]["annotations"]]
    assert names[:6] == ["t = 4", "t = 3", "t = 2", "t = 1", "t = 0", "t = −1"]
    right_edges = drawn(traces_of(charts(app)[3])["Passive"]["x"])[1::5]
    assert_allclose(right_edges, INDICES[0][:5], atol=1e-6)


def test_the_higher_threshold_makes_each_attempt_later():
    app = step(4)
    totals = moving_traces(app, "same-arrivals", "text")
    discounts = sent(app, "scrubber-example-discount")["values"]
    # By hand: the packets can first be sent in slots 1, 3, 6 and 9, and the second needs two tries.
    for threshold, slots in enumerate([[1, 3, 4, 6], [3, 6, 7, 9]]):
        for discount, [total] in zip(discounts, totals[threshold], strict=True):
            assert_reads(total, threshold, np.sum(discount ** np.array(slots)))
        heights = moving_traces(app, "same-arrivals", "y")[2 * threshold][0]
        assert_allclose(np.subtract(heights[1::6], heights[::6]), 0.6 ** np.array(slots), atol=1e-4)


def test_the_counterexample_and_why_state_c_comes_back():
    app, arm = step(4), search()
    taxes = np.arange(0, 30, 0.001)
    passive_again = taxes[saving_by_acting(arm[:2], arm[2:4], taxes)[:, 2] < 0][[0, -1]]
    bar = traces_of(charts(app)[4])["Turned back"]
    assert_allclose(drawn(bar["x"])[:2], passive_again, atol=2e-3)
    # Just before, only B is passive.
    slots = [10 * policy_averages(arm[:2], arm[2:4], [0, 1, 0], row, 0.9)[1] for row in np.eye(3)]
    diagram = text_of(moving_html(app, "three-states"))
    assert_reads(diagram, 1 + 0.9 * slots[0], 0.9 * slots[1])
    assert re.findall(r"(\w+) now (\w) (\w+) here", diagram) == [
        ("passive", "A", "active"),
        ("active", "B", "passive"),
    ]


def test_each_index_can_be_checked_by_hand():
    app = step(5)
    assert_allclose(drawn(traces_of(charts(app)[0])["Index"]["x"]), INDICES[0][:5], atol=1e-6)
    figures = frames(app, sent(app, "moves-crossing")["figures"])
    for length, ratio, figure in zip(range(1, 5), moving_html(app, "ratio"), figures, strict=True):
        pair = UNIFORM_LINES[[5 - length, 6 - length]]
        assert_reads(filled_in(ratio), length, *pair.T.ravel(), INDICES[0][length])
        cost, other_cost, time, other_time = map(float, numbers(filled_in(ratio))[1:5])
        assert round((cost - other_cost) / (time - other_time)) == 24 * length
        for curve, (cost, time) in zip(figure["data"], pair[::-1], strict=True):
            assert_allclose(drawn(curve["y"]), cost + drawn(curve["x"]) * time)


def test_the_index_by_pencil():
    app = step(5)
    for user, written in (
        (bl.User(0.5, 0.5, 0, 6), filled_in(moving_html(app, "pencil-ratio")).split()[-1]),
        (bl.User(0.25, 0.5, 0, 10), question(app)[1]),
    ):
        assert_reads(written, peer_index(user, 1, 1 - 1e-7)[1])
    tiny = queue_matrices(bl.User(0.5, 0.5, 0, 6), 1)
    active, passive = (policy_averages(*tiny, flags, None, 1) for flags in ([1, 0], [1, 1]))
    *costs, time, _ = filled_in(moving_html(app, "pencil-ratio")).split()
    assert [*map(Fraction, [*costs, time])] == pytest.approx([passive[0], *active])
    for curve, (cost, time) in zip(charts(app)[2]["data"], (active, passive), strict=True):
        assert_allclose(drawn(curve["y"]), cost + drawn(curve["x"]) * time)


def test_who_is_served_under_whittle_and_under_the_optimal_policy():
    app = step(6)
    whittle, optimal = (drawn(panel["z"]).T.ravel()[1:] for panel in charts(app)[1]["data"])
    assert_allclose(whittle, np.where(INDICES[0][:, None] < INDICES[1], 1, 2).ravel()[1:])
    assert_allclose(optimal, 2 - optimum()[1][:6, :6].ravel()[1:])
    assert_allclose(whittle, optimal)  # as the title says
    for length, texts in enumerate(moving_traces(app, "two-curves", "text")[0], 1):
        pair = [INDICES[0][length], INDICES[1][3]]
        assert_reads(" ".join(texts), *pair)
        assert "beam" in texts[np.argmin(pair)]
    _, right, _, answer = question(app)
    assert right == "User 1"
    assert_reads(
        answer.partition("indices are")[2].rpartition("indices are")[2],
        INDICES[0][3],
        INDICES[1][4],
    )


@pytest.mark.parametrize(
    ("query", "is_own"),
    [
        ({}, False),
        ({"user": "1", "tax": "-3500"}, True),
        ({"tax": "-3500"}, True),
        ({"case": "own"}, True),
        ({"case": "example", "user": "2"}, False),
    ],
)
def test_a_link_from_before_the_example_shows_the_visitors_users(query, is_own):
    app = open_page("Learn", query={"step": "3"} | query)
    assert ("one user, Download" in words(app)) == is_own
    assert ("words-question" in [part.key for part in app.get("bidi_component")]) != is_own
