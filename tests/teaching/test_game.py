from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
import literal
from beamlib.base.checks import InputError, no_progress
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.teaching.game.review import review
from beamlib.teaching.game.rules import SLOTS, deal, game_settings, play
from beamlib.teaching.replay.recording import recording
from example import assert_reads
from facts import says
from oracles import queue_matrices
from ui.apps import ODD_SCENARIOS, button, open_page, post, rerun, sent, words

ROUGH = bl.Scenario(
    [
        bl.User(0.3, 0.7, 2, 1, drop_cost=9, arrival_batch=3, service_batch=2),
        bl.User(0.4, 0.8, 1, 3, drop_cost=5, blocked_share=0.3, blockage_slots=4),
    ],
    beams=1,
    buffer=4,
)


def dealt(scenario, number=1, **settings):
    return deal(scenario, game_settings(Settings(**settings), number))


def copied(game):
    return [np.flatnonzero(served).tolist() for served in game.whittle.served]


def first_come(game):
    """Serves the first users who can send, by the rules of docs/model.md: moves, queues, cost."""
    scenario, moves, cost = game.scenario, [], 0
    history = [game.whittle.queues[0].tolist()]
    for came, good, blocked in zip(*game.luck, strict=True):
        queues = list(history[-1])
        moves.append([k for k, x in enumerate(queues) if x and not blocked[k]][: scenario.beams])
        for k, user in enumerate(scenario.users):
            served, x = k in moves[-1], queues[k]
            wanted = x - min(x, user.service_batch) * (served and good[k])
            wanted += user.arrival_batch * came[k]
            queues[k] = int(min(wanted, scenario.buffer))
            cost += user.holding * x**user.exponent + served * user.beam_cost
            cost += user.drop_cost * (wanted - queues[k])
        history.append(queues)
    return moves, history, cost


@pytest.mark.parametrize("name", ["classroom", "street", "not_indexable", "overloaded", "rough"])
@pytest.mark.parametrize("allow_idle", [False, True])
def test_copying_whittle_gives_exactly_its_cost(name, allow_idle):
    scenario = ROUGH if name == "rough" else bl.preset(name)
    game = dealt(scenario, allow_idle=allow_idle)
    yours = play(game, copied(game))
    window = {"slots": game.start + SLOTS, "warmup": game.start, "allow_idle": allow_idle}
    simulated = bl.compare(scenario, ["whittle"], replications=1, **window).runs("cost", "whittle")
    assert yours.costs.tolist() == game.whittle.costs.tolist()
    assert yours.costs.mean() == pytest.approx(simulated[0])
    assert (yours.queues == game.whittle.queues).all()
    assert review(game, yours)[:5] == ([], 0, 0, 0, 0)
    assert ((yours.queues[0] > 0) & ~game.luck.blocked[0]).sum() > scenario.beams


def test_the_luck_is_the_simulators_even_where_whittle_sent_nothing():
    game = dealt(bl.preset(), number=3, seed=5)
    luck = list(literal.luck(game.scenario.users, game.start + SLOTS, 7, 0))[game.start :]
    assert game.luck.came.tolist() == [came for came, _, _ in luck]
    assert game.luck.good.tolist() == [good for _, good, _ in luck]


def exact_prices(game, moves, history):
    """The price of each departure, by backward induction on two users' joint chain."""
    buffer, users = game.scenario.buffer, game.scenario.users
    (p, c), (q, d) = (queue_matrices(user, buffer) for user in users)
    first, second = (
        np.r_[
            np.inf, bl.whittle_index(user, buffer).values[1:], [np.inf] * (len(m[0]) - buffer - 1)
        ]
        for user, m in zip(users, (p, q), strict=True)
    )
    value, prices = np.zeros((len(first), len(second))), {}
    for slot in reversed(range(SLOTS)):
        serving = [c[a][:, None] + d[b] + p[a] @ value @ q[b].T for a, b in ((1, 0), (0, 1))]
        value = np.where(first[:, None] < second, *serving)
        i, j = history[slot] + game.luck.blocked[slot] * (buffer + 1)
        if moves[slot] and moves[slot] != [int(second[j] < first[i])]:
            prices[slot] = serving[moves[slot][0]][i, j] - value[i, j]
    return dict(sorted(prices.items()))


@pytest.mark.parametrize("number", [1, 2, 3])
def test_the_review_against_backward_induction(number):
    game = dealt(ROUGH, number)
    moves, history, cost = first_come(game)
    found, prices = review(game, play(game, moves)), exact_prices(game, moves, history)
    assert [each.slot for each in found.departures] == list(prices) != []
    for each in found.departures:
        assert each.price == pytest.approx(prices[each.slot], abs=2 * each.margin + 1e-9)
    assert found.choices == pytest.approx(sum(prices.values()), abs=2 * found.margin)
    assert found.margin < 0.3 * abs(found.choices)
    assert found.choices + found.luck == pytest.approx(cost - game.whittle.costs.sum())


def test_a_tie_agrees_whichever_way_it_is_broken_and_an_idle_beam_does_not():
    game = dealt(bl.Scenario([bl.User(0.9, 0.3)] * 3, 1, 1))
    moves = first_come(game)[0]
    assert moves != copied(game)
    assert review(game, play(game, moves)).departures == []
    (idle,) = review(game, play(game, [*moves[:-1], []])).departures
    assert idle.slot == SLOTS - 1


@pytest.mark.parametrize("move", [[0, 1], [0, 0], [2], [-1], [True], [0.0], ["0"], [[0]], 0, None])
def test_illegal_moves_are_refused(move):
    with pytest.raises(InputError, match="slot 1 "):
        play(dealt(ROUGH), [move] + [[]] * (SLOTS - 1))


def test_a_blocked_link_takes_no_beam():
    game = dealt(ROUGH)
    slot, moves = game.luck.blocked[:, 1].argmax(), [[]] * SLOTS
    moves[slot] = [1]
    with pytest.raises(InputError, match=f"slot {slot + 1} "):
        play(game, moves)


def finished(moves):
    """The page, once the browser has reported these moves."""
    app = open_page("Play the game", ROUGH)
    return post(app, {"to": "game", "id": sent(app, "game")["id"], "moves": moves})


def test_the_page_words_the_review():
    game = dealt(ROUGH)
    moves, history, cost = first_come(game)
    app, found = finished(moves), review(game, play(game, moves))
    gap = cost - game.whittle.costs.sum()
    priced = sent(app, "game")["pricing"]
    choices, chance, waiting = priced["remarks"]
    assert_reads(choices, abs(found.choices), found.margin)
    assert_reads(chance, abs(gap - found.choices), found.margin)
    assert says(chance, "raised" if gap > found.choices else "lowered", "your cost")
    left = [(x + y, x**2 + 3 * y**2) for x, y in (history[-1], game.whittle.queues[-1])]
    assert_reads(waiting, *left[0], *left[1])
    assert list(map(int, priced["prices"])) == list(exact_prices(game, moves, history))
    first = found.departures[0]
    assert_reads(priced["prices"][str(first.slot)], first.price, first.margin)


@pytest.mark.parametrize("moves", [None, [], [[0, 1]] * SLOTS])
def test_the_page_refuses_an_illegal_game(moves):
    assert "Press Play again" in finished(moves).error[0].value


@pytest.mark.parametrize(
    ("scenario", "facts"),
    [
        (bl.preset("table2", users=25), []),
        (ODD_SCENARIOS["twins"], []),
        (ODD_SCENARIOS["one user, one place"], ["3 beams", "1 user", "nothing to decide"]),
        (ODD_SCENARIOS["never worth serving"], ["always a beam", "nothing to decide"]),
        (replace(ROUGH, users=ROUGH.users * 16), ["32 users", "too many"]),
    ],
)
def test_the_page_says_when_there_is_no_game(scenario, facts):
    app = open_page("Play the game", scenario)
    assert ("game" in [part.key for part in app.get("bidi_component")]) == (not facts)
    assert says(words(app), *facts)


def test_the_address_holds_the_moment():
    app = open_page("Watch", query={"left": "rr", "right": "whittle", "skip": "50"})
    moment = {"left": "rr", "right": "whittle", "skip": "50"}
    assert app.session_state.workspace.moment == moment
    app = open_page("Watch", query={"tab": "you-against-whittle", "round": "7"})
    assert "Round 7" in words(app)
    assert rerun(button(app, "New round").click()).session_state.workspace.moment["round"] == "8"
    assert "Round 1" in words(open_page("Play the game", query={"round": "-2"}))


@pytest.mark.parametrize("name", ["classroom", "street", "overloaded"])
def test_the_replay_opens_where_the_schedulers_part(name):
    scenario, settings = bl.preset(name), Settings(["whittle", "lqf"], 600, 0, 1)
    slot, run = recording(scenario, settings, no_progress)["opening"], trace(scenario, settings)
    for queues, blocked in zip(run.queues[:, slot], run.blocked[:, slot], strict=True):
        assert np.count_nonzero(queues[~blocked]) > scenario.beams
    assert run.active[0, slot].tolist() != run.active[1, slot].tolist()
