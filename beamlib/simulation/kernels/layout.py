"""The arrays that the simulator's kernels run on.

A batch holds eight replications of every scheduler. A *lane* is one scheduler in one replication, a
*column* is one user in one replication, and a *cell* is one user in one lane, stored at
`user · lanes + lane`.
"""

from typing import NamedTuple

import numpy as np

REPLICATIONS = 8  # one 256-bit vector of keys

# A mark is a bit for each slot of a block, kept in words as wide as a vector's numbers.
WORD_SLOTS = 32
WORDS = 2
BLOCK_SLOTS = WORDS * WORD_SLOTS
ALL_ONES = 0xFFFFFFFF  # of a word

# The kinds of marks. Packets are delivered where ACTIVE and GOOD_CHANNEL meet.
TRAFFIC_KINDS = 3
ARRIVED, GOOD_CHANNEL, CLEAR = range(TRAFFIC_KINDS)  # of a column, in `Block.traffic`
MARK_KINDS = 3
CHOSEN, ACTIVE, ADMITTED = range(MARK_KINDS)  # of a cell, in `Block.marks`

# A row of the schedule describes one block.
FIRST_SLOT, LENGTH, IS_MEASURED, ENDED_STRETCH, MEASURED_STRETCH, STARTS_MEASURING = range(6)
NO_STRETCH = -1  # the block ends in the middle of one

# The last axis of `System.key_line`, `Sources.link_below` and `Lanes.ring_ends`.
KEY_AT_0, KEY_AT_1, KEY_SLOPE = range(3)
NO_LINE = -1  # as a slope: the keys must be looked up
STARTS_BLOCKED, BLOCKS, CLEARS = range(3)
HEAD, TAIL = range(2)

# The first axis of `Block.tie_breaks` and of `Block.luck`.
PLAIN, WEIGHTED = range(2)
SWAP_WITH, CLOCK_BITS = range(2)

# A count of packets fits the low byte of a word, which leaves the rest for another number.
PACKET_BITS = 8
PACKET_MASK = 2**PACKET_BITS - 1

# What a scheduler keeps from slot to slot: the wait since a beam, or the recent throughput.
NO_MEMORY, WAIT, RATE = range(3)
RATE_WEIGHT = 0.01  # of the latest slot in that throughput

# The sums kept for each cell and for each stretch of time: counts, then costs.
COUNTS = 8
SUMS = 11
BEAMS, ARRIVALS, DROPS, DELIVERIES, DELAY, BACKLOG, ON_TIME, LATE = range(COUNTS)
HOLDING, BEAM_COST, DROP_COST = range(COUNTS, SUMS)

# A row of `Controls.table`, which is as wide as a vector. It describes one user in one state under
# one action: its workload, the first three cumulants of that workload's change in the slot, and two
# functions of its own state, each with its expected change. The users' rows add up to the system's.
ROW_WIDTH = REPLICATIONS
WORK, WORK_MEAN, WORK_VARIANCE, WORK_SKEW, COST_VALUE, COST_DRIFT, SIZE_VALUE, SIZE_DRIFT = range(8)
CONTROLS = 5  # the workload, its square and its cube, and those two functions
FIRST_MEASURED, LATEST = range(2)  # the first axis of `Controls.rows`

# Delays below twice this are counted exactly; each doubling above has this many bins.
BIN_BITS = 6
BINS_PER_DOUBLING = 2**BIN_BITS
PERCENTILE = 95  # of the delay

# The fields of a 32-bit float, for kernels that read its bits.
MANTISSA_BITS = 23
EXPONENT_BIAS = 127


class System(NamedTuple):
    """What all batches of a run share."""

    beams: int
    buffer: int
    holding: np.ndarray  # flat, by user and queue length
    base_keys: np.ndarray  # flat, by scheduler too; the largest keys win
    # Short cuts that spare a look-up in those tables, with the same result:
    square: np.ndarray  # by user: q, if the holding cost is q·x², and else 0
    key_line: np.ndarray  # by scheduler: the line that its keys lie on, if there is one
    beam_cost: np.ndarray  # by user
    drop_cost: np.ndarray
    arrival_batch: np.ndarray
    service_batch: np.ndarray
    delay_budget: np.ndarray  # 0 for a user without one, whose ON_TIME and LATE stay 0
    link_rate: np.ndarray  # success chance × service batch
    states: np.ndarray  # of each user, in the plan
    plan: np.ndarray  # by joint state, a bit for each user whom the optimum serves
    least_key: np.ndarray  # by scheduler: a smaller key is not eligible
    weighted: np.ndarray  # WEIGHTED for a lottery with weights, and else PLAIN
    planned: np.ndarray  # whether it follows the plan
    sees_links: np.ndarray  # all ones, or 0 for a lottery that may draw a blocked user
    memory: np.ndarray  # NO_MEMORY, WAIT or RATE


class Sources(NamedTuple):
    """The randomness."""

    streams: np.ndarray  # by column
    arrival_below: np.ndarray  # by user: a 32-bit draw below this is an arrival
    success_below: np.ndarray
    link_below: np.ndarray  # by user: the same for a 63-bit draw and each change of link
    weights: np.ndarray  # for the weighted lottery; empty if no scheduler is one


class Lanes(NamedTuple):
    """The state that each cell has reached."""

    queues: np.ndarray
    clear: np.ndarray  # by column: the link in the last slot
    memory: np.ndarray
    arrival_slots: np.ndarray  # a ring of what waits: a slot, or a slot · 256 + packets
    ring_ends: np.ndarray  # entries taken and put so far
    overdue: np.ndarray  # waiting packets that have been counted as late already
    counts: np.ndarray  # the sums that are counts, over the current stretch
    holding: np.ndarray  # over the current stretch


class Block(NamedTuple):
    """Room for one block of slots."""

    traffic: np.ndarray  # marks by kind, word and column
    tie_breaks: np.ndarray  # plain shuffles, then weighted ones; by user, slot and replication
    counters: np.ndarray  # by user, slot and replication: where the tie-breaks' stream stands
    luck: np.ndarray  # what the two halves of a draw decide, by slot and replication
    marks: np.ndarray  # by kind, word and cell
    backlog: np.ndarray  # by cell
    amounts: np.ndarray  # by slot and cell: packets admitted · 256 + packets sent
    keys: np.ndarray  # by cell
    leaders: np.ndarray  # room for finding the cutoff, by place and replication


class Totals(NamedTuple):
    """What a batch has measured."""

    by_cell: np.ndarray  # after the warm-up
    by_stretch: np.ndarray  # by stretch of time and lane
    delay_counts: np.ndarray  # by cell and delay bin, after the warm-up


class ControlTables(NamedTuple):
    """What all batches share of `Controls`."""

    table: np.ndarray
    first_row: np.ndarray


NO_TABLES = ControlTables(np.zeros(0), np.zeros(0, np.int64))


class Controls(NamedTuple):
    """For the control variates. Without them, `table` is empty."""

    table: np.ndarray  # flat, by distinct user, link, action and queue length
    first_row: np.ndarray  # by user
    history: np.ndarray  # by slot of the block and cell: the queue, and then its row of the table
    rows: np.ndarray  # by lane: the system's row in the first measured slot, and in the latest
    drifts: np.ndarray  # each function's expected changes, added up; by measured stretch and lane
