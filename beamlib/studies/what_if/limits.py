"""Limits on metrics, and whether a run keeps to them."""

import math
from collections.abc import Mapping
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import InputError, real_number
from beamlib.schedulers.catalogue import is_fitted
from beamlib.simulation.caveats import Doubt
from beamlib.simulation.doubts import Doubts, doubts_in, most_serious
from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.on_time import USUAL_TARGET
from beamlib.simulation.rare_queues import drops_in_a_clump
from beamlib.simulation.result import Result
from beamlib.simulation.samples import Runs

_OF_LOSSES = {"drop_rate", "delivered_share"}
_FEWEST_CLUMPS = 10  # of drops, that a limit must allow in all runs together if they are to show it
# For a limit to start from, against the best scheduler's value today.
_MORE_ROOM = 1.4
_LESS_ROOM = 0.9
_LEAST_SHARE = 0.01
_MOST_SHARE = 0.95


class Certainty(IntEnum):
    """Which end of a 95% interval is held against the limit."""

    SURELY = 1
    LIKELY = 0
    POSSIBLY = -1


class Level(NamedTuple):
    """A metric in one comparison: overall, or of the user for whom it is worst."""

    mean: float
    margin: float
    excess: Mapping[Certainty, float]  # how far it is on the wrong side of the limit
    miss: float  # the mean's excess, as a share of the limit


class LimitCheck(NamedTuple):
    """Of one policy at one value."""

    levels: Mapping[str, Level]  # by limited metric
    doubt: Doubt | None  # about any of those metrics
    is_one_run: bool
    has_fallen_back: bool
    can_see_drops: bool
    hides_drops: bool  # it is overloaded, and no limit minds what is lost

    def broken(self, certainty: Certainty = Certainty.LIKELY) -> set[str]:
        levels = self.levels.items()
        return {metric for metric, level in levels if not level.excess[certainty] <= 0}

    @property
    def miss(self) -> float:
        """By how much the worst metric breaks its limit, as a share of that limit."""
        return max(level.miss for level in self.levels.values())


class Limits(NamedTuple):
    """A metric of which more is better must be at least its limit, and any other at most."""

    bounds: tuple[tuple[str, float], ...]
    every_user: bool

    @classmethod
    def of(cls, given: Mapping[str, object], every_user: bool) -> "Limits":
        if not given:
            raise InputError(
                "Give at least one target, as in delay=4. You can set a target for any of "
                f"{', '.join(METRICS)}."
            )
        return cls(tuple((metric, _checked(metric, given[metric])) for metric in given), every_user)

    def readings(self, runs: Runs) -> dict[str, LimitCheck]:
        """By policy."""
        doubts = doubts_in(runs)
        sees_drops = self._can_see_drops(runs)
        names = runs.settings.names
        return {
            name: self._reading(runs, at, name, doubts, sees_drops[at])
            for at, name in enumerate(names)
        }

    def _reading(
        self, runs: Runs, policy: int, name: str, doubts: Doubts, sees_drops: bool
    ) -> LimitCheck:
        return LimitCheck(
            {metric: self._level(runs, policy, metric, limit) for metric, limit in self.bounds},
            doubt=most_serious(doubts.about(name, metric) for metric, _ in self.bounds),
            is_one_run=doubts.is_one_run,
            has_fallen_back=runs.has_fallen_back and is_fitted(runs.settings.policies[policy]),
            can_see_drops=sees_drops,
            hides_drops=runs.scenario.overloaded and not self._minds_drops(runs),
        )

    def _minds_drops(self, runs: Runs) -> bool:
        """A dropped packet is late, but only for a user with a budget."""
        limited = dict(self.bounds).keys()
        all_have_budgets = all(user.delay_budget for user in runs.scenario.users)
        return bool(limited & _OF_LOSSES) or ("on_time" in limited and all_have_budgets)

    def _level(self, runs: Runs, policy: int, metric: str, limit: float) -> Level:
        samples = runs.by_user if self.every_user and metric in runs.by_user else runs.overall
        if metric not in samples:  # the first few users of a search may have no budget
            return Level(math.nan, math.nan, dict.fromkeys(Certainty, -math.inf), -math.inf)
        replications = runs.settings.replications
        mean, margin = mean_and_margin(samples[metric][:, policy].reshape(replications, -1))
        excess = limit - mean if METRICS[metric].more_is_better else mean - limit
        # With nothing delivered there is no delay. That is starving if packets wait, and else idle.
        waits = samples["backlog"][:, policy].reshape(replications, -1).any(axis=0)
        is_starved = waits & (metric != "on_time")  # which is undefined without a budget
        excess = np.where(np.isnan(excess), np.where(is_starved, np.inf, -np.inf), excess)
        room = np.nan_to_num(margin)
        worst = int(excess.argmax())
        by_certainty = {each: float((excess + each * room).max()) for each in Certainty}
        miss = float(excess[worst]) / (limit or 1)
        return Level(float(mean[worst]), float(margin[worst]), by_certainty, miss)

    def _can_see_drops(self, runs: Runs) -> list[bool]:
        """By policy. Packets are dropped in clumps, and only the clumps are independent."""
        bounds = dict(self.bounds)
        allowed = [
            1 - bounds[m] if METRICS[m].more_is_better else bounds[m]
            for m in _OF_LOSSES & bounds.keys()
        ]
        settings = runs.settings
        if not allowed:
            return [True] * len(settings.policies)
        offered = np.array([user.arrival * user.arrival_batch for user in runs.scenario.users])
        slots = (settings.slots - settings.warmup) * settings.replications
        drops = min(allowed) * slots * (offered if self.every_user else offered.sum())
        return (drops >= _FEWEST_CLUMPS * drops_in_a_clump(runs)).all(axis=1).tolist()


def _checked(name: str, limit: object) -> float:
    what = f"The target for {METRICS[name].label.lower()}"
    if METRICS[name].is_share or name == "fairness":
        allowed = "from 0 to 1, such as 0.01 for 1%"
        return real_number(what, limit, allowed, lambda share: 0 <= share <= 1)
    return real_number(what, limit, "0 or more", lambda most: most >= 0)


def usual_limit(today: Result, metric: str) -> float:
    """A round number that the best scheduler meets today, with some room."""
    if metric == "on_time":
        return USUAL_TARGET
    means = today.summary[metric].dropna()
    if means.empty:
        return 1
    if METRICS[metric].more_is_better:
        return float(f"{_LESS_ROOM * means.max():.2g}")
    if METRICS[metric].is_share:
        return min(_round_up(max(_MORE_ROOM * means.min(), _LEAST_SHARE)), _MOST_SHARE)
    return _round_up(_MORE_ROOM * means.min()) if means.min() > 0 else 1


def _round_up(value: float) -> float:
    power = 10.0 ** math.floor(math.log10(value))
    steps = (float(f"{step * power:.2g}") for step in (1, 1.5, 2, 3, 4, 5, 6, 8, 10))
    return next(step for step in steps if step >= value)
