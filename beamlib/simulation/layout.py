"""The arrays that the simulator's kernels run on.

A batch holds eight replications of every scheduler. A *lane* is one scheduler in one replication, a
*column* is one user in one replication, and a *cell* is one user in one lane, stored at
`user · lanes + lane`. A *group* is the eight cells of one user under one scheduler.
"""

from typing import NamedTuple

import numpy as np


class System(NamedTuple):
    """What all batches of a run share."""

    beams: int
    buffer: int
    holding: np.ndarray  # flat, by scheduler, user and queue length
    base_keys: np.ndarray  # laid out alike; the largest keys win
    beam_cost: np.ndarray  # by user
    drop_cost: np.ndarray
    plan: np.ndarray  # by joint state, a bit for each user whom the optimum serves


class Sources(NamedTuple):
    """The randomness of each column."""

    streams: np.ndarray
    arrival_below: np.ndarray  # a 32-bit draw below this is an arrival
    success_below: np.ndarray
    weights: np.ndarray  # for the weighted lottery; empty if no lane holds one


class Lanes(NamedTuple):
    """Where each cell finds its scheduler and its randomness, and the state it has reached."""

    table_offset: np.ndarray  # by group, into holding and base_keys
    tie_break_column: np.ndarray  # by group
    traffic_column: np.ndarray  # by cell
    least_key: np.ndarray  # by lane: a smaller key is not eligible
    planned: np.ndarray  # the lanes that follow the plan
    queues: np.ndarray  # by cell
    arrival_slots: np.ndarray  # by cell, a ring of the waiting packets' arrival slots
    ring_ends: np.ndarray  # by cell: packets delivered and admitted so far
    counts: np.ndarray  # by cell: the sums before HOLDING, over the current stretch
    holding: np.ndarray  # by cell, over the current stretch


class Block(NamedTuple):
    """Room for one block of slots."""

    traffic: np.ndarray  # the ARRIVED and GOOD_CHANNEL marks, by word and column
    tie_breaks: np.ndarray  # by slot and column: plain shuffles, then weighted ones
    luck: np.ndarray  # by column
    marks: np.ndarray  # by kind, word and cell: a bit for each slot
    keys: np.ndarray  # by cell
    leaders: np.ndarray  # two tables, by place and lane
    cutoff: np.ndarray  # by lane: the smallest key that gets a beam


class Totals(NamedTuple):
    by_cell: np.ndarray  # after the warm-up
    by_stretch: np.ndarray  # by stretch of time and lane
    delay_counts: np.ndarray  # by delay bin and cell, after the warm-up
