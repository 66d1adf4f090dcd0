"""The values through which a search may stretch a scenario, from the easiest to the hardest."""

import math
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import MAX_BUFFER, MAX_USERS, MAX_USERS_TIMES_BUFFER, InputError
from beamlib.simulation.many import Case
from beamlib.studies.axes import case_at, highest_load

STRETCHES = {
    "load": "The highest load",
    "users": "The most users",
    "beams": "The fewest beams",
    "buffer": "The smallest buffer",
}
_LOAD_STEP = 1.005  # from one load that may be tried to the next
_LEAST_LOAD = 0.01
_FIRST_LOADS = (0.3, 0.55, 0.75, 0.9, 1.05, 1.4)  # closest where queues begin to fill
_FIRST_OVERLOADS = 4  # from the last of those to the highest
_CROWDED_LOAD = 0.9
_FIRST_POINTS = 8  # of a whole number
_MOST_LOAD_BY_USERS = 2  # users are added up to this load, or to twice their number
_LEAST_LARGEST_BUFFER = 200


class Ladder(NamedTuple):
    values: list[float]
    first: list[int]  # the positions that every policy is run at, with both ends
    crowded_from: int  # the position from which starving a user can bend a metric back
    cut_because: str  # why part of the range is missing, if it is


def ladder_for(start: Case, over: str) -> Ladder:
    """Cut to the part that the size limits and the chosen schedulers allow."""
    start.settings.check_size(start.scenario)
    values, wanted = _loads(start) if over == "load" else _whole_numbers(start, over)
    nearest = {int(np.abs(np.array(values) - value).argmin()) for value in wanted}
    allowed = []
    refusal = None
    for position in sorted({0, *nearest, len(values) - 1}):
        try:
            case_at(start, {over: values[position]})
            allowed.append(position)
        except InputError as error:
            refusal = error
    if not allowed:
        raise InputError(str(refusal))
    first = allowed[0]
    kept = values[first : allowed[-1] + 1]
    return Ladder(
        kept,
        [position - first for position in allowed],
        _crowded_from(start, over, kept),
        str(refusal) if len(kept) < len(values) else "",
    )


def _crowded_from(start: Case, over: str, values: list[float]) -> int:
    if over not in ("load", "users"):
        return len(values)
    scenario = start.scenario
    load_of_one = 1 if over == "load" else scenario.load / len(scenario.users)
    crowded = _CROWDED_LOAD * min(1, highest_load(scenario))
    return int(np.searchsorted(load_of_one * np.array(values), crowded))


def _loads(start: Case) -> tuple[list[float], list[float]]:
    highest = highest_load(start.scenario)
    least = min(_LEAST_LOAD, highest / 100)
    count = math.ceil(math.log(highest / least, _LOAD_STEP))
    rounded = {float(f"{load:.3g}") for load in np.geomspace(least, highest, count)}
    # With more beams than users the load cannot reach 1, and queues fill near its top instead.
    scale = min(1, highest / _FIRST_LOADS[-1])
    first = [scale * load for load in _FIRST_LOADS]
    first += np.geomspace(first[-1], highest, _FIRST_OVERLOADS).tolist()
    return sorted(load for load in rounded if load < highest), first


def _whole_numbers(start: Case, over: str) -> tuple[list[float], list[float]]:
    scenario = start.scenario
    users = len(scenario.users)
    if over == "users":
        wanted = max(2 * users, math.ceil(users * _MOST_LOAD_BY_USERS / scenario.load))
        most = min(wanted, MAX_USERS, MAX_USERS_TIMES_BUFFER // scenario.buffer)
        return [*range(1, most + 1)], [*np.linspace(1, most, _FIRST_POINTS), users]
    most = users  # more beams than that change nothing
    if over == "buffer":
        wanted = max(2 * scenario.buffer, _LEAST_LARGEST_BUFFER)
        most = min(wanted, MAX_BUFFER, MAX_USERS_TIMES_BUFFER // users)
    return [*range(most, 0, -1)], [*np.geomspace(1, most, _FIRST_POINTS), getattr(scenario, over)]
