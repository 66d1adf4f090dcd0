"""Users to and from rows of text cells, with a message for each bad cell, typed or in a file."""

import re
from collections.abc import Iterable, Mapping, Sequence
from typing import Any

from beamlib.base.checks import MAX_USERS, InputError, quoted
from beamlib.files.user_tables.column_names import is_header
from beamlib.model.user import FIELDS, MAX_NAME_LENGTH, User, checked_user, fields_of
from beamlib.text.formatting import listed
from beamlib.text.number_parsing import currency_of, decimal_marks, number_text, parse_number

Row = Mapping[str, str]
COLUMNS = ("name", *FIELDS)
USUAL_COLUMNS = ("name", *fields_of([]))
EXTRA_COLUMNS = tuple(field for field, parameter in FIELDS.items() if parameter.is_extra)
BUDGET_COLUMN = "delay_budget"
_COSTS = [field for field, parameter in FIELDS.items() if parameter.is_cost]
PROBLEMS_SHOWN = 5
_NO_BUDGET = ("", "none", "-", "–", "—", "n/a", "nan")  # what people and programs write for it


def require_plain_costs(users: Iterable[User]) -> None:
    if any(callable(checked_user(user).holding) for user in users):
        raise InputError("A holding cost given as a Python function cannot be saved.")


def rows_of(users: Iterable[User]) -> list[dict[str, str]]:
    users = list(users)
    require_plain_costs(users)
    fields = fields_of(users)
    return [
        {"name": user.name} | {field: cell_text(getattr(user, field)) for field in fields}
        for user in users
    ]


def cell_text(value: float | None) -> str:
    return "" if value is None else number_text(value)


def columns_in(
    rows: Sequence[Row], *, wants_extras: bool = False, wants_budgets: bool = False
) -> tuple[str, ...]:
    """The other columns than the usual ones count only if they are wanted, or a cell uses them."""

    def is_used(field: str) -> bool:
        unused = ("", cell_text(FIELDS[field].default))
        return any(row.get(field, "").strip() not in unused for row in rows)

    extras = EXTRA_COLUMNS if wants_extras or any(map(is_used, EXTRA_COLUMNS)) else ()
    budgets = (BUDGET_COLUMN,) if wants_budgets or is_used(BUDGET_COLUMN) else ()
    return (*USUAL_COLUMNS, *extras, *budgets)


def users_of(rows: Mapping[int, Row], *, decimal_commas: bool = False) -> list[User]:
    """The users in these numbered rows, blank ones left out. Errors have a line per wrong cell."""
    filled = {n: row for n, row in rows.items() if any(cell.strip() for cell in row.values())}
    if not 1 <= len(filled) <= MAX_USERS:
        raise InputError(
            f"The table has {len(filled):,} users, but it must have from 1 to {MAX_USERS:,} users."
        )
    commas = decimal_commas or marks_in(filled.values()) == {","}
    users = []
    problems = _mixed_currencies(filled)
    for number, row in filled.items():
        if is_header(row.values()):
            problems.append(f"Row {number} contains column headings, not a user. Delete this row.")
            continue
        name = row.get("name", "").strip()
        values: dict[str, Any] = {}
        if len(name) > MAX_NAME_LENGTH:
            problems.append(f"Row {number}, Name: it must be at most {MAX_NAME_LENGTH} characters.")
        for field, parameter in FIELDS.items():
            try:
                values[field] = cell_value(row.get(field, ""), field, commas)
            except InputError as error:
                who = f" ({quoted(name)})" if name else ""
                problems.append(f"Row {number}{who}, {parameter.label}: {error}")
        if len(values) == len(FIELDS) and len(name) <= MAX_NAME_LENGTH:
            try:
                users.append(User(name=name, **values))
            except InputError as error:  # of two cells together
                problems.append(f"Row {number}, {error}")
    if len(problems) > PROBLEMS_SHOWN:
        problems[PROBLEMS_SHOWN:] = [f"And {len(problems) - PROBLEMS_SHOWN:,} more."]
    if problems:
        raise InputError("\n".join(problems))
    return users


def marks_in(rows: Iterable[Row]) -> set[str]:
    """The decimal marks that these rows' numbers use."""
    return decimal_marks(row.get(field, "") for row in rows for field in FIELDS)


def _mixed_currencies(rows: Mapping[int, Row]) -> list[str]:
    first_rows: dict[str, int] = {}
    for number, row in rows.items():
        for currency in filter(None, (currency_of(row.get(field, "")) for field in _COSTS)):
            first_rows.setdefault(currency, number)
    if len(first_rows) < 2:
        return []
    found = listed([f"{currency} (row {number})" for currency, number in first_rows.items()])
    return [f"The costs are in {found}. Give them all in one currency."]


def cell_value(text: str, field: str, decimal_commas: bool = False) -> float | None:
    text = text.strip()
    parameter = FIELDS[field]
    if not text and parameter.default is not None:
        return parameter.default
    if parameter.is_optional:
        if text.casefold() in _NO_BUDGET:
            return None
        text = re.sub(r"(?i)\s*slots?$", "", text)
    try:
        if not text:
            raise InputError("the cell is empty.")
        value = parse_number(
            text,
            percent=parameter.is_chance,
            currency=field in _COSTS,
            decimal_commas=decimal_commas,
        )
    except InputError as error:
        raise InputError(f"{error} It must be {parameter.allowed}.") from None
    return parameter.check("it", value)
