"""Sentences computed from scenarios and results."""

import itertools
import math
from collections.abc import Sequence

from beamlib.index import Index
from beamlib.model import Scenario
from beamlib.policies import label_of
from beamlib.settings import Settings
from beamlib.simulation.metrics import mean_and_margin
from beamlib.simulation.result import Result
from beamlib.text.formats import (
    counted,
    listed,
    number,
    percent,
    trimmed,
)


def scenario_line(scenario: Scenario) -> str:
    return (
        f"{counted(len(scenario.users), 'user')}, {counted(scenario.beams, 'beam')}, "
        f"buffer {scenario.buffer:,}, load {scenario.load:.2f}"
    )


def run_line(settings: Settings) -> str:
    return (
        f"Means of {counted(settings.replications, 'run')} over slots {settings.warmup + 1:,} to "
        f"{settings.slots:,}."
    )


def load_meaning(scenario: Scenario) -> str:
    needed = (
        f"The traffic needs {number(scenario.load * scenario.beams)} beams and has {scenario.beams}"
    )
    if not scenario.overloaded:
        return f"{needed}, so queues can stay short."
    swamped = [
        label
        for label, user in zip(scenario.labels, scenario.users, strict=True)
        if user.arrival >= user.success
    ]
    if scenario.load < 1 and swamped:
        return (
            f"Overloaded: packets for {listed(swamped, 3)} come faster than a beam can clear them."
        )
    return f"Overloaded. {needed}, so queues fill up."


def indexability_sentence(labels: Sequence[str], indices: Sequence[Index]) -> str:
    if indices[0].indexable is None:
        return "No verdict on indexability: the paper's method assumes it; the exact one tests it."
    failing = [label for label, index in zip(labels, indices, strict=True) if not index.indexable]
    if failing:
        return f"Not indexable: {listed(failing)}. The curve there is only a heuristic."
    return (
        "Every user is indexable: as the tax on going without a beam rises, "
        "no queue length that takes a beam gives it up again."
    )


def overload_effects(result: Result) -> str:
    drops = result.summary["drop_rate"]
    low, high = percent(drops.min()), percent(drops.max())
    return (
        f"{load_meaning(result.scenario)} {low if low == high else f'{low} to {high}'} of packets "
        "are dropped. Cost then mostly measures full buffers, and delay counts delivered packets "
        "only, so starving a user can look good."
    )


def leaders(result: Result) -> list[str]:
    """The policy with the lowest cost, then those whose paired 95% interval does not part them."""
    best, *others = result.summary["cost"].sort_values(kind="stable").index
    gaps = ((other, *_cost_gap(result, other, best)) for other in others)
    return [best, *(other for other, gap, margin in gaps if gap <= margin)]


def _cost_gap(result: Result, policy: str, best: str) -> tuple[float, float]:
    gap, margin = mean_and_margin(result._runs("cost", policy) - result._runs("cost", best))
    return float(gap), float(margin)


def winner_sentence(result: Result) -> str:
    costs = result.summary["cost"].sort_values(kind="stable")
    best, *others = costs.index
    at_cost = f"{number(costs[best])} per slot"
    if not others:
        return f"{label_of(best)} costs {at_cost}."
    gap, margin = _cost_gap(result, others[0], best)
    if math.isnan(margin):
        return (
            f"{label_of(best)} is lowest in this one run, at {at_cost}; "
            "more replications are needed to tell that from chance."
        )
    if len(tied := leaders(result)) > 1:
        return f"{listed([*map(label_of, tied)], 9)} are in a statistical tie, at about {at_cost}."
    size = abs(costs[others[0]]) or 1.0
    wins = "wins narrowly" if gap < 0.01 * size else "wins"
    return (
        f"{label_of(best)} {wins}: at {at_cost} it costs "
        f"{percent(gap / size)} (± {percent(margin / size)}) less than the next best, "
        f"{label_of(others[0])}."
    )


def sweep_sentence(values: Sequence[float], results: Sequence[Result]) -> str:
    """Who has the lowest cost, stretch by stretch."""

    def outcome(point: tuple[float, Result]) -> str:
        best = leaders(point[1])
        names = [label_of(name) for name in point[1].summary.index if name in best]
        return "all tied" if len(names) == len(point[1].summary) > 1 else " = ".join(names)

    stretches = []
    for who, group in itertools.groupby(zip(values, results, strict=True), outcome):
        at = [trimmed(value) for value, _ in group]
        stretches.append(f"{who} {f'at {at[0]}' if len(at) == 1 else f'from {at[0]} to {at[-1]}'}")
    ties = " (= is a statistical tie)" if any("=" in text for text in stretches) else ""
    return f"Lowest cost{ties}: {'; '.join(stretches)}."
