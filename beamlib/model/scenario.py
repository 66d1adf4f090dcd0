"""Users who share a station."""

from collections import Counter
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Any

import pandas as pd

from beamlib.base.checks import (
    MAX_BUFFER,
    MAX_USERS,
    MAX_USERS_TIMES_BUFFER,
    InputError,
    items,
    quoted,
    whole_number,
)
from beamlib.base.notebook import html_summary
from beamlib.model.user import (
    FIELDS,
    PARAMETERS,
    ROUNDING,
    User,
    beam_share,
    checked_user,
    fields_of,
    is_swamped,
)


def _checked_users(users: Any) -> tuple[User, ...]:
    if isinstance(users, User):
        return (users,)
    if isinstance(users, pd.DataFrame):
        users = _rows_of(users)
    if not isinstance(users, Iterable) or isinstance(users, str | bytes | Mapping):
        raise InputError(
            f"users must be a list of beamlib.User or a DataFrame, not {quoted(users)}. To read "
            "the users from a file, use beamlib.read_users."
        )
    listed = users if isinstance(users, Sequence) else items("users", users)
    return tuple(_user_in_row(row, user) for row, user in enumerate(listed, 1))


def _rows_of(table: pd.DataFrame) -> list[dict[str, Any]]:
    if pd.api.types.is_string_dtype(table.index) and "name" not in table:
        table = table.rename_axis("name").reset_index()
    if table.columns.has_duplicates:
        raise InputError("The table of users has two columns with the same name.")
    # A whole column may be left out, but a gap in one of the main four is a mistake.
    for field in table.columns[table.isna().any()]:
        if field in PARAMETERS and PARAMETERS[field].default is None:
            raise InputError(f"The table of users has an empty cell under {field}.")
    rows = table.head(MAX_USERS + 1).astype(object)  # one too many is enough to be refused
    return [row.dropna().to_dict() for _, row in rows.iterrows()]


def _user_in_row(row: int, user: object) -> User:
    if not isinstance(user, Mapping):
        return checked_user(user)
    required = {"arrival", "success"}
    if not required <= user.keys() <= {"name", *FIELDS}:
        optional = [field for field in FIELDS if field not in required]
        raise InputError(
            f"Row {row} of the users has {', '.join(map(quoted, user)) or 'no field'}. It needs "
            f"arrival and success, and may have name, {', '.join(optional)}. If your table has "
            "other headings, read it with beamlib.read_users first."
        )
    try:
        return User(**user)
    except InputError as error:
        raise InputError(f"Row {row} of the users: {error}") from None


@dataclass(frozen=True)
class Scenario:
    """The users, the number of beams that they share, and their buffer size.

    The load is the number of beams that the traffic needs, divided by the number that there are:

        load = Σ (arrival · arrival_batch) / (success · service_batch) / beams

    Args:
        users: A list of `User`. It may also be a DataFrame, or a list of dicts, with the fields of
            `User`.
        beams: The most users that can be served in one slot.
        buffer: The most packets that each queue can hold.

    Attributes:
        load: See above. At 1 or more, the beams cannot keep up.
        overloaded: Whether some queue must fill up under every scheduler.
        labels: A different label for each user, as used in the tables of results.

    Example:
        >>> import beamlib as bl
        >>> users = [bl.User(0.3, 0.6, name="Video"), bl.User(0.2, 0.8)]
        >>> scenario = bl.Scenario(users, beams=1, buffer=12)
        >>> round(scenario.load, 2), scenario.overloaded, scenario.labels
        (0.75, False, ('Video', 'User 2'))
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
                user.holding_costs(self.buffer)  # raises if the function is unfit

    def _repr_html_(self) -> str:
        def shown(value: object) -> object:
            return "a function" if callable(value) else "" if value is None else f"{value:g}"

        fields = fields_of(self.users)
        rows = [{field: shown(getattr(user, field)) for field in fields} for user in self.users]
        lead = f"Beams: {self.beams}. Buffer size: {self.buffer:,}. Load: {self.load:.3g}."
        table = pd.DataFrame(rows, index=self.labels)
        return html_summary(lead, table, "The scenario is overloaded." * self.overloaded)

    @property
    def load(self) -> float:
        """The beams that the traffic needs, with every batch full, over the beams there are."""
        return sum(map(beam_share, self.users)) / self.beams

    @property
    def overloaded(self) -> bool:
        """Whether some queue must fill up, whatever the scheduler."""
        return self.load >= 1 - ROUNDING or any(map(is_swamped, self.users))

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
