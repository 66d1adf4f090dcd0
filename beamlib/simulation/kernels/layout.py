"""The arrays that the simulator's kernels run on.

A batch holds eight replications of every scheduler. A *lane* is one scheduler in one replication, a
*column* is one user in one replication, and a *cell* is one user in one lane, stored at
`user · lanes + lane`.
"""

from typing import NamedTuple

import numpy as np

REPLICATIONS = 8  # one 256-bit vector of keys
BLOCK_SLOTS = 64  # two 32-bit words of marks
# A mark is a bit for each slot. Packets are delivered where ACTIVE and GOOD_CHANNEL meet.
ARRIVED, GOOD_CHANNEL, CLEAR = range(3)  # of a column
CHOSEN, ACTIVE, ADMITTED = range(3)  # of a cell
# What a scheduler keeps from slot to slot: the wait since a beam, or the recent throughput.
NO_MEMORY, WAIT, RATE = range(3)
RATE_WEIGHT = 0.01
# The sums kept for each cell and for each stretch of time: counts, then costs.
BEAMS, ARRIVALS, DROPS, DELIVERIES, DELAY, BACKLOG, HOLDING, BEAM_COST, DROP_COST = range(9)
SUMS = 9
# Delays below twice this are counted exactly; each doubling above has this many bins.
BINS_PER_DOUBLING = 64


class System(NamedTuple):
    """What all batches of a run share."""

    beams: int
    buffer: int
    holding: np.ndarray  # flat, by user and queue length
    base_keys: np.ndarray  # flat, by scheduler too; the largest keys win
    # Short cuts that spare a look-up in those tables, with the same result:
    square: np.ndarray  # by user: q, if the holding cost is q·x², and else 0
    key_line: np.ndarray  # by scheduler: the keys at 0 and 1 and their slope, which is −1 if none
    beam_cost: np.ndarray  # by user
    drop_cost: np.ndarray
    arrival_batch: np.ndarray
    service_batch: np.ndarray
    link_rate: np.ndarray  # success chance × service batch
    states: np.ndarray  # of each user, in the plan
    plan: np.ndarray  # by joint state, a bit for each user whom the optimum serves
    least_key: np.ndarray  # by scheduler: a smaller key is not eligible
    weighted: np.ndarray  # 1 for a lottery with weights
    planned: np.ndarray
    sees_links: np.ndarray  # all ones, or 0 for a lottery that may draw a blocked user
    memory: np.ndarray


class Sources(NamedTuple):
    """The randomness."""

    streams: np.ndarray  # by column
    arrival_below: np.ndarray  # by user: a 32-bit draw below this is an arrival
    success_below: np.ndarray
    link_below: np.ndarray  # by user: to start blocked, to block, and to clear
    weights: np.ndarray  # for the weighted lottery; empty if no scheduler is one


class Lanes(NamedTuple):
    """The state that each cell has reached."""

    queues: np.ndarray
    clear: np.ndarray  # by column: the link in the last slot
    memory: np.ndarray
    arrival_slots: np.ndarray  # a ring of what waits: a slot, or a slot · 256 + packets
    ring_ends: np.ndarray  # entries taken and put so far
    counts: np.ndarray  # the sums before HOLDING, over the current stretch
    holding: np.ndarray  # over the current stretch


class Block(NamedTuple):
    """Room for one block of slots."""

    traffic: np.ndarray  # marks by kind, word and column
    tie_breaks: np.ndarray  # plain shuffles, then weighted ones; by user, slot and replication
    counters: np.ndarray  # by user, slot and replication: where the tie-breaks' stream stands
    luck: np.ndarray  # two halves of a draw, by slot and replication
    marks: np.ndarray  # by kind, word and cell
    backlog: np.ndarray  # by cell
    amounts: np.ndarray  # by slot and cell: packets admitted · 256 + packets sent
    keys: np.ndarray  # by cell
    leaders: np.ndarray  # room for finding the cutoff, by place and replication


class Totals(NamedTuple):
    by_cell: np.ndarray  # after the warm-up
    by_stretch: np.ndarray  # by stretch of time and lane
    delay_counts: np.ndarray  # by cell and delay bin, after the warm-up
