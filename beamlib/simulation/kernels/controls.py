"""The sums behind the control variates, which `simulation/control_variates/` explains.

These parts take single arrays, because a whole tuple of them is slow to compile.
"""

import numpy as np
from numba import uint64

from beamlib.base.jit import kernel_part
from beamlib.simulation.kernels.layout import (
    ACTIVE,
    CLEAR,
    COST_DRIFT,
    FIRST_MEASURED,
    LATEST,
    REPLICATIONS,
    ROW_WIDTH,
    SIZE_DRIFT,
    WORD_SLOTS,
    WORDS,
    WORK,
    WORK_MEAN,
    WORK_SKEW,
    WORK_VARIANCE,
)
from beamlib.simulation.kernels.vectors import load, store


@kernel_part
def note_queues(queues: np.ndarray, history: np.ndarray, slot: int) -> None:
    for cell in range(0, len(queues), REPLICATIONS):
        store(history, slot * len(queues) + cell, load(queues, cell))


@kernel_part
def find_rows(
    history: np.ndarray,
    marks: np.ndarray,
    traffic: np.ndarray,
    first_row: np.ndarray,
    buffer: int,
    length: int,
) -> None:
    """Turn each queue length in a block's `history` into the place of its row in the table."""
    cells = history.shape[1]
    columns = traffic.shape[-1]
    lanes = cells // len(first_row)
    per_action = (buffer + 1) * ROW_WIDTH
    for cell in range(0, cells, REPLICATIONS):
        user = cell // lanes
        first_blocked = first_row[user] * ROW_WIDTH + 2 * per_action
        for slot in range(length):
            word = slot // WORD_SLOTS
            bit = 1 << slot % WORD_SLOTS
            clear = load(traffic, (CLEAR * WORDS + word) * columns + user * REPLICATIONS)
            active = load(marks, (ACTIVE * WORDS + word) * cells + cell)
            place = load(history, slot * cells + cell) * ROW_WIDTH + first_blocked
            place = place - (((clear & bit) != 0) & 2 * per_action)
            store(history, slot * cells + cell, place + (((active & bit) != 0) & per_action))


@kernel_part
def add_drifts(
    history: np.ndarray,
    table: np.ndarray,
    rows: np.ndarray,
    drifts: np.ndarray,
    length: int,
    is_first: int,
) -> None:
    """Add a block's drifts to those of its stretch of time, which run by lane and function."""
    lanes = uint64(len(drifts))
    cells = uint64(history.shape[1])
    for lane in range(lanes):
        of_work = of_square = of_cube = of_cost = of_size = 0.0
        for slot in range(uint64(length)):
            row = load(table, history[slot, lane])
            cell = lane + lanes
            while cell < cells:
                row = row + load(table, history[slot, cell])
                cell += lanes
            store(rows, (LATEST * lanes + lane) * ROW_WIDTH, row)
            if is_first and slot == 0:
                store(rows, (FIRST_MEASURED * lanes + lane) * ROW_WIDTH, row)
            work = rows[LATEST, lane, WORK]
            # From the cumulants of the workload's change to its moments.
            mean = rows[LATEST, lane, WORK_MEAN]
            variance = rows[LATEST, lane, WORK_VARIANCE]
            second = variance + mean * mean
            third = rows[LATEST, lane, WORK_SKEW] + mean * (second + 2.0 * variance)
            of_work += mean
            of_square += 2.0 * work * mean + second
            of_cube += 3.0 * work * (work * mean + second) + third
            of_cost += rows[LATEST, lane, COST_DRIFT]
            of_size += rows[LATEST, lane, SIZE_DRIFT]
        drifts[lane, 0] += of_work
        drifts[lane, 1] += of_square
        drifts[lane, 2] += of_cube
        drifts[lane, 3] += of_cost
        drifts[lane, 4] += of_size
