"""Whether a simulated figure can be taken for a long-run one. Every verdict asks here.

`settling.py` and `rare_queues.py` look for the signs. This file decides which figures they touch.
"""

from collections.abc import Iterable
from typing import NamedTuple

import numpy as np

from beamlib.simulation.caveats import Doubt
from beamlib.simulation.rare_queues import understated, understated_in
from beamlib.simulation.result import Result
from beamlib.simulation.samples import Runs

_OF_RARE_QUEUES = ("cost", "holding_cost", "drop_cost")  # the metrics that they can hide in
_OF_DROPS = ("drop_rate", "drop_cost")
_FEWEST_RUNS_WITH_DROPS = 5  # with fewer, the mean is so skewed that its interval is too narrow


class Doubts(NamedTuple):
    """The policies of one comparison that each doubt touches."""

    unsettled: tuple[str, ...]
    understated: tuple[str, ...]  # their cost may lie in rare long queues
    seldom_dropping: tuple[str, ...]
    is_one_run: bool

    def about(self, policy: str, metric: str = "cost") -> Doubt | None:
        """The most serious doubt about one figure, or None if it can be trusted."""
        if policy in self.unsettled:
            return Doubt.UNSETTLED
        if metric in _OF_RARE_QUEUES and policy in self.understated:
            return Doubt.RARE_QUEUES
        if metric in _OF_DROPS and policy in self.seldom_dropping:
            return Doubt.FEW_DROPS
        return Doubt.ONE_RUN if self.is_one_run else None

    def about_any(self, policies: Iterable[str], metric: str = "cost") -> Doubt | None:
        return most_serious(self.about(policy, metric) for policy in policies)

    def touched_by(self, doubt: Doubt) -> tuple[str, ...]:
        """For the two doubts that a whole comparison is warned of."""
        return {Doubt.UNSETTLED: self.unsettled, Doubt.RARE_QUEUES: self.understated}[doubt]


def most_serious(doubts: Iterable[Doubt | None]) -> Doubt | None:
    found = set(doubts)
    return next((doubt for doubt in Doubt if doubt in found), None)


def doubts_of(result: Result) -> Doubts:
    names = result.settings.names
    drop_rates = np.column_stack([result.runs("drop_rate", name) for name in names])
    return Doubts(
        result.unsettled,
        understated(result),
        _seldom_dropping(names, drop_rates),
        result.settings.replications == 1,
    )


def doubts_in(runs: Runs) -> Doubts:
    """The same, for runs of which no tables are made."""
    return Doubts(
        runs.unsettled,
        understated_in(runs),
        _seldom_dropping(runs.settings.names, runs.overall["drop_rate"]),
        runs.settings.replications == 1,
    )


def _seldom_dropping(names: list[str], drop_rates: np.ndarray) -> tuple[str, ...]:
    """`drop_rates` runs by replication and policy."""
    enough = min(_FEWEST_RUNS_WITH_DROPS, len(drop_rates))
    runs_with_drops = (drop_rates > 0).sum(axis=0)
    return tuple(
        name for name, count in zip(names, runs_with_drops, strict=True) if 0 < count < enough
    )
