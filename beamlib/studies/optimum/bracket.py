"""Between which two numbers the optimum lies.

The lower end is a bound. The upper end is the cost of the best of the bracket's own candidates, at
the top of its 95% interval. Neither knows which schedulers were compared, nor with what options.
"""

import threading
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from contextlib import suppress
from dataclasses import dataclass
from enum import Enum, auto
from typing import NamedTuple

from beamlib.base.checks import ConvergenceError, Progress, no_progress, part_of, parts_of
from beamlib.base.supervision import checkpoint, for_worker
from beamlib.model.scenario import Scenario
from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.settings import Settings
from beamlib.solvers.all_queues.joint_chain import count_choices
from beamlib.solvers.all_queues.lower_bound import can_truncate, states_in_budget, truncated_bound
from beamlib.solvers.all_queues.optimal_cost import is_solvable, optimal_cost
from beamlib.solvers.all_queues.relaxation import relaxed_cost
from beamlib.studies.optimum.candidates import candidates
from beamlib.studies.optimum.costs import (
    Basis,
    Cost,
    Sampling,
    long_run,
    remembered,
    simulated_cost,
    trial_run,
)
from beamlib.studies.optimum.exact import solver_work

LEVELS = 5
LOOSE = 0.10  # a bracket wider than this says little about the best scheduler
_STATES_TIMES_PASSES = 5_600_000  # at level 0, doubled with each level
_QUICK_SOLVE = 60_000_000  # a fraction of a second for each policy
_PATIENT_SOLVE = 1_200_000_000  # a few seconds: worth it where runs cannot be trusted
_SECONDS_PER_REPORT = 0.1  # of progress
_RELAXATION_SHARE = 0.02  # of the bound's progress
_TRIALS_SHARE = 0.2  # of the runs' progress


class State(Enum):
    SOLVED = auto()  # both ends are the optimum
    BETWEEN = auto()
    AT_BOUND = auto()  # a candidate's interval ends at or just below the bound, so the ends meet
    # No upper end, because no candidate's cost can be trusted:
    UNSETTLED = auto()
    RARE_QUEUES = auto()


@dataclass(frozen=True)
class Bracket:
    state: State
    low: float
    high: float | None = None
    joint_states: int = 0  # the most that the bound could use; 0 if the relaxation is no worse
    best: Settings | None = None  # the candidate that gave the upper end, and its run

    @property
    def is_loose(self) -> bool:
        return self.high is not None and self.high - self.low > LOOSE * abs(self.low)


class _Entry(NamedTuple):
    """A candidate, and what a run of it cost."""

    policy: Settings
    sampling: Sampling
    cost: Cost


def bracket(
    scenario: Scenario, asked: Sampling, level: int = 0, progress: Progress = no_progress
) -> Bracket:
    """Each level takes about twice as long as the one before."""

    def find() -> Bracket:
        if is_worth_solving(scenario):
            with suppress(ConvergenceError):
                return solved_bracket(scenario, progress)
        return simulated_bracket(scenario, asked, level, progress)

    return remembered(scenario, ("bracket", asked, level), find, progress)


def is_worth_solving(scenario: Scenario) -> bool:
    """Whether an exact answer is quick, or affordable and the only one to be had."""
    if not is_solvable(scenario) or solver_work(scenario) > _PATIENT_SOLVE:
        return False
    if solver_work(scenario) <= _QUICK_SOLVE:
        return True
    trials = _trials(scenario, Sampling.of(Settings()), 0, no_progress)
    return any(trial.cost.basis is Basis.RARE_QUEUES for trial in trials)


def solved_bracket(scenario: Scenario, progress: Progress) -> Bracket:
    least = optimal_cost(scenario, progress=progress)
    return Bracket(State.SOLVED, least, least)


def simulated_bracket(
    scenario: Scenario, asked: Sampling, level: int, progress: Progress
) -> Bracket:
    done = {"bound": 0.0, "runs": 0.0}
    abandoned = threading.Event()

    def runs_progress(share: float) -> None:
        done["runs"] = share
        checkpoint()
        if abandoned.is_set():
            raise CancelledError

    def bound_progress(share: float) -> None:
        done["bound"] = share
        progress(sum(done.values()) / len(done))

    # The bound has one thread, so the runs go on beside it.
    with ThreadPoolExecutor(1) as pool:
        try:
            runs = pool.submit(for_worker(_finalists, 2), scenario, asked, level, runs_progress)
            low, states = _lower_end(scenario, level, bound_progress)
            while wait([runs], _SECONDS_PER_REPORT).not_done:
                bound_progress(1.0)
        finally:
            abandoned.set()
    return _bracket_above(low, states, runs.result())


def _bracket_above(low: float, states: int, finalists: list[_Entry]) -> Bracket:
    """The upper end is the lowest top of an interval that can be trusted."""
    trusted = [entry for entry in finalists if entry.cost.held_against(low).is_trusted]
    if not trusted:
        is_rare = any(entry.cost.basis is Basis.RARE_QUEUES for entry in finalists)
        return Bracket(State.RARE_QUEUES if is_rare else State.UNSETTLED, low, None, states)
    best = min(trusted, key=lambda entry: entry.cost.mean + entry.cost.margin)
    top = best.cost.mean + best.cost.margin
    state = State.BETWEEN if top > low else State.AT_BOUND
    return Bracket(state, low, max(top, low), states, best.sampling.applied_to(best.policy))


def states_at(scenario: Scenario, level: int) -> int:
    """The joint states that the bound has time for at a level; 0 if it cannot truncate."""
    if not can_truncate(scenario):
        return 0
    users = len(scenario.users)
    passes = count_choices(users, scenario.beams) + users  # over the states, in one sweep
    return _STATES_TIMES_PASSES * 2**level // passes


def _lower_end(scenario: Scenario, level: int, progress: Progress) -> tuple[float, int]:
    """The bound, and the joint states that it could use if those raised it."""
    states = min(states_at(scenario, level), states_in_budget(scenario))

    def solve() -> tuple[float, int]:
        floor = relaxed_cost(scenario, part_of(progress, 0, _RELAXATION_SHARE))
        low = truncated_bound(scenario, states, floor, progress) if states else floor
        return low, states if low > floor else 0

    return remembered(scenario, ("bound", states), solve, progress)


def _trials(scenario: Scenario, asked: Sampling, level: int, progress: Progress) -> list[_Entry]:
    policies = candidates(scenario, level)
    sampling = trial_run(scenario, asked)
    return [
        _Entry(policy, sampling, simulated_cost(scenario, policy, sampling, part))
        for policy, part in zip(policies, parts_of(progress, len(policies)), strict=True)
    ]


def _finalists(scenario: Scenario, asked: Sampling, level: int, progress: Progress) -> list[_Entry]:
    """The favourite and at most one rival, since the least of many noisy costs is too low."""
    favourite, *others = _trials(scenario, asked, level, part_of(progress, 0, _TRIALS_SHARE))
    rival = min(others, key=lambda entry: (not entry.cost.is_trusted, entry.cost.mean))
    lead, margin = mean_and_margin(favourite.cost.runs - rival.cost.runs)
    is_open = lead > margin or (rival.cost.is_trusted and not favourite.cost.is_trusted)
    chosen = [favourite, rival] if is_open else [favourite]
    finalists = []
    parts = parts_of(part_of(progress, _TRIALS_SHARE, 1), len(chosen))
    for entry, part in zip(chosen, parts, strict=True):
        if not entry.cost.is_precise(level):
            sampling = long_run(scenario, asked, level, entry.cost)
            cost = simulated_cost(scenario, entry.policy, sampling, part)
            entry = _Entry(entry.policy, sampling, cost)
        finalists.append(entry)
    return finalists
