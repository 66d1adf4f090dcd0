"""Whether a simulated figure can be taken for a long-run one. Every verdict asks here.

`settling.py` and `rare_queues.py` look for the signs. This file decides which figures they touch.
"""

import itertools
from collections.abc import Iterable, Mapping
from typing import NamedTuple

import numpy as np

from beamlib.simulation.caveats import Doubt
from beamlib.simulation.metrics import ratio
from beamlib.simulation.rare_queues import understated
from beamlib.simulation.samples import Runs

_OF_DROPS = ("drop_rate", "drop_cost")
_MOVED_BY_DROPS = ("delivered_share", "fairness")
# Drops come in clumps, so we count the runs that share them. With fewer, the mean is so skewed that
# its interval is too narrow. A small study needs only this part of its runs.
_FEWEST_RUNS_WITH_DROPS = 20
_LEAST_PART_WITH_DROPS = 0.6


class Doubts(NamedTuple):
    """The policies of one comparison that each doubt touches."""

    unsettled: tuple[str, ...]
    rare_queues: Mapping[str, tuple[str, ...]]  # by metric
    seldom_dropping: tuple[str, ...]
    is_one_run: bool
    seldom_dropping_users: tuple[tuple[str, int], ...] = ()  # policy and row; they saw some drops

    @property
    def understated(self) -> tuple[str, ...]:
        """The policies whose cost may lie in rare long queues."""
        return self.rare_queues["cost"]

    def about(self, policy: str, metric: str = "cost") -> Doubt | None:
        """The most serious doubt about one figure, or None if it can be trusted."""
        if policy in self.unsettled:
            return Doubt.UNSETTLED
        if policy in self.rare_queues.get(metric, ()):
            return Doubt.RARE_QUEUES
        if metric in _OF_DROPS and policy in self.seldom_dropping:
            return Doubt.FEW_DROPS
        has_some_drops = policy in dict(self.seldom_dropping_users)
        if metric in _MOVED_BY_DROPS and has_some_drops and policy in self.seldom_dropping:
            return Doubt.FEW_DROPS
        return Doubt.ONE_RUN if self.is_one_run else None

    def about_any(self, policies: Iterable[str], metric: str = "cost") -> Doubt | None:
        return most_serious(self.about(policy, metric) for policy in policies)

    def touched_by(self, doubt: Doubt) -> tuple[str, ...]:
        """For the two doubts that a whole comparison is warned of.

        A doubt about the drops alone is told only where drops are shown.
        """
        if doubt is Doubt.UNSETTLED:
            return self.unsettled
        return tuple(dict.fromkeys(self.rare_queues["cost"] + self.rare_queues["delay"]))


def most_serious(doubts: Iterable[Doubt | None]) -> Doubt | None:
    found = set(doubts)
    return next((doubt for doubt in Doubt if doubt in found), None)


def doubts_in(runs: Runs) -> Doubts:
    names = runs.settings.names
    drops = runs.plain.drops
    doubted_users = np.argwhere(_are_too_few(drops) & drops.any(axis=0)).tolist()
    return Doubts(
        runs.unsettled,
        understated(runs),
        tuple(itertools.compress(names, _are_too_few(drops.sum(axis=2)))),
        runs.settings.replications == 1,
        tuple((names[policy], row) for policy, row in doubted_users),
    )


def _are_too_few(drops: np.ndarray) -> np.ndarray:
    """From packets by replication. Seeing no drop at all does not prove that there are none."""
    sharing = np.nan_to_num(ratio(drops.sum(axis=0) ** 2, (drops**2).sum(axis=0)))  # Kish's count
    return sharing < min(_FEWEST_RUNS_WITH_DROPS, _LEAST_PART_WITH_DROPS * len(drops))
