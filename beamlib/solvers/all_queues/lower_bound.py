"""A cost that no scheduler can beat: the better of the relaxation and a truncated system.

The truncated system keeps only the joint states of least holding cost, and discards, free of
charge, any arrival that would leave them. It can copy any scheduler of the real system with queues
that are never longer, so its optimum is no higher. Every round of value iteration bounds that from
below.
"""

import itertools
import math

from beamlib.base.checks import TINY, Progress, checked_progress, part_of, whole_number
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.model.law import link_states
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.solvers.all_queues.joint_chain import JointChain, count_choices
from beamlib.solvers.all_queues.optimal_cost import joint_states
from beamlib.solvers.all_queues.relaxation import relaxed_cost
from beamlib.solvers.all_queues.truncation import truncated_chain
from beamlib.solvers.all_queues.value_iteration import BEST_POLICY, MIXER_ARRAYS, rounds

MAX_TRUNCATED_STATES = 10_000_000
_MOST_USERS = 12
_MOST_CHOICES = 700
_TOLERANCE = 5e-4
_MOST_SWEEPS = 2_000  # of the largest system; smaller ones get more
_BUDGET_SHARE = 0.7  # the rest is left for other work, such as simulations beside this
_RELAXATION_SHARE = 0.02  # of the progress bar

# A system's size is the number of sets of queue lengths that it keeps.
_SMALLEST_SYSTEM = 2_000
_QUICK_SYSTEM = 50_000  # any system may take the work of sweeping this one `_MOST_SWEEPS` times
_GROWTH = 8  # from each system to the next


def lower_bound(
    scenario: Scenario, *, states: int | None = None, progress: Progress | bool | None = None
) -> float:
    """Compute a long-run cost per slot that no scheduler can go below.

    It works for a scenario of any size. It uses Whittle's relaxation, in which at most B beams are
    used on average, rather than in every slot:

        bound = max over μ ≥ 0 of (Σ gᵢ(μ) − μ·B)

    Here gᵢ(μ) is the lowest average cost of user i alone, if each slot with a beam costs μ more.
    For a small scenario that is not overloaded, this bound can be far below the optimal cost.

    Args:
        scenario: A `Scenario`.
        states: If given, a smaller system with at most this many joint states (combinations of
            queue lengths) is solved too, where the scenario allows it. The higher of the two bounds
            is returned. More states take longer, and usually give a higher bound.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.

    Returns:
        The bound, as a cost per slot.

    Example:
        >>> import beamlib as bl
        >>> small = bl.preset("small")
        >>> round(bl.lower_bound(small), 1), round(bl.optimal_cost(small), 1)
        (4.3, 17.9)
    """
    scenario, progress = checked_scenario(scenario), checked_progress(progress)
    if states is None:
        bound = relaxed_cost(scenario, progress)
    else:
        states = whole_number("states", states, 1, MAX_TRUNCATED_STATES)
        bound = _better_bound(scenario, states, progress)
    progress(1.0)
    return bound


def _better_bound(scenario: Scenario, states: int, progress: Progress) -> float:
    floor = relaxed_cost(scenario, part_of(progress, 0, _RELAXATION_SHARE))
    if not can_truncate(scenario):
        return floor
    return truncated_bound(scenario, states, floor, part_of(progress, _RELAXATION_SHARE, 1))


def can_truncate(scenario: Scenario) -> bool:
    """With a beam each the relaxation is exact; with many choices too few states are affordable."""
    users = len(scenario.users)
    return (
        scenario.beams < users <= _MOST_USERS
        and count_choices(users, scenario.beams) <= _MOST_CHOICES
    )


def truncated_bound(scenario: Scenario, most: int, floor: float, progress: Progress) -> float:
    """The better of `floor` and the truncated system's bound."""
    per_state = _bytes_per_state(scenario)
    most = min(most, joint_states(scenario), states_in_budget(scenario))
    links = math.prod(map(link_states, scenario.users))
    if most < links:  # not even the empty queues fit
        return floor
    with BUDGET.reserve(most * per_state + _fixed_bytes(scenario), progress):
        progress(0.0)
        return _best_of_growing_systems(scenario, most // links, floor, progress)


def states_in_budget(scenario: Scenario) -> int:
    """The joint states that `truncated_bound` has memory for."""
    return int(_BUDGET_SHARE * BUDGET.total) // _bytes_per_state(scenario)


def _bytes_per_state(scenario: Scenario) -> int:
    """Counted in arrays of one number for each joint state, with room to spare."""
    sweep_arrays = 20  # costs, values, changes, roundings and their temporaries
    user_arrays = 2 * len(scenario.users)  # each user's own state, and the runs of its events
    stack_arrays = scenario.beams
    return FLOAT_BYTES * (MIXER_ARRAYS + sweep_arrays + user_arrays + stack_arrays)


def _fixed_bytes(scenario: Scenario) -> int:
    law_arrays = 25  # for each user, by queue length: its law and its weights
    small_objects = 500_000
    return FLOAT_BYTES * law_arrays * len(scenario.users) * scenario.buffer + small_objects


def _best_of_growing_systems(
    scenario: Scenario, most: int, floor: float, progress: Progress
) -> float:
    """Long queues settle slowly, so with few users a smaller system can prove more."""
    sizes = [most]
    while sizes[0] >= _GROWTH * _SMALLEST_SYSTEM:
        sizes.insert(0, sizes[0] // _GROWTH)
    # A smaller system gets more sweeps, for about half the work of the largest.
    paid_size = max(most // 2, _QUICK_SYSTEM)
    queue_growth = _GROWTH ** (1 / len(scenario.users))
    best = floor
    swept = 0
    for smaller, size in itertools.pairwise([0, *sizes]):
        most_sweeps = _MOST_SWEEPS * max(1, paid_size // size)
        # The sweeps that it needs grow at least as its queues do.
        if swept * queue_growth > most_sweeps:
            break
        before = best
        part = part_of(progress, smaller / most, size / most)
        best, swept = _raised(best, truncated_chain(scenario, size), most_sweeps, part)
        if before > floor and best - before <= _TOLERANCE * abs(best):  # more states add nothing
            break
    return best


def _raised(
    floor: float, chain: JointChain, most_sweeps: int, progress: Progress
) -> tuple[float, int]:
    """The better of `floor` and what value iteration proves, and the sweeps that it took."""
    steps_per_sweep = len(chain.first_run)  # one for each event and one for the costs; each rounds
    done = 0.0
    for latest in rounds(chain, BEST_POLICY, _TOLERANCE):
        # A state's error comes from its neighbours' values too, so the largest counts for all.
        error = steps_per_sweep * latest.rounding.max()
        floor = max(floor, float(latest.change.min() - error))
        high = latest.change.max()
        gap = (high - floor) / max(abs(high), TINY)
        if gap <= _TOLERANCE or latest.swept >= most_sweeps:
            break
        done = max(done, math.log(gap) / math.log(_TOLERANCE), latest.swept / most_sweeps)
        progress(done)
    return floor, latest.swept
