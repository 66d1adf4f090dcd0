"""How good can a scheduler be? A bound at any size, and exact answers for small systems."""

from typing import Any

import numpy as np
import pandas as pd

from beamlib.checks import Progress, checked_progress, no_progress, part_of
from beamlib.joint import choices, long_run_cost, optimum, require_solvable, solver_bytes
from beamlib.memory import BUDGET
from beamlib.model import Scenario, checked_scenario
from beamlib.policies import Rule, Scheduler, rule_for
from beamlib.settings import Settings


def optimal_cost(scenario: Scenario, *, progress: Progress | None = None) -> float:
    """The least long-run cost per slot of any scheduler, for up to 210,000 joint states."""
    return optimum(checked_scenario(scenario), checked_progress(progress)).cost


def exact_cost(
    scenario: Scenario, policy: str | Scheduler, *, progress: Progress | None = None, **options: Any
) -> float:
    """One policy's long-run cost per slot, without noise. `options` are as in `compare`."""
    require_solvable(checked_scenario(scenario))
    options.pop("threads", None)
    settings = Settings.of(policies=[policy], **options)
    return _exact_cost(scenario, policy, settings, checked_progress(progress))


def _exact_cost(
    scenario: Scenario, policy: str | Scheduler, settings: Settings, progress: Progress
) -> float:
    with BUDGET.reserve(solver_bytes(scenario, choices=True), progress):
        rule = rule_for(policy, scenario, settings, part_of(progress, 0, 0.1))
        return long_run_cost(scenario, choice_chances(scenario, rule), part_of(progress, 0.1, 1))[0]


def gaps_to_optimum(scenario: Scenario, settings: Settings, progress: Progress) -> pd.DataFrame:
    """A row per policy: its exact cost, and the share by which that exceeds the optimum."""
    edges = np.linspace(0, 1, len(settings.policies) + 2)
    least = optimal_cost(scenario, progress=part_of(progress, 0, edges[1]))
    costs = np.array(
        [
            least
            if policy == "optimal"
            else _exact_cost(scenario, policy, settings, part_of(progress, start, end))
            for policy, start, end in zip(settings.policies, edges[1:], edges[2:], strict=False)
        ]
    )
    # The solver is good to about seven digits.
    gaps = np.round(costs / least - 1, 6) + 0.0
    return pd.DataFrame({"exact_cost": costs, "gap": gaps}, pd.Index(settings.names, name="policy"))


def choice_chances(scenario: Scenario, rule: Rule) -> np.ndarray:
    """By choice of users and joint state: how likely the rule is to make that choice."""
    count = len(scenario.users)
    sets = choices(scenario)
    masks = (sets @ (1 << np.arange(count))).tolist()
    if rule.plan is not None:
        return np.array([rule.plan.ravel() == mask for mask in masks], dtype=float)

    queues = np.indices([scenario.buffer + 1] * count).reshape(count, -1)
    ranks = np.take_along_axis(rule.ranks(), queues, axis=1)
    weights = np.ones(count) if rule.weights is None else rule.weights
    row_of = {mask: row for row, mask in enumerate(masks)}
    chances = np.zeros((len(sets), queues.shape[1]))
    chances[0] = 1
    # Hand out the beams one by one. A set comes before its supersets, so its chance is complete.
    for row, chosen in enumerate(sets):
        if chosen.sum() == scenario.beams or chosen.all():
            continue
        others = np.flatnonzero(~chosen)
        top = ranks[others].max(axis=0)
        odds = (ranks[others] == top) * weights[others, None]
        moving = chances[row] * (top > 0)
        for user, share in zip(others.tolist(), odds / odds.sum(axis=0), strict=True):
            chances[row_of[masks[row] | 1 << user]] += moving * share
        chances[row] -= moving
    return chances


def service_map(
    scenario: Scenario, settings: Settings, policy: str, pair: tuple[int, int], others: list[int]
) -> np.ndarray:
    """Whom of a pair a policy serves, by their queue lengths; the rest are as in `others`.

    0 is neither, 1 the first, 2 the second, 3 both, and 4 a tie that is drawn at random.
    """
    lengths = np.arange(scenario.buffer + 1)
    queues = [np.full((len(lengths), len(lengths)), length) for length in others]
    queues[pair[0]], queues[pair[1]] = np.meshgrid(lengths, lengths, indexing="ij")
    states = np.ravel_multi_index(queues, [len(lengths)] * len(queues))
    with BUDGET.reserve(solver_bytes(scenario, choices=True)):
        rule = rule_for(policy, scenario, settings, no_progress)
        chances = choice_chances(scenario, rule)[:, states]
    first, second = (
        np.tensordot(choices(scenario)[:, user], chances, axes=1) * (queues[user] > 0)
        for user in pair
    )
    drawn = ~(np.isclose(first, first.round()) & np.isclose(second, second.round()))
    return np.where(drawn, 4, first.round() + 2 * second.round()).astype(np.int8)
