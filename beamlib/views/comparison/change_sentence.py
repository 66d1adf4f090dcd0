"""What an edit did, in one sentence."""

import math

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS
from beamlib.schedulers.catalogue import label_of, name_of
from beamlib.simulation.doubts import most_serious
from beamlib.simulation.intervals import change_and_margin
from beamlib.simulation.result import Result, doubts_of, user_delays
from beamlib.text.formatting import listed, number, with_margin
from beamlib.views.comparison.changes import input_changes

_TOLD = {"cost": ("cost", "per slot"), "delay": ("mean delay", "slots")}
_MOST_EDITS = 2  # in the sentence
_ROUNDING = 1e-9  # of a figure: a smaller change is none
_WORDS_OF_SWITCHES = {"True": "on", "False": "off"}


def change_sentence(before: Result, after: Result) -> str:
    """About Whittle, or else the first scheduler that both have."""
    edits = _edits(before, after)
    shared = [name_of(each) for each in after.settings.policies if each in before.settings.policies]
    if not edits and before.settings.policies == after.settings.policies:
        return "Nothing has changed since the baseline."
    if not edits:
        return "Only the schedulers have changed since the baseline."
    if not shared:
        return f"{edits}. No scheduler was run both before and after."
    policy = after.reference if after.reference in shared else shared[0]
    cost, delay = (
        _effect(before.runs(metric, policy), after.runs(metric, policy), *words)
        for metric, words in _TOLD.items()
    )
    sentence = f"{edits}: {label_of(policy)}'s {cost}, and its {delay}."
    if (row := _edited_row(before.scenario, after.scenario)) is not None:
        was, now = (user_delays(each, policy, row) for each in (before, after))
        own = _effect(was, now, *_TOLD["delay"])
        sentence += f" {after.scenario.labels[row]}'s own {own}."
    if doubt := most_serious(doubts_of(each).about(policy) for each in (before, after)):
        sentence += f" This result is uncertain, because {doubt.reason}."
    return sentence


def _edits(before: Result, after: Result) -> str:
    """Not those of the schedulers, since one scheduler has no effect on another."""
    edits = []
    for what, was, now in input_changes(before, after, with_schedulers=False).itertuples(
        index=False
    ):
        user, _, field = what.rpartition(": ")
        if now == "removed":
            edits.append(f"{what} removed")
        elif was == "absent":
            edits.append(f"{what} added")
        elif what != "Load":  # it only follows from the others
            subject = f"{user}'s {field}" if user else what
            was, now = (_WORDS_OF_SWITCHES.get(text, text) for text in (was, now))
            edits.append(f"{subject} {was} → {now}")
    if len(edits) > _MOST_EDITS + 1:
        edits = [*edits[:_MOST_EDITS], f"{len(edits) - _MOST_EDITS} other changes"]
    return listed(edits)


def _edited_row(old: Scenario, new: Scenario) -> int | None:
    """Of the one user, among several, whose traffic, link or costs have changed."""
    if old.labels != new.labels or len(new.users) == 1:
        return None
    rows = [
        row
        for row, (was, now) in enumerate(zip(old.users, new.users, strict=True))
        if any(getattr(was, field) != getattr(now, field) for field in PARAMETERS)
    ]
    return rows[0] if len(rows) == 1 else None


def _effect(before: np.ndarray, after: np.ndarray, name: str, unit: str) -> str:
    """From the values by replication."""
    change, margin = change_and_margin(before, after)
    if math.isnan(change):
        return f"{name} cannot be compared, because nothing was delivered"
    rounding = _ROUNDING * abs(before.mean())
    if abs(change) <= rounding and not margin > rounding:
        return f"{name} is the same in every run"
    if abs(change) <= margin:
        return f"{name} changes too little for these runs to measure"
    size = number(abs(change)) if math.isnan(margin) else with_margin(abs(change), margin)
    size = size.replace(" ", "\N{NO-BREAK SPACE}")
    return f"{name} {'rises' if change > 0 else 'falls'} by {size} {unit}"
