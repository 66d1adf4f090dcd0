"""What the browser is given to show a replay or to play a game, against the queue equation."""

from functools import cache

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.settings import Settings
from beamlib.teaching.game.board import board
from beamlib.teaching.game.rules import deal, game_settings
from beamlib.teaching.replay.recording import recording
from example import assert_reads
from facts import says
from literal import peer_index

BUFFER = 5
USERS = [
    bl.User(0.3, 0.7, 2, 1.5, drop_cost=9, arrival_batch=3, service_batch=2, name="Video"),
    bl.User(0.4, 0.8, 1, 3, drop_cost=5, blocked_share=0.3, blockage_slots=4, name="Walker"),
]
SCENARIO = bl.Scenario(USERS, 1, BUFFER)
INDICES = [peer_index(user, BUFFER) for user in USERS]


@cache
def replay(policy, start=0):
    data = recording(SCENARIO, Settings([policy], start + 80, start, 1), no_progress)
    [side] = data["sides"]
    events = {name: np.array(side["events"]) & bit > 0 for name, bit in data["bits"].items()}
    return data | side | events | {kind: np.array(n) for kind, n in side["packets"].items()}


def shown_priorities(run):
    """Slot, row, queue length and text, wherever a user could send; elsewhere there is no text."""
    can_send = (np.array(run["queues"]) > 0) & ~run["blocked"]
    assert_array_equal(np.array(run["priorities"]) != "", can_send)
    return [(t, k, run["queues"][t][k], run["priorities"][t][k]) for t, k in np.argwhere(can_send)]


@pytest.mark.parametrize(
    ("policy", "priority"),
    [
        ("whittle", lambda k, x: INDICES[k][x]),
        ("lqf", lambda k, x: x),
        ("mws", lambda k, x: x * (1.4, 0.8)[k]),
        ("cmu", lambda k, x: (0.7 * 1.5, 0.8 * 3)[k] * (x**2 - max(x - (2, 1)[k], 0) ** 2)),
    ],
)
def test_priorities_and_the_heading_that_says_which_wins(policy, priority):
    run, contests = replay(policy), {}
    for slot, row, length, text in shown_priorities(run):
        assert_reads(text, priority(row, length))
        contests.setdefault(slot, {})[row] = priority(row, length)
    ends = {"smallest": min, "largest": max}
    [best] = [pick for word, pick in ends.items() if says(run["priorityName"], word)]
    for slot, priorities in contests.items():
        assert priorities[run["active"][slot].argmax()] == pytest.approx(best(priorities.values()))


def test_round_robin_shows_the_slots_since_a_beam():
    run = replay("rr")
    for slot, row, _, text in shown_priorities(run):
        beams = np.flatnonzero(run["active"][:slot, row])
        assert text == (str(slot - beams[-1]) if beams.size else "never")


def test_proportional_fair_shows_rate_over_throughput():
    run = replay("pf")
    for slot, row, _, text in shown_priorities(run):
        throughput = 1
        for packets in run["delivered"][:slot, row]:
            throughput = 0.99 * throughput + 0.01 * packets
        assert_reads(text, (1.4, 0.8)[row] / throughput)


def test_a_lottery_shows_its_weights_and_the_beams_that_it_wastes():
    run = replay("wfq")
    assert {tuple(texts) for texts in run["priorities"]} == {("1.5", "3")}
    assert (run["chosen"].sum(axis=1) == 1).all()
    can_send = (np.array(run["queues"]) > 0) & ~run["blocked"]
    assert_array_equal(run["active"], run["chosen"] & can_send)
    assert (run["active"] != run["chosen"]).any()


def test_the_packets_of_a_slot_lead_to_the_next_queues():
    run = replay("lqf", start=30)
    queues = np.array(run["queues"])
    wanted = queues - run["delivered"] + run["arrived"]
    assert_array_equal(queues[1:], np.minimum(wanted, BUFFER)[:-1])
    assert_array_equal(run["dropped"], np.maximum(wanted - BUFFER, 0))
    assert run["dropped"].any()
    assert (run["labels"], run["buffer"], run["start"]) == (("Video", "Walker"), BUFFER, 30)
    assert run["queues"][:50] == replay("lqf")["queues"][30:]


@cache
def game_board():
    return board(deal(SCENARIO, game_settings(Settings(), 1)))


@pytest.mark.parametrize("row", [0, 1])
def test_a_players_card_and_tables(row):
    data, user, lengths = game_board(), USERS[row], np.arange(BUFFER + 1)
    law = {name: table[row] for name, table in data["law"].items()}
    wanted = lengths + user.arrival_batch
    assert_allclose(law["holding"], user.holding * lengths**2)
    assert_array_equal(law["after_sending"], np.maximum(lengths - user.service_batch, 0))
    assert_array_equal(law["after_arrival"], np.minimum(wanted, BUFFER))
    assert_allclose(law["drop_cost"], user.drop_cost * np.maximum(wanted - BUFFER, 0))
    assert (law["beam_cost"], data["batches"][row]) == (user.beam_cost, user.arrival_batch)
    assert (data["labels"][row], data["shortLabels"][row]) == (user.name, user.name)
    saved = user.holding * (9 - (3 - user.service_batch) ** 2)
    assert data["costTexts"][row][3] == f"Costs {user.holding:g} × 3² = {9 * user.holding:g}"
    assert_reads(data["savingTexts"][row][3], saved)
    assert_reads(data["chanceTexts"][row], 100 * user.success)
    assert_reads(" ".join(data["indices"][row]), *INDICES[row][: BUFFER + 1])


def test_whittles_side_of_the_board_follows_from_the_boards_luck():
    data = game_board()
    came, good, blocked = (np.array(data["luck"][name]) for name in ("came", "good", "blocked"))
    queues, served = np.array(data["whittle"]["queues"]), np.array(data["whittle"]["served"])
    before = queues[:-1]
    wanted = np.maximum(before - (served & good) * [2, 1], 0) + came * [3, 1]
    assert_array_equal(queues[1:], np.minimum(wanted, BUFFER))
    costs = before**2 @ [1.5, 3] + served @ [2, 1] + (wanted - queues[1:]) @ [9, 5]
    assert_allclose(data["whittle"]["costs"], costs)
    can_send = ((before > 0) & ~blocked).sum(axis=1)
    assert_array_equal(served.sum(axis=1), np.minimum(can_send, data["beams"]))
