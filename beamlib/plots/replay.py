"""A whole trace, laid out for the player that shows it slot by slot."""

from typing import Any

import numpy as np

from beamlib.base.checks import Progress
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.schedulers.rule import Rule
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.text.formats import index_text, shortened, trimmed

MOST_ROWS = 60
_EVENTS = ("arrived", "chosen", "active", "delivered", "dropped")


def recording(scenario: Scenario, settings: Settings, progress: Progress) -> dict[str, Any]:
    run = trace(scenario, settings, progress)
    queues = run.queues[:, :-1, :MOST_ROWS]
    bits = {event: 1 << place for place, event in enumerate(_EVENTS)}
    events = np.sum([bit * getattr(run, event) for event, bit in bits.items()], axis=0)
    sides = []
    for side, name in enumerate(settings.names):
        scheduler = SCHEDULERS[name]
        sides.append(
            {
                "name": scheduler.label,
                "colour": scheduler.colour,
                "priorityName": scheduler.priority_name,
                "priorities": _priorities(run.rules[side], queues[side]),
                "queues": queues[side].tolist(),
                "events": events[side, :, :MOST_ROWS].tolist(),
                "meanCost": (
                    run.costs[side].sum(axis=1).cumsum() / np.arange(1, queues.shape[1] + 1)
                ).tolist(),
                "delivered": run.delivered[side].sum(axis=1).cumsum().tolist(),
                "dropped": run.dropped[side].sum(axis=1).cumsum().tolist(),
            }
        )
    return {
        "id": str(hash((scenario, settings))),
        "labels": scenario.labels[:MOST_ROWS],
        "shortLabels": shortened(scenario.labels[:MOST_ROWS], 13),
        "buffer": scenario.buffer,
        "start": settings.warmup,
        "bits": bits,
        "sides": sides,
    }


def _priorities(rule: Rule, queues: np.ndarray) -> list[dict[str, str]]:
    """For each user, the priority at each queue length that occurs."""
    return [
        {
            str(x): _priority_text(rule, user, x)
            for x in np.unique(lengths).tolist()
            if rule.eligible[user, x]
        }
        for user, lengths in enumerate(queues.T)
    ]


def _priority_text(rule: Rule, user: int, length: int) -> str:
    if rule.indices:
        return index_text(rule.indices[user], length)
    return trimmed((rule.priority if rule.shown is None else rule.shown)[user, length])
