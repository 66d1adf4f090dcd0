"""Who gets a beam: each queue is given a key, and the largest keys win.

A scheduler's cells start at `first` and lie `width` apart, eight for each user.
"""

from typing import Any

import numpy as np
from numba import uint32, uint64

from beamlib.base.jit import kernel_part
from beamlib.simulation.kernels.layout import (
    ALL_ONES,
    CLEAR,
    KEY_AT_0,
    KEY_AT_1,
    KEY_SLOPE,
    NO_LINE,
    NO_MEMORY,
    REPLICATIONS,
    WAIT,
    WORD_SLOTS,
    WORDS,
    Block,
    Lanes,
    System,
)
from beamlib.simulation.kernels.vectors import as_floats, gather, larger, load, smaller, store

# Up to this many places, a table of leaders finds the cutoff faster than bisection.
_MOST_LEADERS = 40
_KEY_BITS = 32


@kernel_part
def user_count(system: System) -> int:
    return len(system.beam_cost)


@kernel_part
def scheduler_count(system: System) -> int:
    return len(system.least_key)


@kernel_part
def lane_count(system: System) -> int:
    return scheduler_count(system) * REPLICATIONS


@kernel_part
def traffic_of(block: Block, kind: int, word: int, user: int) -> Any:
    """One word of a user's marks, in every replication."""
    columns = block.traffic.shape[-1]
    return load(block.traffic, (kind * WORDS + word) * columns + user * REPLICATIONS)


@kernel_part
def look_up(system: System, lanes: Lanes, block: Block, scheduler: int, slot: int) -> None:
    """Each cell's key and holding cost at its queue length."""
    users = user_count(system)
    width = lane_count(system)
    lengths = system.buffer + 1
    queues = lanes.queues
    ties_per_user = block.tie_breaks.shape[-1]
    first_tie = system.weighted[scheduler] * users * ties_per_user + slot * REPLICATIONS
    key_at_0 = system.key_line[scheduler, KEY_AT_0]
    key_at_1 = system.key_line[scheduler, KEY_AT_1]
    slope = system.key_line[scheduler, KEY_SLOPE]
    for user in range(users):
        cell = user * width + scheduler * REPLICATIONS
        queue = load(queues, cell)
        if slope != NO_LINE:
            above_empty = (queue != 0) & (queue * slope + (key_at_1 - slope - key_at_0))
            key = above_empty + key_at_0
        else:
            key = gather(system.base_keys, (scheduler * users + user) * lengths, queues, cell)
        if system.square[user]:
            cost = as_floats(queue * queue) * system.square[user]
        else:
            cost = gather(system.holding, user * lengths, queues, cell)
        store(block.keys, cell, key + load(block.tie_breaks, first_tie + user * ties_per_user))
        store(lanes.holding, cell, load(lanes.holding, cell) + cost)


@kernel_part
def follow_plan(system: System, lanes: Lanes, block: Block, scheduler: int, slot: int) -> None:
    """Lift the keys of the users whom the plan serves in each lane's joint state."""
    users = user_count(system)
    width = lane_count(system)
    for replication in range(REPLICATIONS):
        lane = scheduler * REPLICATIONS + replication
        joint_state = 0
        for user in range(users):
            clear = block.traffic[CLEAR, slot // WORD_SLOTS, user * REPLICATIONS + replication]
            is_clear = (clear >> slot % WORD_SLOTS) & 1
            # A user's blocked states are numbered after its clear ones.
            own_state = lanes.queues[user * width + lane] + (0 if is_clear else system.buffer + 1)
            joint_state = joint_state * system.states[user] + own_state
        for user in range(users):
            is_served = (system.plan[joint_state] >> user) & 1
            block.keys[user * width + lane] += is_served * users


@kernel_part
def mind_links_and_memory(
    system: System, lanes: Lanes, block: Block, scheduler: int, slot: int
) -> None:
    """Put what the scheduler remembers into the keys, and take the blocked users' keys away.

    A key comes in as rank · users + tie-break. A scheduler that remembers has rank 1 for every
    eligible user, and 0 for the rest.
    """
    users = user_count(system)
    width = lane_count(system)
    kind = system.memory[scheduler]
    keys = block.keys
    memory = lanes.memory
    longest_wait = 2**_KEY_BITS // users - 2  # leaves a key room for its rank and its tie-break
    tie_room = 1
    while tie_room < users:
        tie_room *= 2
    remembering = 0 if kind == NO_MEMORY else REPLICATIONS
    for user in range(users):
        first = user * width + scheduler * REPLICATIONS
        for cell in range(uint64(first), uint64(first + remembering)):
            if kind == WAIT:
                key = uint32(keys[cell] + uint32(users * int(min(memory[cell], longest_wait))))
            else:
                # A positive float's bits sort as it does. The tie-break replaces the last few.
                bits = np.float32(system.link_rate[user] / memory[cell]).view(np.uint32)
                key = uint32((bits & ~uint32(tie_room - 1)) | (keys[cell] - users))
            is_eligible = keys[cell] >= users
            keys[cell] = key if is_eligible else uint32(0)
        clear = traffic_of(block, CLEAR, slot // WORD_SLOTS, user)
        is_clear = (clear & (1 << slot % WORD_SLOTS)) != 0
        may_win = is_clear | ~system.sees_links[scheduler]
        store(keys, first, load(keys, first) & may_win)


@kernel_part
def cutoff(keys: np.ndarray, first: int, width: int, beams: int, leaders: np.ndarray) -> Any:
    """In each lane, the least of the keys that would get the `beams`."""
    users = len(leaders)
    wanted = min(beams, users)
    from_below = users - wanted + 1
    places = min(wanted, from_below)
    if places > _MOST_LEADERS:
        return _cutoff_by_bisection(keys, first, width, users, wanted, leaders)
    # With their bits flipped, keys rank from below, which may take a shorter table.
    flip = ALL_ONES if from_below < wanted else 0
    return _cutoff_by_leaders(keys, first, width, users, places, flip, leaders)


@kernel_part
def _cutoff_by_bisection(
    keys: np.ndarray, first: int, width: int, users: int, wanted: int, room: np.ndarray
) -> Any:
    """Build it from the highest bit down, by counting the keys that reach it."""
    zeros = load(keys, first) & 0
    # The keys are read once for each bit, so they go side by side, to fit the fastest cache.
    for user in range(users):
        store(room, user * REPLICATIONS, load(keys, first + user * width))
    found = zeros
    for bit in range(_KEY_BITS - 1, -1, -1):
        trial = found | (1 << bit)
        reaching = zeros
        for user in range(users):
            reaching = reaching - (load(room, user * REPLICATIONS) >= trial)  # a mask is −1
        found = larger(found, trial & (reaching >= wanted))
    return found


@kernel_part
def _cutoff_by_leaders(
    keys: np.ndarray,
    first: int,
    width: int,
    users: int,
    places: int,
    flip: int,
    leaders: np.ndarray,
) -> Any:
    """Sink the keys in pairs through a sorted table of leaders, and take its last place."""
    zeros = load(keys, first) & 0
    for place in range(places):
        store(leaders, place * REPLICATIONS, zeros)
    for user in range(0, users, 2):
        one = load(keys, first + user * width) ^ flip
        other = zeros
        if user + 1 < users:
            other = load(keys, first + (user + 1) * width) ^ flip
        for place in range(min(places, user + 2)):
            old_leader = load(leaders, place * REPLICATIONS)
            leader = larger(old_leader, one)
            one = smaller(old_leader, one)
            store(leaders, place * REPLICATIONS, larger(leader, other))
            other = smaller(leader, other)
    return load(leaders, (places - 1) * REPLICATIONS) ^ flip
