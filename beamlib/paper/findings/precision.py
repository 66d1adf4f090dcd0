"""How narrow the intervals are with control variates, and how often they hold the exact cost."""

from dataclasses import replace
from typing import Any

import numpy as np

from beamlib.base.checks import Progress, parts_of
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.simulation.intervals import excess_and_margin, mean_and_margin
from beamlib.simulation.many import Case, Overall, measure_each
from beamlib.simulation.settings import Settings
from beamlib.studies.axes import case_at
from beamlib.studies.optimum.exact import exact_cost

PRECISION_SEEDS = 1_000  # a measured share near 95% is then good to about ±1.4 points
_FIRST_SEED = 40_000  # the method's constants were chosen on smaller seeds
_POLICIES = ("whittle", "lqf", "mws", "wfq", "random")
_BETTER_LINK = 1.1


def _small_at(load: float, buffer: int, beams: int = 1, **fields: Any) -> Scenario:
    users = [replace(user, **fields) for user in preset("small").users]
    start = Case(Scenario(users, beams, buffer), Settings())
    return case_at(start, {"load": load}, None).scenario


def systems() -> dict[str, Scenario]:
    return {
        **{f"Load {load}": _small_at(load, 30) for load in (0.3, 0.6, 0.85, 0.95, 1.05, 1.5)},
        "Load 0.7, two beams": _small_at(0.7, 20, beams=2),
        "Load 0.9, buffer 8, drop costs 200": _small_at(0.9, 8, drop_cost=200),
        "Load 0.7, batches of 3 and 2": _small_at(0.7, 25, arrival_batch=3, service_batch=2),
        "Load 0.6, blockage": _small_at(0.6, 20, blocked_share=0.15, blockage_slots=30),
    }


def precision_rows(progress: Progress) -> list[dict[str, str]]:
    named = systems()
    return [
        {"System": name} | precision_row(scenario, PRECISION_SEEDS, part)
        for (name, scenario), part in zip(
            named.items(), parts_of(progress, len(named)), strict=True
        )
    ]


def precision_row(scenario: Scenario, seeds: int, progress: Progress) -> dict[str, str]:
    first, *others = scenario.users
    better = replace(first, success=min(0.99, _BETTER_LINK * first.success))
    changed = replace(scenario, users=[better, *others])
    exact = np.array([exact_cost(scenario, policy) for policy in _POLICIES])
    exact_change = exact_cost(changed, "whittle") - exact[0]

    def costs(system: Scenario, settings: Settings, part: Progress) -> np.ndarray:
        """By replication, seed and policy."""
        cases = [Case(system, replace(settings, seed=_FIRST_SEED + n)) for n in range(seeds)]
        return np.stack([each.samples["cost"] for each in measure_each(cases, Overall.of, part)], 1)

    def held(estimate: tuple[np.ndarray, np.ndarray], truth: np.ndarray | float) -> str:
        """The least and the most often, among the policies."""
        mean, margin = estimate
        shares = np.atleast_1d((np.abs(mean - truth) <= margin).mean(axis=0))
        return " to ".join(dict.fromkeys(f"{share:.1%}" for share in (shares.min(), shares.max())))

    parts = iter(parts_of(progress, 3))
    controlled = Settings(_POLICIES, control_variates=True)
    runs = costs(scenario, controlled, next(parts))
    after = costs(changed, replace(controlled, policies=["whittle"]), next(parts))
    plain = costs(scenario, Settings(["whittle"]), next(parts))
    whittle = runs[..., :1]
    rivals = runs[..., 1:]
    narrowing = np.median(mean_and_margin(plain)[1]) / np.median(mean_and_margin(whittle)[1])
    return {
        "Whittle's interval is narrower by": f"{narrowing:.1f}×",
        "Costs": held(mean_and_margin(runs), exact),
        "Minus Whittle": held(mean_and_margin(rivals - whittle), exact[1:] - exact[0]),
        "% above Whittle": held(excess_and_margin(rivals, whittle), exact[1:] / exact[0] - 1),
        "A better link": held(mean_and_margin(after - whittle), exact_change),
    }
