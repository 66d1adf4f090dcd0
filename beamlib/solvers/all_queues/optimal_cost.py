"""The exact long-run cost of a small scenario, at best or under a given policy."""

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import (
    TINY,
    ConvergenceError,
    InputError,
    Progress,
    checked_progress,
    quoted,
)
from beamlib.base.memo import Memo
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.model.law import law_of, link_chances, link_states
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.model.user import User
from beamlib.solvers.all_queues.joint_chain import chain_of, choice_masks, choices, count_choices
from beamlib.solvers.all_queues.value_iteration import BEST_POLICY, MIXER_ARRAYS, rounds

MAX_STATES = 210_000
MAX_STATES_TIMES_CHOICES = 20_000_000
MAX_SWEEPS = 5_000_000
_MAX_WORK = 10**10  # sweeps × states × choices
_SWEEPS_ALWAYS_ALLOWED = 100_000  # whatever work they take
_TOLERANCE = 1e-7
_SHORT_STEPS = 8  # the most that two users' four batches add up to, if sparse LU is to stay sparse
# This many users, or two with this buffer, are past MAX_STATES: advice need not look further.
_USERS_NEVER_FITTING = 20
_BUFFER_NEVER_FITTING = 500
_optima = Memo(most=16)


class Optimum(NamedTuple):
    cost: float
    plan: np.ndarray  # by the users' states: a bit for each served user


def joint_shape(users: Sequence[User], buffer: int) -> list[int]:
    return [link_states(user) * (buffer + 1) for user in users]


def joint_states(scenario: Scenario) -> int:
    return math.prod(joint_shape(scenario.users, scenario.buffer))


def _is_flat(scenario: Scenario) -> bool:
    """Whether the states form a line, or a plane with short steps: sparse LU is then quick."""
    reach = sum(user.arrival_batch + user.service_batch for user in scenario.users)
    return len(scenario.users) == 1 or (len(scenario.users) == 2 and reach <= _SHORT_STEPS)


def solver_bytes(scenario: Scenario, *, choices: bool) -> int:
    """The most that a solve holds at once; `choices` adds a given policy's chances."""
    users = len(scenario.users)
    # Counted in arrays of one number for each joint state, with room to spare.
    sweep_arrays = 22  # costs, values, changes, roundings and their temporaries
    user_arrays = 4 * users  # each user's own state, and the runs of its events
    arrays = MIXER_ARRAYS + sweep_arrays + user_arrays
    if choices:
        arrays += 2 * count_choices(users, scenario.beams)  # the chances, and a copy
        arrays += 4 * users  # the states, queues, ranks and odds that they are made from
    per_state = FLOAT_BYTES * arrays
    if _is_flat(scenario):
        per_state += 4000  # the transition matrix and its LU factors
    small_objects = 200_000
    return per_state * joint_states(scenario) + small_objects


def _fits(users: Sequence[User], beams: int, buffer: int) -> bool:
    states = math.prod(joint_shape(users, buffer))
    return (
        states <= MAX_STATES
        and states * count_choices(len(users), beams) <= MAX_STATES_TIMES_CHOICES
    )


def _alternating_links(scenario: Scenario) -> list[str]:
    """The users whose link changes in every slot, so that two of them never forget their start."""
    users = zip(scenario.labels, scenario.users, strict=True)
    return [label for label, user in users if link_chances(user) == (1, 1)]


def is_solvable(scenario: Scenario) -> bool:
    fits = _fits(scenario.users, scenario.beams, scenario.buffer)
    return fits and len(_alternating_links(scenario)) < 2


def require_solvable(scenario: Scenario) -> None:
    if is_solvable(scenario):
        return
    if not _fits(scenario.users, scenario.beams, scenario.buffer):
        raise InputError(
            f"Too large to solve exactly: {_why_too_large(scenario)}. Reduce "
            f"{_what_to_shrink(scenario)}."
        )
    first, second = _alternating_links(scenario)[:2]
    raise InputError(
        f"The links of {quoted(first)} and {quoted(second)} both change between blocked and not "
        "blocked in every slot. So the long-run cost depends on how these links start. Make a "
        "blockage last longer than one slot."
    )


def _why_too_large(scenario: Scenario) -> str:
    if joint_states(scenario) <= MAX_STATES:
        return (
            "there are too many ways to choose the users in each of the "
            f"{joint_states(scenario):,} joint states (states of all queues together)"
        )
    links = ", with their links," if any(user.blocked_share for user in scenario.users) else ""
    return (
        f"{len(scenario.users)} queues of 0 to {scenario.buffer:,} packets{links} have over "
        f"{MAX_STATES:,} joint states (states of all queues together)"
    )


def _what_to_shrink(scenario: Scenario) -> str:
    users = scenario.users
    counts = range(1, min(len(users), _USERS_NEVER_FITTING))
    buffers = range(1, min(scenario.buffer, _BUFFER_NEVER_FITTING))
    fewer = max(count for count in counts if _fits(users[:count], scenario.beams, scenario.buffer))
    fitting = [buffer for buffer in buffers if _fits(users, scenario.beams, buffer)]
    if fitting:
        return f"the buffer to {max(fitting)} or the number of users to {fewer}"
    return f"the number of users to {fewer}"


def optimal_cost(scenario: Scenario, *, progress: Progress | bool | None = None) -> float:
    """Compute the lowest long-run cost per slot that any scheduler can reach.

    It solves the Bellman equation of all the queues together, by relative value iteration:

        g + h(x) = min over u of (cost(x, u) + E[h(x') | x, u])

    Here x lists all the queue lengths, u is a choice of at most `beams` users, h is the relative
    value of a state, and g is the optimal cost.

    Args:
        scenario: A `Scenario` with at most 210,000 joint states. Without blockage, it has (buffer +
            1)^users of them.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.

    Returns:
        The optimal cost g.

    Raises:
        InputError: The scenario is too large. `lower_bound` works for any size.
        ConvergenceError: The iteration did not converge.

    Example:
        >>> import beamlib as bl
        >>> round(bl.optimal_cost(bl.preset("small")), 2)
        17.93
    """
    progress = checked_progress(progress)
    cost = optimum(checked_scenario(scenario), progress).cost
    progress(1.0)
    return cost


def optimum(scenario: Scenario, progress: Progress) -> Optimum:
    require_solvable(scenario)

    def solve() -> Optimum:
        with BUDGET.reserve(solver_bytes(scenario, choices=False), progress):
            cost, best = long_run_cost(scenario, BEST_POLICY, progress)
        masks = choice_masks(choices(scenario))
        return Optimum(cost, masks[best].reshape(joint_shape(scenario.users, scenario.buffer)))

    if any(callable(user.holding) for user in scenario.users):
        return solve()  # a function may answer differently next time
    return _optima.get(scenario, solve)


def long_run_cost(
    scenario: Scenario, chances: np.ndarray, progress: Progress
) -> tuple[float, np.ndarray]:
    """The cost under `chances` (by choice and state); for `BEST_POLICY`, the choices too."""
    sets = choices(scenario)
    shape = joint_shape(scenario.users, scenario.buffer)
    laws = [law_of(user, scenario.buffer) for user in scenario.users]
    chain = chain_of(laws, sets, list(np.indices(shape, np.int32).reshape(len(shape), -1)))
    affordable = _MAX_WORK // (len(chain.holding) * len(sets))
    most_sweeps = min(MAX_SWEEPS, max(_SWEEPS_ALWAYS_ALLOWED, affordable))
    done = 0.0
    floor = -math.inf
    ceiling = math.inf
    for latest in rounds(chain, chances, _TOLERANCE, may_solve=_is_flat(scenario)):
        # A rare, full state's value can dwarf the mean cost. Its rounding error is as rare.
        low, high = latest.bracket_less_rounding()
        size = max(abs(low), abs(high), TINY)
        if high - low <= _TOLERANCE * size:
            return float(low + high) / 2, latest.best
        floor = max(floor, (latest.change - latest.rounding).min())
        ceiling = min(ceiling, (latest.change + latest.rounding).max())
        if latest.swept >= most_sweeps:
            break
        # The share of the wanted digits that are known.
        done = max(done, math.log((high - low) / size) / math.log(_TOLERANCE))
        progress(done)
    raise ConvergenceError(
        f"The exact calculation (value iteration) did not converge in {latest.swept:,} rounds. The "
        f"cost is only known to lie between {floor:.9g} and {ceiling:.9g}. With a smaller buffer, "
        "the calculation needs fewer rounds."
    )
