"""What a sweep shows, in words."""

import itertools
from collections.abc import Sequence

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.result import Result
from beamlib.simulation.winner_and_ties import standing
from beamlib.studies.axes import AXIS_NOUNS
from beamlib.text.formatting import (
    listed,
    percent,
    trimmed,
)


def _subject(over: str, whose: str) -> str:
    return f"{whose}'s {AXIS_NOUNS[over]}" if whose else f"the {AXIS_NOUNS[over]}"


def lead_sentence(
    over: str, values: Sequence[float], results: Sequence[Result], whose: str = ""
) -> str:
    """How much the winner saves at the two ends. Empty unless one scheduler clearly wins both."""
    first = _lead(results[0])
    last = _lead(results[-1])
    if len(results) < 2 or not first or not last or first[0] != last[0]:
        return ""
    return (
        f"Compared with the next best scheduler, {label_of(first[0])} costs {percent(first[1])} "
        f"less when {_subject(over, whose)} is {trimmed(values[0])}, and {percent(last[1])} less "
        f"when it is {trimmed(values[-1])}."
    )


def _lead(result: Result) -> tuple[str, float] | None:
    """The winner, and the share of the runner-up's cost that it saves."""
    found = standing(result)
    costs = result.summary["cost"].sort_values().to_list()
    if not found.is_win or found.doubt_of_lead or len(costs) < 2 or costs[0] <= 0:
        return None
    return found.best, 1 - costs[0] / costs[1]


def sweep_sentence(
    over: str, values: Sequence[float], results: Sequence[Result], whose: str = ""
) -> str:
    """Who has the lowest cost, stretch by stretch."""
    one_run = results[0].settings.replications == 1

    def outcome(point: tuple[float, Result]) -> str:
        _, result = point
        found = standing(result)
        labels = [label_of(name) for name in result.summary.index if name in found.contenders]
        if one_run or (len(labels) == 1 and not found.doubt):
            return f"{label_of(found.best)} has the lowest cost"
        if found.doubt:
            return f"the best scheduler is not known, because {found.doubt.reason}"
        if found.undecided:
            return f"more runs are needed to show whether {' or '.join(labels)} costs least"
        who = (
            "all schedulers" if len(labels) == len(result.summary) else listed(labels, len(labels))
        )
        return f"{who} are in a statistical tie"

    sentences = []
    for verdict, group in itertools.groupby(zip(values, results, strict=True), outcome):
        at = [trimmed(value) for value, _ in group]
        where = at[0] if len(at) == 1 else f"{at[0]} to {at[-1]}"
        sentences.append(f"When {_subject(over, whose)} is {where}, {verdict}.")
    if one_run:
        sentences.append("This result comes from only one run, so it may be due to chance.")
    return " ".join(sentences)
