"""From a block's marks to counts and delays, visiting only the slots in which a packet moved."""

import numpy as np
from numba import uint32, uint64

from beamlib.base.jit import kernel, kernel_part
from beamlib.simulation.kernels.choosing import lane_count
from beamlib.simulation.kernels.layout import (
    ACTIVE,
    ADMITTED,
    ARRIVALS,
    ARRIVED,
    BACKLOG,
    BEAMS,
    BIN_BITS,
    BINS_PER_DOUBLING,
    BLOCK_SLOTS,
    COUNTS,
    DELAY,
    DELIVERIES,
    DROPS,
    ENDED_STRETCH,
    EXPONENT_BIAS,
    FIRST_SLOT,
    GOOD_CHANNEL,
    HEAD,
    IS_MEASURED,
    LATE,
    LENGTH,
    MANTISSA_BITS,
    NO_STRETCH,
    ON_TIME,
    PACKET_BITS,
    PACKET_MASK,
    PERCENTILE,
    REPLICATIONS,
    SUMS,
    TAIL,
    WORD_SLOTS,
    Block,
    Lanes,
    System,
    Totals,
)
from beamlib.simulation.kernels.vectors import count_ones, trailing_zeros


@kernel_part
def delay_bin(delay: uint64) -> uint64:
    """Short delays have a bin each; a longer one's is its float's exponent and leading bits."""
    leading_bits = np.float32(np.int32(delay)).view(np.int32) >> (MANTISSA_BITS - BIN_BITS)
    # Shifted so that these bins start where the short delays' end.
    rounded = leading_bits - (EXPONENT_BIAS + BIN_BITS - 1) * BINS_PER_DOUBLING
    return uint64(delay if delay < BINS_PER_DOUBLING else uint64(rounded))


@kernel
def add_surpluses(counts: np.ndarray, sums: np.ndarray, squares: np.ndarray) -> None:
    """Add up each replication's surplus in each bin, and its square: see `percentiles.py`.

    `counts` run by row, replication and bin, and the other two by row and bin.
    """
    bins = uint64(counts.shape[2])
    for row in range(len(counts)):
        for replication in range(counts.shape[1]):
            packets = 0
            for place in range(bins):
                packets += int(counts[row, replication, place])
            surplus = -PERCENTILE * packets
            for place in range(bins):
                surplus += 100 * int(counts[row, replication, place])
                sums[row, place] += surplus
                squares[row, place] += float(surplus) * surplus


@kernel_part
def _marked(marks: np.ndarray, kind: int, at: uint64) -> uint64:
    """Both words as one: a bit for each slot of the block."""
    earlier = uint64(marks[kind, 0, at])
    later = uint64(marks[kind, 1, at])
    return earlier | (later << uint64(WORD_SLOTS))


@kernel_part
def _without_earliest(marks: uint64) -> uint64:
    return marks & (marks - uint64(1))


@kernel_part
def _count(
    system: System, lanes: Lanes, block: Block, cell: uint64, length: int
) -> tuple[uint64, uint64]:
    """Count beams, backlog and arrivals. Returns the arrivals, and the deliveries' marks."""
    user = cell // uint64(lane_count(system))
    column = user * uint64(REPLICATIONS) + cell % uint64(REPLICATIONS)
    active = _marked(block.marks, ACTIVE, cell)
    # Traffic is drawn for a whole block, also where this one is shorter.
    within = ~uint64(0) >> uint64(BLOCK_SLOTS - length)
    batches = count_ones(_marked(block.traffic, ARRIVED, column) & within)
    arrivals = batches * uint64(system.arrival_batch[user])
    lanes.counts[cell, BEAMS] += count_ones(active)
    lanes.counts[cell, ARRIVALS] += arrivals
    lanes.counts[cell, BACKLOG] += block.backlog[cell]
    return arrivals, active & _marked(block.traffic, GOOD_CHANNEL, column)


@kernel_part
def _count_overdue(
    lanes: Lanes, cell: uint64, budget: uint64, row: np.ndarray, packet_bits: uint64
) -> None:
    """At the end of a stretch, a waiting packet is late if even the next slot would be too late.

    It will be counted again when it leaves, so those of the last stretch are taken off.
    """
    if row[ENDED_STRETCH] == NO_STRETCH:
        return
    ring = lanes.arrival_slots
    wrap = uint64(ring.shape[1] - 1)
    next_slot = uint64(row[FIRST_SLOT] + row[LENGTH])
    overdue = uint64(0)
    for place in range(lanes.ring_ends[cell, HEAD], lanes.ring_ends[cell, TAIL]):
        entry = uint64(ring[cell, place & wrap])
        if next_slot - (entry >> packet_bits) <= budget:
            break
        overdue += entry & uint64(PACKET_MASK) if packet_bits else uint64(1)
    lanes.counts[cell, LATE] += overdue
    lanes.counts[cell, LATE] -= lanes.overdue[cell]
    lanes.overdue[cell] = overdue


@kernel_part
def tally(
    system: System, lanes: Lanes, block: Block, delay_counts: np.ndarray, row: np.ndarray
) -> None:
    """Put each admitted packet's slot into its cell's ring, and take one out for each delivery."""
    ring = lanes.arrival_slots
    counts = lanes.counts
    start = uint64(row[FIRST_SLOT])
    is_measured = row[IS_MEASURED]
    wrap = uint64(ring.shape[1] - 1)  # a ring's length is a power of two
    for cell in range(uint64(len(ring))):
        arrivals, deliveries = _count(system, lanes, block, cell, row[LENGTH])
        admissions = _marked(block.marks, ADMITTED, cell)
        head = lanes.ring_ends[cell, HEAD]
        tail = lanes.ring_ends[cell, TAIL]
        budget = system.delay_budget[cell // uint64(lane_count(system))]
        dropped = arrivals - count_ones(admissions)
        delivered = count_ones(deliveries)

        while admissions:
            ring[cell, tail & wrap] = start + trailing_zeros(admissions)
            tail += uint64(1)
            admissions = _without_earliest(admissions)

        on_time = uint64(0)
        total_delay = uint64(0)
        while deliveries:
            delay = start + trailing_zeros(deliveries) - ring[cell, head & wrap]
            total_delay += delay
            on_time += uint64(delay <= budget)
            if is_measured:
                delay_counts[cell, delay_bin(delay)] += 1
            head += uint64(1)
            deliveries = _without_earliest(deliveries)

        lanes.ring_ends[cell, HEAD] = head
        lanes.ring_ends[cell, TAIL] = tail
        counts[cell, DROPS] += dropped
        counts[cell, DELIVERIES] += delivered
        counts[cell, DELAY] += total_delay
        if budget:
            counts[cell, ON_TIME] += on_time
            counts[cell, LATE] += dropped + delivered - on_time
            _count_overdue(lanes, cell, budget, row, uint64(0))


@kernel_part
def tally_costs(system: System, lanes: Lanes, block: Block, length: int) -> None:
    """Only what costs something: the beams and the drops."""
    for cell in range(uint64(len(lanes.queues))):
        arrivals, _ = _count(system, lanes, block, cell, length)
        lanes.counts[cell, DROPS] += arrivals - count_ones(_marked(block.marks, ADMITTED, cell))


@kernel_part
def tally_batches(
    system: System, lanes: Lanes, block: Block, delay_counts: np.ndarray, row: np.ndarray
) -> None:
    """The same, where an entry of the ring is a batch: its slot, and the packets left of it."""
    ring = lanes.arrival_slots
    counts = lanes.counts
    start = uint64(row[FIRST_SLOT])
    is_measured = row[IS_MEASURED]
    wrap = uint64(ring.shape[1] - 1)
    packet_bits = uint64(PACKET_BITS)
    packet_mask = uint64(PACKET_MASK)
    for cell in range(uint64(len(ring))):
        arrivals, deliveries = _count(system, lanes, block, cell, row[LENGTH])
        admissions = _marked(block.marks, ADMITTED, cell)
        head = lanes.ring_ends[cell, HEAD]
        tail = lanes.ring_ends[cell, TAIL]
        budget = system.delay_budget[cell // uint64(lane_count(system))]

        dropped = arrivals
        while admissions:
            slot = trailing_zeros(admissions)
            packets = uint64(block.amounts[slot, cell]) >> packet_bits
            ring[cell, tail & wrap] = ((start + slot) << packet_bits) | packets
            dropped -= packets
            tail += uint64(1)
            admissions = _without_earliest(admissions)

        delivered = uint64(0)
        on_time = uint64(0)
        total_delay = uint64(0)
        while deliveries:
            slot = trailing_zeros(deliveries)
            to_send = uint64(block.amounts[slot, cell]) & packet_mask
            delivered += to_send
            deliveries = _without_earliest(deliveries)
            while to_send:  # a transmission may end one batch and start on the next
                batch = uint64(ring[cell, head & wrap])
                waiting = batch & packet_mask
                packets = min(to_send, waiting)
                delay = start + slot - (batch >> packet_bits)
                total_delay += packets * delay
                on_time += packets * uint64(delay <= budget)
                if is_measured:
                    delay_counts[cell, delay_bin(delay)] += uint32(packets)
                ring[cell, head & wrap] = batch - packets
                head += uint64(packets == waiting)
                to_send -= packets

        lanes.ring_ends[cell, HEAD] = head
        lanes.ring_ends[cell, TAIL] = tail
        counts[cell, DROPS] += dropped
        counts[cell, DELIVERIES] += delivered
        counts[cell, DELAY] += total_delay
        if budget:
            counts[cell, ON_TIME] += on_time
            counts[cell, LATE] += dropped + delivered - on_time
            _count_overdue(lanes, cell, budget, row, packet_bits)


@kernel_part
def close_stretch(
    system: System, lanes: Lanes, totals: Totals, stretch: int, is_measured: int
) -> None:
    """Move what the cells have counted into the totals."""
    width = lane_count(system)
    for cell in range(len(lanes.queues)):
        user = cell // width
        lane = cell % width
        counts = lanes.counts[cell]
        costs = (
            lanes.holding[cell],
            counts[BEAMS] * system.beam_cost[user],
            counts[DROPS] * system.drop_cost[user],
        )
        for which in range(SUMS):
            amount = float(counts[which]) if which < COUNTS else costs[which - COUNTS]
            totals.by_stretch[stretch, lane, which] += amount
            totals.by_cell[cell, which] += amount * is_measured
        lanes.holding[cell] = 0
        for which in range(COUNTS):
            counts[which] = 0
