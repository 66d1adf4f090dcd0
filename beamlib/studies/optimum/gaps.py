"""How far each scheduler of a comparison is above the optimum.

Pages, the report and the command line all read it from here.
"""

import math
from contextlib import suppress
from dataclasses import dataclass, replace

import pandas as pd

from beamlib.base.checks import ConvergenceError, Progress, no_progress, part_of, parts_of
from beamlib.schedulers.catalogue import Preparation, has_memory, preparation_of
from beamlib.simulation.result import Result, is_tuned_the_same_as_whittle, tuning_of
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.bracket import Bracket, State, bracket, solved_bracket
from beamlib.studies.optimum.candidates import TUNED_LEVEL
from beamlib.studies.optimum.costs import (
    Cost,
    Sampling,
    costs_in,
    known_cost,
    long_run,
    simulated_cost,
    solved_cost,
)

_SOLVER_DECIMALS = 6  # the solvers are good to about seven digits
_WORTH_A_RERUN = 2  # times the slots that were run already
_BRACKET_SHARE = 0.7  # of the progress bar


@dataclass(frozen=True, eq=False)
class Distance:
    optimum: Bracket
    gaps: pd.DataFrame
    """By policy: `cost`, `cost_ci`, its share above the optimum `at_least` and `at_most`, and the
    value of the cost's `Basis`. A cost that cannot be trusted has no `at_most`."""
    subject: str
    """The policy that a headline is about: Whittle, or the cheapest without it."""


def usual_level(result: Result) -> int:
    """That of an answer without Tighten. Tuned, once fitted, may as well prove Whittle's loss."""
    tuning = tuning_of(result)
    return TUNED_LEVEL if tuning and tuning.has_won else 0


def distance(result: Result, level: int = 0, progress: Progress = no_progress) -> Distance:
    asked = Sampling.of(result.settings)
    optimum = bracket(result.scenario, asked, level, part_of(progress, 0, _BRACKET_SHARE))
    return distance_from(optimum, result, level, part_of(progress, _BRACKET_SHARE, 1))


def solved_distance(result: Result, progress: Progress) -> Distance:
    """However long it takes."""
    share = 1 / (len(result.settings.policies) + 1)
    optimum = solved_bracket(result.scenario, part_of(progress, 0, share))
    return distance_from(optimum, result, 0, part_of(progress, share, 1))


def distance_from(optimum: Bracket, result: Result, level: int, progress: Progress) -> Distance:
    costs = costs_in(result)
    if optimum.state is State.SOLVED:
        costs |= _solved(result, optimum.low, progress)
    else:
        costs |= _run_longer(result, costs, level, progress)
    if is_tuned_the_same_as_whittle(result):  # only one of them may have been run for longer
        costs["tuned"] = costs["whittle"]
    rows = [_gap(cost.held_against(optimum.low), optimum) for cost in costs.values()]
    return Distance(optimum, pd.DataFrame(rows, result.summary.index), _subject(costs))


def _subject(costs: dict[str, Cost]) -> str:
    return "whittle" if "whittle" in costs else _cheapest(costs)


def _cheapest(costs: dict[str, Cost]) -> str:
    return min(costs, key=lambda name: costs[name].mean)


def _gap(cost: Cost, optimum: Bracket) -> dict[str, float | str]:
    """What a run misses only adds to its cost, so even a doubtful one gives an `at_least`."""
    at_least = 0.0
    at_most = math.nan
    if optimum.high is not None and optimum.high > 0 and not math.isnan(cost.margin):
        at_least = max(0.0, (cost.mean - cost.margin) / optimum.high - 1)
    if cost.is_trusted and optimum.low > 0:
        at_most = max(0.0, (cost.mean + cost.margin) / optimum.low - 1)
    if optimum.state is State.SOLVED:
        at_least = round(at_least, _SOLVER_DECIMALS)
        at_most = round(at_most, _SOLVER_DECIMALS)
    return {
        "cost": cost.mean,
        "cost_ci": cost.margin,
        "at_least": at_least,
        "at_most": at_most,
        "basis": cost.basis.value,
    }


def _one_by_one(settings: Settings) -> dict[str, Settings]:
    alone = (replace(settings, policies=[policy]) for policy in settings.policies)
    return dict(zip(settings.names, alone, strict=True))


def _solved(result: Result, least: float, progress: Progress) -> dict[str, Cost]:
    """Leaves out the schedulers that remember, and any whose solve gives up."""
    policies = _one_by_one(result.settings)
    costs = {}
    parts = parts_of(progress, len(policies))
    for (name, alone), part in zip(policies.items(), parts, strict=True):
        if preparation_of(alone.policies[0]) is Preparation.EXACT_SOLUTION:
            costs[name] = known_cost(least)
        elif not has_memory(alone.policies[0]):
            with suppress(ConvergenceError):
                costs[name] = solved_cost(result.scenario, alone, part)
    return costs


def _run_longer(
    result: Result, so_far: dict[str, Cost], level: int, progress: Progress
) -> dict[str, Cost]:
    """The headline's subject and the cheapest scheduler, where that narrows their gaps."""
    asked = Sampling.of(result.settings)
    policies = _one_by_one(result.settings)
    names = dict.fromkeys([_subject(so_far), _cheapest(so_far)])
    costs = {}
    for name, part in zip(names, parts_of(progress, len(names)), strict=True):
        longer = long_run(result.scenario, asked, level, so_far[name])
        is_longer = longer.all_slots > _WORTH_A_RERUN * asked.all_slots
        if is_longer and not so_far[name].is_precise(level):
            costs[name] = simulated_cost(result.scenario, policies[name], longer, part)
    return costs


def gaps_to_bound(result: Result, bound: float) -> pd.DataFrame:
    """A row per policy: the share by which its cost lies above an exact number, and the margin."""
    costs = result.summary
    return pd.DataFrame({"gap": costs["cost"] / bound - 1, "gap_ci": costs["cost_ci"] / bound})
