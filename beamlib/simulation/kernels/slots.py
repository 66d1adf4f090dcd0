"""The simulator's main loops. The arrays they run on are described in `layout`.

All schedulers and replications of a batch step together, in blocks of slots that stay in the
processor's cache. A block's randomness is drawn first. Then, slot by slot, the largest keys get the
beams, and the queues move and mark what happened. Last, the marks are tallied.

There are two loops, so that the paper's model neither runs nor compiles what it does not need.
Where both apply they give the same numbers. A third leaves out the delays, for the sake of speed.
The loops call the small parts directly, because each level of nesting is compiled once more.
"""

from typing import Any

import numpy as np
from numba import uint64

from beamlib.base.jit import kernel, kernel_part
from beamlib.simulation.kernels.choosing import (
    cutoff,
    follow_plan,
    lane_count,
    look_up,
    mind_links_and_memory,
    scheduler_count,
    traffic_of,
    user_count,
)
from beamlib.simulation.kernels.controls import add_drifts, find_rows, note_queues
from beamlib.simulation.kernels.draws import draw_links, draw_tie_breaks, draw_traffic
from beamlib.simulation.kernels.layout import (
    ACTIVE,
    ADMITTED,
    ARRIVED,
    CHOSEN,
    CLEAR,
    ENDED_STRETCH,
    FIRST_SLOT,
    GOOD_CHANNEL,
    IS_MEASURED,
    LENGTH,
    MARK_KINDS,
    MEASURED_STRETCH,
    NO_MEMORY,
    NO_STRETCH,
    PACKET_BITS,
    PACKET_MASK,
    RATE_WEIGHT,
    REPLICATIONS,
    STARTS_MEASURING,
    WAIT,
    WORD_SLOTS,
    WORDS,
    Block,
    Controls,
    Lanes,
    Sources,
    System,
    Totals,
)
from beamlib.simulation.kernels.tallies import close_stretch, tally, tally_batches, tally_costs
from beamlib.simulation.kernels.vectors import larger, load, smaller, store

_LEAST_RATE = 1e-30  # a key divides by the rate, and must fit a 32-bit float


@kernel
def advance(
    system: System,
    sources: Sources,
    lanes: Lanes,
    block: Block,
    totals: Totals,
    controls: Controls,
    schedule: np.ndarray,
) -> None:
    """Run the blocks in `schedule`, in the paper's model: see `batch.block_schedule`."""
    for row in schedule:
        draw_traffic(sources, block.traffic, row[FIRST_SLOT])
        draw_tie_breaks(sources.weights, block, row[FIRST_SLOT], row[LENGTH])
        wipe(block.marks, block.backlog)
        is_controlled = row[IS_MEASURED] and len(controls.table)
        for slot in range(row[LENGTH]):
            if is_controlled:
                note_queues(lanes.queues, controls.history, slot)
            for scheduler in range(scheduler_count(system)):
                look_up(system, lanes, block, scheduler, slot)
            for scheduler in range(scheduler_count(system)):
                move(system, lanes, block, scheduler, slot)
        tally(system, lanes, block, totals.delay_counts, row)
        if is_controlled:
            history = controls.history
            find_rows(
                history, block.marks, block.traffic, controls.first_row, system.buffer, row[LENGTH]
            )
            drifts = controls.drifts[row[MEASURED_STRETCH]]
            add_drifts(
                history, controls.table, controls.rows, drifts, row[LENGTH], row[STARTS_MEASURING]
            )
        if row[ENDED_STRETCH] != NO_STRETCH:
            close_stretch(system, lanes, totals, row[ENDED_STRETCH], row[IS_MEASURED])


@kernel
def advance_costs_only(
    system: System,
    sources: Sources,
    lanes: Lanes,
    block: Block,
    totals: Totals,
    schedule: np.ndarray,
) -> None:
    """The same for a search among priority rules, which has no use for delays."""
    for row in schedule:
        draw_traffic(sources, block.traffic, row[FIRST_SLOT])
        draw_tie_breaks(sources.weights, block, row[FIRST_SLOT], row[LENGTH])
        wipe(block.marks, block.backlog)
        for slot in range(row[LENGTH]):
            for scheduler in range(scheduler_count(system)):
                look_up(system, lanes, block, scheduler, slot)
            for scheduler in range(scheduler_count(system)):
                move(system, lanes, block, scheduler, slot)
        tally_costs(system, lanes, block, row[LENGTH])
        if row[ENDED_STRETCH] != NO_STRETCH:
            close_stretch(system, lanes, totals, row[ENDED_STRETCH], row[IS_MEASURED])


@kernel
def advance_in_general(
    system: System,
    sources: Sources,
    lanes: Lanes,
    block: Block,
    totals: Totals,
    controls: Controls,
    schedule: np.ndarray,
) -> None:
    """The same with batches, blockage, and schedulers that remember or follow a plan."""
    for row in schedule:
        draw_traffic(sources, block.traffic, row[FIRST_SLOT])
        draw_tie_breaks(sources.weights, block, row[FIRST_SLOT], row[LENGTH])
        wipe(block.marks, block.backlog)
        draw_links(sources, lanes.clear, block.traffic, row[FIRST_SLOT], row[LENGTH])
        is_controlled = row[IS_MEASURED] and len(controls.table)
        for slot in range(row[LENGTH]):
            if is_controlled:
                note_queues(lanes.queues, controls.history, slot)
            for scheduler in range(scheduler_count(system)):
                look_up(system, lanes, block, scheduler, slot)
                if system.planned[scheduler]:
                    follow_plan(system, lanes, block, scheduler, slot)
                mind_links_and_memory(system, lanes, block, scheduler, slot)
            for scheduler in range(scheduler_count(system)):
                move_batches(system, lanes, block, scheduler, slot)
                if system.memory[scheduler] != NO_MEMORY:
                    remember(system, lanes, block, scheduler, slot)
        tally_batches(system, lanes, block, totals.delay_counts, row)
        if is_controlled:
            history = controls.history
            find_rows(
                history, block.marks, block.traffic, controls.first_row, system.buffer, row[LENGTH]
            )
            drifts = controls.drifts[row[MEASURED_STRETCH]]
            add_drifts(
                history, controls.table, controls.rows, drifts, row[LENGTH], row[STARTS_MEASURING]
            )
        if row[ENDED_STRETCH] != NO_STRETCH:
            close_stretch(system, lanes, totals, row[ENDED_STRETCH], row[IS_MEASURED])


@kernel_part
def wipe(marks: np.ndarray, backlog: np.ndarray) -> None:
    """Of what the block before left."""
    for cell in range(0, len(backlog), REPLICATIONS):
        zeros = load(backlog, cell) & 0
        store(backlog, cell, zeros)
        for word in range(MARK_KINDS * WORDS):
            store(marks, word * len(backlog) + cell, zeros)


@kernel_part
def mark(marks: np.ndarray, kind: int, word: int, cell: int, bits: Any) -> None:
    cells = marks.shape[-1]
    at = (kind * WORDS + word) * cells + cell
    store(marks, at, load(marks, at) | bits)


@kernel_part
def move(system: System, lanes: Lanes, block: Block, scheduler: int, slot: int) -> None:
    """One slot of the queue equation. A mask counts as −1, so adding it takes one away."""
    width = lane_count(system)
    last_in = cutoff(block.keys, scheduler * REPLICATIONS, width, system.beams, block.leaders)
    least = larger(last_in, system.least_key[scheduler])
    word = slot // WORD_SLOTS
    bit = 1 << slot % WORD_SLOTS
    for user in range(user_count(system)):
        cell = user * width + scheduler * REPLICATIONS
        arrived = traffic_of(block, ARRIVED, word, user)
        good = traffic_of(block, GOOD_CHANNEL, word, user)
        queue = load(lanes.queues, cell)
        chosen = (load(block.keys, cell) >= least) & bit
        active = chosen & (queue != 0)
        delivers = (active & good) != 0
        rest = queue + delivers
        admitted = arrived & bit & (rest != system.buffer)
        store(lanes.queues, cell, rest - (admitted != 0))
        store(block.backlog, cell, load(block.backlog, cell) + queue)
        mark(block.marks, CHOSEN, word, cell, chosen)
        mark(block.marks, ACTIVE, word, cell, active)
        mark(block.marks, ADMITTED, word, cell, admitted)


@kernel_part
def move_batches(system: System, lanes: Lanes, block: Block, scheduler: int, slot: int) -> None:
    """The same with batches and blockage, noting how many packets moved."""
    cells = len(block.keys)
    width = lane_count(system)
    last_in = cutoff(block.keys, scheduler * REPLICATIONS, width, system.beams, block.leaders)
    least = larger(last_in, system.least_key[scheduler])
    word = slot // WORD_SLOTS
    bit = 1 << slot % WORD_SLOTS
    for user in range(user_count(system)):
        cell = user * width + scheduler * REPLICATIONS
        arrived = traffic_of(block, ARRIVED, word, user)
        good = traffic_of(block, GOOD_CHANNEL, word, user)
        clear = traffic_of(block, CLEAR, word, user)
        queue = load(lanes.queues, cell)
        chosen = (load(block.keys, cell) >= least) & bit
        active = chosen & clear & (queue != 0)
        delivers = (active & good) != 0
        sent = smaller(queue, system.service_batch[user]) & delivers
        offered = ((arrived & bit) != 0) & system.arrival_batch[user]
        after = smaller(queue - sent + offered, system.buffer)
        admitted = after + sent - queue
        store(lanes.queues, cell, after)
        store(block.amounts, slot * cells + cell, (admitted << PACKET_BITS) | sent)
        store(block.backlog, cell, load(block.backlog, cell) + queue)
        mark(block.marks, CHOSEN, word, cell, chosen)
        mark(block.marks, ACTIVE, word, cell, active)
        mark(block.marks, ADMITTED, word, cell, (admitted != 0) & bit)


@kernel_part
def remember(system: System, lanes: Lanes, block: Block, scheduler: int, slot: int) -> None:
    """Bring each cell's wait or recent throughput up to date."""
    memory = lanes.memory
    for first in range(scheduler * REPLICATIONS, len(memory), lane_count(system)):
        for cell in range(uint64(first), uint64(first + REPLICATIONS)):
            if system.memory[scheduler] == WAIT:
                served = (block.marks[ACTIVE, slot // WORD_SLOTS, cell] >> slot % WORD_SLOTS) & 1
                memory[cell] = 0.0 if served else memory[cell] + 1
            else:
                sent = block.amounts[slot, cell] & PACKET_MASK
                rate = (1 - RATE_WEIGHT) * memory[cell] + RATE_WEIGHT * sent
                memory[cell] = max(rate, _LEAST_RATE)
