"""The labels that DataFrames and Series give to an arm's states.

Results are plain arrays, which do not say which state is which. So all parts of an arm must list
the states in one order: any order that we chose for them could be misread.
"""

import itertools
from collections.abc import Mapping
from typing import Any

import pandas as pd

from beamlib.base.checks import InputError, quoted, warn_the_caller

_MOST_LISTED = 5  # labels in a message
_MOST_AXES = 8  # of four DataFrames. A list of Series has more, too many to compare in pairs


def with_labels_checked(parts: Mapping[str, Any], states: int) -> list[Any]:
    """The named parts of an arm, with each matrix's columns in the order of its rows."""
    aligned = {name: _with_columns_as_rows(part) for name, part in parts.items()}
    axes: dict[str, list[str]] = {}
    for name, part in aligned.items():
        axes |= _labelled_axes(name, part, states)
    if axes:
        _require_one_order(axes)
        unlabelled = [name for name, part in aligned.items() if not _has_names(part, states)]
        _warn_of_guesses(axes, unlabelled)
    return list(aligned.values())


def _labels(axis: pd.Index) -> list[str]:
    """As text, since pandas often gives one state as 1, 1.0 and "1" in different places."""
    return [
        str(int(label) if isinstance(label, float) and label.is_integer() else label).strip()
        for label in axis
    ]


def _with_columns_as_rows(part: Any) -> Any:
    if not isinstance(part, pd.DataFrame):
        return part
    rows = _labels(part.index)
    columns = _labels(part.columns)
    place_of = {label: place for place, label in enumerate(columns)}
    if rows == columns or sorted(rows) != sorted(place_of) or len(rows) != len(columns):
        return part
    return part.iloc[:, [place_of[label] for label in rows]]


def _labelled_axes(name: str, part: Any, states: int) -> dict[str, list[str]]:
    """Each list of the states' labels, under the words that a message has for it."""
    if isinstance(part, pd.DataFrame):
        axes = {f"the rows of {name}": part.index, f"the columns of {name}": part.columns}
    elif isinstance(part, pd.Series):
        axes = {name: part.index}
    elif isinstance(part, list | tuple):
        rows = ((place, row) for place, row in enumerate(part) if isinstance(row, pd.Series))
        axes = {f"row {place} of {name}": row.index for place, row in rows}
    else:
        axes = {}
    return {where: _labels(axis) for where, axis in axes.items() if len(axis) == states > 1}


def _has_names(part: Any, states: int) -> bool:
    return not all(map(_is_numbering, _labelled_axes("", part, states).values()))


def _is_numbering(labels: list[str]) -> bool:
    """Whether these are 0, 1, 2, …, which pandas also gives to a table without labels."""
    return all(label == str(place) for place, label in enumerate(labels))


def _require_one_order(axes: Mapping[str, list[str]]) -> None:
    distinct: dict[tuple[str, ...], str] = {}
    for where, labels in axes.items():
        distinct.setdefault(tuple(labels), where)
    places = list(distinct.values())
    for one, other in itertools.product(places[:_MOST_AXES], places):
        _require_agreement(one, axes[one], other, axes[other])


def _require_agreement(one: str, its: list[str], other: str, theirs: list[str]) -> None:
    """Two lists that share a label must be the same, unless one only numbers its entries."""
    folded = [[label.casefold() for label in labels] for labels in (its, theirs)]
    if folded[0] == folded[1] or set(folded[0]).isdisjoint(folded[1]):
        return
    has_same_states = sorted(folded[0]) == sorted(folded[1])
    if not has_same_states and (_is_numbering(its) or _is_numbering(theirs)):
        return
    place = next(at for at, (a, b) in enumerate(zip(*folded, strict=True)) if a != b)
    fault = "list the states in different orders" if has_same_states else "name different states"
    raise InputError(
        f"The labels of this arm {fault}: position {place} is {quoted(its[place])} in {one}, but "
        f"{quoted(theirs[place])} in {other}. Give every part the same labels in the same order, "
        "for example with moves.loc[order, order] and costs.loc[order]. The results then follow "
        "that order."
    )


def _is_surprising(order: list[str]) -> bool:
    """Whether numbers typed without labels may well be in another order."""
    if all(label.isdecimal() for label in order):
        return order != sorted(order, key=int)
    return order == sorted(order)  # as crosstab, pivot and groupby leave them


def _warn_of_guesses(axes: Mapping[str, list[str]], unlabelled: list[str]) -> None:
    """Parts that share no labels can only be matched by position."""
    named = {where: labels for where, labels in axes.items() if not _is_numbering(labels)}
    if not named:
        return
    first, order = next(iter(named.items()))
    unmatched = [where for where, labels in named.items() if labels != order]
    if _is_surprising(order):
        unmatched += unlabelled
    if not unmatched:
        return
    shown = ", ".join(map(quoted, order[:_MOST_LISTED]))
    more = ", …" if len(order) > _MOST_LISTED else ""
    warn_the_caller(
        f"The states are in the order {shown}{more}, as in {first}. These labels are missing from "
        f"{' and '.join(unmatched[:_MOST_LISTED])}, so the numbers in those parts are read in the "
        "same order. Check that this order is right, or give every part the same labels."
    )
