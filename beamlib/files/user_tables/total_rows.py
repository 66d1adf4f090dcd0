"""Rows that sum up a table, as against users who are named like them."""

import math
import re
from collections.abc import Mapping, Sequence

from beamlib.base.checks import InputError
from beamlib.files.user_tables.cell_checks import Row, cell_value
from beamlib.files.user_tables.column_names import REQUIRED
from beamlib.text.number_parsing import number_or_none

_SUM = (
    r"(grand |sub-? ?)?total[es]?|sum|summe|gesamt|somme|suma|soma|razem|totaal|overall|Σ|∑"
    r"|итого|всего|сумма|合計|合计|总计|總計|総計|小計|小计|計|합계|총계"
)
_MEAN = r"average|avg|mean|mittelwert|moyenne|среднее|平均|평균"
_LABEL = re.compile(
    r"\W*(?:\w+ )?"  # one word may come first, as in "Group total"
    rf"(?:{_SUM}|(?P<mean>{_MEAN}))"
    r"(?: (?:all|users|costs?|load|row))?"
    r"\W*(\(.*\))?",  # a colon, say, and a remark in brackets
    re.IGNORECASE,
)
_LONGEST_LABEL = 60
# Totals are often rounded. A mean is the smaller number, so it loses more by that.
_SUM_TOLERANCE = 0.005
_MEAN_TOLERANCE = 0.03
_MIN_SUMS = 2  # one column could add up by chance

Values = dict[str, float]  # of a row's required fields, where they are numbers


def is_total_label(text: str) -> bool:
    return bool(_match_label(text))


def _match_label(text: str) -> re.Match[str] | None:
    return _LABEL.fullmatch(text.strip()[:_LONGEST_LABEL])


def total_rows(rows: Mapping[int, Row], labels: Mapping[int, str]) -> list[int]:
    """Those labelled as a total that add up or can be no user, and a bare last row of sums."""
    values = {number: _values(row) for number, row in rows.items()}
    matches = {number: _match_label(labels[number]) for number in rows}
    users = [number for number in rows if not matches[number]]
    if not users:
        return []
    totals = []
    everyone = _sums([values[number] for number in users])
    section: list[Values] = []  # the users since the last label, for a subtotal
    for number, row in rows.items():
        label = matches[number]
        if not label:
            section.append(values[number])
            continue
        own = values[number]
        if label["mean"]:
            fits = _is_mean(own, everyone, len(users)) or _is_mean(
                own, _sums(section), len(section)
            )
        else:
            fits = any(_count_sums(own, sums) >= _MIN_SUMS for sums in (everyone, _sums(section)))
        if fits or not _is_user(row):
            totals.append(number)
        section = []
    *others, last = users
    if len(others) > 1 and not rows[last].get("name") and not _is_user(rows[last]):
        filled = sum(bool(rows[last].get(field)) for field in REQUIRED)
        sums = _sums([values[number] for number in others])
        if filled >= _MIN_SUMS and _count_sums(values[last], sums) == filled:
            totals.append(last)
    return sorted(totals)


def _values(row: Row) -> Values:
    numbers = {field: number_or_none(row.get(field, "")) for field in REQUIRED}
    return {field: value for field, value in numbers.items() if value is not None}


def _sums(rows: Sequence[Values]) -> Values:
    return {field: sum(row.get(field, 0) for row in rows) for field in REQUIRED}


def _count_sums(values: Values, sums: Values) -> int:
    """How many values are their column's sum."""
    return sum(
        value > 0 and math.isclose(value, sums[field], rel_tol=_SUM_TOLERANCE)
        for field, value in values.items()
    )


def _is_mean(values: Values, sums: Values, count: int) -> bool:
    """Whether every required field holds its column's mean over `count` users."""
    return count > 0 and all(
        field in values
        and math.isclose(values[field], sums[field] / count, rel_tol=_MEAN_TOLERANCE)
        for field in REQUIRED
    )


def _is_user(row: Row) -> bool:
    try:
        for field in row.keys() - {"name"}:
            cell_value(row[field], field)
    except InputError:
        return False
    return True
