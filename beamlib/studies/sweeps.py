"""What if one thing changes? The same comparison at several values of it."""

import itertools
import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from numbers import Real
from typing import Any

import numpy as np
import pandas as pd

from beamlib.base.checks import (
    MAX_BUFFER,
    MAX_USER_SLOTS,
    MAX_USERS,
    MAX_USERS_TIMES_BUFFER,
    InputError,
    Progress,
    checked_progress,
    items,
    one_of,
    parts_of,
    quoted,
    real_number,
    whole_number,
)
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.model.user import MAX_COST, PARAMETERS, User
from beamlib.schedulers.own import needs_index
from beamlib.simulation.result import Result
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.solvers.all_queues.relaxation import relaxed_cost
from beamlib.studies.optimum.gaps import gaps_to_bound
from beamlib.text.formatting import listed
from beamlib.text.sentences import unsettled_sentence
from beamlib.text.tuning import fallback_sentence

MAX_POINTS = 200
AXES = {
    "beams": "Beams",
    "users": "Number of users",
    "copies": "Copies of every user and beam",
    "load": "Load (beams needed ÷ beams)",
    "buffer": "Buffer (packets)",
    "discount": "Discount",
} | {field: f"{p.label} ({p.unit})" for field, p in PARAMETERS.items()}
WHOLE = (
    "beams",
    "users",
    "copies",
    "buffer",
    *(field for field, p in PARAMETERS.items() if p.is_whole),
)


@dataclass(frozen=True)
class Point:
    value: float
    scenario: Scenario
    settings: Settings


def sweep(
    scenario: Scenario,
    over: str,
    values: Iterable[float],
    *,
    user: int | str | None = None,
    progress: Progress | None = None,
    **options: Any,
) -> pd.DataFrame:
    """`compare` at each value: its summaries, with a row per value and policy.

    `over` is beams, users, copies, load, buffer, discount, or a field of `User`. A field is set for
    `user` (a position from 0, or a name), or else for everyone. `users` takes the first users of
    the table and repeats them if more are needed; `load` scales every arrival chance by one factor.
    `copies` multiplies every user and beam. All points share the seed. `options` are `compare`'s.
    """
    threads = options.pop("threads", None)
    progress = checked_progress(progress)
    points = plan(checked_scenario(scenario), Settings.of(**options), over, values, user)
    for notice in sweep_notices(scenario, points, over, user):
        warnings.warn(notice, stacklevel=2)
    finished = list(results(points, progress, threads))
    if caveat := unsettled_sentence(finished, [point.value for point in points]):
        warnings.warn(f"{caveat} Use more slots and a longer warmup.", stacklevel=2)
    if fallback := fallback_sentence(finished, [point.value for point in points]):
        warnings.warn(fallback, stacklevel=2)
    return summaries(points, finished)


def sweep_notices(
    scenario: Scenario, points: Sequence[Point], over: str, user: int | str | None
) -> list[str]:
    """Where the swept value does nothing, or more than it says."""
    if over == "discount" and not needs_index(points[0].settings.policies):
        return ["Only Whittle uses the discount, and it is not among the schedulers."]
    row = _row_of(scenario, user)
    swept = scenario.users if row is None else [scenario.users[row]]
    if over == "blockage_slots" and not any(each.blocked_share for each in swept):
        return ["The blocked share is 0, so the length of a blockage changes nothing."]
    functions = [
        scenario.labels[position]
        for position, each in enumerate(scenario.users)
        if callable(each.holding) and row in (None, position)
    ]
    effects = {
        "exponent": "the exponent does not change it. Give holding as a number to sweep that",
        "holding": "the sweep replaces it with holding × x^exponent",
    }
    if functions and over in effects:
        return [f"The holding cost of {listed(functions)} is a function, so {effects[over]}."]
    return []


def _row_of(scenario: Scenario, user: object) -> int | None:
    """None stands for every user."""
    if isinstance(user, str):
        return scenario.labels.index(one_of("user", user, scenario.labels))
    if isinstance(user, User) and scenario.users.count(user) == 1:
        return scenario.users.index(user)
    return None if user is None else whole_number("user", user, 0, len(scenario.users) - 1)


def plan(
    scenario: Scenario,
    settings: Settings,
    over: str,
    values: Iterable[float],
    user: int | str | None = None,
) -> tuple[Point, ...]:
    """Every point, checked before any is run."""
    one_of("over", over, AXES)
    if user is not None and over not in PARAMETERS:
        raise InputError(f"user applies to {', '.join(PARAMETERS)}, not to {over}.")
    if over == "discount" and settings.method == "paper":
        raise InputError("The paper's index has no discount. Choose another index method.")
    row = _row_of(scenario, user)
    values = items("values", values, MAX_POINTS)
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"A sweep takes from 1 to {MAX_POINTS} values.")
    points: dict[object, Point] = {}
    for value in values:
        try:
            as_float = real_number(over, value, "a number", lambda _: True)
            if not isinstance(value, Real):  # whole numbers stay whole in the table's index
                value = as_float
            point = _point(scenario, settings, over, value, row)
            point.settings.check_size(point.scenario)
        except InputError as error:
            raise InputError(f"At {over} = {quoted(value)}: {error}") from None
        points[value] = point
    user_slots = sum(point.settings.user_slots(point.scenario) for point in points.values())
    if user_slots > MAX_USER_SLOTS:
        raise InputError(
            f"The whole sweep is past the limit of {MAX_USER_SLOTS:,} for users × slots × "
            "replications × schedulers. Use fewer points, slots or replications."
        )
    return tuple(points.values())


def _point(scenario: Scenario, settings: Settings, over: str, value: Any, row: int | None) -> Point:
    if over == "discount":
        return Point(value, scenario, replace(settings, discount=value))
    return Point(value, _varied(scenario, over, value, row), settings)


def _varied(scenario: Scenario, over: str, value: Any, row: int | None) -> Scenario:
    if over in ("beams", "buffer"):
        return replace(scenario, **{over: value})
    if over == "users":
        return with_user_count(scenario, whole_number("users", value, 1, MAX_USERS))
    if over == "copies":
        return _with_copies(scenario, value)
    if over == "load":
        return with_load(scenario, value)
    users = [
        replace(user, **{over: value}) if row in (None, position) else user
        for position, user in enumerate(scenario.users)
    ]
    return replace(scenario, users=users)


def _with_copies(scenario: Scenario, value: Any) -> Scenario:
    copies = whole_number("copies", value, 1, MAX_USERS // len(scenario.users))
    beams = min(copies * scenario.beams, MAX_USERS)
    return Scenario(list(scenario.users) * copies, beams, scenario.buffer)


def with_load(scenario: Scenario, value: Any) -> Scenario:
    most = _highest_load(scenario)
    allowed = f"above 0 and below {most:.4g}, where an arrival chance would reach 1"
    factor = real_number("load", value, allowed, lambda load: 0 < load < most) / scenario.load
    users = [replace(user, arrival=user.arrival * factor) for user in scenario.users]
    return replace(scenario, users=users)


def with_user_count(scenario: Scenario, count: int) -> Scenario:
    """The scenario's first users, repeated if more are needed."""
    return replace(scenario, users=list(itertools.islice(itertools.cycle(scenario.users), count)))


def _highest_load(scenario: Scenario) -> float:
    return scenario.load / max(user.arrival for user in scenario.users)


def results(
    points: Sequence[Point], progress: Progress, threads: int | None = None
) -> Iterator[Result]:
    for point, part in zip(points, parts_of(progress, len(points)), strict=True):
        yield simulate(point.scenario, point.settings, part, threads)


def summaries(
    points: Sequence[Point],
    finished: Sequence[Result],
    table: Callable[[Result], pd.DataFrame] = lambda result: result.summary,
) -> pd.DataFrame:
    """One of the results' tables for each point finished so far."""
    by_value = {point.value: table(result) for point, result in zip(points, finished, strict=False)}
    return pd.concat(by_value, names=["value"])


def above_relaxation(points: Sequence[Point], finished: Sequence[Result]) -> pd.DataFrame:
    """By copies and policy: the share by which the cost exceeds the relaxation, with its margin."""
    # The relaxation is the same for each copy.
    first = points[0]
    bound_per_copy = relaxed_cost(first.scenario) / first.value
    rows = {
        point.value: gaps_to_bound(result, bound_per_copy * point.value)
        for point, result in zip(points, finished, strict=False)
    }
    return pd.concat(rows, names=["value"])


_STABLE_LOADS = (0.5, 0.9)
_OVERLOADS = (0.4, 1.4)


def usual_range(scenario: Scenario, over: str, row: int) -> tuple[float, float]:
    """A stretch around the current value that is worth a first look."""
    count, user = len(scenario.users), scenario.users[row]
    if over == "load":
        # Near a load of 1 runs do not settle, and past it costs grow a thousandfold.
        low, high = _OVERLOADS if scenario.overloaded else _STABLE_LOADS
        top = float(f"{min(max(high, scenario.load), 0.94 * _highest_load(scenario)):.2g}")
        return float(f"{min(low, top * low / high):.2g}"), top
    if over == "drop_cost":
        full = max(user.holding_costs(scenario.buffer)[-1] for user in scenario.users)
        return 0, min(float(f"{10 * full:.1g}"), MAX_COST)
    if over in PARAMETERS:
        now = getattr(user, over) or 1
        around = float(f"{now / 5:.2g}"), min(float(f"{now * 5:.2g}"), MAX_COST)
        return PARAMETERS[over].usual or around
    return {
        "beams": (1, max(count, 2)),
        "users": (min(2, count), min(2 * count, MAX_USERS)),
        "buffer": (max(1, scenario.buffer // 10), min(2 * scenario.buffer, MAX_BUFFER)),
        "copies": (
            1,
            max(1, min(64, 400 // count, MAX_USERS_TIMES_BUFFER // (count * scenario.buffer))),
        ),
        "discount": (0.5, 0.999),
    }[over]


def spaced(over: str, first: float, last: float, count: int) -> list[float]:
    """Evenly spaced values; evenly in the logarithm for copies, and for the discount's horizon."""
    if over == "discount" and max(first, last) < 1:
        values = 1 - np.geomspace(1 - first, 1 - last, count)
    elif over == "copies" and min(first, last) > 0:
        values = np.geomspace(first, last, count)
    else:
        values = np.linspace(first, last, count)
    if over in WHOLE:
        return sorted({round(value) for value in values.tolist()})
    # The ends stay as typed; six digits rid the rest of tails such as 0.30000000000000004.
    between = [float(f"{value:.6g}") for value in values[1:-1]]
    return sorted({first, last, *between})
