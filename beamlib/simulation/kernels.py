"""The simulator's compiled loops. The arrays they run on are described in `layout`.

All schedulers and replications of a batch step together, so the inner loops compile to vector
instructions. `advance` takes the slots in blocks that stay in the processor's cache:

1. `draw` makes the block's arrivals, channels and tie-breaks, once for all schedulers;
2. slot by slot, `look_up` gives each queue a key, the largest keys get the beams, and `move` steps
   the queues and marks what happened with one bit;
3. `tally` turns the marks into costs and delays, visiting only the slots in which a packet moved.

Indices are unsigned wherever they are computed, which spares Numba's check for negative ones.
"""

import math
from typing import Any

import numpy as np
from numba import boolean, float32, int32, uint32, uint64
from numba.extending import intrinsic

from beamlib.base.jit import kernel, kernel_part
from beamlib.simulation.layout import Block, Lanes, Sources, System, Totals

# Numba's disk cache watches this file alone, so all that the kernels compile in is defined here.
REPLICATIONS = 8  # one 256-bit vector of keys
BLOCK_SLOTS = 64  # two 32-bit words of marks
# The kinds of mark. A packet is delivered where ACTIVE and GOOD_CHANNEL meet.
ARRIVED, GOOD_CHANNEL, CHOSEN, ACTIVE, ADMITTED = range(5)
MARKS = 5
# The sums kept for each cell and for each stretch of time: counts, then costs.
BEAMS, ARRIVALS, DROPS, DELIVERIES, DELAY, BACKLOG, HOLDING, BEAM_COST, DROP_COST = range(9)
SUMS = 9
# Delays below twice this are counted exactly; each doubling above has this many bins.
BINS_PER_DOUBLING = 64


@intrinsic
def trailing_zeros(typing_context: Any, word: Any) -> Any:
    """The position of the lowest set bit of a non-zero word, as one instruction. Kernels only."""

    def emit(context: Any, builder: Any, signature: Any, arguments: Any) -> Any:
        return builder.cttz(arguments[0], context.get_constant(boolean, True))

    return word(word), emit


@intrinsic
def count_ones(typing_context: Any, word: Any) -> Any:
    """The number of set bits of a word, as one instruction. Kernels only."""
    return word(word), lambda context, builder, signature, arguments: builder.ctpop(arguments[0])


@kernel
def advance(
    system: System,
    sources: Sources,
    lanes: Lanes,
    block: Block,
    totals: Totals,
    schedule: np.ndarray,
) -> None:
    """Run the blocks in `schedule`: see `batch.block_schedule`."""
    queues, keys, cutoff, leaders = lanes.queues, block.keys, block.cutoff, block.leaders
    users = len(system.beam_cost)
    wanted = min(system.beams, users)
    few_places = min(wanted, users + 1 - wanted) + 4 <= leaders.shape[1]
    for row in range(len(schedule)):
        first, length, measured = schedule[row, 0], schedule[row, 1], schedule[row, 2]
        draw(sources, block, first, length)
        clear_marks(block.marks, block.traffic, lanes.traffic_column)
        for slot in range(length):
            look_up(system, lanes, block.tie_breaks[slot], keys)
            for lane in lanes.planned:
                follow_plan(system.plan, system.buffer, queues, keys, lane, uint64(len(cutoff)))
            if few_places:
                cutoff_by_merging(keys, uint64(wanted), leaders, cutoff)
            else:
                cutoff_by_bisection(keys, uint64(wanted), leaders[0], cutoff)
            move(queues, keys, cutoff, lanes.least_key, block.marks, uint32(system.buffer), slot)
        tally(lanes, block, totals.delay_counts, first, length, measured)
        if schedule[row, 3] >= 0:
            close_stretch(system, lanes, totals, schedule[row, 3], measured)


@kernel
def random_bits(stream: uint64, position: uint64) -> uint64:
    """SplitMix64's output at any position, so a draw depends only on whose and when it is."""
    bits = stream + position * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@kernel
def exponential(bits: uint32) -> float32:
    """−log of a uniform draw, by a short series: a call to `log` would not be vectorised."""
    uniform = (float32(int32(bits >> uint32(1))) + float32(0.5)) * float32(2.0**-31)
    # uniform = 2^power · mantissa, with the mantissa between √½ and √2.
    offset = int32(np.float32(uniform).view(np.int32) - 0x3F3504F3)
    mantissa = np.int32((offset & 0x7FFFFF) + 0x3F3504F3).view(np.float32)
    s = (mantissa - float32(1)) / (mantissa + float32(1))
    series = float32(2) + s * s * (
        float32(2 / 3) + s * s * (float32(2 / 5) + s * s * float32(2 / 7))
    )
    return float32(1e-9) - float32(int32(offset >> 23)) * float32(math.log(2)) - s * series


@kernel_part
def draw(sources: Sources, block: Block, first: int, length: int) -> None:
    streams, weights, luck, traffic = sources.streams, sources.weights, block.luck, block.traffic
    columns, half = uint64(len(streams)), uint64(32)
    for column in range(columns):
        for word in range(2):
            traffic[ARRIVED, word, column] = traffic[GOOD_CHANNEL, word, column] = 0
    for slot in range(length):
        position, tie_breaks = uint64(2 * (first + slot)), block.tie_breaks[slot]
        word, bit = uint64(slot // 32), uint32(1 << slot % 32)
        for column in range(columns):
            bits = random_bits(streams[column], position)
            arrived = uint32(bits >> half) < sources.arrival_below[column]
            good = uint32(bits) < sources.success_below[column]
            traffic[ARRIVED, word, column] |= bit if arrived else uint32(0)
            traffic[GOOD_CHANNEL, word, column] |= bit if good else uint32(0)
        for column in range(columns):
            luck[column] = random_bits(streams[column], position + uint64(1))
        # An inside-out Fisher–Yates shuffle for each replication: no two users share a tie-break.
        for user in range(columns // uint64(REPLICATIONS)):
            for replication in range(uint64(REPLICATIONS)):
                column = user * uint64(REPLICATIONS) + replication
                other = (luck[column] >> half) * (user + uint64(1)) >> half
                swap = other * uint64(REPLICATIONS) + replication
                tie_breaks[column] = tie_breaks[swap]
                tie_breaks[swap] = user
        # Drawing without replacement by weight is a race of exponential clocks. A positive float's
        # bits sort as it does; the shuffle in the last ten keeps the keys distinct.
        for column in range(uint64(len(weights))):
            speed = np.float32(weights[column] / exponential(uint32(luck[column])))
            tie_breaks[columns + column] = (
                speed.view(np.uint32) & uint32(0xFFFFFC00) | tie_breaks[column]
            )


@kernel_part
def clear_marks(marks: np.ndarray, traffic: np.ndarray, traffic_column: np.ndarray) -> None:
    """Start a block: every cell has its column's traffic, and no other mark."""
    for word in range(2):
        for cell in range(len(traffic_column)):
            marks[ARRIVED, word, cell] = traffic[ARRIVED, word, traffic_column[cell]]
            marks[GOOD_CHANNEL, word, cell] = traffic[GOOD_CHANNEL, word, traffic_column[cell]]
            marks[CHOSEN, word, cell] = marks[ACTIVE, word, cell] = marks[ADMITTED, word, cell] = 0


@kernel_part
def follow_plan(
    plan: np.ndarray, buffer: int, queues: np.ndarray, keys: np.ndarray, lane: uint64, width: uint64
) -> None:
    """Lift the keys of the users whom the plan serves in this lane's joint state."""
    state = uint64(0)
    for cell in range(lane, uint64(len(keys)), width):
        state = state * uint64(buffer + 1) + queues[cell]
    served, cell = plan[state], lane
    while served:
        keys[cell] += (served & uint64(1)) * uint64(len(keys))
        served, cell = served >> uint64(1), cell + width


@kernel_part
def move(
    queues: np.ndarray,
    keys: np.ndarray,
    cutoff: np.ndarray,
    least_key: np.ndarray,
    marks: np.ndarray,
    buffer: uint32,
    slot: int,
) -> None:
    """One slot of the queue equation. An eligible key that reaches the cutoff gets a beam."""
    cells, width = uint64(len(queues)), uint64(len(cutoff))
    word, bit, none = uint64(slot // 32), uint32(1 << slot % 32), uint32(0)
    for first in range(uint64(0), cells, width):
        for lane in range(width):
            wins = keys[first + lane] >= max(cutoff[lane], least_key[lane])
            marks[CHOSEN, word, first + lane] |= bit if wins else none
    for cell in range(cells):
        queue = queues[cell]
        active = uint32(marks[CHOSEN, word, cell] & (bit if queue else none))
        sent = uint32(active & marks[GOOD_CHANNEL, word, cell])
        admitted = uint32(marks[ARRIVED, word, cell] & (bit if queue < buffer else sent))
        queues[cell] = queue + uint32(admitted != 0) - uint32(sent != 0)
        marks[ACTIVE, word, cell] |= active
        marks[ADMITTED, word, cell] |= admitted


@kernel_part
def look_up(system: System, lanes: Lanes, tie_breaks: np.ndarray, keys: np.ndarray) -> None:
    """Each cell's key and holding cost at its queue length."""
    for group in range(uint64(len(lanes.table_offset))):
        offset, column = lanes.table_offset[group], lanes.tie_break_column[group]
        key_row, cost_row, ties = (
            system.base_keys[offset:],
            system.holding[offset:],
            tie_breaks[column:],
        )
        for replication in range(uint64(REPLICATIONS)):
            cell = group * uint64(REPLICATIONS) + replication
            queue = lanes.queues[cell]
            keys[cell] = key_row[queue] + ties[replication]
            lanes.holding[cell] += cost_row[queue]


@kernel_part
def cutoff_by_merging(
    keys: np.ndarray, wanted: uint64, leaders: np.ndarray, cutoff: np.ndarray
) -> None:
    """Each lane's `wanted`-th largest key, where that is near the top or the bottom."""
    width = uint64(len(cutoff))
    users = uint64(len(keys)) // width
    from_below = users - wanted + uint64(1)
    places = min(wanted, from_below)
    # Merge the keys, a sorted pair at a time, from one table of leaders into the other. Rows 0
    # and 1 hold the pair; 2 and 3 are a roof above the places. Flipped bits rank from below.
    flip, one, two = uint32(0xFFFFFFFF if from_below < wanted else 0), uint64(1), uint64(2)
    for row in range(two, places + uint64(4)):
        for lane in range(width):
            leaders[0, row, lane] = leaders[1, row, lane] = 0xFFFFFFFF if row < 4 else 0
    old = uint64(0)
    for user in range(uint64(0), users, two):
        partner = min(user + one, users - one)
        keep = uint32(0xFFFFFFFF if partner > user else 0)
        for lane in range(width):
            own = uint32(keys[user * width + lane] ^ flip)
            other = uint32((keys[partner * width + lane] ^ flip) & keep)
            leaders[old, 0, lane], leaders[old, 1, lane] = max(own, other), min(own, other)
        for row in range(uint64(4), min(places, user + two) + uint64(4)):
            for lane in range(width):
                larger = min(leaders[old, row - one, lane], leaders[old, 0, lane])
                smaller = min(leaders[old, row - two, lane], leaders[old, 1, lane])
                leaders[old ^ one, row, lane] = max(leaders[old, row, lane], max(larger, smaller))
        old ^= one
    for lane in range(width):
        cutoff[lane] = leaders[old, places + uint64(3), lane] ^ flip


@kernel_part
def cutoff_by_bisection(
    keys: np.ndarray, wanted: uint64, room: np.ndarray, cutoff: np.ndarray
) -> None:
    """The same at any place, built from the highest bit down by counting keys that reach it."""
    width = uint64(len(cutoff))
    users = uint64(len(keys)) // width
    in_fours = users - users % uint64(4)
    for lane in range(width):
        cutoff[lane] = 0
    for bit in range(31, -1, -1):
        for lane in range(width):
            room[0, lane], room[1, lane] = cutoff[lane] | (1 << bit), 0
        for user in range(uint64(0), in_fours, uint64(4)):  # four at once spares three stores
            for lane in range(width):
                reach = 0
                for step in range(4):
                    reach += keys[(user + uint64(step)) * width + lane] >= room[0, lane]
                room[1, lane] += reach
        for user in range(in_fours, users):
            for lane in range(width):
                room[1, lane] += keys[user * width + lane] >= room[0, lane]
        for lane in range(width):
            cutoff[lane] = room[0, lane] if room[1, lane] >= wanted else cutoff[lane]


@kernel
def delay_bin(delay: uint64) -> uint64:
    if delay < 2 * BINS_PER_DOUBLING:
        return delay
    # The exponent and the six leading bits of the float.
    return uint64((np.float32(delay).view(np.uint32) >> 17) - (127 + 5) * BINS_PER_DOUBLING)


@kernel_part
def tally(
    lanes: Lanes, block: Block, delay_counts: np.ndarray, first: int, length: int, measured: int
) -> None:
    ring, marks, counts = lanes.arrival_slots, block.marks, lanes.counts
    wrap, one, start = uint64(ring.shape[1] - 1), uint64(1), uint64(first)

    def marked(kind: int, cell: uint64) -> uint64:
        return uint64(marks[kind, 0, cell]) | uint64(marks[kind, 1, cell]) << uint64(32)

    for cell in range(uint64(len(ring))):
        admissions, arrivals, active = (
            marked(ADMITTED, cell),
            marked(ARRIVED, cell),
            marked(ACTIVE, cell),
        )
        deliveries = active & marked(GOOD_CHANNEL, cell)
        head, tail = lanes.ring_ends[cell, 0], lanes.ring_ends[cell, 1]
        came, left = count_ones(admissions), count_ones(deliveries)
        lanes.ring_ends[cell, 0], lanes.ring_ends[cell, 1] = head + left, tail + came
        counts[cell, BEAMS] += count_ones(active)
        counts[cell, ARRIVALS] += count_ones(arrivals)
        counts[cell, DROPS] += count_ones(arrivals ^ admissions)
        counts[cell, DELIVERIES] += left
        # A packet adds to the backlog of the slots after its arrival, up to its delivery.
        backlog = (tail - head) * uint64(length) + (came - left) * uint64(length - 1)
        total_delay = uint64(0)
        while admissions:
            slot = trailing_zeros(admissions)
            ring[cell, tail & wrap] = start + slot
            backlog, tail, admissions = backlog - slot, tail + one, admissions & admissions - one
        while deliveries:
            slot = trailing_zeros(deliveries)
            delay = start + slot - ring[cell, head & wrap]
            total_delay += delay
            if measured:
                delay_counts[delay_bin(delay), cell] += 1
            backlog, head, deliveries = backlog + slot, head + one, deliveries & deliveries - one
        counts[cell, DELAY] += total_delay
        counts[cell, BACKLOG] += backlog


@kernel_part
def close_stretch(
    system: System, lanes: Lanes, totals: Totals, stretch: int, measured: int
) -> None:
    """Move what the cells have counted into the totals."""
    width = totals.by_stretch.shape[1]
    for cell in range(len(lanes.queues)):
        user, counts = cell // width, lanes.counts[cell]
        costs = (
            lanes.holding[cell],
            counts[BEAMS] * system.beam_cost[user],
            counts[DROPS] * system.drop_cost[user],
        )
        for which in range(SUMS):
            amount = float(counts[which]) if which < HOLDING else costs[which - HOLDING]
            totals.by_stretch[stretch, cell % width, which] += amount
            totals.by_cell[cell, which] += amount * measured
        lanes.holding[cell] = 0
        for which in range(HOLDING):
            counts[which] = 0
