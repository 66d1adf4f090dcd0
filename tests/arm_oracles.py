"""Slow, literal answers for any arm and for crowds of it."""

import itertools
import json
from decimal import Decimal, localcontext
from fractions import Fraction

import numpy as np
from scipy.stats import multinomial

from oracles import DATA, stationary_law

PUBLISHED = json.loads((DATA / "reference-arms.json").read_text())["arms"]
FIELDS = ("passive_moves", "active_moves", "passive_costs", "active_costs")


def published_arm(name):
    return [np.array(PUBLISHED[name][field]) for field in FIELDS]


def precise_turns(arm, discount):
    """By state, the taxes at which it changes its action, in 120 digits.

    Average cost is taken as the limit of a discount, so it shares no formula with the library.
    """
    with localcontext(prec=120):
        exact = np.vectorize(lambda x: Decimal(float(x)), otypes=[object])
        moves, costs = exact(arm[:2]), exact(arm[2:])
        moves /= moves.sum(axis=2, keepdims=True)
        discount = Decimal(discount) if discount < 1 else 1 - Decimal("1e-40")
        size = len(costs[0])
        passive, turns = np.ones(size, bool), [[] for _ in range(size)]
        while True:
            system = np.eye(size, dtype=int) - discount * np.where(passive[:, None], *moves)
            rows = np.column_stack([system, np.where(passive, *costs), passive.astype(int)])
            for k in range(size):
                rows[k] /= rows[k, k]
                for other in np.flatnonzero(rows[:, k]):
                    if other != k:
                        rows[other] -= rows[other, k] * rows[k]
            ahead = discount * (moves[0] - moves[1]) @ rows[:, size:]
            saving, slope = costs[0] - costs[1] + ahead[:, 0], 1 + ahead[:, 1]
            turning = np.flatnonzero(np.where(passive, slope, -slope) > Decimal("1e-60"))
            if not turning.size:
                return turns
            tax, state = min((-saving[s] / slope[s], s) for s in turning)
            passive[state] = not passive[state]
            if turns[state] and abs(float(tax) - turns[state][-1]) <= 1e-13 * (1 + abs(float(tax))):
                turns[state].pop()  # there and back at one tax
            else:
                turns[state].append(float(tax))


def exact_turns(arm, discount):
    """By state, the taxes at which it changes its action, in fractions.

    It follows no path through the taxes: it finds the stretch on which each policy is optimal.
    The arm's entries may be fractions themselves.
    """
    exact = np.vectorize(Fraction, otypes=[object])
    moves, costs = (exact(np.array(part, object)) for part in (arm[:2], arm[2:]))
    moves *= Fraction(discount) / moves.sum(axis=2, keepdims=True)
    size, stretches = len(costs[0]), []
    for passive in map(np.array, itertools.product((True, False), repeat=size)):
        system = np.eye(size, dtype=int) - np.where(passive[:, None], *moves)
        rows = np.column_stack([system, np.where(passive, *costs), passive.astype(int)])
        for k in range(size):
            rows[k] /= rows[k, k]
            for other in np.flatnonzero(rows[:, k]):
                if other != k:
                    rows[other] -= rows[other, k] * rows[k]
        ahead = (moves[0] - moves[1]) @ rows[:, size:]
        sign = np.where(passive, 1, -1)
        lines = list(
            zip(sign * (costs[0] - costs[1] + ahead[:, 0]), sign * (1 + ahead[:, 1]), strict=True)
        )
        low = max((-gain / slope for gain, slope in lines if slope < 0), default=-np.inf)
        high = min((-gain / slope for gain, slope in lines if slope > 0), default=np.inf)
        if low < high and all(gain <= 0 for gain, slope in lines if slope == 0):
            stretches.append((low, passive))
    stretches.sort(key=lambda stretch: stretch[0])
    turns = [[] for _ in range(size)]
    for (_, before), (tax, after) in itertools.pairwise(stretches):
        for state in np.flatnonzero(before != after):
            turns[state].append(float(tax))
    return turns


def relaxation_by_duality(arm, share):
    """The best of all policies at each price of acting, at the price that gives the most."""
    moves, costs, states = np.array(arm[:2]), np.array(arm[2:]), np.arange(len(arm[2]))
    lines = []
    for policy in map(np.array, itertools.product((0, 1), repeat=len(states))):
        law = stationary_law(moves[policy, states])
        lines.append((law @ costs[policy, states], law @ policy - share))
    cost, excess = np.array(lines).T
    with np.errstate(all="ignore"):
        prices = ((cost[:, None] - cost) / (excess - excess[:, None])).ravel()
    prices = prices[np.abs(prices) < 1e6]
    return (cost + prices[:, None] * excess).min(axis=1).max()


def priority_cost(arm, order, copies, active):
    """Per arm and slot, from the chain of counts. The states are served in `order`."""
    size = len(arm[2])

    def splits(total):
        return [c for c in itertools.product(range(total + 1), repeat=size) if sum(c) == total]

    counts = splits(copies)
    chain, paid = np.zeros((len(counts), len(counts))), np.zeros(len(counts))
    for row, count in enumerate(counts):
        served = np.zeros(size, int)
        for state in order:
            served[state] = min(count[state], active - served.sum())
        after = {(0,) * size: 1.0}
        for action, groups in enumerate([count - served, served]):
            paid[row] += groups @ np.asarray(arm[2 + action]) / copies
            for state in np.flatnonzero(groups):
                ways = splits(groups[state])
                chances = multinomial.pmf(ways, groups[state], arm[action][state])
                before, after = after, {}
                for (old, p), (new, q) in itertools.product(
                    before.items(), zip(ways, chances, strict=True)
                ):
                    key = tuple(np.add(old, new))
                    after[key] = after.get(key, 0) + p * q
        chain[row] = [after.get(each, 0) for each in counts]
    return stationary_law(chain) @ paid


def id_policy_cost(arm, wish, copies, active):
    """Per arm and slot, from the chain of every arm's own state. `wish` is by state."""
    moves, costs = np.array(arm[:2]), np.array(arm[2:])
    joint = list(itertools.product(range(len(wish)), repeat=copies))
    chain, paid = np.zeros((len(joint), len(joint))), np.zeros(len(joint))
    for row, states in enumerate(joint):
        for wishes in itertools.product((0, 1), repeat=copies):
            chance = np.prod(np.where(wishes, wish[list(states)], 1 - wish[list(states)]))
            granted = max(
                first
                for first in range(copies + 1)
                if active - (copies - first) <= sum(wishes[:first]) <= active
            )
            actions = [
                *wishes[:granted],
                *[int(sum(wishes[:granted]) < active)] * (copies - granted),
            ]
            law = np.ones(1)
            for action, state in zip(actions, states, strict=True):
                law = np.kron(law, moves[action, state])
            chain[row] += chance * law
            paid[row] += chance * costs[actions, states].mean()
    return stationary_law(chain) @ paid


def mean_flow(arm, order, share, slots):
    """The shares of an endless crowd that starts in the first state, by slot."""
    shares = [np.eye(len(order))[0]]
    for _ in range(slots - 1):
        served = np.zeros(len(order))
        for state in order:
            served[state] = min(shares[-1][state], share - served.sum())
        shares.append((shares[-1] - served) @ arm[0] + served @ arm[1])
    return np.array(shares)
