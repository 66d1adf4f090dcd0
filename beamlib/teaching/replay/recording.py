"""A whole trace, laid out for the player that shows it slot by slot."""

from collections.abc import Sequence
from functools import cache, partial
from pathlib import Path
from typing import Any

import numpy as np

from beamlib.base.checks import Progress
from beamlib.files.scenario_files_and_links import fingerprint
from beamlib.model.scenario import Scenario
from beamlib.plots.style import policy_looks
from beamlib.schedulers.catalogue import SCHEDULERS, Definition
from beamlib.schedulers.own import Scheduler
from beamlib.schedulers.rule import Rule
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import Trace, trace
from beamlib.text.formatting import index_text, number, shortened, trimmed

REPLAY = Path(__file__).with_name("replay.js")
MOST_ROWS = 60
_EARLY_SLOTS = 120  # an opening among these leaves most of the run ahead
# What happened to a user in a slot travels as one number: the sum of these.
_EVENT_BITS = {"chosen": 1, "active": 2, "blocked": 4}


def recording(
    scenario: Scenario, settings: Settings, progress: Progress, compared: Sequence[str] = ()
) -> dict[str, Any]:
    """A rule has the colour that it has in a chart of the `compared` policies."""
    run = trace(scenario, settings, progress)
    looks = policy_looks(dict.fromkeys([*compared, *settings.names]))
    schedulers = [
        SCHEDULERS[policy] if isinstance(policy, str) else _of_a_rule(policy, looks[policy.name])
        for policy in settings.policies
    ]
    return {
        "id": fingerprint(scenario, settings),
        "labels": scenario.labels[:MOST_ROWS],
        "shortLabels": shortened(scenario.labels[:MOST_ROWS], 13),
        "buffer": scenario.buffer,
        "start": settings.warmup,
        "opening": _opening(run, scenario.beams),
        "bits": dict(_EVENT_BITS),
        "hasBlockage": any(user.blocked_share for user in scenario.users),
        "sides": [_side(scenario, run, *each) for each in enumerate(schedulers)],
    }


def _side(scenario: Scenario, run: Trace, side: int, scheduler: Definition) -> dict[str, Any]:
    """One scheduler's part. Its running totals count every user, shown or not."""
    events = np.sum([bit * getattr(run, event)[side] for event, bit in _EVENT_BITS.items()], axis=0)
    cost_so_far = run.costs[side].sum(axis=1).cumsum()
    slots_so_far = np.arange(1, len(cost_so_far) + 1)
    return {
        "name": scheduler.label,
        "colour": scheduler.colour,
        "priorityName": scheduler.priority_name,
        "priorities": _priorities(scenario, run, side),
        "packets": {
            fate: getattr(run, fate)[side, :, :MOST_ROWS].tolist()
            for fate in ("arrived", "delivered", "dropped")
        },
        "queues": run.queues[side, :-1, :MOST_ROWS].tolist(),
        "events": events[:, :MOST_ROWS].tolist(),
        "meanCost": (cost_so_far / slots_so_far).tolist(),
        "delivered": run.delivered[side].sum(axis=1).cumsum().tolist(),
        "dropped": run.dropped[side].sum(axis=1).cumsum().tolist(),
    }


def _of_a_rule(rule: Scheduler, look: dict[str, Any]) -> Definition:
    return Definition(rule.name, look["line"]["color"], "", "Your formula; largest first", None)


def _opening(run: Trace, beams: int) -> int:
    """The slot to show first: beams contested, the schedulers apart, and most of the run ahead."""
    waiting = ((run.queues[:, :-1] > 0) & ~run.blocked).sum(axis=2).min(axis=0)
    differ = (run.active != run.active[0])[..., :MOST_ROWS].any(axis=(0, 2))

    def interest(slot: int) -> tuple[int, ...]:
        count = waiting[slot]
        return count > beams, differ[slot], count > 0, slot < _EARLY_SLOTS, count

    return max(range(len(waiting)), key=interest)


def _priorities(scenario: Scenario, run: Trace, side: int) -> list[list[str]]:
    """By slot and user; empty where the user cannot get a beam."""
    rule = run.rules[side]
    users = np.arange(len(scenario.users))[:MOST_ROWS]
    lengths = np.where(run.blocked[side], 0, run.queues[side, :-1])[:, users]
    text = cache(partial(_priority_text, rule))

    def priority(slot: int, k: int) -> str:
        kept = run.memory[side, slot, k]
        user = scenario.users[k]
        if not rule.eligible[k, lengths[slot, k]]:
            return ""
        if rule.memory == "wait":
            return "never" if np.isinf(kept) else f"{kept + 1:,.0f}"
        if rule.memory == "rate":
            return number(user.success * user.service_batch / max(kept, 1e-30))
        return text(k, lengths[slot, k])

    return [[priority(slot, k) for k in users] for slot in range(len(lengths))]


def _priority_text(rule: Rule, user: int, length: int) -> str:
    if rule.indices:
        return index_text(rule.indices[user], length)
    return trimmed((rule.priority if rule.shown is None else rule.shown)[user, length])
