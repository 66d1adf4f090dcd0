"""The point that a sweep's first picture makes."""

from collections.abc import Sequence

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.result import Result
from beamlib.simulation.winner_and_ties import standing
from beamlib.text.formatting import percent, trimmed


def lead_sentence(values: Sequence[float], results: Sequence[Result]) -> str:
    """How much the winner saves at the two ends. Empty unless one scheduler clearly wins both."""
    first = _lead(results[0])
    last = _lead(results[-1])
    if len(results) < 2 or not first or not last or first[0] != last[0]:
        return ""
    return (
        f"Against the next best, {label_of(first[0])} saves {percent(first[1])} at "
        f"{trimmed(values[0])} and {percent(last[1])} at {trimmed(values[-1])}."
    )


def _lead(result: Result) -> tuple[str, float] | None:
    """The winner, and the share of the runner-up's cost that it saves."""
    found = standing(result)
    costs = result.summary["cost"].sort_values().to_list()
    if not found.is_win or found.doubt_of_lead or len(costs) < 2 or costs[0] <= 0:
        return None
    return found.best, 1 - costs[0] / costs[1]
