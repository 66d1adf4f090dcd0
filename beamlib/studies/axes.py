"""The values that a study can vary, and the scenario that each setting of them gives."""

import itertools
import math
from collections.abc import Collection, Mapping
from dataclasses import replace
from numbers import Real
from typing import Any

import numpy as np

from beamlib.base.checks import (
    MAX_BUFFER,
    MAX_USERS,
    MAX_USERS_TIMES_BUFFER,
    InputError,
    one_of,
    quoted,
    real_number,
    whole_number,
)
from beamlib.model.scenario import Scenario
from beamlib.model.user import FIELDS, MAX_COST, User
from beamlib.schedulers.own import needs_index
from beamlib.simulation.many import Case
from beamlib.simulation.settings import Settings
from beamlib.text.formatting import listed

_SAME_LOAD = 1e-11  # relative: loads this close differ by rounding only
AXES = {
    "beams": "Beams",
    "users": "Number of users",
    "copies": "Copies of every user and beam",
    "load": "Load (beams needed ÷ beams)",
    "buffer": "Buffer (packets)",
    "discount": "Discount",
} | {field: f"{p.label} ({p.unit})" for field, p in FIELDS.items()}
# For use in a sentence, where a label would be too long or too short.
AXIS_NOUNS = {field: parameter.label.lower() for field, parameter in FIELDS.items()} | {
    "beams": "number of beams",
    "users": "number of users",
    "copies": "number of copies",
    "load": "load",
    "buffer": "buffer size",
    "discount": "discount",
    "arrival": "arrival chance",
    "success": "success chance",
    "holding": "holding cost",
    "blockage_slots": "blockage length",
}
WHOLE = (
    "beams",
    "users",
    "copies",
    "buffer",
    *(field for field, p in FIELDS.items() if p.is_whole),
)


def row_of(scenario: Scenario, user: object) -> int | None:
    """None stands for every user."""
    if isinstance(user, str):
        return scenario.labels.index(one_of("user", user, scenario.labels))
    if isinstance(user, User) and scenario.users.count(user) == 1:
        return scenario.users.index(user)
    return None if user is None else whole_number("user", user, 0, len(scenario.users) - 1)


def check_axes(axes: Collection[str], settings: Settings, user: object) -> None:
    for over in axes:
        one_of("over", over, AXES)
    if user is not None and not any(over in FIELDS for over in axes):
        raise InputError(
            f"The argument user applies only to a sweep of {', '.join(FIELDS)}. It does not "
            f"apply to {' or '.join(axes)}."
        )
    if "discount" in axes and settings.method == "paper":
        raise InputError("The paper's index has no discount. Choose another index method.")
    if len(set(axes)) < len(axes):
        raise InputError("Choose two different values to vary.")
    if {"load", "arrival"} <= set(axes):
        raise InputError(
            "A change of the load is made by changing the arrival chances, so you cannot vary both "
            "the load and the arrival chance."
        )


def idle_axis_notices(start: Case, over: str, user: int | str | None) -> list[str]:
    """Where the swept value does nothing, or more than it says."""
    scenario, settings = start
    if over == "discount" and not needs_index(settings.policies):
        return ["Only Whittle uses the discount, and Whittle is not among the chosen schedulers."]
    row = row_of(scenario, user)
    swept = scenario.users if row is None else [scenario.users[row]]
    if over == "blockage_slots" and not any(each.blocked_share for each in swept):
        return ["The blocked share is 0, so the length of a blockage changes nothing."]
    if over == "beam_cost" and not settings.allow_idle:
        return [
            "Beams may not stay idle (allow_idle), so a higher beam cost never makes a scheduler "
            "leave a beam unused. The beam cost can only change who is served first."
        ]
    functions = [
        scenario.labels[position]
        for position, each in enumerate(scenario.users)
        if callable(each.holding) and row in (None, position)
    ]
    effects = {
        "exponent": (
            "the exponent does not change it. To sweep the exponent, give holding as a number"
        ),
        "holding": "the sweep replaces it with holding × x^exponent",
    }
    if functions and over in effects:
        return [f"The holding cost of {listed(functions)} is a function, so {effects[over]}."]
    return []


def checked_value(over: str, value: Any) -> Any:
    """Whole numbers stay whole, for a table's index."""
    as_float = real_number(over, value, "a number", lambda _: True)
    return value if isinstance(value, Real) else as_float


def case_at(start: Case, values: Mapping[str, Any], row: int | None = None) -> Case:
    """Checked for size too. A field of `User` is set in `row`, or else for everyone."""
    try:
        case = _varied(start, {over: checked_value(over, at) for over, at in values.items()}, row)
        case.settings.check_size(case.scenario)
    except InputError as error:
        where = " and ".join(f"{over} = {quoted(value)}" for over, value in values.items())
        raise InputError(f"At {where}: {error}") from None
    return case


def _varied(start: Case, values: Mapping[str, Any], row: int | None) -> Case:
    """The load comes last, so that it is the load of what the others have made."""
    scenario, settings = start
    fields = {over: value for over, value in values.items() if over in FIELDS}
    users = [
        replace(user, **fields) if fields and row in (None, position) else user
        for position, user in enumerate(scenario.users)
    ]
    if "users" in values:
        users = _repeated(users, whole_number("users", values["users"], 1, MAX_USERS))
        if fields and row is not None and row >= len(users):
            raise InputError(
                f"{quoted(scenario.labels[row])} is not in the scenario when the number of users "
                "is this small."
            )
    sizes = {over: values[over] for over in ("beams", "buffer") if over in values}
    scenario = replace(scenario, users=users, **sizes)
    if "copies" in values:
        scenario = _with_copies(scenario, values["copies"])
    if "load" in values:
        scenario = with_load(scenario, values["load"])
    if "discount" in values:
        settings = replace(settings, discount=values["discount"])
    return Case(scenario, settings)


def current_value(case: Case, over: str, row: int | None = None) -> float | None:
    """None where the users differ in it."""
    scenario, settings = case
    if over in FIELDS:
        users = scenario.users if row is None else [scenario.users[row]]
        values = {getattr(user, over) for user in users}
        return values.pop() if len(values) == 1 else None
    others = {"users": len(scenario.users), "copies": 1, "discount": settings.discount}
    others["load"] = float(f"{scenario.load:.12g}")  # one that was just set is off by rounding
    return others[over] if over in others else getattr(scenario, over)


def _repeated(users: Collection[User], count: int) -> list[User]:
    return list(itertools.islice(itertools.cycle(users), count))


def _with_copies(scenario: Scenario, value: Any) -> Scenario:
    copies = whole_number("copies", value, 1, MAX_USERS // len(scenario.users))
    beams = min(copies * scenario.beams, MAX_USERS)
    return Scenario(list(scenario.users) * copies, beams, scenario.buffer)


def with_load(scenario: Scenario, value: Any) -> Scenario:
    most = highest_load(scenario)
    allowed = f"above 0 and below {most:.4g} (at that load, an arrival chance would reach 1)"
    factor = real_number("load", value, allowed, lambda load: 0 < load < most) / scenario.load
    if abs(factor - 1) < _SAME_LOAD:
        return scenario
    users = [replace(user, arrival=_without_tail(user.arrival * factor)) for user in scenario.users]
    return replace(scenario, users=users)


def _without_tail(value: float) -> float:
    """0.525, where rounding has made it 0.524999999999924."""
    short = float(f"{value:.8g}")
    return short if math.isclose(short, value, rel_tol=_SAME_LOAD) else value


def with_user_count(scenario: Scenario, count: int) -> Scenario:
    """The scenario's first users, repeated if more are needed."""
    return replace(scenario, users=_repeated(scenario.users, count))


def highest_load(scenario: Scenario) -> float:
    return scenario.load / max(user.arrival for user in scenario.users)


_STABLE_LOADS = (0.5, 0.9)
_OVERLOADS = (0.4, 1.4)
_MAP_LOADS = (0.4, 1.3)


def usual_range(scenario: Scenario, over: str, row: int) -> tuple[float, float]:
    """A stretch around the current value that is worth a first look."""
    count, user = len(scenario.users), scenario.users[row]
    if over == "load":
        # Near a load of 1 runs do not settle, and past it costs grow a thousandfold.
        low, high = _OVERLOADS if scenario.overloaded else _STABLE_LOADS
        top = float(f"{min(max(high, scenario.load), 0.94 * highest_load(scenario)):.2g}")
        return float(f"{min(low, top * low / high):.2g}"), top
    if over == "drop_cost":
        full = max(user.holding_costs(scenario.buffer)[-1] for user in scenario.users)
        return 0, min(float(f"{10 * full:.1g}"), MAX_COST)
    if over in FIELDS:
        now = getattr(user, over) or 1
        around = float(f"{now / 5:.2g}"), min(float(f"{now * 5:.2g}"), MAX_COST)
        return FIELDS[over].usual or around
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


def usual_count(over: str, first: float, last: float, count: int) -> int:
    """`count`, or a few more if that takes in every whole number. A gap would look like a slip."""
    every = abs(round(last) - round(first)) + 1
    return every if over in WHOLE and over != "copies" and count < every < 2 * count else count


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


def usual_map_range(scenario: Scenario, over: str, row: int) -> tuple[float, float]:
    """A map's loads reach into overload, which is where winners change."""
    if over != "load":
        return usual_range(scenario, over, row)
    low, high = _MAP_LOADS
    top = float(f"{min(max(high, 1.2 * scenario.load), 0.94 * highest_load(scenario)):.2g}")
    return float(f"{min(low, top * low / high, 0.8 * scenario.load):.2g}"), top


def spaced_through(
    over: str, first: float, last: float, count: int, now: float | None
) -> list[float]:
    """As `spaced`, with the value `now` in place of the nearest, if it lies between the ends."""
    values = spaced(over, first, last, count)
    if now is None or now in values or not values[0] < now < values[-1]:
        return values
    inner = values[1:-1]
    if inner:
        inner.remove(min(inner, key=lambda value: abs(value - now)))
    return sorted([values[0], *inner, now, values[-1]])
