"""One policy's long-run cost, and how far it can be trusted."""

from collections.abc import Callable, Hashable
from dataclasses import dataclass, replace
from enum import Enum
from typing import NamedTuple, TypeVar

import numpy as np

from beamlib.base.checks import MAX_SLOTS, Progress
from beamlib.base.memo import Memo
from beamlib.model.scenario import Scenario
from beamlib.schedulers.own import is_function
from beamlib.simulation.caveats import Doubt
from beamlib.simulation.kernels.layout import REPLICATIONS
from beamlib.simulation.result import Result, doubts_of
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.simulation.settling import is_below_bound
from beamlib.studies.optimum.exact import policy_cost

T = TypeVar("T")

_TRIAL_USER_SLOTS = 20_000_000
_LONG_USER_SLOTS = 80_000_000  # at level 0
_GROWTH = 2.5  # of a long run, with each level
_PRECISE = 0.005  # of the cost, halved with each level: no longer run is needed below this
_WARMUP_PARTS = 50  # a long run warms up for at least one part in this many
_remembered = Memo(most=512)


class Basis(Enum):
    EXACT = "exact"
    SIMULATED = "simulated"
    # With these three the true cost may lie any distance above the interval.
    ONE_RUN = Doubt.ONE_RUN.value
    UNSETTLED = Doubt.UNSETTLED.value
    RARE_QUEUES = Doubt.RARE_QUEUES.value


@dataclass(frozen=True, eq=False)
class Cost:
    mean: float
    margin: float  # of the 95% interval
    basis: Basis
    runs: np.ndarray  # each replication's cost; empty if the mean is exact

    @property
    def is_trusted(self) -> bool:
        return self.basis in (Basis.EXACT, Basis.SIMULATED)

    def held_against(self, bound: float) -> "Cost":
        """A simulated cost that lies clearly below a lower bound has not reached steady state."""
        if self.basis is Basis.SIMULATED and is_below_bound(self.runs, bound):
            return replace(self, basis=Basis.UNSETTLED)
        return self

    def is_precise(self, level: int) -> bool:
        return self.is_trusted and self.margin <= _PRECISE / 2**level * abs(self.mean)


class Sampling(NamedTuple):
    """The settings that say how to measure, and nothing of what is measured."""

    slots: int
    warmup: int
    replications: int
    seed: int
    control_variates: bool = False

    @classmethod
    def of(cls, settings: Settings) -> "Sampling":
        return cls._make(getattr(settings, name) for name in cls._fields)

    @property
    def all_slots(self) -> int:
        return self.slots * self.replications

    def applied_to(self, settings: Settings) -> Settings:
        return replace(settings, **self._asdict())


def remembered(
    scenario: Scenario, key: Hashable, compute: Callable[[], T], progress: Progress
) -> T:
    if any(callable(user.holding) for user in scenario.users):
        return compute()  # a function may answer differently next time
    return _remembered.get_once((scenario, key), compute, progress)


def costs_in(result: Result) -> dict[str, Cost]:
    doubts = doubts_of(result)

    def basis(name: str) -> Basis:
        doubt = doubts.about(name)
        return Basis(doubt.value) if doubt else Basis.SIMULATED

    return {
        name: Cost(mean, margin, basis(name), result.runs("cost", name))
        for name, mean, margin in result.summary[["cost", "cost_ci"]].itertuples()
    }


def known_cost(cost: float) -> Cost:
    return Cost(cost, 0.0, Basis.EXACT, np.zeros(0))


def solved_cost(scenario: Scenario, policy: Settings, progress: Progress) -> Cost:
    """`policy` holds one policy and its options."""
    [only] = policy.policies

    def solve() -> Cost:
        return known_cost(policy_cost(scenario, policy, progress))

    if is_function(only):
        return solve()
    return remembered(scenario, ("solved", only, policy.rule_options), solve, progress)


def simulated_cost(
    scenario: Scenario, policy: Settings, sampling: Sampling, progress: Progress
) -> Cost:
    """`policy` holds one policy and its options."""
    settings = sampling.applied_to(policy)

    def run() -> Cost:
        [cost] = costs_in(simulate(scenario, settings, progress)).values()
        return cost

    if is_function(settings.policies[0]):
        return run()
    return remembered(scenario, ("simulated", settings), run, progress)


def trial_run(scenario: Scenario, asked: Sampling) -> Sampling:
    """As long as a default comparison, or shorter with many users."""
    slots = min(Settings.slots, _slots_within(_TRIAL_USER_SLOTS, scenario))
    return asked._replace(slots=slots, warmup=slots // 2, replications=Settings.replications)


def long_run(scenario: Scenario, asked: Sampling, level: int, so_far: Cost) -> Sampling:
    """As long as the level affords, and never shorter than the run that was asked for."""
    slots = _slots_within(_LONG_USER_SLOTS * _GROWTH**level, scenario)
    replications = Settings.replications
    if slots < asked.slots:
        slots = asked.slots
        if asked.replications < replications:
            replications = REPLICATIONS  # one batch, which takes no longer than one run
    warmup = slots // 2
    if so_far.basis is not Basis.UNSETTLED:
        warmup = min(warmup, max(asked.warmup, Settings.warmup, slots // _WARMUP_PARTS))
    return asked._replace(slots=slots, warmup=warmup, replications=replications)


def _slots_within(user_slots: float, scenario: Scenario) -> int:
    """To two digits, since a reader is told."""
    slots = user_slots // (len(scenario.users) * Settings.replications)
    return min(int(float(f"{slots:.1e}")), MAX_SLOTS)
