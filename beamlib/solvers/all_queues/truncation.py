"""The chain of a truncated system: which joint states it keeps.

Each queue length gets a weight, a whole number that grows with its holding cost. A joint state is
kept if its queues' weights add up to less than a limit.

A packet that would lead to a state that is not kept is thrown away at no cost. The truncated system
can copy any scheduler of the real one, and its queues are then never longer. So its optimal cost is
a lower bound on the real one.
"""

import math
from collections.abc import Sequence

import numpy as np

from beamlib.model.law import Law, law_of
from beamlib.model.scenario import Scenario
from beamlib.solvers.all_queues.joint_chain import JointChain, chain_of, choices

_LIGHTEST_WEIGHT = 1e5  # of the least holding cost above zero, which so keeps five digits
_HEAVIEST_WEIGHT = 1e17  # so that all users' weights add up within 64 bits
_LIMIT_PRECISION = 2000  # the limit is found to one part in this many


def truncated_chain(scenario: Scenario, most: int) -> JointChain:
    """On at most `most` sets of queue lengths, each with every state of the links."""
    laws = [law_of(user, scenario.buffer) for user in scenario.users]
    length_count = scenario.buffer + 1
    weights = _weights(laws, length_count)
    limit = _largest_limit(weights, most)
    # The longest axis goes last, where its states lie side by side.
    order = np.argsort([np.searchsorted(weight, limit) for weight in weights], kind="stable")

    # Add the users one by one. Each joint state so far is the parent of some new ones.
    totals = np.zeros(1, np.int64)
    states: list[np.ndarray] = []
    for user in order:
        parent, own = _extended(totals, weights[user], limit)
        can_block = len(laws[user].lengths) > length_count
        if can_block:  # each state once more, with a blocked link
            parent = np.tile(parent, 2)
            by_parent = np.argsort(parent, kind="stable")
            parent = parent[by_parent]
            own = np.append(own, own + length_count)[by_parent]
        totals = totals[parent] + weights[user][own % length_count]
        states = [*(earlier[parent] for earlier in states), own.astype(np.int32)]
    return chain_of([laws[user] for user in order], choices(scenario), states)


def _weights(laws: Sequence[Law], length_count: int) -> list[np.ndarray]:
    """By user and queue length. Whole numbers add up exactly, so the kept set is closed."""
    lengths = np.arange(length_count)
    costs = np.maximum.accumulate([law.holding[lengths] - law.holding[0] for law in laws], axis=1)
    least_cost = np.min(costs, where=costs > 0, initial=1e100)  # any will do if nothing costs
    unit = least_cost / _LIGHTEST_WEIGHT
    in_units = (np.minimum(costs, _HEAVIEST_WEIGHT * unit) / unit).astype(np.int64)
    return list(in_units + lengths)  # each packet counts, even where it is free


def _extended(totals: np.ndarray, weight: np.ndarray, limit: int) -> tuple[np.ndarray, np.ndarray]:
    """Each way to add one more queue and stay below the limit: to which total, and how long."""
    counts = np.searchsorted(weight, limit - totals)
    parent = np.repeat(np.arange(len(totals)), counts)
    first_child = np.cumsum(counts) - counts
    return parent, np.arange(len(parent)) - first_child[parent]


def _largest_limit(weights: Sequence[np.ndarray], most: int) -> int:
    """That keeps at most `most` sets of queue lengths."""

    def is_too_high(limit: int) -> bool:
        totals = np.zeros(1, np.int64)
        for weight in weights:
            if np.searchsorted(weight, limit - totals).sum() > most:
                return True
            if weight is not weights[-1]:
                parent, length = _extended(totals, weight, limit)
                totals = totals[parent] + weight[length]
        return False

    low = 1
    high = 1 + sum(int(weight[-1]) for weight in weights)
    if not is_too_high(high):
        return high
    while high - low > max(1, low // _LIMIT_PRECISION):
        middle = max(low + 1, math.isqrt(low * high))  # geometric, as the ends are far apart
        if is_too_high(middle):
            high = middle
        else:
            low = middle
    return low
