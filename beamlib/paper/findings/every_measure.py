"""How often each measure's 95% interval holds the exact value, unless it is marked as in doubt."""

import itertools
from collections import defaultdict
from dataclasses import replace

import numpy as np

from beamlib.base.checks import Progress, parts_of
from beamlib.model.scenario import Scenario
from beamlib.model.user import User
from beamlib.paper.findings.exact_measures import exact_measures
from beamlib.simulation.doubts import doubts_in
from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.many import Case, measure_each
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.samples import Runs
from beamlib.simulation.settings import Settings

MEASURE_SEEDS = 400  # a measured share near 95% is then good to about ±2 points
_FIRST_SEED = 50_000  # the method was designed on smaller seeds
_POLICIES = ("whittle", "lqf")
_ROUNDING = 1e-9
_KINDS = ("total", "user", "paired")
_BLOCKED = User(0.1, 0.7, 1, 2, blocked_share=0.1, blockage_slots=500, delay_budget=10)
SYSTEMS = {
    # The second user is late so seldom that many comparisons see no late packet of it.
    "steady": Scenario(
        [User(0.3, 0.8, 2, 3, delay_budget=6), User(0.2, 0.5, 1, 1, delay_budget=70)], 1, 12
    ),
    "batches and frequent drops": Scenario(
        [
            User(0.15, 0.7, 2, 3, drop_cost=30, arrival_batch=3, service_batch=2, delay_budget=5),
            User(0.3, 0.6, 1, 1, drop_cost=5, delay_budget=20),
        ],
        1,
        6,
    ),
    "long blockages": Scenario([_BLOCKED, User(0.3, 0.6, 1, 1, delay_budget=12)], 1, 7),
}
DESIGNS = {
    "16 runs": Settings(_POLICIES),
    "400 short runs": Settings(_POLICIES, slots=1500, warmup=1000, replications=400),
}

Outcomes = dict[tuple[str, str], np.ndarray]
"""By metric and kind: whether each interval missed, and whether it was in doubt."""


def outcomes(scenario: Scenario, settings: Settings, seeds: range, progress: Progress) -> Outcomes:
    """The arrays run by seed, then by the two facts, and then by policy or by user and policy."""
    totals, by_user = zip(
        *(exact_measures(scenario, policy) for policy in settings.names), strict=True
    )

    def judged(runs: Runs) -> Outcomes:
        doubts = doubts_in(runs)
        found = {}
        for metric, samples in runs.overall.items():
            truth = np.array([each[metric] for each in totals])
            in_doubt = np.array([bool(doubts.about(name, metric)) for name in settings.names])
            found[metric, "total"] = np.array([_misses(samples, truth), in_doubt])
            differs = _misses(np.diff(samples), np.diff(truth))
            found[metric, "paired"] = np.array([differs, in_doubt.any(keepdims=True)])
            if metric in runs.by_user:
                misses = _misses(runs.by_user[metric], np.array([each[metric] for each in by_user]))
                doubted = np.broadcast_to(in_doubt[:, None], misses.shape).copy()
                if metric in ("drop_rate", "drop_cost"):
                    doubted |= ~runs.plain.drops.any(axis=0)  # shown as "none seen"
                    for name, row in doubts.seldom_dropping_users:
                        doubted[settings.names.index(name), row] = True
                found[metric, "user"] = np.array([misses.ravel(), doubted.ravel()])
        return found

    cases = [Case(scenario, replace(settings, seed=seed)) for seed in seeds]
    by_seed = measure_each(cases, judged, progress)
    return {key: np.array([each[key] for each in by_seed]) for key in by_seed[0]}


def _misses(samples: np.ndarray, truth: np.ndarray) -> np.ndarray:
    mean, margin = mean_and_margin(samples)
    return np.abs(mean - truth) > margin + _ROUNDING


def measure_rows(progress: Progress) -> list[dict[str, str]]:
    seeds = range(_FIRST_SEED, _FIRST_SEED + MEASURE_SEEDS)
    trials = list(itertools.product(DESIGNS, SYSTEMS.values(), (False, True)))
    held: dict[tuple[str, str, str], list[float]] = defaultdict(list)
    doubted: dict[str, list[float]] = defaultdict(list)
    for (design, scenario, is_controlled), part in zip(
        trials, parts_of(progress, len(trials)), strict=True
    ):
        settings = replace(DESIGNS[design], control_variates=is_controlled)
        for (metric, kind), facts in outcomes(scenario, settings, seeds, part).items():
            misses, in_doubt = facts.swapaxes(0, 1)
            held[metric, design, kind].append(1 - (misses & ~in_doubt).mean())
            if kind == "total":
                doubted[metric].append(in_doubt.mean())
    return [
        {"Measure": METRICS[metric].label}
        | {
            f"{design}: {kind}": _lowest(held[metric, design, kind])
            for design in DESIGNS
            for kind in _KINDS
        }
        | {"In doubt": f"{np.mean(doubted[metric]):.0%}"}
        for metric in METRICS
        if metric in doubted
    ]


def _lowest(shares: list[float]) -> str:
    return f"{min(shares):.1%}" if shares else "–"
