"""After a game: where the player left Whittle's rule, and how much of the result was luck.

A departure's price is the expected cost from its slot to the end of the game, less that of
Whittle's move at the same queues, if Whittle makes all later moves. Whatever the player's strategy,
the prices add up to the gap in cost on average (the performance difference lemma). So the rest of
the gap has mean zero: it is luck. Each price is estimated on fresh draws that both moves share.
"""

from typing import NamedTuple

import numpy as np

from beamlib.model.law import link_chances
from beamlib.simulation.intervals import mean_and_margin
from beamlib.teaching.game.rules import SLOTS, Game, Play, step, whittle_choice

DRAWS = 1000


class Departure(NamedTuple):
    slot: int
    price: float
    margin: float


class Review(NamedTuple):
    """Costs are totals over the game; a positive one is against the player."""

    departures: list[Departure]
    gap: float
    choices: float
    luck: float
    margin: float  # 95%, of `choices` and so of `luck`
    packets_left: list[int]  # the player's, then Whittle's
    holding_left: list[float]  # what those cost in one more slot


def review(game: Game, yours: Play) -> Review:
    rounding = 1e-12 * game.whittle.costs.sum()

    def rounded(cost: float | np.ndarray) -> float:
        """The same costs, added in another order, differ by nothing."""
        return float(cost) if abs(cost) > rounding else 0.0

    # Ties go the player's way, so that breaking one differently is no departure.
    nearest = whittle_choice(game, yours.queues[:-1], game.luck.blocked, yours.served / 2)
    departures = []
    total = np.zeros(DRAWS)
    for slot in np.flatnonzero((nearest != yours.served).any(axis=1)).tolist():
        extra = _extra_costs(game, slot, yours.queues[slot], yours.served[slot])
        total += extra
        price, margin = mean_and_margin(extra)
        departures.append(Departure(slot, rounded(price), rounded(margin)))
    gap = rounded(yours.costs.sum() - game.whittle.costs.sum())
    mean_price, total_margin = mean_and_margin(total)
    choices = rounded(mean_price)
    luck = rounded(gap - choices)
    left = np.array([yours.queues[-1], game.whittle.queues[-1]])
    holding = game.tables.holding[np.arange(left.shape[1]), left].sum(axis=1)
    return Review(
        departures,
        gap,
        choices,
        luck,
        rounded(total_margin),
        left.sum(axis=1).tolist(),
        holding.tolist(),
    )


def _extra_costs(game: Game, first: int, start: np.ndarray, move: np.ndarray) -> np.ndarray:
    """By draw: what `move` costs to the end of the game, above Whittle's own move."""
    users = game.scenario.users
    rng = np.random.default_rng([game.seed, first])
    arrival, success, blocks, clears = np.array(
        [(user.arrival, user.success, *link_chances(user)) for user in users]
    ).T
    queues = np.tile(start, (2, DRAWS, 1))  # two games: after `move`, and after Whittle's
    blocked = game.luck.blocked[first]
    extra = np.zeros(DRAWS)
    for slot in range(first, SLOTS):
        came, good, link, favour = rng.random((4, DRAWS, len(users)))
        served = whittle_choice(game, queues, blocked, favour)
        if slot == first:
            served[0] = move
        queues, costs = step(game.tables, queues, served, came < arrival, good < success)
        blocked = np.where(blocked, link >= clears, link < blocks)
        extra += costs[0] - costs[1]
    return extra
