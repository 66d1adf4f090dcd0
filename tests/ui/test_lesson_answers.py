"""The numbers in the lesson's answers, captions and pictures."""

import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.teaching.arm.examples import search
from example import assert_reads
from literal import peer_index
from oracles import literal_iteration, queue_matrices, stationary_law, value_iteration
from ui.apps import charts, frame, open_page, sent, words
from ui.sliders import (
    changes_in,
    drawn,
    frames,
    labelled,
    moving_html,
    moving_traces,
    saving_by_acting,
    tax_line,
    ticks,
)

# The steps follow the second user, so that showing the first by mistake is seen.
RIVAL, USER = bl.User(0.2, 0.7, 1, 1), bl.User(0.3, 0.6, 7, 3)
SCENARIO = bl.Scenario([RIVAL, USER], 1, 12)
FINITE, ENDLESS = peer_index(USER, 12, 0.9), peer_index(USER, 120, 0.9)[:13]
RIVAL_QUEUE = 9
RIVAL_INDEX = peer_index(RIVAL, 12, 0.9)[RIVAL_QUEUE]


def opened(number):
    return open_page("Learn", SCENARIO, query={"step": str(number), "user": "2"}, discount=0.9)


step = cache(opened)  # for tests that only read the page


def said(app, pattern):
    return re.search(pattern, words(app))[1]


def test_the_count_of_states():
    assert_reads(frame(step(1), "answer"), 13, 2, 169, 26)


def figure_at(app, key, slider, value):
    position = labelled(app, slider).tolist().index(value)
    return frames(app, sent(app, f"moves-{key}")["figures"])[position]


def test_imagined_users_change_the_count_and_the_pictures():
    app = step(1)
    assert_reads(said(app, r"A station has (.*?) In each"), 2, 1)
    assert_reads(frame(app, "question", imagined=5), 0, 12, 5)
    assert_reads(frame(app, "answer", imagined=5), 13, 5, 13**5, 13 * 5)
    station, growth = (figure_at(app, key, "imagined", 5) for key in ("station", "states"))
    beam, bars, _ = station["data"]
    assert len(bars["x"]) == 5
    assert np.mean(beam["y"][1:3]) == bars["y"][0]
    assert growth["layout"]["shapes"][0]["x0"] == 5
    assert np.sinh(drawn(growth["data"][0]["y"])[4]) == pytest.approx(13**5)


def beams_taken(tax):
    """The discounted share of slots with a beam, from six packets each and ample room."""
    beams = 0
    for moves, costs in (queue_matrices(user, 60) for user in SCENARIO.users):
        active = value_iteration(moves, costs, tax)[1]
        followed = np.where(active[:, None], moves[1], moves[0])
        beams += 0.1 * np.linalg.solve(np.eye(61) - 0.9 * followed, active)[6]
    return beams


def test_the_tax_that_clears_the_market():
    app = step(2)
    tax = float(said(app, r"λ = (\S+)\*\*").replace("−", "-"))
    assert beams_taken(1.01 * tax) <= 1 < beams_taken(0.99 * tax)
    assert_reads(said(app, r"(Each user starts with.*the one before)"), 6, 0.9)
    assert charts(app)[0]["layout"]["shapes"][0]["y0"] == 1


def test_the_beams_taken_at_each_tax():
    app = step(2)
    taxes, [tick] = labelled(app, "tax"), ticks(app, "tax")
    [xs], [ys] = (moving_traces(app, "demand", path) for path in "xy")
    assert_allclose(np.ravel(xs), taxes)
    # Demand rises in stairs, so a frame in the wrong place shows only next to one.
    beams = {at: beams_taken(taxes[at]) for at in (tick - 1, tick)}
    assert beams[tick - 1] <= 1 < beams[tick]
    for at, expected in beams.items():
        assert_reads(moving_html(app, "taken")[at], expected)
        assert ys[at] == pytest.approx([expected])


def stretch(flags):
    """The ends of the one stretch of lengths that are flagged, as the lesson writes them."""
    lengths = np.flatnonzero(flags)
    return "–".join(map(str, np.unique(lengths[[0, -1]]))) if lengths.size else "none"


def test_the_lengths_that_are_served_at_every_tax():
    app = step(3)
    taxes = labelled(app, "tax")
    for tax, answer in zip(taxes, moving_html(app, "answer"), strict=True):
        free, limited = (stretch(tax > index + 1e-9) for index in (ENDLESS, FINITE))
        assert answer.startswith(f"With unlimited room: <b>{free}</b>")
        assert f"With the limit: <b>{limited}</b>" in answer
    assert re.findall(r"\*\*With (.*)\*\*", words(app)) == ["unlimited room", "room for 12"]
    for side, index in enumerate((ENDLESS, FINITE)):
        active_dots = drawn(moving_traces(app, f"value-{side}", "y")[1])
        assert np.array_equal(~np.isnan(active_dots), taxes[:, None] > index + 1e-9)


def test_both_passive_sets_at_every_tax():
    app, arm = step(4), search()
    shares = labelled(app, "tax") / 100
    for key, figure in zip(("map", "arm"), charts(app), strict=True):
        low, high = figure["layout"]["yaxis"]["range"]
        assert_allclose(tax_line(app, key), low + shares * (high - low), atol=1e-9)
    assert moving_html(app, "lengths") == [
        f"Passive lengths: <b>{stretch(tax < ENDLESS)}</b>" for tax in tax_line(app, "map")
    ]
    passive = saving_by_acting(arm[:2], arm[2:4], tax_line(app, "arm")) < 0
    named = [[name in html for name in "ABC"] for html in moving_html(app, "states")]
    assert named == passive.tolist()
    assert ticks(app, "tax") == changes_in(passive)
    assert "User 2: indexable" in words(app)
    assert "The other arm: not indexable" in words(app)


def test_an_index_and_the_turns_of_a_state_without_one():
    app, arm = step(4), search()
    assert_reads(said(app, r"\*\*(\S+)\*\*, where the border"), ENDLESS[12])
    state = "ABC".index(said(app, r"State (.) turns active"))
    taxes = np.arange(-12, 40, 0.13)
    active = [value_iteration(arm[:2], arm[2:4], tax)[1][state] for tax in taxes]
    turns = re.findall(r"−?\d+\.\d+", said(app, r"turns active at a tax of (.*): no single"))
    turns = [float(turn.replace("−", "-")) for turn in turns]
    assert np.searchsorted(taxes, turns).tolist() == (np.flatnonzero(np.diff(active)) + 1).tolist()


def test_the_steps_that_the_iteration_needs():
    steps = int(re.search(r"against (\d+) at a full queue", frame(step(5), "answer"))[1])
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
    figures = [figure_at(app, key, "nudge", 0.3) for key in ("convergence", "methods")]
    length, limits = int(said(app, r"At a queue of (\d+)")), [*map(papers_limit, range(13))]
    over_steps, over_lengths = (
        {trace["name"]: np.sinh(drawn(trace["y"])) for trace in figure["data"]}
        for figure in figures
    )
    exact = peer_index(USER, 12, 1 - 1e-7)
    assert_reads(said(app, r"(The limit is .*?\. )"), limits[length], exact[length])
    steps = drawn(figures[0]["data"][0]["x"]).astype(int)
    assert over_steps["The iteration"][5] == pytest.approx(
        literal_iteration(USER, 12, length, 0.3, steps[5])
    )
    assert_allclose(over_lengths["Exact index"], exact, rtol=1e-3)
    assert_allclose(over_lengths["Limit"], limits, rtol=1e-3)
    assert over_lengths["After 1,000 steps"][6] == pytest.approx(
        literal_iteration(USER, 12, 6, 0.3, 1000)
    )
    ratios = over_lengths["Limit, interpolated"] / limits
    assert_reads(said(app, r"(Computing every .*)\."), 5, max(*ratios, *1 / ratios))

    # Each nudge closes the same share of the distance that is left.
    share = literal_iteration(USER, 12, 1, 0.3, 1) / limits[1]
    needed = float(frame(app, "answer", nudge=0.3).split()[1].replace(",", ""))
    assert needed == pytest.approx(np.log(0.01) / np.log1p(-share), rel=1e-3)


def test_the_length_that_wins_a_beam():
    length = np.argmax(FINITE < RIVAL_INDEX)
    answer = said(step(6), r"(\*\*\d+ packets?\*\*. Its index is then .* smallest)")
    assert_reads(answer, length, FINITE[length], 1)


def test_the_lemmas_that_fail_at_a_tax():
    values = value_iteration(*queue_matrices(USER, 12), -200)[0]
    dents = np.flatnonzero(np.diff(values, 2) < -1e-6) + 1
    table = frame(step(3), "lemmas", tax=-200)
    assert_reads(
        table.split("convex ✔ holds ✘ fails at")[1].split("4:")[0], *dict.fromkeys(dents[[0, -1]])
    )
    assert "best ✔ holds ✘ fails at 11–12" in table


def test_the_lemmas_follow_the_tax():
    app = step(3)
    for tax, table in zip(labelled(app, "tax"), moving_html(app, "lemmas"), strict=True):
        active = tax > FINITE + 1e-9
        given_up = np.logical_or.accumulate(active) & ~active
        verdict = f"✘ fails at {stretch(given_up)}" if given_up.any() else "✔ holds"
        assert f"is best✔ holds{verdict}5:" in re.sub("<.*?>", "", table)


def test_the_share_of_passive_slots():
    moves = queue_matrices(USER, 60)[0]
    law = stationary_law(np.where(np.arange(61)[:, None] > 3, moves[1], moves[0]))
    assert_reads(frame(step(3), "lemmas").split("only weakly")[1], 100 * law[:4].sum())


def test_the_ranking_follows_the_queue():
    app, wins = step(6), FINITE < RIVAL_INDEX
    xs, ys, symbols = (moving_traces(app, "curves", path)[0] for path in ("x", "y", "symbol"))
    assert labelled(app, "queue").tolist() == list(range(13))
    assert ticks(app, "queue") == changes_in(wins) != []
    for length, served in enumerate(wins):
        row = frame(app, "ranks", queue=length).split("User 2 ")[1].split()
        assert_reads(" ".join(row[:2]), length, FINITE[length])
        assert (row[2] == "✔") == served
        assert_allclose(
            [xs[length], ys[length]], [[RIVAL_QUEUE, length], [RIVAL_INDEX, FINITE[length]]]
        )
        assert [symbol == "circle" for symbol in symbols[length]] == [not served, served]


def test_the_gaps_as_the_system_grows():
    ends = re.findall(r"Whittle goes from (.*?), and LQF from (.*?)\.", words(step(7)))
    found = [[int(n) for n in re.findall(r"\d+", " ".join(line))] for line in ends]
    # From a separate prototype, with other random numbers.
    assert found[0][:2] == pytest.approx([32, 7], abs=2)
    assert found[0][3] == pytest.approx(770, abs=10)
    assert found[1][0] == pytest.approx(54, abs=8)
    assert found[1][1] == found[1][3] == 0
    assert_reads(said(step(7), r"(LQF ends at .* remains)"), found[1][3], found[0][1])
    assert re.findall(r"^\*\*(\w+)\*\*$", words(step(7)), re.M) == ["Overloaded", "Classroom"]
    for figure, quoted in zip(charts(step(7)), found, strict=True):
        whittle, lqf = (np.sinh(drawn(line["y"])[[0, -1]]) for line in figure["data"][:2])
        assert_allclose([*whittle, *lqf], quoted, atol=0.5)
