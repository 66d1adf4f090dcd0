"""The review that the game's module words, in either host."""

import numpy as np
import pytest

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.teaching.game.board import GAME, board
from beamlib.teaching.game.choices_and_luck import pricing
from beamlib.teaching.game.review import review
from beamlib.teaching.game.rules import SLOTS, deal, game_settings, play
from browser.key_terms import saying
from browser.plain_page import PlainPage
from example import assert_reads
from literal import peer_index

# Costs with no short binary form, so that sums in another order differ by rounding.
CROWDED = bl.Scenario(
    [bl.User(0.5, 0.6, 0.7, 1.1, name="Ann"), bl.User(0.4, 0.8, 1.3, 3.3, name="<b>Bo")], 1, 6
)


@pytest.fixture(scope="module")
def game():
    return deal(CROWDED, game_settings(Settings(), 1))


def finished(visitor, folder, game, moves):
    """The module after these moves, with no word from a server; and the data that it has."""
    module = PlainPage(visitor.page, folder, GAME)
    visitor.page.evaluate("moves => host.keep('game one', {moves})", moves)
    data = board(game) | {"id": "one", "isReviewed": False}
    module.mount(data)
    return module, data


def rows_of(page):
    return [row.locator("td").all_text_contents() for row in page.locator("tbody tr").all()]


def test_a_draw_and_a_win(visitor, tmp_path, game):
    *moves, last = [np.flatnonzero(served).tolist() for served in game.whittle.served]
    finished(visitor, tmp_path, game, [*moves, last])
    visitor.sees("A draw")
    visitor.sees(saying("every slot", "Whittle", "same move"))
    finished(visitor, tmp_path, game, [*moves, []])
    visitor.sees(f"You win by {CROWDED.users[last[0]].beam_cost}")
    [(slot, chosen, _)] = rows_of(visitor.page)
    assert (slot, chosen) == ("30", "an unused beam")


def test_a_loss_names_both_choices_and_then_their_prices(visitor, tmp_path, game):
    moves = [[0] if slot == 8 else [] for slot in range(SLOTS)]
    yours = play(game, moves)
    found = review(game, yours)
    module, data = finished(visitor, tmp_path, game, moves)
    outcome = visitor.page.locator("h3").text_content()
    assert outcome.startswith("Whittle wins")
    assert_reads(outcome, yours.costs.sum() - game.whittle.costs.sum())
    visitor.sees("in 30 of 30 slots")

    module.mount(data | {"isReviewed": True, "pricing": pricing(found)})
    visitor.sees(saying("your moves", "more than Whittle"))
    rows = rows_of(visitor.page)
    assert [int(row[0]) for row in rows] == list(range(1, SLOTS + 1))
    indices = [peer_index(user, 6) for user in CROWDED.users]
    for queues, (_, _, whittles, _) in zip(yours.queues[:-1], rows, strict=True):
        user = np.argmin([index[length] for index, length in zip(indices, queues, strict=True)])
        assert whittles.startswith(CROWDED.labels[user])
        assert_reads(whittles, queues[user], indices[user][queues[user]])
    _, chosen, _, price = rows[8]
    assert chosen.startswith("Ann")
    assert_reads(chosen, yours.queues[8, 0], indices[0][yours.queues[8, 0]])
    assert_reads(price, found.departures[8].price, found.departures[8].margin)
