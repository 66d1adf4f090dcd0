"""What Indexability shows at each position of its two sliders."""

import re
from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose
from scipy.optimize import brentq

from beamlib.teaching.arm.examples import search
from example import assert_reads
from facts import says
from oracles import peer_bandit
from ui.apps import charts, frame, open_page, sent, words
from ui.sliders import (
    changes_in,
    labelled,
    moving_html,
    moving_traces,
    saving_by_acting,
    tax_line,
    ticks,
)

ARM = search()
COSTS = ARM[2:4]
SOME_POSITIONS = [0, 1, 37, 70, 99, 100]


@cache
def page():
    return open_page("Indexability", query={"arm": "counterexample"})


@cache
def moves_at(position):
    share = labelled(page(), "blend")[position] / 100
    resting, acting = np.array(ARM[:2])
    return np.array([resting, (1 - share) * resting + share * acting])


def turns(position, state):
    """The taxes at which a state changes its action."""

    def saving(taxes):
        return saving_by_acting(moves_at(position), COSTS, taxes)[:, state]

    grid = np.linspace(-50.1, 50, 2000)
    crossed = changes_in(saving(grid) > 0)
    return [brentq(lambda tax: saving(tax)[0], grid[at - 1], grid[at]) for at in crossed]


def test_the_verdict_is_the_peers_at_every_blend():
    holds = [
        bool(peer_bandit(moves_at(position), COSTS).is_indexable(discount=0.9))
        for position in range(101)
    ]
    assert ["<b>Indexable" in html for html in moving_html(page(), "verdict")] == holds
    assert ticks(page(), "blend") == changes_in(holds) != []
    breaks_at = float(re.search(r"indexable.* \*\*(.*)%", words(page()))[1])
    assert holds.index(False) - 1 <= breaks_at <= holds.index(False)


@pytest.mark.parametrize("position", SOME_POSITIONS)
def test_indices_and_turns(position):
    cells = frame(page(), "indices", blend=position).split("Index")[1].split()
    verdict = frame(page(), "verdict", blend=position)
    for state, cell in enumerate(cells):
        taxes = turns(position, state)
        if len(taxes) == 1:
            assert_reads(cell, *taxes)
        else:
            assert cell == "none"
            assert says(verdict.lower(), f"state {ARM.names[state].lower()}", "active", "passive")
            assert_reads(verdict, *taxes)
    assert len(cells) == 3


@pytest.mark.parametrize("position", SOME_POSITIONS)
def test_the_bars_end_where_the_action_changes(position):
    figure, bars = charts(page())[0], {state: [] for state in range(3)}
    outlines = (moving_traces(page(), "arm", path) for path in "xy")
    for trace, xs, ys in zip(figure["data"], *outlines, strict=True):
        corners = np.array([xs[position], ys[position]], float).T
        for bar in np.split(corners, range(6, len(corners), 6)):
            if len(bar) > 1:
                state, heights = round(bar[:4, 0].mean()), bar[:4, 1]
                bars[state].append((heights.min(), heights.max(), trace["name"]))
    low, high = figure["layout"]["yaxis"]["range"]
    for state, found in bars.items():
        bottoms, tops, names = zip(*sorted(found), strict=True)
        taxes = turns(position, state)
        assert_allclose([bottoms, tops], [[low, *taxes], [*taxes, high]], atol=1e-6)
        assert names == ("Passive", "Active", "Passive again", "Active")[: len(taxes) + 1]
    assert figure["layout"]["xaxis"]["ticktext"] == ["A", "B", "C"]


def chances_drawn(svg):
    """The matrix that a diagram shows: an arrow runs from the nearest state to the nearest."""

    def points(text):
        return np.array(re.findall(r"(-?\d+),(-?\d+)", text), float)

    centres = re.findall(r'<text x="(.*?)" y="(.*?)".*?>(.)<', svg)
    assert [name for *_, name in centres] == ["A", "B", "C"]
    centres, chances = np.array(centres)[:, :2].astype(float), np.zeros((3, 3))
    arrows = re.findall(r'<path d="(.*?)".*?stroke-width="(.*?)"/><polygon points="(.*?)"', svg)
    for path, width, head in arrows:
        tail, tip, barb = (
            np.linalg.norm(centres - point, axis=1)
            for point in (points(path)[0], *points(head)[:2])
        )
        assert tip.min() < barb.min()
        chances[tail.argmin(), tip.argmin()] = (float(width) - 0.7) / 4
    return chances


def test_the_diagrams_show_the_moves_at_every_blend():
    diagrams = zip(moving_html(page(), "rest"), moving_html(page(), "act"), strict=True)
    for position, pair in enumerate(diagrams):
        # Widths are rounded to a tenth of a pixel.
        assert_allclose([chances_drawn(svg) for svg in pair], moves_at(position), atol=0.0126)


@pytest.mark.parametrize("position", SOME_POSITIONS)
def test_each_state_is_filled_in_the_diagram_of_its_best_action(position):
    savings = saving_by_acting(moves_at(position), COSTS, labelled(page(), "tax"))
    for saving, html in zip(savings, moving_html(page(), "fills")[position], strict=True):
        filled = dict(re.findall(r"diagram-(\w+) \{(.*?)\}", html))
        for state in np.flatnonzero(np.abs(saving) > 1e-9):
            assert (f"--s{state}" in filled["act"]) == (saving[state] > 0)
            assert (f"--s{state}" in filled["rest"]) == (saving[state] < 0)


def test_the_tax_slider_moves_its_line_and_opens_where_a_state_is_passive_again():
    taxes = labelled(page(), "tax")
    assert_allclose(tax_line(page(), "arm"), taxes)
    assert ticks(page(), "tax") == changes_in(saving_by_acting(ARM[:2], COSTS, taxes) > 1e-9)
    blend, tax = (sent(page(), f"scrubber-{name}")["scale"]["start"] for name in ("blend", "tax"))
    _, back, again = max((turns(100, state) for state in range(3)), key=len)
    assert labelled(page(), "blend")[blend] == 100
    assert back < taxes[tax] < again
