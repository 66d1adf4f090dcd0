"""Users and scenarios.

In each slot the station sees the queues, picks at most `beams` users, pays H(x) for every queue and
P for every active beam, and transmits; then packets arrive:

    x' = min(buffer, max(x − success·served, 0) + arrival)
"""

import re
from collections import Counter
from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import numpy as np
import pandas as pd

from beamlib.checks import (
    MAX_BUFFER,
    MAX_USERS,
    MAX_USERS_TIMES_BUFFER,
    InputError,
    items,
    quoted,
    real_number,
    whole_number,
)

MAX_NAME_LENGTH = 200
MAX_COST = 1e12
_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff]+")


@dataclass(frozen=True)
class Parameter:
    """One number that describes a user: its words and its allowed range."""

    label: str
    symbol: str
    meaning: str
    allowed: str
    holds: Callable[[float], bool]
    default: float | None = None  # what an empty cell of a table means; None if it is required
    is_chance: bool = False

    def check(self, name: str, value: object) -> float:
        number = real_number(name, value, self.allowed, self.holds)
        if self.is_chance and min(number, 1 - number) < 1e-12:
            raise InputError(f"{name} must be at least 1e-12 away from 0 and 1, not {number}.")
        return number


def _chance(label: str, symbol: str, meaning: str) -> Parameter:
    allowed = "a number above 0 and below 1"
    return Parameter(label, symbol, meaning, allowed, lambda p: 0 < p < 1, is_chance=True)


def _price(label: str, symbol: str, meaning: str, default: float | None = None) -> Parameter:
    allowed = "a number from 0 to 1e12"
    return Parameter(label, symbol, meaning, allowed, lambda c: 0 <= c <= MAX_COST, default)


PARAMETERS = {
    "arrival": _chance("Arrival", "a", "The chance that a packet arrives in a slot"),
    "success": _chance("Success", "d", "The chance that a transmission gets through"),
    "beam_cost": _price("Beam cost", "P", "Paid for each slot in which this user has a beam"),
    "holding": Parameter(
        "Holding",
        "q",
        "A queue of x packets costs holding × x^exponent in each slot",
        "a number above 0 and at most 1e12",
        lambda q: 0 < q <= MAX_COST,
    ),
    "exponent": Parameter(
        "Exponent",
        "p",
        "How fast the holding cost grows with the queue: 1 is linear, 2 is quadratic",
        "a number from 1 to 10",
        lambda p: 1 <= p <= 10,
        default=2,
    ),
    "drop_cost": _price("Drop cost", "c", "Paid for each packet lost to a full buffer", default=0),
}


@dataclass(frozen=True)
class User:
    """One user's traffic, channel and costs.

    The holding cost is `holding · x^exponent`. `holding` may instead be any convex, non-decreasing
    function of the queue length; `exponent` is then unused.
    """

    arrival: float
    success: float
    beam_cost: float = 0.0
    holding: float | Callable[[int], float] = 1.0
    exponent: float = 2.0
    drop_cost: float = 0.0
    name: str = ""

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or len(self.name) > MAX_NAME_LENGTH:
            raise InputError(
                f"name must be text of at most {MAX_NAME_LENGTH} characters, "
                f"not {quoted(self.name)}."
            )
        object.__setattr__(self, "name", _CONTROL_CHARACTERS.sub(" ", self.name).strip())
        for field, parameter in PARAMETERS.items():
            value = getattr(self, field)
            if not (field == "holding" and callable(value)):
                object.__setattr__(self, field, parameter.check(f"{self._who}: {field}", value))
        if callable(self.holding):
            self._check_shape(self._first_costs())

    @property
    def _who(self) -> str:
        return f"User {self.name!r}" if self.name else "User"

    @property
    def rise(self) -> float:
        """The chance that a served, non-empty queue grows."""
        return self.arrival * (1 - self.success)

    @property
    def fall(self) -> float:
        """The chance that a served, non-empty queue shrinks."""
        return (1 - self.arrival) * self.success

    def holding_costs(self, longest: int) -> np.ndarray:
        """H(0), …, H(longest). A function is checked over all of that range."""
        costs = self._holding_at(np.arange(longest + 1))
        if callable(self.holding):
            self._check_shape(costs)
        return costs

    def _holding_at(self, lengths: np.ndarray) -> np.ndarray:
        if not callable(self.holding):
            return self.holding * lengths.astype(float) ** self.exponent
        costs = np.empty(len(lengths))
        for position, length in enumerate(lengths.tolist()):
            try:
                costs[position] = float(self.holding(length))
            except Exception as error:
                raise InputError(f"{self._who}: holding({length}) failed: {error}") from error
            if not abs(costs[position]) < 1e100:
                raise InputError(
                    f"{self._who}: holding({length}) must be a number below 1e100 in size, "
                    f"not {costs[position]}."
                )
        return costs

    def _first_costs(self) -> np.ndarray:
        """H on short queues, as far as it is defined: the buffer is not known yet."""
        costs = self._holding_at(np.arange(2))
        for length in range(2, 65):
            try:
                costs = np.append(costs, self._holding_at(np.array([length])))
            except InputError:
                break
        return costs

    def _check_shape(self, costs: np.ndarray, lengths: np.ndarray | None = None) -> None:
        rounding = 1e-12 * np.maximum.accumulate(np.abs(costs))
        for order, shape in ((1, "non-decreasing"), (2, "convex")):
            broken = np.flatnonzero(np.diff(costs, order) < -rounding[order:])
            if broken.size:
                at = broken[0] + 1 if lengths is None else lengths[broken[0] + 1]
                raise InputError(
                    f"{self._who}: holding must be convex and non-decreasing, "
                    f"but it is not {shape} at a queue of {at:.0f}."
                )


def checked_user(user: object) -> User:
    if not isinstance(user, User):
        raise InputError(f"A user must be a beamlib.User, not {quoted(user)}.")
    return user


def _checked_users(users: Any) -> tuple[User, ...]:
    if isinstance(users, User):
        return (users,)
    if isinstance(users, pd.DataFrame):
        if pd.api.types.is_string_dtype(users.index) and "name" not in users:
            users = users.rename_axis("name").reset_index()
        if users.columns.has_duplicates:
            raise InputError("The table of users has two columns of one name.")
        # A whole column may be left out, but a gap in one of the main four is a mistake.
        for field in users.columns[users.isna().any()]:
            if field in PARAMETERS and PARAMETERS[field].default is None:
                raise InputError(f"The table of users has an empty cell under {field}.")
        users = [
            row.dropna().to_dict() for _, row in users.head(MAX_USERS + 1).astype(object).iterrows()
        ]
    if not isinstance(users, Iterable) or isinstance(users, str | bytes | Mapping):
        raise InputError(
            f"users must be a list of beamlib.User or a DataFrame, not {quoted(users)}. "
            "beamlib.read_users reads a file."
        )
    listed = users if isinstance(users, Sequence) else items("users", users)
    return tuple(_user_in_row(row, user) for row, user in enumerate(listed, 1))


def _user_in_row(row: int, user: object) -> User:
    if not isinstance(user, Mapping):
        return checked_user(user)
    if not {"arrival", "success"} <= user.keys() <= {"name", *PARAMETERS}:
        raise InputError(
            f"Row {row} of the users has {', '.join(map(quoted, user)) or 'no field'}. It needs "
            f"arrival and success, and may have name, {', '.join(list(PARAMETERS)[2:])}. For "
            "other headings, pass the table through beamlib.read_users."
        )
    try:
        return User(**user)
    except InputError as error:
        raise InputError(f"Row {row} of the users: {error}") from None


@dataclass(frozen=True)
class Scenario:
    """Users who share `beams` beams, each with room for `buffer` packets.

    `users` may also be a DataFrame, or a list of dicts, with the fields of `User`.
    """

    users: Sequence[User]
    beams: int
    buffer: int

    def __post_init__(self) -> None:
        users = _checked_users(self.users)
        whole_number("The number of users", len(users), 1, MAX_USERS)
        object.__setattr__(self, "users", users)
        object.__setattr__(self, "beams", whole_number("beams", self.beams, 1, MAX_USERS))
        object.__setattr__(self, "buffer", whole_number("buffer", self.buffer, 1, MAX_BUFFER))
        if len(users) * self.buffer > MAX_USERS_TIMES_BUFFER:
            raise InputError(
                f"users × buffer must be at most {MAX_USERS_TIMES_BUFFER:,}: with {len(users):,} "
                f"users the buffer can be up to {MAX_USERS_TIMES_BUFFER // len(users):,}."
            )
        for user in users:
            if callable(user.holding):
                user.holding_costs(self.buffer)

    @property
    def load(self) -> float:
        """The beams that the traffic needs, Σ arrival/success, over the beams there are."""
        return sum(user.arrival / user.success for user in self.users) / self.beams

    @property
    def overloaded(self) -> bool:
        """Whether some queue must fill up, whatever the scheduler."""
        return self.load >= 1 - 1e-12 or any(user.arrival >= user.success for user in self.users)

    @cached_property
    def labels(self) -> tuple[str, ...]:
        """A distinct label for each user, also where names are empty or repeated."""
        labels = [user.name or f"User {row}" for row, user in enumerate(self.users, 1)]
        while len(counts := Counter(labels)) < len(labels):
            labels = [
                f"{label} (row {row})" if counts[label] > 1 else label
                for row, label in enumerate(labels, 1)
            ]
        return tuple(labels)


def checked_scenario(scenario: object) -> Scenario:
    if not isinstance(scenario, Scenario):
        raise InputError(
            f"scenario must be a beamlib.Scenario, such as preset('classroom'), "
            f"not {quoted(scenario)}."
        )
    return scenario
