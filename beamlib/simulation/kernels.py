"""The simulator's compiled loops.

A *lane* is one scheduler in one replication, and a *cell* is one user in one lane, stored at
`user · lanes + lane`. All lanes step together, so the inner loops run over lanes and compile to
vector instructions. `advance` takes the slots in short blocks that stay in the processor's cache:

1. `draw` makes the block's arrivals, channels and tie-breaks, once for all schedulers;
2. `play` chooses users and moves the queues, and notes what happened as one byte per cell and slot;
3. `tally` reads those bytes, cell by cell, into costs and delays.

Indices are unsigned wherever they are computed, which spares Numba's check for negative ones.
"""

import math
from typing import NamedTuple

import numpy as np
from numba import float32, uint8, uint32, uint64

from beamlib.jit import kernel

# The bits of an event byte.
ARRIVED, GOOD_CHANNEL, CHOSEN, ACTIVE, DELIVERED, ADMITTED = 1, 2, 4, 8, 16, 32
# The sums kept for each cell and for each stretch of time.
HOLDING, BEAM_COST, DROP_COST, BEAMS, ARRIVALS, DROPS, DELIVERIES, DELAY, BACKLOG = range(9)
SUMS = 9
# Delays below twice this are counted exactly; each doubling above has this many bins.
BINS_PER_DOUBLING = 64


class System(NamedTuple):
    """What does not change during a run."""

    beams: int
    buffer: int
    arrival_below: np.ndarray  # by user: a 32-bit draw below this is an arrival
    success_below: np.ndarray
    holding: np.ndarray  # by user and queue length
    beam_cost: np.ndarray
    drop_cost: np.ndarray
    weights: np.ndarray  # by user, for the weighted lottery; empty if no lane holds one
    base_keys: np.ndarray  # flat, by scheduler, user and queue length; the largest keys win
    plan: np.ndarray  # by joint state, a bit for each served user


class Lanes(NamedTuple):
    """Where each cell finds its scheduler and its randomness, and the state it has reached."""

    key_offset: np.ndarray  # by cell, into base_keys
    draw_column: np.ndarray  # by cell, into the block's draws
    least_key: np.ndarray  # by lane: a smaller key is not eligible
    planned: np.ndarray  # the lanes that follow the plan
    streams: np.ndarray  # by user and replication
    queues: np.ndarray  # by cell
    arrival_slots: np.ndarray  # by cell, a ring of the waiting packets' arrival slots
    ring_heads: np.ndarray


class Block(NamedTuple):
    """Room for one block of slots."""

    traffic: np.ndarray  # by slot and draw column: ARRIVED and GOOD_CHANNEL
    tie_breaks: np.ndarray  # the same shape; plain shuffles first, then weighted ones
    events: np.ndarray  # by slot and cell
    keys: np.ndarray  # by cell
    leaders: np.ndarray  # by place and lane
    cutoff: np.ndarray  # by lane: the smallest key that gets a beam
    delivery_slots: np.ndarray


class Totals(NamedTuple):
    by_cell: np.ndarray  # after the warm-up
    by_stretch: np.ndarray  # by stretch of time and lane
    delay_counts: np.ndarray  # by cell and delay bin, after the warm-up


@kernel
def advance(
    system: System, lanes: Lanes, block: Block, totals: Totals, schedule: np.ndarray
) -> None:
    """Run the blocks in `schedule`: rows of first slot, length, stretch, and whether it counts."""
    for row in range(len(schedule)):
        first, length = schedule[row, 0], schedule[row, 1]
        draw(system, lanes.streams, block, first, length)
        play(system, lanes, block, length)
        tally(system, lanes, block, totals, first, length, schedule[row, 2], schedule[row, 3])


@kernel
def random_bits(stream: uint64, position: uint64) -> uint64:
    """SplitMix64's output at any position, so a draw depends only on whose and when it is."""
    bits = stream + position * uint64(0x9E3779B97F4A7C15)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@kernel
def draw(system: System, streams: np.ndarray, block: Block, first: int, length: int) -> None:
    users, replications = uint64(streams.shape[0]), uint64(streams.shape[1])
    traffic, tie_breaks, weights = block.traffic, block.tie_breaks, system.weights
    weighted = users * replications
    half, low_half = uint64(32), uint64(0xFFFFFFFF)
    for slot in range(uint64(length)):
        position = uint64(2 * (first + slot))
        for user in range(users):
            arrival_below, success_below = system.arrival_below[user], system.success_below[user]
            for replication in range(replications):
                stream, column = streams[user, replication], user * replications + replication
                bits = random_bits(stream, position)
                traffic[slot, column] = ARRIVED * ((bits >> half) < arrival_below) + (
                    GOOD_CHANNEL * ((bits & low_half) < success_below)
                )
                # One step of an inside-out Fisher–Yates shuffle: no two users share a tie-break.
                bits = random_bits(stream, position + uint64(1))
                swap = ((bits >> half) * (user + uint64(1)) >> half) * replications + replication
                tie_breaks[slot, column] = tie_breaks[slot, swap]
                tie_breaks[slot, swap] = user
                if len(weights):
                    # Drawing without replacement by weight is a race of exponential clocks.
                    wait = -math.log(float32((bits & low_half) + uint64(1)) * float32(2.0**-32))
                    speed = weights[user] / (wait + float32(1e-9))
                    tie_breaks[slot, weighted + column] = np.float32(speed).view(np.uint32)
        if len(weights):
            # A positive float's bits sort as it does; the last ten make the keys distinct.
            for column in range(weighted):
                race = tie_breaks[slot, weighted + column] & uint32(0xFFFFFC00)
                tie_breaks[slot, weighted + column] = race | tie_breaks[slot, column]
                traffic[slot, weighted + column] = traffic[slot, column]


@kernel
def play(system: System, lanes: Lanes, block: Block, length: int) -> None:
    queues, keys, cutoff, events = lanes.queues, block.keys, block.cutoff, block.events
    cells, width = uint64(len(queues)), uint64(len(cutoff))
    users, buffer = cells // width, uint32(system.buffer)
    for slot in range(uint64(length)):
        for cell in range(cells):
            column = lanes.draw_column[cell]
            base = system.base_keys[lanes.key_offset[cell] + queues[cell]]
            keys[cell] = base + block.tie_breaks[slot, column]
            events[slot, cell] = block.traffic[slot, column]
        for lane in lanes.planned:
            state = uint64(0)
            for user in range(users):
                state = state * uint64(buffer + 1) + queues[user * width + lane]
            for user in range(users):
                keys[user * width + lane] += users * (system.plan[state] >> user & uint64(1))

        find_cutoff(keys, uint64(min(system.beams, users)), block.leaders, cutoff)
        for lane in range(width):
            cutoff[lane] = max(cutoff[lane], lanes.least_key[lane])

        for user in range(users):
            for lane in range(width):
                cell = user * width + lane
                event = uint32(events[slot, cell])
                chosen = uint32(keys[cell] >= cutoff[lane])
                active = chosen & uint32(queues[cell] != 0)
                delivered = active & (event >> uint32(1))
                left = uint32(queues[cell] - delivered)
                admitted = event & uint32(left < buffer)
                queues[cell] = left + admitted
                events[slot, cell] = uint8(
                    event
                    | chosen * CHOSEN
                    | active * ACTIVE
                    | delivered * DELIVERED
                    | admitted * ADMITTED
                )


@kernel
def find_cutoff(keys: np.ndarray, wanted: uint64, leaders: np.ndarray, cutoff: np.ndarray) -> None:
    """Find each lane's `wanted`-th largest key, without sorting and without branching on keys."""
    width = uint64(len(cutoff))
    users = uint64(len(keys)) // width
    from_below = users - wanted + uint64(1)
    places = min(wanted, from_below)
    if places <= len(leaders):
        # Few places: each key sinks through a table of leaders. Flipped bits rank from below.
        flip = uint32(0xFFFFFFFF if from_below < wanted else 0)
        for place in range(places):
            for lane in range(width):
                leaders[place, lane] = 0
        for user in range(users):
            for lane in range(width):
                cutoff[lane] = keys[user * width + lane] ^ flip
            for place in range(min(places, user + uint64(1))):
                for lane in range(width):
                    held, sinking = leaders[place, lane], cutoff[lane]
                    leaders[place, lane], cutoff[lane] = max(held, sinking), min(held, sinking)
        for lane in range(width):
            cutoff[lane] = leaders[places - uint64(1), lane] ^ flip
        return

    # Many places: build the cutoff from its highest bit down, counting the keys that reach it.
    for lane in range(width):
        cutoff[lane] = 0
    for bit in range(31, -1, -1):
        for lane in range(width):
            leaders[0, lane], leaders[1, lane] = cutoff[lane] | (1 << bit), 0
        for user in range(users):
            for lane in range(width):
                leaders[1, lane] += keys[user * width + lane] >= leaders[0, lane]
        for lane in range(width):
            cutoff[lane] = leaders[0, lane] if leaders[1, lane] >= wanted else cutoff[lane]


@kernel
def delay_bin(delay: uint64) -> uint64:
    if delay < 2 * BINS_PER_DOUBLING:
        return delay
    # The exponent and the six leading bits of the float.
    return uint64((np.float32(delay).view(np.uint32) >> 17) - (127 + 5) * BINS_PER_DOUBLING)


@kernel
def tally(
    system: System,
    lanes: Lanes,
    block: Block,
    totals: Totals,
    first: int,
    length: int,
    stretch: int,
    counts: int,
) -> None:
    events, ring, delivery_slots = block.events, lanes.arrival_slots, block.delivery_slots
    width, wrap = uint64(len(block.cutoff)), uint64(ring.shape[1] - 1)
    one = uint64(1)
    for cell in range(uint64(len(lanes.queues))):
        user, lane = cell // width, cell % width
        head, first_tail = lanes.ring_heads[cell, 0], lanes.ring_heads[cell, 1]
        tail, deliveries = first_tail, uint64(0)
        holding, backlog, beams, arrivals = 0.0, uint64(0), uint64(0), uint64(0)
        # Each slot is written down and kept only if the pointer moves: no branch to mispredict.
        for slot in range(uint64(length)):
            event, queue = uint64(events[slot, cell]), tail - head - deliveries
            holding += system.holding[user, queue]
            backlog += queue
            beams += event & uint64(ACTIVE)
            arrivals += event & uint64(ARRIVED)
            ring[cell, tail & wrap] = delivery_slots[deliveries] = uint64(first) + slot
            tail += event // uint64(ADMITTED)
            deliveries += event // uint64(DELIVERED) & one
        total_delay = uint64(0)
        for packet in range(deliveries):
            delay = uint64(delivery_slots[packet] - ring[cell, (head + packet) & wrap])
            total_delay += delay
            if counts:
                totals.delay_counts[cell, delay_bin(delay)] += 1
        lanes.ring_heads[cell, 0], lanes.ring_heads[cell, 1] = head + deliveries, tail

        active, drops = float(beams // uint64(ACTIVE)), float(arrivals - (tail - first_tail))
        sums = (
            holding,
            active * system.beam_cost[user],
            drops * system.drop_cost[user],
            active,
            float(arrivals),
            drops,
            float(deliveries),
            float(total_delay),
            float(backlog),
        )
        for which in range(SUMS):
            totals.by_stretch[stretch, lane, which] += sums[which]
            totals.by_cell[cell, which] += sums[which] * counts
