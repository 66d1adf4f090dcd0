"""The numbers in the lesson's equations and pictures for the visitor's own users."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.teaching.arm.examples import search
from example import assert_reads
from facts import line_with, numbers
from literal import peer_index
from oracles import (
    literal_iteration,
    policy_averages,
    queue_matrices,
    stationary_law,
    value_iteration,
)
from ui.apps import charts, frame, open_page, sent, words
from ui.sliders import (
    changes_in,
    drawn,
    filled_in,
    frames,
    labelled,
    moving_html,
    moving_traces,
    question,
    saving_by_acting,
    text_of,
    ticks,
)

# The steps follow the second user, so that showing the first by mistake is seen.
RIVAL, USER = bl.User(0.2, 0.7, 1, 1), bl.User(0.3, 0.6, 7, 3)
SCENARIO = bl.Scenario([RIVAL, USER], 1, 12)
FINITE, ENDLESS = peer_index(USER, 12, 0.9), peer_index(USER, 120, 0.9)[:13]
RIVAL_QUEUE = 9
RIVAL_INDEX = peer_index(RIVAL, 120, 0.9)[RIVAL_QUEUE]
AMPLE = 90  # a buffer that the discount does not see
QUEUE = queue_matrices(USER, AMPLE)


def opened(number):
    return open_page("Learn", SCENARIO, query={"step": str(number), "user": "2"}, discount=0.9)


step = cache(opened)  # for tests that only read the page


def said(app, pattern):
    return re.search(pattern, words(app))[1]


def figure_at(app, key, slider, value):
    position = labelled(app, slider).tolist().index(value)
    return frames(app, sent(app, f"moves-{key}")["figures"])[position]


def test_the_cost_of_a_slot_and_the_count_of_states():
    app = step(1)
    assert_reads(said(app, r"(B = .*?)\."), 1)
    assert_reads(frame(app, "states"), 13, 2, 169)
    assert_reads(frame(app, "states", imagined=5), 13, 5, 13**5)
    beam, bars, _ = figure_at(app, "station", "imagined", 5)["data"]
    assert np.mean(beam["y"][1:3]) == bars["y"][0]
    holding = np.dot([1, 3, 1, 3, 1], np.square(bars["x"]))
    assert_reads(filled_in(moving_html(app, "slot-cost")[4]), holding, 1, holding + 1)
    names = figure_at(app, "station", "imagined", 12)["layout"]["yaxis"]["ticktext"]
    assert names == [f"User {number}" for number in range(1, 13)]


def relaxed(scenario, tax):
    """The beams and the cost with the tax, from each queue's steady state with its own beam."""
    beams = cost = 0
    for user in scenario.users:
        start = np.pad(stationary_law(queue_matrices(user, 12)[0][1]), (0, AMPLE - 12))
        moves, costs = queue_matrices(user, AMPLE)
        values, active = value_iteration(moves, costs, tax)
        beams += 1 - policy_averages(moves, costs, ~active, start, 0.9)[1]
        cost += 0.1 * start @ values
    return beams, cost


def test_the_beams_and_the_bound_at_each_tax():
    app = step(2)
    taxes = labelled(app, "tax")
    [xs], [ys] = (moving_traces(app, "demand", path) for path in "xy")
    assert_allclose(np.ravel(xs), taxes)
    assert taxes[-1] == 0
    assert charts(app)[0]["layout"]["shapes"][0]["y0"] == 1
    optimum = bl.optimal_cost(SCENARIO)
    for at in range(len(taxes) - 1, 0, -17):
        beams, cost = relaxed(SCENARIO, taxes[at])
        assert_reads(moving_html(app, "taken")[at], beams)
        assert ys[at] == pytest.approx([beams])
        assert_reads(filled_in(moving_html(app, "bound")[at]), cost, taxes[at], 1, cost - taxes[at])
        assert cost - taxes[at] < optimum


def test_the_tax_at_which_the_users_take_the_beams():
    crowded = bl.Scenario([USER] * 4, 1, 12)
    app = open_page("Learn", crowded, query={"step": "2", "case": "own"}, discount=0.9)
    tax = float(said(app, r"λ = (\S+)\*\*").replace("−", "-"))
    assert relaxed(crowded, 1.01 * tax)[0] <= 1 < relaxed(crowded, 0.99 * tax)[0]
    assert line_with(words(app), "no bound", "buffer", 12)
    bounds = [filled_in(each).split()[-1].replace("−", "-") for each in moving_html(app, "bound")]
    [tick] = ticks(app, "tax")
    assert max(map(float, bounds)) in map(float, bounds[tick - 1 : tick + 1])


def test_step_2_agrees_with_the_first_page_on_classroom():
    app = open_page("Learn", query={"step": "2", "tax": "0"})
    assert_reads(frame(app, "taken"), sum(u.arrival / u.success for u in bl.preset().users))
    alone = [(stationary_law(moves[1]), costs) for moves, costs in
             (queue_matrices(user, 50) for user in bl.preset().users)]  # fmt: skip
    cost = sum(law[1:] @ costs[1, 1:] for law, costs in alone)
    assert_reads(filled_in(moving_html(app, "bound")[-1]).split()[-1], cost)


def stretch(flags):
    """The ends of the one stretch of lengths that are flagged, as the lesson writes them."""
    lengths = np.flatnonzero(flags)
    return "–".join(map(str, np.unique(lengths[[0, -1]]))) if lengths.size else "none"


def test_the_lengths_that_are_served_at_every_tax():
    app = step(3)
    taxes = labelled(app, "tax")
    for tax, served in zip(taxes, moving_html(app, "served"), strict=True):
        assert f"<b>{stretch(tax > ENDLESS + 1e-9)}</b>" in served
    active_dots = drawn(moving_traces(app, "values", "y")[1])
    assert np.array_equal(~np.isnan(active_dots), taxes[:, None] > ENDLESS + 1e-9)


@pytest.mark.parametrize("share", [0, 0.3, 0.7, 0.999])
def test_the_bellman_equation_and_the_saving(share):
    app = step(3)
    taxes = labelled(app, "tax")
    at = int(share * len(taxes))
    tax = taxes[at]
    values, active = value_iteration(*QUEUE, tax)
    if_passive, if_active = QUEUE[0] @ values
    x = np.clip(active.argmax(), 1, 11)
    assert_reads(
        filled_in(moving_html(app, "bellman")[at]),
        *(x, 3 * x**2, 7, 0.9, if_active[x], tax, 0.9, if_passive[x], values[x]),
    )
    saved = 0.9 * (if_passive - if_active).round(9)
    assert_reads(
        filled_in(moving_html(app, "saving")[at]), x - 1, saved[x - 1], 7 - tax, x, saved[x]
    )
    passive_dots, active_dots = (drawn(dots[at]) for dots in moving_traces(app, "gains", "y"))
    assert_allclose(np.fmax(passive_dots, active_dots), saved[1:12] - (7 - tax), rtol=1e-4)
    assert np.array_equal(active_dots > 0, active[1:12])


def threshold(highest_passive, start):
    passive = np.arange(AMPLE + 1) <= highest_passive
    return policy_averages(*QUEUE, passive, np.eye(AMPLE + 1)[start], 0.9)


def taxes_of(app, key):
    """The address holds a percentage, and the slider shows the tax."""
    texts = sent(app, f"scrubber-{key}")["texts"]
    return np.array([float(text.replace("−", "-").replace(",", "")) for text in texts])


def test_the_queues_best_line_at_every_tax():
    app = step(4)
    taxes = taxes_of(app, "queue")
    assert_allclose(np.array(moving_traces(app, "queue", "x")[0])[:, 0], taxes)
    lines = {t: threshold(t, 0) for t in range(-1, 5)}
    passive = taxes[:, None] <= ENDLESS[:5] + 1e-9
    assert ticks(app, "queue") == changes_in(passive)
    assert len(ticks(app, "queue")) == 5
    for tax, flags, reading in zip(taxes, passive, moving_html(app, "queue"), strict=True):
        assert f"<b>{stretch(flags)}</b>" in reading
        cost, time = lines[flags.sum() - 1]
        assert_reads(filled_in(reading), cost, tax, round(time, 12), cost + tax * time)


@pytest.mark.parametrize("user", [bl.preset("fig3a").users[0], bl.User(0.3, 0.6, 7, 3, 1)])
def test_the_slider_stays_where_a_drawn_threshold_is_best(user):
    query = {"step": "4", "case": "own"}
    app = open_page("Learn", bl.Scenario([user], 1, 9), query=query, discount=0.9)
    assert taxes_of(app, "queue").min() >= peer_index(user, 120, 0.9)[5] - 1e-6


def test_the_counterexamples_best_line_at_every_tax():
    app, arm = step(4), search()
    taxes = taxes_of(app, "arm")
    assert sent(app, "scrubber-arm")["scale"] == sent(app, "scrubber-queue")["scale"]
    passive = saving_by_acting(arm[:2], arm[2:4], taxes) < 0
    assert ticks(app, "arm") == changes_in(passive)
    for tax, flags, reading in zip(taxes, passive, moving_html(app, "arm"), strict=True):
        assert [name in re.search("<b>(.*?)</b>", reading)[1] for name in "ABC"] == flags.tolist()
        cost, time = policy_averages(arm[:2], arm[2:4], flags, np.ones(3) / 3, 0.9)
        assert_reads(filled_in(reading), cost, tax, round(time, 12), cost + tax * time)


def test_the_same_rule_gives_the_curve():
    app = step(5)
    assert labelled(app, "length").tolist() == list(range(1, 13))
    so_far, newest = moving_traces(app, "curve", "y")
    for x in range(1, 13):
        assert_allclose(drawn(so_far[x - 1]), [*ENDLESS[1 : x + 1], *[np.nan] * (12 - x)], 1e-5)
        assert newest[x - 1] == pytest.approx([ENDLESS[x]], rel=1e-5)
        costs, times = zip(threshold(x, x - 1), threshold(x - 1, x - 1), strict=True)
        assert_reads(filled_in(moving_html(app, "ratio")[x - 1]), x, *costs, *times, ENDLESS[x])
        size = moving_html(app, "size")[x - 1]
        one_more_packet = (7 - ENDLESS[x]) / (9 * 0.6)
        assert_reads(filled_in(size), 7, 9, 0.6, one_more_packet, ENDLESS[x])
        step_of_h = 3 * (2 * x - 1)
        assert_reads(text_of(size).partition("at least")[2], x, x - 1, step_of_h, -ENDLESS[x])
        assert one_more_packet > step_of_h


def test_the_updates_that_the_iteration_needs():
    steps = int(re.search(r"(\d+)\D* full", frame(step(5), "updates"))[1])
    before, after, limit = (
        literal_iteration(USER, 12, 12, 0.1, n) for n in (steps - 1, steps, 400)
    )
    assert before / limit < 0.99 <= after / limit


def papers_limit(length):
    """The tax that a nudge leaves as it is. A nudge is affine in the tax, so two of them tell."""
    first, second = (literal_iteration(USER, 12, length, 1, n) for n in (1, 2))
    return first**2 / (2 * first - second)


def test_the_iteration_its_limit_and_the_exact_index():
    app = step(5)
    figure = figure_at(app, "convergence", "nudge", 0.3)
    caption = said(app, r"(.*final value.*exact index.*)")
    length = int(numbers(caption)[0])
    exact = peer_index(USER, 12, 1 - 1e-7)
    assert_reads(caption, length, papers_limit(length), exact[length])
    steps, heights = (drawn(figure["data"][0][axis]) for axis in "xy")
    assert np.sinh(heights[5]) == pytest.approx(
        literal_iteration(USER, 12, length, 0.3, int(steps[5]))
    )

    # Each update closes the same share of the distance that is left.
    share = literal_iteration(USER, 12, 1, 0.3, 1) / papers_limit(1)
    needed = re.search(r"about (\S+)", frame(app, "updates", nudge=0.3))[1].replace(",", "")
    assert float(needed) == pytest.approx(np.log(0.01) / np.log1p(-share), rel=1e-3)


def test_the_iteration_is_folded_until_a_link_names_its_slider():
    assert not step(5).main.expander[0].proto.expanded
    app = open_page("Learn", SCENARIO, query={"step": "5", "nudge": "0.3"})
    assert app.main.expander[0].proto.expanded


def test_the_ranking_follows_the_queue():
    app, wins = step(6), ENDLESS < RIVAL_INDEX
    xs, ys, symbols = (moving_traces(app, "curves", path)[0] for path in ("x", "y", "symbol"))
    assert labelled(app, "queue").tolist() == list(range(13))
    assert ticks(app, "queue") == changes_in(wins) != []
    for length, served in enumerate(wins):
        row = frame(app, "ranks", queue=length).split("User 2 ")[1].split()
        assert_reads(" ".join(row[:2]), length, ENDLESS[length])
        assert (row[2] == "✔") == served
        assert_reads(row[4 if served else 3], 0.6 * 3 * max(2 * length - 1, 0))
        assert_allclose(
            [xs[length], ys[length]], [[RIVAL_QUEUE, length], [RIVAL_INDEX, ENDLESS[length]]]
        )
        assert [symbol == "circle" for symbol in symbols[length]] == [not served, served]


def test_the_one_change_of_model():
    app = step(6)
    both = said(app, r"(.*index of User 2.*finite.*unlimited.*)")
    assert_reads(both.replace("User 2", ""), 10, FINITE[10], ENDLESS[10])
    curves = [drawn(trace["y"]) for trace in charts(app)[-1]["data"]]
    assert_allclose(curves, [ENDLESS, FINITE])
    assert "User 2 is **still indexable**" in words(app)
    unusual = open_page("Learn", bl.preset("not_indexable"), query={"step": "6"})
    assert "is **not indexable**" in words(unusual)


def test_the_simple_rule_is_compared_on_the_visitors_scenario():
    street = bl.preset("street")
    app = open_page("Learn", street, query={"step": "6"}, control_variates=True)
    share, margin, side = re.search(r"([\d.]+)% ± ([\d.]+)% (more|less)", words(app)).groups()
    # Other random numbers, and five times as many slots.
    simple, whittle = bl.compare(street, ["cmu", "whittle"], seed=7, slots=60_000).summary.cost
    above = 100 * (simple / whittle - 1) * (1 if side == "more" else -1)
    assert float(share) == pytest.approx(above, abs=1.5 * float(margin))
    assert line_with(words(app), 0.99, "99 slots", 4)


def test_the_buffer_is_the_only_difference_between_its_two_curves():
    street = bl.preset("street")
    app = open_page("Learn", street, query={"step": "6"})
    plain = replace(street.users[0], arrival_batch=1, service_batch=1, blocked_share=0)
    assert_allclose(drawn(charts(app)[-1]["data"][1]["y"]), peer_index(plain, street.buffer), 1e-6)


def test_many_beams_show_users_on_both_sides_of_the_last_beam():
    app = open_page("Learn", bl.preset("table1"), query={"step": "6"}, slots=200)
    served = [row.count("✔") for row in moving_html(app, "ranks")[1].split("<tr>")[2:]]
    assert 0 < sum(served) < len(served)
    assert line_with(words(app), "Only", len(served), "shown", f"{bl.preset('table1').beams} beams")


@pytest.mark.slow
def test_the_gaps_as_the_system_grows():
    app = open_page("Learn", query={"step": "7"})
    ends = re.findall(r"Whittle.* from (\d.*?)LQF.* from (\d.*)", words(app))
    found = [[int(n) for n in re.findall(r"\d+", " ".join(line))] for line in ends]
    # From a separate prototype, with other random numbers.
    assert found[0][:2] == pytest.approx([32, 7], abs=2)
    assert found[0][3] == pytest.approx(770, abs=10)
    assert found[1][0] == pytest.approx(54, abs=8)
    assert found[1][1] == found[1][3] == 0
    assert_reads(question(app)[3].partition("That is right")[0], found[0][1])
    loose, tight = re.findall(r"\d+\.\d", said(app, r"Classroom.*relaxation's bound(.*)"))
    # From the same prototype. The tight bound grows with the effort, up to Whittle's long run.
    assert loose == "19.0"
    assert 19 < float(tight) < 29.62
    for figure, quoted in zip(charts(app), found, strict=True):
        whittle, lqf = (np.sinh(drawn(line["y"])[[0, -1]]) for line in figure["data"][:2])
        assert_allclose([*whittle, *lqf], quoted, atol=0.5)
