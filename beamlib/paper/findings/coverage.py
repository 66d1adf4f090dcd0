"""How often the intervals and gaps are right when much of the cost is from rare long queues."""

from dataclasses import replace
from typing import Any, NamedTuple

import numpy as np

from beamlib.base.checks import Progress, no_progress, parts_of
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.model.user import User
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.solvers.all_queues.optimal_cost import optimal_cost
from beamlib.studies.optimum.bracket import is_worth_solving, simulated_bracket
from beamlib.studies.optimum.costs import Sampling, costs_in
from beamlib.studies.optimum.exact import exact_cost
from beamlib.studies.optimum.gaps import distance_from

SEEDS = 20
_POLICIES = ("whittle", "lqf", "mws")


class _System(NamedTuple):
    """Copies are of one user with a beam of its own, so that their exact costs add up."""

    part: Scenario
    copies: int = 1


def _small(buffer: int, **fields: Any) -> _System:
    small = preset("small")
    return _System(Scenario([replace(user, **fields) for user in small.users], small.beams, buffer))


def _eight(user: User, buffer: int) -> _System:
    return _System(Scenario([user], beams=1, buffer=buffer), copies=8)


def coverage_rows(progress: Progress) -> list[dict[str, str]]:
    blocked = User(arrival=0.2, success=0.8, exponent=4, blocked_share=1e-5, blockage_slots=500)
    expensive_drops = User(arrival=0.3, success=0.5, drop_cost=1e12)
    systems = {
        "Small, buffer 30": _small(30),
        "Small, buffer 30, exponents 5": _small(30, exponent=5),
        "Small, buffer 50, exponents 10": _small(50, exponent=10),
        "Small, buffer 30, drop costs 1e12": _small(30, drop_cost=1e12),
        "Eight users and beams, drop costs 1e12": _eight(expensive_drops, buffer=28),
        "Eight users and beams, rare blockages": _eight(blocked, buffer=40),
    }
    parts = parts_of(progress, len(systems))
    return [
        {"System": name} | _coverage(system, part)
        for (name, system), part in zip(systems.items(), parts, strict=True)
    ]


def _coverage(system: _System, progress: Progress) -> dict[str, str]:
    part, copies = system
    scenario = Scenario([*part.users] * copies, part.beams * copies, part.buffer)
    least = copies * optimal_cost(part)
    true_costs = copies * np.array([exact_cost(part, policy) for policy in _POLICIES])
    true_gaps = true_costs / least - 1
    counts: dict[str, list[bool]] = {}

    def note(column: str, *outcomes: bool) -> None:
        counts.setdefault(column, []).extend(outcomes)

    for seed in range(SEEDS):
        progress(seed / SEEDS)
        result = simulate(scenario, Settings(_POLICIES, seed=seed))
        for cost, truth in zip(costs_in(result).values(), true_costs, strict=True):
            misses = abs(cost.mean - truth) > cost.margin
            note("Intervals that miss", misses)
            note("With a warning", not cost.is_trusted)
            note("Miss without a warning", misses and cost.is_trusted)
        optimum = simulated_bracket(scenario, Sampling.of(result.settings), 0, no_progress)
        gaps = distance_from(optimum, result, 0, no_progress).gaps
        note("Upper bounds found", optimum.high is not None)
        note("Upper bounds that miss", optimum.high is not None and optimum.high < least)
        note("Gaps that miss", *((true_gaps < gaps.at_least) | (true_gaps > gaps.at_most)))
    row = {column: f"{sum(seen)} of {len(seen)}" for column, seen in counts.items()}
    return row | {"Compare solves it": "yes" if is_worth_solving(scenario) else "no"}
