"""A slot-by-slot record of the simulator's first replication."""

from dataclasses import dataclass

import numpy as np

from beamlib.base.checks import Progress, no_progress, part_of
from beamlib.base.memory import BUDGET
from beamlib.model.scenario import Scenario
from beamlib.schedulers.rule import Rule
from beamlib.simulation.batch import Batch, block_schedule, build_system
from beamlib.simulation.footprint import batch_bytes, rules_bytes
from beamlib.simulation.run import rules_for
from beamlib.simulation.settings import Settings


@dataclass(frozen=True, eq=False)
class Trace:
    """Arrays run by policy, slot and user. `queues` has one more slot: the state after the last."""

    rules: list[Rule]
    queues: np.ndarray
    arrived: np.ndarray
    good_channel: np.ndarray
    chosen: np.ndarray
    active: np.ndarray
    delivered: np.ndarray
    dropped: np.ndarray
    costs: np.ndarray


def trace(scenario: Scenario, settings: Settings, progress: Progress = no_progress) -> Trace:
    """The slots after the warm-up."""
    cells = len(scenario.users) * len(settings.policies) * (settings.slots - settings.warmup + 1)
    need = rules_bytes(scenario, settings) + batch_bytes(scenario, settings) + 60 * cells
    with BUDGET.reserve(need, progress):
        return _trace(scenario, settings, progress)


def _trace(scenario: Scenario, settings: Settings, progress: Progress) -> Trace:
    rules = rules_for(scenario, settings, part_of(progress, 0, 0.2))
    system = build_system(scenario, rules)
    batch = Batch(scenario, system, rules, 0, settings.seed, settings.slots, stretches=2)
    start, blocks = np.zeros(batch.shape[:2], int), []
    for row in block_schedule(
        0, settings.slots, np.array([0, settings.warmup, settings.slots]), settings.warmup
    ):
        first, length, recorded, _ = row
        progress(0.2 + 0.8 * first / settings.slots)
        batch.advance(row[None])
        if recorded:
            words, slots = batch.block.marks.reshape(-1, 2, *batch.shape)[..., 0], np.arange(length)
            blocks.append(words[:, slots // 32] >> (slots % 32)[:, None, None] & 1 == 1)
        else:
            start[:] = batch.lanes.queues.reshape(batch.shape)[..., 0]

    arrived, good, chosen, active, admitted = np.concatenate(blocks, axis=1).transpose(0, 3, 1, 2)
    delivered, dropped = active & good, arrived & ~admitted
    queues = np.concatenate([start.T[:, None], admitted.astype(int) - delivered], axis=1).cumsum(
        axis=1
    )
    holding = system.holding.reshape(-1, scenario.buffer + 1)[np.arange(len(start)), queues[:, :-1]]
    costs = holding + active * system.beam_cost + dropped * system.drop_cost
    return Trace(rules, queues, arrived, good, chosen, active, delivered, dropped, costs)
