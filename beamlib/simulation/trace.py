"""A slot-by-slot record of the simulator's first replication."""

from dataclasses import dataclass

import numpy as np

from beamlib.checks import Progress, no_progress, part_of
from beamlib.model import Scenario
from beamlib.policies import Rule
from beamlib.settings import Settings
from beamlib.simulation import kernels, rules_for
from beamlib.simulation.batch import Batch, block_schedule, build_system


@dataclass(frozen=True, eq=False)
class Trace:
    """Arrays run by policy, slot and user. `queues` has one more slot: the state after the last."""

    rules: list[Rule]
    queues: np.ndarray
    events: np.ndarray  # the event bytes of `kernels`
    costs: np.ndarray

    def flag(self, bit: int) -> np.ndarray:
        return self.events & bit != 0


def trace(scenario: Scenario, settings: Settings, progress: Progress = no_progress) -> Trace:
    """The slots after the warm-up."""
    rules = rules_for(scenario, settings, part_of(progress, 0, 0.2))
    system = build_system(scenario, rules)
    batch = Batch(system, rules, range(1), settings.seed, settings.slots, stretches=1)
    users, blocks = len(scenario.users), []
    queues = np.zeros((1, users, len(rules)), int)
    for row in block_schedule(0, settings.slots, np.array([0]), settings.warmup):
        first, length, _, recorded = row
        progress(0.2 + 0.8 * first / settings.slots)
        batch.advance(row[None])
        if recorded:
            blocks.append(batch.block.events[:length].reshape(length, users, -1).copy())
        else:
            queues[0] = batch.lanes.queues.reshape(users, -1)

    events = np.concatenate(blocks).transpose(2, 0, 1)
    active, arrived, admitted, delivered = (
        (events & bit != 0).astype(int)
        for bit in (kernels.ACTIVE, kernels.ARRIVED, kernels.ADMITTED, kernels.DELIVERED)
    )
    queues = np.concatenate([queues.transpose(2, 0, 1), admitted - delivered], axis=1).cumsum(
        axis=1
    )
    holding = system.holding[np.arange(users), queues[:, :-1]]
    costs = holding + active * system.beam_cost + (arrived - admitted) * system.drop_cost
    return Trace(rules, queues, events, costs)
