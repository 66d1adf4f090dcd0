"""What a sweep shows, in words."""

import itertools
from collections.abc import Sequence

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import Doubt, reasons_of
from beamlib.simulation.result import Result
from beamlib.simulation.winner_and_ties import standing
from beamlib.text.formatting import (
    percent,
    trimmed,
)


def lead_sentence(values: Sequence[float], results: Sequence[Result]) -> str:
    """How much the winner saves at the two ends. Empty unless one scheduler clearly wins both."""
    first = _lead(results[0])
    last = _lead(results[-1])
    if len(results) < 2 or not first or not last or first[0] != last[0]:
        return ""
    return (
        f"Compared with the next best, {label_of(first[0])} saves {percent(first[1])} at "
        f"{trimmed(values[0])} and {percent(last[1])} at {trimmed(values[-1])}."
    )


def _lead(result: Result) -> tuple[str, float] | None:
    """The winner, and the share of the runner-up's cost that it saves."""
    found = standing(result)
    costs = result.summary["cost"].sort_values().to_list()
    if not found.is_win or found.doubt_of_lead or len(costs) < 2 or costs[0] <= 0:
        return None
    return found.best, 1 - costs[0] / costs[1]


def sweep_sentence(values: Sequence[float], results: Sequence[Result]) -> str:
    """Who has the lowest cost, stretch by stretch."""
    one_run = results[0].settings.replications == 1
    doubts: set[Doubt] = set()

    def outcome(point: tuple[float, Result]) -> str:
        _, result = point
        found = standing(result)
        labels = [label_of(name) for name in result.summary.index if name in found.contenders]
        if one_run:
            return label_of(found.best)
        if found.doubt:
            doubts.add(found.doubt)
            return "not known"
        if found.undecided:
            return " or ".join(labels)
        return "all tied" if len(labels) == len(result.summary) > 1 else " = ".join(labels)

    stretches = []
    for who, group in itertools.groupby(zip(values, results, strict=True), outcome):
        at = [trimmed(value) for value, _ in group]
        where = f"at {at[0]}" if len(at) == 1 else f"from {at[0]} to {at[-1]}"
        stretches.append(f"{who} {where}")
    text = "; ".join(stretches)
    notes = []
    if one_run:
        notes.append("in one run, which may be chance")
    if " = " in text:
        notes.append("“=” means a statistical tie")
    if " or " in text:
        notes.append("“or” means that more runs are needed")
    remark = f" ({'; '.join(notes)})" if notes else ""
    why = f" Where it is not known, {reasons_of(doubts)}." if doubts else ""
    return f"Lowest cost{remark}: {text}.{why}"
