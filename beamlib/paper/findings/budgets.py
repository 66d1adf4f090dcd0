"""How many random systems meet every delay budget, with holding costs from the budgets or not."""

from collections import Counter
from dataclasses import replace

import numpy as np

from beamlib.base.checks import Progress, parts_of
from beamlib.model.scenario import Scenario
from beamlib.paper.findings.whittle_gaps import stable_system
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.on_time import USUAL_TARGET
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.studies.budgets import users_on_time, with_costs_from_budgets

_SYSTEMS = 40  # of each kind
_KINDS = ("Exponent 2", "Exponent 1", "Exponent 3", "Exponents 1.5 to 3", "Batches")
_RULE = Scheduler("rule", "x / (arrival * arrival_batch * delay_budget)")
_TIGHTEST = 0.8  # budget, as a multiple of the 95th-percentile delay under LQF
_SPREAD = 10  # the loosest budget, as a multiple of the tightest


def _system(rng: np.random.Generator, kind: str) -> Scenario:
    scenario = stable_system(rng, int(rng.integers(4, 9)), rng.uniform(0.65, 0.85))
    users = []
    for user in scenario.users:
        exponents = {"Exponent 1": 1, "Exponent 3": 3, "Exponents 1.5 to 3": rng.uniform(1.5, 3)}
        changed = replace(user, holding=1, exponent=exponents.get(kind, 2))
        if kind == "Batches":
            service = int(rng.integers(1, 4))
            batch = int(rng.integers(service, 6))
            arrival = user.arrival * service / batch  # which keeps the load
            changed = replace(changed, arrival=arrival, arrival_batch=batch, service_batch=service)
        users.append(changed)
    usual = simulate(replace(scenario, users=users), Settings(["lqf"])).summary["delay_p95"].iloc[0]
    budgets = usual * _TIGHTEST * _SPREAD ** rng.random(len(users))
    with_budgets = [
        replace(user, delay_budget=round(budget))
        for user, budget in zip(users, budgets, strict=True)
    ]
    return replace(scenario, users=with_budgets)


def _meets_all(scenario: Scenario, policy: str | Scheduler) -> bool:
    result = simulate(scenario, Settings([policy]))
    return users_on_time(result, result.reference)[0].share >= USUAL_TARGET


def budget_rows(progress: Progress) -> list[dict[str, str]]:
    rng = np.random.default_rng(0)
    rows = []
    for kind, part in zip(_KINDS, parts_of(progress, len(_KINDS)), strict=True):
        counts: Counter[str] = Counter()
        for number in range(_SYSTEMS):
            part(number / _SYSTEMS)
            scenario = _system(rng, kind)
            contenders: dict[str, tuple[Scenario, str | Scheduler]] = {
                "LQF": (scenario, "lqf"),
                "Whittle, equal costs": (scenario, "whittle"),
                "Whittle, costs from budgets": (with_costs_from_budgets(scenario), "whittle"),
                "The simple rule": (scenario, _RULE),
            }
            for name, contender in contenders.items():
                counts[name] += _meets_all(*contender)
        rows.append({"Systems": kind} | {name: f"{n} of {_SYSTEMS}" for name, n in counts.items()})
    return rows
