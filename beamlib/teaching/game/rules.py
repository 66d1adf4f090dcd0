"""You against Whittle: a stretch of Whittle's trace, played again with someone else's moves."""

from dataclasses import dataclass, replace
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import MAX_SEED, InputError, Progress, no_progress
from beamlib.model.law import law_of
from beamlib.model.scenario import Scenario
from beamlib.schedulers.rule import Rule
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace

SLOTS = 30
SEARCHED_SLOTS = 1000  # of Whittle's run, for a crowded slot to start from
MOST_USERS = 30
_CROWDED = 3  # waiting users beyond the beams


class Tables(NamedTuple):
    """The law by user and queue length, as far as a game can reach."""

    holding: np.ndarray
    after_sending: np.ndarray
    after_arrival: np.ndarray
    drop_cost: np.ndarray  # of an arrival
    beam_cost: np.ndarray  # by user


class Luck(NamedTuple):
    """By slot and user."""

    came: np.ndarray
    good: np.ndarray
    blocked: np.ndarray


class Play(NamedTuple):
    """By slot; `queues` has one more, the state after the last."""

    queues: np.ndarray
    served: np.ndarray
    costs: np.ndarray


@dataclass(frozen=True, eq=False)
class Game:
    scenario: Scenario
    seed: int
    start: int  # the slot of Whittle's run at which the game begins
    rule: Rule
    ranks: np.ndarray
    tables: Tables
    luck: Luck
    whittle: Play


def game_settings(settings: Settings, round_number: int) -> Settings:
    return replace(
        settings,
        policies=["whittle"],
        slots=SEARCHED_SLOTS + SLOTS,
        warmup=0,
        replications=1,
        seed=(settings.seed + round_number - 1) % (MAX_SEED + 1),
    )


def deal(scenario: Scenario, settings: Settings, progress: Progress = no_progress) -> Game | None:
    """From `game_settings`. None if the queues never compete for the beams."""
    run = trace(scenario, settings, progress)
    waiting = ((run.queues[0, :-1] > 0) & ~run.blocked[0]).sum(axis=1)[:SEARCHED_SLOTS]
    if waiting.max() <= scenario.beams:
        return None
    # The first crowded slot. Picking by what follows would pick the luck too.
    start = int(np.minimum(waiting, scenario.beams + _CROWDED).argmax())
    span = slice(start, start + SLOTS)
    queues = run.queues[0, start : start + SLOTS + 1]
    reach = queues[0].max() + SLOTS * max(user.arrival_batch for user in scenario.users)
    return Game(
        scenario,
        settings.seed,
        start,
        run.rules[0],
        run.rules[0].ranks(),
        _tables(scenario, min(scenario.buffer, reach)),
        Luck(run.arrived[0, span] > 0, run.good_channel[0, span], run.blocked[0, span]),
        Play(queues, run.active[0, span], run.costs[0, span].sum(axis=1)),
    )


def _tables(scenario: Scenario, longest: int) -> Tables:
    rows = []
    lengths = np.arange(longest + 1)
    for user in scenario.users:
        law = law_of(user, scenario.buffer)
        sent = law.transmit.target[lengths]
        joined = law.then[0].target[lengths]
        lost = lengths + user.arrival_batch - joined
        rows.append((law.holding[lengths], sent, joined, lost * user.drop_cost, law.beam_cost))
    return Tables(*map(np.array, zip(*rows, strict=True)))


def step(
    tables: Tables, queues: np.ndarray, served: np.ndarray, came: np.ndarray, good: np.ndarray
) -> tuple[np.ndarray, np.ndarray]:
    """The next queues and this slot's cost. Users lie along the last axis."""
    users = np.arange(queues.shape[-1])
    left = np.where(served & good, tables.after_sending[users, queues], queues)
    costs = tables.holding[users, queues] + served * tables.beam_cost
    costs += came * tables.drop_cost[users, left]
    return np.where(came, tables.after_arrival[users, left], left), costs.sum(axis=-1)


def whittle_choice(
    game: Game, queues: np.ndarray, blocked: np.ndarray, favour: np.ndarray
) -> np.ndarray:
    """Whom Whittle serves. Ties go to the larger `favour`, which is from 0 to below 1."""
    ranks = game.ranks[np.arange(queues.shape[-1]), np.where(blocked, 0, queues)]
    best = np.argsort(-(ranks + favour), axis=-1)[..., : game.scenario.beams]
    chosen = np.zeros(ranks.shape, dtype=bool)
    np.put_along_axis(chosen, best, True, axis=-1)
    return chosen & (ranks > 0)


def play(game: Game, moves: object) -> Play:
    """`moves` come from a browser: for each slot, a list of the users who get a beam."""
    if not isinstance(moves, list) or len(moves) != SLOTS:
        raise InputError(f"A game needs a move for each of its {SLOTS} slots.")
    queues = [game.whittle.queues[0]]
    costs = np.zeros(SLOTS)
    served = np.zeros_like(game.whittle.served)
    for slot, (move, came, good, blocked) in enumerate(zip(moves, *game.luck, strict=True)):
        able = np.flatnonzero((queues[-1] > 0) & ~blocked).tolist()
        if not (
            isinstance(move, list)
            and all(type(user) is int and user in able for user in move)
            and len(set(move)) == len(move) <= game.scenario.beams
        ):
            raise InputError(
                f"The move in slot {slot + 1} is not allowed by the rules of the game."
            )
        served[slot, move] = True
        after, costs[slot] = step(game.tables, queues[-1], served[slot], came, good)
        queues.append(after)
    return Play(np.array(queues), served, costs)
