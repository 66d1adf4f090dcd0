"""The curves that the search moves, and those that it starts from.

A user's priority is w(x)·exp(g(x)) − P. Here w = P − λ is what a beam is worth by some Whittle
index, and the *bend* g is a straight line between a few queue lengths. With no bend it is Whittle.
"""

from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from beamlib.base.checks import Progress, parts_of
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.schedulers.rule import Rule

_SHORT_SIGHTED = (0.8, 0.9, 0.95)
_FAR_SIGHTED = (0.98, 0.99, 0.997)
DISCOUNTS = (*_SHORT_SIGHTED, *_FAR_SIGHTED)
# A start that gives a user up lowers its curve by this much, in logarithms, over this share of
# the buffer, beginning at one of these shares. Below 0 the whole curve is lowered.
_GIVING_UP_DEPTH = 4
_GIVING_UP_WIDTH = 0.4
_GIVING_UP_FROM = (-0.4, 0.1, 0.5)
_GIVING_UP_DISCOUNTS = (0.9, 0.98)
_MOST_GIVEN_UP = 8  # users for whom that is tried


@dataclass(frozen=True, eq=False)
class Curves:
    worth: np.ndarray  # by user and queue length
    beam_costs: np.ndarray  # a column
    may_idle: bool  # whether a queue of negative priority goes without a beam
    bends: np.ndarray  # by user and knot

    def bent(self, bends: np.ndarray) -> "Curves":
        return replace(self, bends=bends)

    def rule(self) -> Rule:
        lengths = np.arange(self.worth.shape[1])
        places = knots(lengths[-1])
        bend = np.array([np.interp(lengths, places, row) for row in self.bends])
        priority = self.worth * np.exp(bend) - self.beam_costs
        eligible = priority > 0 if self.may_idle else np.ones(priority.shape, dtype=bool)
        eligible[:, 0] = False
        return Rule(priority, eligible)


def knots(buffer: int) -> np.ndarray:
    """Close together for short queues, where a stable system lives, and even near a full one."""
    places = [1, buffer**0.33, buffer**0.6, 0.55 * buffer, 0.8 * buffer, buffer]
    return np.unique(np.maximum(np.round(places), 1))


def starting_families(scenario: Scenario, progress: Progress) -> list[list[Curves]]:
    """Whittle's own curves, and for each user those that give it up.

    No small step leads from giving up one user to giving up another, so each is searched apart.
    """
    beam_costs = np.array([[user.beam_cost] for user in scenario.users])
    unbent = np.zeros((len(scenario.users), len(knots(scenario.buffer))))
    whittle = {}
    for discount, part in zip(DISCOUNTS, parts_of(progress, len(DISCOUNTS)), strict=True):
        indices = IndexOptions(discount=discount).indices(scenario, part)
        worth = beam_costs - np.array([index.values for index in indices])
        whittle[discount] = Curves(worth, beam_costs, False, unbent)
    families = [
        [
            replace(whittle[discount], may_idle=idles)
            for discount in group
            for idles in (False, True)
        ]
        for group in (_SHORT_SIGHTED, _FAR_SIGHTED)
    ]
    least_worth_first = np.argsort(
        whittle[_GIVING_UP_DISCOUNTS[0]].worth.max(axis=1), kind="stable"
    )
    for user in least_worth_first[:_MOST_GIVEN_UP]:
        families.append(
            [
                each
                for discount in _GIVING_UP_DISCOUNTS
                for each in _giving_up(whittle[discount], user)
            ]
        )
    return families


def _giving_up(curves: Curves, user: int) -> Iterator[Curves]:
    fullness = np.linspace(0, 1, curves.worth.shape[1])
    for start in _GIVING_UP_FROM:
        worth = curves.worth.copy()
        worth[user] *= np.exp(
            -_GIVING_UP_DEPTH * np.clip((fullness - start) / _GIVING_UP_WIDTH, 0, 1)
        )
        yield replace(curves, worth=worth)
        if start < 0:
            yield replace(curves, worth=worth, may_idle=True)
