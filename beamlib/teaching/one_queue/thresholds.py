"""The cost C and the passive time T of each threshold policy, for a queue with no buffer limit.

Both are averages per slot in which slot n has the weight (1 − γ)·γⁿ. Threshold t is passive up to a
queue of t. Once the queue has reached t, it never falls below it again, and the weights of the
lengths above t are geometric, with the ratio z of `index/unbounded.py`.
"""

from typing import NamedTuple

import numpy as np

from beamlib.index.unbounded import mean_steps_ahead, stop_chance
from beamlib.model.user import User


class Averages(NamedTuple):
    """For each of several policies."""

    cost: np.ndarray  # without the tax
    passive_time: np.ndarray


def from_the_threshold(user: User, highest: int, discount: float) -> Averages:
    """For the thresholds 0..highest, each starting from a queue of its own length."""
    stop = stop_chance(user, discount)
    odds_of_more = (1 - stop) / stop
    odds_of_active = odds_of_more / (1 - user.success)
    passive_time = 1 / (1 + odds_of_active)
    holding = user.holding_costs(highest + 1)
    holding_while_active = holding + odds_of_more * mean_steps_ahead(user, holding, stop)
    cost_while_active = user.beam_cost + holding_while_active[1:]
    cost = passive_time * (holding[:-1] + odds_of_active * cost_while_active)
    return Averages(cost, np.full(highest + 1, passive_time))


def from_one_packet_less(
    user: User, later: Averages, lengths: np.ndarray, discount: float
) -> Averages:
    """The same policies from a passive queue of `lengths`, which is one shorter than `later`'s."""
    # The weight of all the slots after the next arrival.
    after = discount * user.arrival / (1 - discount + discount * user.arrival)
    holding = user.holding_costs(int(lengths.max()))[lengths]
    cost = (1 - after) * holding + after * later.cost
    return Averages(cost, 1 - after + after * later.passive_time)


def from_empty(user: User, highest: int, discount: float) -> Averages:
    """For the thresholds 0..highest."""
    averages = from_the_threshold(user, highest, discount)
    for length in reversed(range(highest)):
        earlier = from_one_packet_less(user, averages, np.array([length]), discount)
        is_higher = np.arange(highest + 1) > length
        averages = Averages(*np.where(is_higher, earlier, averages))
    return averages


class Comparisons(NamedTuple):
    """For each length x from 1 up: thresholds x and x − 1, both from a queue of x − 1."""

    passive: Averages
    active: Averages

    @property
    def extra_cost(self) -> np.ndarray:
        return self.passive.cost - self.active.cost

    @property
    def extra_passive_time(self) -> np.ndarray:
        return self.passive.passive_time - self.active.passive_time

    @property
    def indices(self) -> np.ndarray:
        return -self.extra_cost / self.extra_passive_time


def comparisons(user: User, longest: int, discount: float) -> Comparisons:
    cost, passive_time = from_the_threshold(user, longest, discount)
    higher = Averages(cost[1:], passive_time[1:])
    passive = from_one_packet_less(user, higher, np.arange(longest), discount)
    return Comparisons(passive, Averages(cost[:-1], passive_time[:-1]))
