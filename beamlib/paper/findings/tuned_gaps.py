"""How far Whittle and Tuned are from the optimum, from light load to overload."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from beamlib.base.checks import Progress, no_progress, parts_of
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.paper.findings.whittle_gaps import users_with_shares
from beamlib.simulation.result import tuning_of
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import tune
from beamlib.solvers.all_queues.optimal_cost import optimal_cost
from beamlib.studies.axes import with_load
from beamlib.studies.optimum.exact import policy_cost
from beamlib.text.formatting import percent, with_margin

SYSTEMS_A_ROW = 8
SEED = 2026  # the search was shaped on other systems than these
LONG_RUN = Settings(["whittle", "tuned"], slots=500_000, warmup=50_000)
_LOADS = (0.6, 0.8, 0.9, 1.0, 1.1, 1.3)
_CLASSROOM_LOADS = (0.84, 0.95, 0.98, 1.05, 1.2)
_SHAPES = ((3, 1, 15), (4, 2, 10))  # users, beams and buffer
_EVENNESS = 3  # the larger, the more alike the users' shares
_MOST_BEAM_SHARE = 0.9  # no single user may need nearly a whole beam


def random_system(rng: np.random.Generator, shape: tuple[int, int, int], load: float) -> Scenario:
    users, beams, buffer = shape
    while True:
        shares = rng.dirichlet([_EVENNESS] * users) * load * beams
        if shares.max() <= _MOST_BEAM_SHARE:
            return Scenario(users_with_shares(rng, shares), beams, buffer)


def _with_everything(rng: np.random.Generator) -> Scenario:
    """The first user's packets come in threes, the second's link blocks, and all drops cost."""
    system = random_system(rng, _SHAPES[0], rng.uniform(_LOADS[0], _LOADS[-1]))
    bursty, blocked, plain = (replace(each, drop_cost=rng.uniform(0, 200)) for each in system.users)
    bursty = replace(bursty, arrival=bursty.arrival / 3, arrival_batch=3)
    blocked = replace(blocked, blocked_share=0.15, blockage_slots=10)
    return replace(system, users=[bursty, blocked, plain])


def _exact_gaps(systems: Sequence[Scenario], progress: Progress) -> np.ndarray:
    """By system: Whittle's, Tuned's, and 1 if Tuned used Whittle's policy."""
    rows = []
    for system, part in zip(systems, parts_of(progress, len(systems)), strict=True):
        has_won = tune(system, part).has_won
        costs = [policy_cost(system, Settings([each]), no_progress) for each in LONG_RUN.policies]
        rows.append([*(np.array(costs) / optimal_cost(system) - 1), not has_won])
    return np.array(rows)


def _row(label: str, gaps: np.ndarray) -> dict[str, str]:
    whittle, tuned, used_whittle = np.maximum(gaps, 0).round(6).T  # the solvers' own rounding
    return {
        "Load": label,
        "Whittle, median": percent(float(np.median(whittle))),
        "Whittle, worst": percent(whittle.max()),
        "Tuned, median": percent(float(np.median(tuned))),
        "Tuned, worst": percent(tuned.max()),
        "Tuned used Whittle": f"{used_whittle.sum():.0f} of {len(gaps)}",
    }


def by_load_rows(progress: Progress) -> list[dict[str, str]]:
    rng = np.random.default_rng(SEED)
    *parts, last_part = parts_of(progress, len(_LOADS) + 1)
    shapes = _SHAPES * (SYSTEMS_A_ROW // len(_SHAPES))
    gaps = {
        str(load): _exact_gaps([random_system(rng, shape, load) for shape in shapes], part)
        for load, part in zip(_LOADS, parts, strict=True)
    }
    gaps["**all of these**"] = np.concatenate(list(gaps.values()))
    others = [_with_everything(rng) for _ in range(SYSTEMS_A_ROW)]
    gaps["0.6 to 1.3, with drop costs, a batch and a blockage"] = _exact_gaps(others, last_part)
    return [_row(label, each) for label, each in gaps.items()]


def classroom_rows(progress: Progress) -> list[dict[str, str]]:
    scenarios = {
        f"Classroom, scaled to {load}": with_load(preset(), load) for load in _CLASSROOM_LOADS
    }
    scenarios |= {name.capitalize(): preset(name) for name in ("overloaded", "street")}
    rows = []
    for (label, scenario), part in zip(
        scenarios.items(), parts_of(progress, len(scenarios)), strict=True
    ):
        result = simulate(scenario, LONG_RUN, part)
        tuning = tuning_of(result)
        excess, margin = result.relative().loc["tuned", ["cost", "cost_ci"]]
        against = f"{percent(excess)} ± {percent(margin)}"
        rows.append({
            "Scenario and load": label,
            "Whittle's cost": with_margin(*result.summary.loc["whittle", ["cost", "cost_ci"]]),
            "Tuned against Whittle": against if tuning and tuning.has_won else "no change",
        })  # fmt: skip
    return rows
