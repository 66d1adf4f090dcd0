"""The Watch page's player. It gets a whole trace at once, and plays it in the browser."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

import numpy as np
import streamlit as st

from beamlib.checks import Progress
from beamlib.model import Scenario
from beamlib.policies import SCHEDULERS, Rule
from beamlib.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.text.formats import index_text, shortened, trimmed

MOST_ROWS = 60
_EVENTS = ("arrived", "chosen", "active", "delivered", "dropped")
_FILES = {
    kind: (Path(__file__).parent / f"player.{kind}").read_text("utf-8")
    for kind in ("html", "css", "js")
}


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


def player(data: Mapping[str, Any]) -> None:
    mount = st.components.v2.component(
        "beamlib_replay", html=_FILES["html"], css=_FILES["css"], js=_FILES["js"]
    )
    mount(data=data, key="replay")
