"""The loops that `PolicyValues` runs for each switch. NumPy would spend its time on the calls."""

import numpy as np

from beamlib.base.jit import kernel

INTERCEPT, SLOPE = 0, 1  # the first axis of every pair of lines
FLAT_SLOPE = 1e-12  # a line this flat never crosses zero
_NEAR_ZERO = 1e-11  # of the largest value: well above the rounding in any saving


@kernel
def first_to_turn(lines: np.ndarray, passive: np.ndarray) -> tuple[int, bool]:
    """The state whose line crosses zero first, or −1 if none does; and whether any line is flat."""
    first = -1
    first_tax = np.inf
    has_flat = False
    for state in range(len(passive)):
        slope = lines[SLOPE, state]
        if abs(slope) <= FLAT_SLOPE:
            has_flat = True
        elif (slope > 0) == passive[state]:
            tax = -lines[INTERCEPT, state] / slope
            if tax < first_tax:
                first = state
                first_tax = tax
    return first, has_flat


@kernel
def flattest_near_turning(lines: np.ndarray, passive: np.ndarray, tax: float, first: int) -> int:
    """Of the other lines that may have crossed zero by this tax, the flattest; or −1."""
    states = len(passive)
    largest_value = 0.0
    for place in range(states, 2 * states):
        value = abs(lines[INTERCEPT, place]) + abs(tax * lines[SLOPE, place])
        largest_value = max(largest_value, value)
    near = _NEAR_ZERO * (largest_value + abs(tax))
    flattest = -1
    least_slope = np.inf
    for state in range(states):
        slope = lines[SLOPE, state]
        saved = lines[INTERCEPT, state] + tax * slope
        gain = saved if passive[state] else -saved
        if state != first and gain >= -near and abs(slope) < least_slope:
            flattest = state
            least_slope = abs(slope)
    return flattest


@kernel
def sums_of_line(
    values: np.ndarray,
    shift: np.ndarray,
    paid: np.ndarray,
    paid_by_all: float,
    probe: np.ndarray,
    probed_system: np.ndarray,
) -> tuple[float, float, float]:
    """shift·values, the size of its terms, and what the values leave of the probe's equation."""
    ahead = 0.0
    size = 0.0
    unsolved = 0.0
    for state in range(len(values)):
        term = shift[state] * values[state]
        ahead += term
        size += abs(term)
        unsolved += probe[state] * (paid[state] - paid_by_all)
        unsolved -= probed_system[state] * values[state]
    return ahead, size, unsolved


@kernel
def size_at_tax(lines: np.ndarray, first: int, tax: float, weights: np.ndarray) -> float:
    """The sum of |weight| × (|intercept| + |tax × slope|), over the lines from `first` on."""
    size = 0.0
    for state in range(len(weights)):
        own = abs(lines[INTERCEPT, first + state]) + abs(tax * lines[SLOPE, first + state])
        size += abs(weights[state]) * own
    return size


@kernel
def expected_falls(
    moves: np.ndarray, chosen: np.ndarray, values: np.ndarray, falls: np.ndarray, sizes: np.ndarray
) -> None:
    """For each chosen state, V − P·V and the size of its terms.

    It adds up differences of values, so that what two neighbours share costs no digits.
    """
    for state in range(len(chosen)):
        if not chosen[state]:
            continue
        fall = 0.0
        size = 0.0
        for other in range(len(chosen)):
            term = moves[state, other] * (values[state] - values[other])
            fall += term
            size += abs(term)
        falls[state] = fall
        sizes[state] = size


@kernel
def update_lines(lines: np.ndarray, state: int, column: np.ndarray) -> None:
    """Take the state's own line off each line, as often as `column` says."""
    for part in (INTERCEPT, SLOPE):
        own = lines[part, state]
        for place in range(len(column)):
            lines[part, place] -= own * column[place]


@kernel
def less_pending(
    start: np.ndarray, weights: np.ndarray, place: int, vectors: np.ndarray, out: np.ndarray
) -> None:
    """start − Σ weights[k, place] · vectors[k]: a row or a column with its delayed updates."""
    for at in range(len(out)):
        out[at] = start[at]
    for update in range(len(vectors)):
        weight = weights[update, place]
        for at in range(len(out)):
            out[at] -= weight * vectors[update, at]
