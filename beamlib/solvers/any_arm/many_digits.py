"""The switches of an arm, in as many decimal digits as its discount and costs need.

The method is that of `switches`, with the same rank-one updates. As the discount γ nears 1, values
grow as 1 / (1 − γ), while a line's slope can shrink as a power of 1 − γ. Double precision then has
no digits left for the tax at which that line crosses zero. Average cost is taken as the limit of a
discount.
"""

import math
from collections.abc import Iterator
from decimal import Context, Decimal, localcontext
from fractions import Fraction

import numpy as np

from beamlib.base.checks import Progress, part_of
from beamlib.model.arm import Arm
from beamlib.solvers.any_arm.switches import SWITCHES_PER_STATE, PrecisionError

# Digits are counted in powers of 1 − γ. Rounding grows with the third at most, and slopes and
# differences of taxes are told from zero down to the fourth.
_POWERS_LOST = 3
_POWERS_KEPT = 4
_SPARE_DIGITS = 8  # for the rounding that piles up over all updates
_DIGITS_KEPT = 40  # beside those powers: more than a product of two doubles has
_LARGEST_DENOMINATOR = 10**6  # covers six typed decimals, and fractions such as 1/3
_INPUT_ROUNDING = 1e-15  # relative: what a few operations in double precision leave
# Average cost is solved at γ = 1 − 1e-40. The taxes are then far nearer than 1e-25 to their limits,
# relative to the costs, and are rounded to that.
_LIMIT_DIGITS = 40
_LIMIT_ROUNDING = Decimal("1e-25")
_LARGEST_SIMPLE_NUMBER = 1e12  # beside a larger cost, that rounding would blur the small indices
_TABLES_HELD = 6  # two of moves, the system, the shift, and two while those are made
_BYTES_PER_NUMBER = 120  # a Decimal and the pointer to it, without its digits
_SETUP_SHARE = 0.5  # of the progress bar
_INTERCEPT, _SLOPE = -2, -1  # the last two columns of the tableau


def many_digits_bytes(arm: Arm, discount: float) -> int:
    digits, _ = _digits(arm, discount)
    return _TABLES_HELD * len(arm.passive_costs) ** 2 * (_BYTES_PER_NUMBER + digits // 2)


def solve_in_many_digits(
    arm: Arm, discount: float, progress: Progress
) -> tuple[np.ndarray, np.ndarray]:
    """The rising taxes at which the policy changes, and the passive states of each stretch."""
    digits, trusted = _digits(arm, discount)
    with localcontext(Context(prec=digits)):
        tableau = _first_tableau(arm, discount, part_of(progress, 0, _SETUP_SHARE))
        noise = Decimal(10) ** -trusted
        largest_cost = Decimal(np.abs([arm.passive_costs, arm.active_costs]).max())
        changes = _changes(tableau, noise, largest_cost, part_of(progress, _SETUP_SHARE, 1))
        if discount == 1:
            changes = _in_the_limit(changes, largest_cost)
        return _in_doubles(changes, len(tableau))


def has_only_simple_numbers(arm: Arm) -> bool:
    """Whether all are read as simple fractions, so that rounding has broken none of its ties."""
    numbers = np.unique(np.concatenate([part.ravel() for part in arm]))
    if np.abs(numbers).max() > _LARGEST_SIMPLE_NUMBER:
        return False
    return all(_simple_fraction(number) is not None for number in numbers.tolist())


def _digits(arm: Arm, discount: float) -> tuple[int, int]:
    """How many to work with, and how many of those rounding cannot reach."""
    per_power = _LIMIT_DIGITS if discount == 1 else math.ceil(-math.log10(1 - discount))
    sizes = np.abs([arm.passive_costs, arm.active_costs])
    cost_range = math.ceil(np.ptp(np.log10(sizes[sizes > 0]))) if sizes.any() else 0
    trusted = _DIGITS_KEPT + _POWERS_KEPT * per_power + cost_range
    return trusted + _POWERS_LOST * per_power + _SPARE_DIGITS, trusted


def _simple_fraction(number: float, rounding: float = _INPUT_ROUNDING) -> Fraction | None:
    simple = Fraction(number).limit_denominator(_LARGEST_DENOMINATOR)
    return simple if abs(float(simple) - number) <= rounding * abs(number) else None


def _as_meant(number: float, rounding: float = _INPUT_ROUNDING) -> Decimal:
    """0.1 as a tenth and 1/3 as a third. Near γ = 1, their error as doubles would break ties."""
    simple = _simple_fraction(number, rounding)
    if simple is None:
        return Decimal(number)
    return Decimal(simple.numerator) / simple.denominator


def _decimals(numbers: list[np.ndarray]) -> np.ndarray:
    distinct, places = np.unique(numbers, return_inverse=True)
    return np.array([_as_meant(number) for number in distinct.tolist()])[places]


def _first_tableau(arm: Arm, discount: float, progress: Progress) -> np.ndarray:
    """With every state passive: S·A⁻¹ (see `policy_values`), and then what acting saves."""
    states = len(arm.passive_costs)
    moves = _decimals([arm.passive_moves, arm.active_moves])
    factor = 1 - Decimal(10) ** -_LIMIT_DIGITS if discount == 1 else _as_meant(discount, rounding=0)
    moves *= factor / moves.sum(axis=2, keepdims=True)
    passive_moves, active_moves = moves
    passive_costs, active_costs = _decimals([arm.passive_costs, arm.active_costs])
    # The column operations that turn A into I turn S into S·A⁻¹. A's diagonal dominates, so no
    # pivot is zero.
    stacked = np.vstack([np.eye(states, dtype=int) - passive_moves, passive_moves - active_moves])
    for state in range(states):
        progress(state / states)
        row = stacked[state].copy()
        row[state] -= 1
        _subtract_outer(stacked[state + 1 :], row, state, 1 / stacked[state, state])
    responses = stacked[states:]
    intercepts = passive_costs - active_costs + responses @ passive_costs
    return np.column_stack([responses, intercepts, np.full(states, Decimal(1))])


def _subtract_outer(table: np.ndarray, row: np.ndarray, column: int, factor: Decimal) -> None:
    """Take factor × column × row off the table. Skipping zeros makes a sparse arm much quicker."""
    used = np.flatnonzero(row)
    scaled = factor * row[used]
    for own in table:
        if weight := own[column]:
            own[used] -= weight * scaled


def _changes(
    tableau: np.ndarray, noise: Decimal, largest_cost: Decimal, progress: Progress
) -> Iterator[tuple[Decimal, np.ndarray]]:
    """Each tax at which states switch, and the passive states after all of them have."""
    states = len(tableau)
    passive = np.ones(states, dtype=bool)
    intercepts = tableau[:, _INTERCEPT]
    slopes = tableau[:, _SLOPE]
    tax = None
    most_active = 0
    for _ in range(SWITCHES_PER_STATE * states):
        turning = np.flatnonzero(np.where(passive, slopes > noise, slopes < -noise))
        if not turning.size:
            break
        crossings = -intercepts[turning] / slopes[turning]
        state = turning[crossings.argmin()]
        if tax is None:
            tax = crossings.min()
        elif abs(intercepts[state] + tax * slopes[state]) > noise * (largest_cost + abs(tax)):
            yield tax, passive.copy()
            tax = crossings.min()
        sign = 1 if passive[state] else -1
        pivot = 1 + sign * tableau[state, state]
        _subtract_outer(tableau, tableau[state], state, sign / pivot)
        passive[state] = not passive[state]
        most_active = max(most_active, states - int(np.count_nonzero(passive)))
        progress(most_active / states)
    if tax is None or passive.any():
        raise PrecisionError
    yield tax, passive


def _in_the_limit(
    changes: Iterator[tuple[Decimal, np.ndarray]], largest_cost: Decimal
) -> Iterator[tuple[Decimal, np.ndarray]]:
    """Without the stretches that shrink to nothing as the discount reaches 1."""
    step = _LIMIT_ROUNDING * (largest_cost or 1)
    last_at = {step * round(tax / step): passive for tax, passive in changes}
    before = None
    for tax, passive in last_at.items():
        if abs(tax) * _LIMIT_ROUNDING > largest_cost:  # it grows without a limit
            raise PrecisionError
        if not (passive.all() if before is None else np.array_equal(passive, before)):
            yield tax, passive
        before = passive


def _in_doubles(
    changes: Iterator[tuple[Decimal, np.ndarray]], states: int
) -> tuple[np.ndarray, np.ndarray]:
    """Changes that doubles cannot tell apart become one, unless that would hide a return."""
    taxes: list[float] = []
    stretches = [np.ones(states, dtype=bool)]
    for exact_tax, passive in changes:
        tax = float(exact_tax) + 0.0  # no negative zero
        if not math.isfinite(tax):
            raise PrecisionError
        if taxes and tax <= taxes[-1] + _INPUT_ROUNDING * abs(tax):
            turns_again = (passive != stretches[-1]) & (stretches[-1] != stretches[-2])
            if not turns_again.any():
                stretches[-1] = passive
                continue
            tax = max(tax, math.nextafter(taxes[-1], math.inf))
        taxes.append(tax)
        stretches.append(passive)
    return np.array(taxes), np.array(stretches)
