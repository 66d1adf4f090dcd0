"""An evolution strategy on several starts, of which only the better ones go on.

Each round tries random bends in mirrored pairs, on shared random numbers, and moves towards the
cheaper half. It uses only their order, so the size of the costs does not matter.
"""

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamlib.schedulers.rule import Rule
from beamlib.simulation.tuning.curves import Curves
from beamlib.simulation.tuning.trials import Trials


class _Stage(NamedTuple):
    searches: int
    rounds: int
    first_step: float  # the deviation of a bend, in logarithms
    last_step: float
    length: int  # of its runs, in units; the last stage must tell finer differences


_STAGES = (_Stage(5, 8, 1.0, 0.6, 1), _Stage(2, 16, 0.6, 0.4, 1), _Stage(1, 38, 0.5, 0.15, 3))
_PAIRS = 12
_AVERAGED_ROUNDS = 10  # at the end, since each one's last move is mostly noise
# The slots of all rules together, in units, for choosing among starts and between stages.
_FIRST_RACE = 300
_LATER_RACE = 100
_NO_DIFFERENCE = 1e-4  # of the cost
_ROUND_UNITS = sum(2 * _PAIRS * each.searches * each.rounds * each.length for each in _STAGES)
UNITS = _ROUND_UNITS + _FIRST_RACE + (len(_STAGES) + 1) * _LATER_RACE


def best_rule(families: Sequence[Sequence[Curves]], trials: Trials, unit: int) -> Rule:
    """`unit` is the slots of the shortest round."""
    rng = np.random.default_rng(0)
    searches = _best_of_each(families, trials, unit)
    for stage in _STAGES:
        searches = searches[: stage.searches]
        history = []
        for step in np.geomspace(stage.first_step, stage.last_step, stage.rounds):
            searches = _one_round(searches, step, trials, stage.length * unit, rng)
            history.append(searches[0].bends)
        if stage is not _STAGES[-1]:
            costs = _race(searches, trials, _LATER_RACE * unit)
            searches = [searches[at] for at in np.argsort(costs, kind="stable")]
    found = searches[0].bent(np.mean(history[-_AVERAGED_ROUNDS:], axis=0))
    return _without_traps(_straightened(found, trials, unit).rule(), trials, unit)


def _race(entrants: Sequence[Curves], trials: Trials, slots_in_all: int) -> np.ndarray:
    rules = [each.rule() for each in entrants]
    return trials.run(rules, slots_in_all // len(rules)).costs.mean(axis=1)


def _best_of_each(families: Sequence[Sequence[Curves]], trials: Trials, unit: int) -> list[Curves]:
    """The cheapest first."""
    starts = [(family, each) for family, members in enumerate(families) for each in members]
    costs = _race([curves for _, curves in starts], trials, _FIRST_RACE * unit)
    best: dict[int, Curves] = {}
    for at in np.argsort(costs, kind="stable"):
        best.setdefault(*starts[at])
    return list(best.values())


def _one_round(
    searches: Sequence[Curves], step: float, trials: Trials, slots: int, rng: np.random.Generator
) -> list[Curves]:
    moves = [step * _mirrored_moves(each.bends.shape, rng) for each in searches]
    rules = [
        each.bent(each.bends + move).rule()
        for each, own_moves in zip(searches, moves, strict=True)
        for move in own_moves
    ]
    costs = trials.run(rules, slots).costs.mean(axis=1).reshape(len(searches), -1)
    weights = np.log((_PAIRS + 0.5) / np.arange(1, _PAIRS + 1))  # as in CMA-ES
    moved = []
    for each, own_moves, own_costs in zip(searches, moves, costs, strict=True):
        cheaper_half = own_moves[np.argsort(own_costs, kind="stable")[:_PAIRS]]
        moved.append(each.bent(each.bends + np.average(cheaper_half, axis=0, weights=weights)))
    return moved


def _mirrored_moves(shape: tuple[int, ...], rng: np.random.Generator) -> np.ndarray:
    """Each knot moves by itself, and all of a user's knots move together too."""
    users, knots = shape
    draws = rng.standard_normal((users * (knots + 1), _PAIRS))
    if len(draws) >= _PAIRS:  # at right angles, no two pairs try nearly the same
        draws = np.linalg.qr(draws)[0] * np.sqrt(len(draws))
    by_user = draws.T.reshape(_PAIRS, users, knots + 1)
    moves = by_user[..., :1] + by_user[..., 1:]
    return np.concatenate([moves, -moves])


def _straightened(curves: Curves, trials: Trials, unit: int) -> Curves:
    """At lengths that a queue never reaches, its bends have only wandered. Level those."""
    users, knots = curves.bends.shape

    def levelled(bends: np.ndarray, user: int, last_knot: int) -> np.ndarray:
        bends = bends.copy()
        bends[user, last_knot:] = bends[user, last_knot]
        return bends

    tries = [curves.bent(levelled(curves.bends, *place)) for place in np.ndindex(users, knots)]
    slots = max(_LATER_RACE, len(tries)) * unit
    costs = _race(tries, trials, slots).reshape(users, knots)
    unchanged = costs[0, -1]
    bends = curves.bends
    for user, is_alike in enumerate(abs(costs - unchanged) <= _NO_DIFFERENCE * abs(unchanged)):
        bends = levelled(bends, user, int(is_alike.argmax()))
    return curves.bent(bends)


def _without_traps(rule: Rule, trials: Trials, unit: int) -> Rule:
    """A queue that may not be served when full stays full for ever, however rarely it gets there.

    Runs cannot price that, so it is allowed only for a user whom they show to be given up.
    """
    buffer = rule.eligible.shape[1] - 1
    [backlogs] = trials.run([rule], _LATER_RACE * unit).backlogs
    eligible = rule.eligible.copy()
    for user in np.flatnonzero(backlogs < buffer / 2):
        eligible[user, 1:] = np.logical_or.accumulate(eligible[user, 1:])
    return replace(rule, eligible=eligible)
