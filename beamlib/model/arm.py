"""Any arm: a Markov chain with two actions."""

from typing import Any, NamedTuple

import numpy as np

from beamlib.base.checks import HUGE, InputError
from beamlib.model.arm_labels import with_labels_checked

MAX_STATES = 2_000
PASSIVE, ACTIVE = 0, 1
_ROW_SUM_SLACK = 2e-6  # single precision, or six typed decimals, is near enough
# 1 − 0.9 − 0.1 is slightly below 0. Even in single precision, such an error is smaller than this.
CHANCE_ROUNDING = 2e-7
_SHAPE = (
    f"An arm is two n × n matrices and two vectors of n numbers, where n is at most {MAX_STATES:,}."
)


class Arm(NamedTuple):
    """Row i of a matrix holds the chances of moving from state i."""

    passive_moves: np.ndarray
    active_moves: np.ndarray
    passive_costs: np.ndarray
    active_costs: np.ndarray


def count_states(arm: Any) -> int:
    """Without copying anything, so that a huge arm is refused at once."""
    try:
        passive_moves, active_moves, passive_costs, active_costs = arm
        shapes = [_shape(passive_moves), _shape(active_moves)]
        sizes = [rows for rows, _ in shapes]
        sizes += [_entries(passive_costs), _entries(active_costs)]
    except (TypeError, ValueError, LookupError):
        raise InputError(_SHAPE) from None
    for action, (rows, columns) in zip(("passive", "active"), shapes, strict=True):
        if rows != columns:
            raise InputError(
                f"{_SHAPE} Here the matrix of the {action} moves is {rows:,} × {columns:,}. "
                "Every state needs both a row and a column."
            )
    if len(set(sizes)) > 1:
        raise InputError(
            f"{_SHAPE} Here the matrices have {sizes[0]:,} and {sizes[1]:,} rows, and the vectors "
            f"have {sizes[2]:,} and {sizes[3]:,} numbers."
        )
    if not 1 <= sizes[0] <= MAX_STATES:
        raise InputError(f"{_SHAPE} This arm has {sizes[0]:,} states.")
    return sizes[0]


def checked_arm(arm: Any) -> Arm:
    """From lists, arrays, DataFrames or sparse matrices. Each row then adds up to 1 exactly."""
    states = count_states(arm)
    parts = dict(zip(Arm._fields, arm, strict=True))
    passive_moves, active_moves, passive_costs, active_costs = with_labels_checked(parts, states)
    return Arm(
        _checked_moves(passive_moves, states, "passive"),
        _checked_moves(active_moves, states, "active"),
        _checked_costs(passive_costs, states),
        _checked_costs(active_costs, states),
    )


def _shape(matrix: Any) -> tuple[int, int]:
    rows, columns = getattr(matrix, "shape", None) or (len(matrix), len(matrix[0]))
    return rows, columns


def _entries(vector: Any) -> int:
    return int(np.prod(np.shape(vector)))


def _dense(numbers: Any) -> np.ndarray:
    try:
        array = np.asarray(numbers.toarray() if hasattr(numbers, "toarray") else numbers)
        if not np.iscomplexobj(array):
            return array.astype(float, copy=False)
    except (TypeError, ValueError, OverflowError):
        pass
    raise InputError(_SHAPE)


def _checked_costs(costs: Any, states: int) -> np.ndarray:
    vector = np.atleast_1d(_dense(costs).squeeze())  # a row or a column will do
    if vector.shape != (states,):
        raise InputError(_SHAPE)
    if not (np.abs(vector) < HUGE).all():
        raise InputError("An arm's costs must be finite.")
    return vector


def _checked_moves(moves: Any, states: int, action: str) -> np.ndarray:
    matrix = _dense(moves)
    if matrix.shape != (states, states):
        raise InputError(_SHAPE)
    has_negative = matrix.min(axis=1) < -CHANCE_ROUNDING
    chances = np.maximum(matrix, 0, order="C")
    with np.errstate(over="ignore"):
        totals = chances.sum(axis=1)
    wrong = np.flatnonzero(has_negative | ~(abs(totals - 1) <= _ROW_SUM_SLACK))
    if wrong.size:
        row = wrong[0]
        if has_negative[row]:
            fault = f"has the negative entry {matrix[row].min():.7g}"
        else:
            fault = f"adds up to {totals[row]:.7g}"
        raise InputError(
            f"Each row of a transition matrix must be chances that add up to 1. Row {row} of the "
            f"{action} moves {fault}."
        )
    chances /= totals[:, None]
    return chances
