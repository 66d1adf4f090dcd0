"""What the moves cost or saved, and whom luck favoured."""

from functools import cache

import numpy as np
import pytest

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.teaching.game.choices_and_luck import choices_and_luck, left_waiting, pricing
from beamlib.teaching.game.review import Departure, Review, review
from beamlib.teaching.game.rules import SLOTS, deal, game_settings, play
from example import assert_reads
from facts import says_just

# Costs with no short binary form, so that sums in another order differ by rounding.
CROWDED = bl.Scenario(
    [bl.User(0.5, 0.6, 0.7, 1.1, name="Ann"), bl.User(0.4, 0.8, 1.3, 3.3, name="Bo")], 1, 6
)
FOUND = Review([Departure(4, 5, 1)] * 2, 12, 5, 7, 1.5, [1, 8], [2.5, 40])


@cache
def dealt():
    return deal(CROWDED, game_settings(Settings(), 1))


def said(found):
    return " ".join(choices_and_luck(found))


def whittles_moves():
    return [np.flatnonzero(served).tolist() for served in dealt().whittle.served]


@pytest.mark.parametrize(
    ("choices", "luck", "moves", "fortune"),
    [
        (5, 7, "5.0 ± 1.5 more", ["raised", "7.0 ± 1.5"]),
        (5, -7, "5.0 ± 1.5 more", ["lowered", "7.0 ± 1.5"]),
        (-5, 7, "5.0 ± 1.5 less", ["raised", "7.0 ± 1.5"]),
        (-7, 5, "7.0 ± 1.5 less", ["raised", "5.0 ± 1.5"]),
        (7, -5, "7.0 ± 1.5 more", ["lowered", "5.0 ± 1.5"]),
        (5, -5, "5.0 ± 1.5 more", ["lowered", "5.0 ± 1.5"]),
    ],
)
def test_each_word_follows_its_own_sign(choices, luck, moves, fortune):
    found = FOUND._replace(gap=choices + luck, choices=choices, luck=luck)
    about_moves, about_chance = choices_and_luck(found)
    assert says_just(about_moves, "your moves", moves, "Whittle's")
    assert says_just(about_chance, "Chance", *fortune)


@pytest.mark.parametrize(
    ("choices", "margin", "close"), [(1, 2, True), (-1, 2, True), (-3, 2, False), (0, 0, False)]
)
def test_a_price_within_its_margin_is_too_close_to_call(choices, margin, close):
    text = said(FOUND._replace(choices=choices, margin=margin))
    assert ("too uncertain" in text) == close


@pytest.mark.parametrize("gap", [-3, 0, 3])
def test_a_gap_without_a_departure_is_put_down_to_ties(gap):
    text = said(FOUND._replace(departures=[], gap=gap))
    assert ("equal indices" in text) == (gap != 0)


def test_never_sending_loses_and_leaves_full_queues():
    game = dealt()
    found = review(game, play(game, [[]] * SLOTS))
    queues = np.minimum(game.whittle.queues[0] + np.cumsum(game.luck.came, axis=0), 6)
    cost = (np.array([game.whittle.queues[0], *queues[:-1]]) ** 2 @ [1.1, 3.3]).sum()
    assert found.gap == pytest.approx(cost - game.whittle.costs.sum())
    assert "more than Whittle's" in said(found)
    yours, whittles = left_waiting(found).split("and Whittle")
    assert_reads(yours, 12, 36 * 4.4)
    left = game.whittle.queues[-1]
    assert left.sum() < 12
    assert_reads(whittles, left.sum(), left**2 @ [1.1, 3.3])


def test_a_last_beam_left_off_saves_its_cost_and_leaves_nothing_to_luck():
    game, (*moves, [user]) = dealt(), whittles_moves()
    yours, saved = play(game, [*moves, []]), CROWDED.users[user].beam_cost
    found = review(game, yours)
    assert found.gap == pytest.approx(-saved)
    choices, chance = choices_and_luck(found)
    assert says_just(choices, saved, "less", "Whittle's")
    assert "uncertain" not in choices
    assert "no difference" in chance
    assert pricing(found)["prices"] == {SLOTS - 1: f"−{saved}"}
