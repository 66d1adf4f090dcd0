"""A block's arrivals, channels, links and tie-breaks, drawn once for all schedulers.

Indices are unsigned wherever they are computed, which spares Numba's check for negative ones.
"""

import math

import numpy as np
from numba import float32, int32, uint32, uint64

from beamlib.base.jit import kernel_part
from beamlib.simulation.kernels.layout import (
    ARRIVED,
    CLEAR,
    GOOD_CHANNEL,
    REPLICATIONS,
    Block,
    Sources,
)

STRIDE = 0x9E3779B97F4A7C15
_LINK_POSITIONS = 2**40  # far past those of the traffic


@kernel_part
def random_bits(stream: uint64, position: uint64) -> uint64:
    """SplitMix64's output at any position, so a draw depends only on whose and when it is."""
    bits = stream + position * uint64(STRIDE)
    bits = (bits ^ (bits >> uint64(30))) * uint64(0xBF58476D1CE4E5B9)
    bits = (bits ^ (bits >> uint64(27))) * uint64(0x94D049BB133111EB)
    return bits ^ (bits >> uint64(31))


@kernel_part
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
def draw_traffic(sources: Sources, traffic: np.ndarray, first: int) -> None:
    for column in range(uint64(len(sources.streams))):
        user, stream = column // uint64(REPLICATIONS), sources.streams[column]
        arrival, success = sources.arrival_below[user], sources.success_below[user]
        for word in range(2):
            arrived = good = uint64(0)
            for slot in range(uint64(32)):
                bits = random_bits(stream, uint64(2) * (uint64(first + 32 * word) + slot))
                arrived |= uint64(bits >> uint64(32) < arrival) << slot
                good |= uint64(bits & uint64(0xFFFFFFFF) < success) << slot
            traffic[ARRIVED, word, column], traffic[GOOD_CHANNEL, word, column] = arrived, good


@kernel_part
def draw_tie_breaks(weights: np.ndarray, block: Block, first: int, length: int) -> None:
    plain, weighted, luck = block.tie_breaks[0], block.tie_breaks[1], block.luck
    places, half = uint64(length * REPLICATIONS), uint64(32)
    for user in range(uint64(len(plain))):
        for place in range(places):
            bits = random_bits(block.counters[user, place], uint64(2 * first))
            luck[0, place], luck[1, place] = (bits >> half) * (user + uint64(1)) >> half, bits
        # An inside-out Fisher–Yates shuffle for each place: no two users share a tie-break.
        for place in range(places):
            other = luck[0, place]
            plain[user, place] = plain[other, place]
            plain[other, place] = user
        # Drawing without replacement by weight is a race of exponential clocks.
        if len(weights):
            weight = weights[user]
            for place in range(places):
                speed = np.float32(weight / exponential(luck[1, place]))
                weighted[user, place] = speed.view(np.uint32)
    # A positive float's bits sort as it does; the shuffle in the last ten keeps the keys distinct.
    for user in range(uint64(len(weights))):
        for place in range(places):
            weighted[user, place] = weighted[user, place] & uint32(0xFFFFFC00) | plain[user, place]


@kernel_part
def draw_links(
    sources: Sources, clear: np.ndarray, traffic: np.ndarray, first: int, length: int
) -> None:
    for column in range(uint64(len(clear))):
        user, stream = column // uint64(REPLICATIONS), sources.streams[column]
        starts, blocks = sources.link_below[user, 0], sources.link_below[user, 1]
        clears, marks, is_clear = sources.link_below[user, 2], ~uint64(0), clear[column]
        if starts:
            marks = uint64(0)
            for slot in range(length):
                draw = random_bits(stream, uint64(_LINK_POSITIONS + first + slot)) >> uint64(1)
                is_clear = draw >= blocks if is_clear else draw < clears
                if first + slot == 0:
                    is_clear = draw >= starts
                marks |= uint64(is_clear) << uint64(slot)
        clear[column] = is_clear
        traffic[CLEAR, 0, column], traffic[CLEAR, 1, column] = marks, marks >> uint64(32)
