"""The numbers in the lesson's equations, answers and pictures."""

import re
from fractions import Fraction
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.teaching.arm.examples import search
from example import assert_reads
from facts import numbers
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
    assert_reads(said(app, r"(K = .*B = .*?)\."), 2, 1)
    assert_reads(frame(app, "states"), 0, 12, 13, 2, 169)
    assert_reads(frame(app, "states", imagined=5), 0, 12, 13, 5, 13**5)
    beam, bars, _ = figure_at(app, "station", "imagined", 5)["data"]
    assert np.mean(beam["y"][1:3]) == bars["y"][0]
    holding = np.dot([1, 3, 1, 3, 1], np.square(bars["x"]))
    assert_reads(filled_in(moving_html(app, "slot-cost")[4]), holding, 1, holding + 1)
    assert_reads(frame(app, "holding").partition("pays")[2], 9, 1, 9, 2, 81)


def test_the_chance_that_a_queue_shrinks():
    _, right, wrong, _ = question(step(1))
    assert_reads(right, queue_matrices(RIVAL, 12)[0][1, 9, 8])
    assert len(set(wrong) - {right}) == 2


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
    app = open_page("Learn", crowded, query={"step": "2"}, discount=0.9)
    tax = float(said(app, r"λ = (\S+)\*\*").replace("−", "-"))
    assert relaxed(crowded, 1.01 * tax)[0] <= 1 < relaxed(crowded, 0.99 * tax)[0]
    asked, _, _, answer = question(app)
    assert_reads(asked, 0, relaxed(crowded, 0)[0], 1)
    assert_reads(answer.partition("only")[2], 1, tax)
    bounds = [filled_in(each).split()[-1].replace("−", "-") for each in moving_html(app, "bound")]
    [tick] = ticks(app, "tax")
    assert max(map(float, bounds)) in map(float, bounds[tick - 1 : tick + 1])


def test_step_2_agrees_with_the_first_page_on_classroom():
    app = open_page("Learn", query={"step": "2"})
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
    assert_reads(question(app)[3].partition("λ")[2], 2, ENDLESS[2])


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


def test_why_state_c_comes_back():
    arm, reason = search(), said(step(4), r"\*\*Why state C .*?\*\*(.*)")
    # Just before, only B is passive.
    slots = [10 * policy_averages(arm[:2], arm[2:4], [0, 1, 0], row, 0.9)[1] for row in np.eye(3)]
    taxes = np.arange(0, 8, 0.001)
    back = taxes[np.argmax(saving_by_acting(arm[:2], arm[2:4], taxes)[:, 2] < 0)]
    assert_reads(reason, back, 1 + 0.9 * slots[0], 0.9 * slots[1])
    assert re.findall(r"\b([A-C]), .*?(active|passive)", reason) == [
        ("A", "active"),
        ("B", "passive"),
    ]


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
    for line, (cost, time) in zip(charts(app)[0]["data"], (active, passive), strict=True):
        assert_allclose(drawn(line["y"]), cost + drawn(line["x"]) * time)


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
    curves = [drawn(trace["y"]) for trace in charts(app)[1]["data"]]
    assert_allclose(curves, [ENDLESS, FINITE])
    assert "User 2 is **still indexable**" in words(app)
    unusual = open_page("Learn", bl.preset("not_indexable"), query={"step": "6"})
    assert "is **not indexable**" in words(unusual)


def test_the_simple_rule_nearly_ties():
    quoted = re.findall(r"([\d.]+)% ± ([\d.]+)% more", words(step(6)))
    # Other random numbers, and five times as many slots.
    costs = bl.compare(bl.preset(), ["whittle", "cmu", "lqf"], seed=7, slots=60_000).summary.cost
    for (share, margin), policy in zip(quoted, ("cmu", "lqf"), strict=True):
        above = 100 * (costs[policy] / costs["whittle"] - 1)
        assert float(share) == pytest.approx(above, abs=1.5 * float(margin))


@pytest.mark.slow
def test_the_gaps_as_the_system_grows():
    ends = re.findall(r"Whittle.* from (\d.*?)LQF.* from (\d.*)", words(step(7)))
    found = [[int(n) for n in re.findall(r"\d+", " ".join(line))] for line in ends]
    # From a separate prototype, with other random numbers.
    assert found[0][:2] == pytest.approx([32, 7], abs=2)
    assert found[0][3] == pytest.approx(770, abs=10)
    assert found[1][0] == pytest.approx(54, abs=8)
    assert found[1][1] == found[1][3] == 0
    assert_reads(question(step(7))[3].partition("That is right")[0], found[1][3], found[0][1])
    loose, tight = re.findall(r"\d+\.\d", said(step(7), r"Classroom.*relaxation's bound(.*)"))
    # From the same prototype. The tight bound grows with the effort, up to Whittle's long run.
    assert loose == "19.0"
    assert 19 < float(tight) < 29.62
    assert re.findall(r"^\*\*(\w+)\*\*$", words(step(7)), re.M) == ["Overloaded", "Classroom"]
    for figure, quoted in zip(charts(step(7)), found, strict=True):
        whittle, lqf = (np.sinh(drawn(line["y"])[[0, -1]]) for line in figure["data"][:2])
        assert_allclose([*whittle, *lqf], quoted, atol=0.5)
