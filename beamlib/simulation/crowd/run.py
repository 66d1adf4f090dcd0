"""Simulates several policies on crowds of arms."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from beamlib.base.checks import InputError, Progress, checked_progress, part_of, whole_number
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.base.threads import checked_threads, in_threads
from beamlib.model.kinds_of_arms import Kinds, states_out_of_reach
from beamlib.simulation.caveats import COST_DRIFTS, Doubt, library_warning
from beamlib.simulation.crowd.given_arms import SMALLER, arms_bytes, checked_kinds
from beamlib.simulation.crowd.one_run import KEPT_SLOTS, Runner, kept_slots, moves_of
from beamlib.simulation.crowd.policies import (
    POLICIES,
    RANKS_ALIKE,
    NoIndexError,
    ranks_alike,
    table_for,
)
from beamlib.simulation.crowd.result import (
    Crowd,
    is_clear_of_zero,
    per_kind_of,
    shares_of,
    summary_of,
    unsettled_policies,
)
from beamlib.simulation.crowd.settings import (
    MAX_SLOTS,
    CrowdSettings,
    count_moves,
)
from beamlib.simulation.settling import stretch_edges
from beamlib.solvers.any_arm.indices import solver_bytes
from beamlib.solvers.any_arm.relaxation import relax

_TABLES_SHARE = 0.1  # of the progress bar
_NUMBERS_PER_MIXED_ARM = 5  # while the ID policy's arms are put in order
_BYTES_PER_MOVE = 250  # mostly the linear program's
_NUMBERS_PER_SLOT = 3  # its cost, that per arm, and its place among the snapshots
_RUN_OVERHEAD = 250_000  # bytes: the snapshots, the tables of results and other small things


def compare_arms(
    arm: Sequence[Any],
    copies: int | Sequence[int],
    active: int,
    policies: Sequence[str] = CrowdSettings.policies,
    slots: int = CrowdSettings.slots,
    warmup: int | None = None,
    replications: int = CrowdSettings.replications,
    seed: int = CrowdSettings.seed,
    *,
    at_most: bool = False,
    discount: float = CrowdSettings.discount,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Crowd:
    """Simulate N arms, of one kind or of several, of which M are active in each slot.

    All arms start in their first state. Costs are per arm and slot. They are compared with the
    lower bound from the relaxation, in which M arms are active only on average. That is a linear
    program over the shares y(s, u) of the arms that are in the state s and take the action u:

        minimise Σ y(s, u)·cᵤ(s), where y is stationary, Σ y = 1 and Σ y(s, active) = M / N

    With several kinds, each kind's shares add up to its part of the crowd. With `at_most`, the last
    "=" becomes "≤".

    Args:
        arm: Two transition matrices and two cost vectors, in the order of `solve_arm`. It may also
            be a list of such arms, one for each kind. The kinds are numbered from 0.
        copies: The number N of arms, or a list with the number of each kind.
        active: The number M of active arms.
        policies: Any of "whittle", "myopic", "id" and "random". docs/arms.md describes them.
        slots: The length of each run, including the warm-up.
        warmup: The number of slots at the start that are not measured. The default is a quarter of
            the run.
        replications: The number of independent runs.
        seed: Chooses the random numbers.
        at_most: Whether fewer than M arms may be active. Whittle then leaves an arm passive unless
            its index is negative, and the myopic policy unless being active is cheaper in this
            slot. The ID policy forces no arm to be active. The random policy still picks M arms.
        discount: The discount of Whittle's index. The simulated costs are never discounted.
        threads: The most threads to use. By default it is chosen from the number of cores.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.

    Returns:
        A `Crowd`.

    Warns:
        UserWarning: The arm has no Whittle index ("Whittle is left out"), a policy gives every
            state the same priority, the runs have not reached steady state ("Not settled"), or the
            start leaves states out of reach.

    Example:
        >>> import beamlib as bl
        >>> arm = bl.example_arm("repair")
        >>> result = bl.compare_arms(arm, copies=50, active=10, policies=["whittle", "random"])
        >>> print(result.summary[["cost", "gap"]].round(2))
                 cost  gap
        policy
        whittle  1.22  0.0
        random   2.43  1.0
    """
    if warmup is None:
        warmup = whole_number("slots", slots, 1, MAX_SLOTS) // 4
    settings = CrowdSettings(policies, slots, warmup, replications, seed, discount, at_most)
    progress = checked_progress(progress)
    kinds = checked_kinds(arm, copies, progress)
    active = whole_number("active (how many of the copies are active)", active, 0, kinds.copies)
    [crowd] = simulate_crowds([kinds], active / kinds.copies, settings, progress, threads)
    if sentence := _out_of_reach_sentence(kinds):
        warnings.warn(sentence, stacklevel=2)
    for policy, reason in crowd.left_out.items():
        warnings.warn(f"{POLICIES[policy].label} is left out. {reason}", stacklevel=2)
    for policy in crowd.ranks_alike:
        warnings.warn(f"{POLICIES[policy].label} {RANKS_ALIKE}", stacklevel=2)
    if crowd.unsettled:
        who = ", ".join(crowd.unsettled)
        warnings.warn(library_warning(Doubt.UNSETTLED, who, sign=COST_DRIFTS), stacklevel=2)
    return crowd


def _out_of_reach_sentence(kinds: Kinds) -> str:
    for kind, arm in enumerate(kinds.arms):
        if states := states_out_of_reach(arm):
            whose = f"An arm of kind {kind}" if len(kinds.arms) > 1 else "The arm"
            return (
                f"{whose} starts in state 0, and can never reach state {states[0]} from there. The "
                "bound may use states that are out of reach, and so may describe another system. "
                "To simulate arms of several kinds, pass a list of arms and a list of copies."
            )
    return ""


def simulate_crowds(
    crowds: Sequence[Kinds],
    share: float,
    settings: CrowdSettings,
    progress: Progress,
    threads: int | None = None,
) -> list[Crowd]:
    """The crowds differ only in size. That `share` of each must be a whole number of arms."""
    largest = max(crowds, key=lambda kinds: kinds.copies)
    settings.check_size(largest)
    threads = checked_threads(threads)
    with BUDGET.reserve(_bytes_needed(largest, settings, threads), progress, SMALLER):
        relaxation = relax(largest, share, settings.at_most)
        tables = {}
        left_out = {}
        report = part_of(progress, 0, _TABLES_SHARE)
        for policy in settings.policies:
            try:
                tables[policy] = table_for(
                    policy, largest, relaxation, settings.discount, settings.at_most, report
                )
            except NoIndexError as reason:
                left_out[policy] = str(reason)
        if not tables:
            raise InputError(f"{left_out['whittle']} Choose another policy.")
        moves = moves_of(largest)
        runners = [Runner(kinds, moves, round(share * kinds.copies), settings) for kinds in crowds]
        jobs = {
            (at, policy, replication): partial(runner.run, table, replication)
            for replication in range(settings.replications)
            for at, runner in enumerate(runners)
            for policy, table in tables.items()
        }
        finished = in_threads(list(jobs.values()), threads, part_of(progress, _TABLES_SHARE, 1))
    reading_of = dict(zip(jobs, finished, strict=True))
    bound = relaxation.cost
    costs = largest.costs
    edges = stretch_edges(settings.slots, settings.warmup)
    unit = abs(bound) if is_clear_of_zero(costs, relaxation) else np.nan
    alike = [name for name, table in tables.items() if ranks_alike(name, table, largest.states)]

    def crowd_of(at: int, copies: int) -> Crowd:
        readings = {
            policy: [reading_of[at, policy, each] for each in range(settings.replications)]
            for policy in tables
        }
        return Crowd(
            copies,
            round(share * copies),
            bound,
            summary_of(readings, bound, unit),
            shares_of(readings, kept_slots(settings.slots)),
            left_out,
            unsettled_policies(readings, costs, bound, edges, settings.warmup),
            tuple(alike),
            per_kind_of(readings),
        )

    return [crowd_of(at, kinds.copies) for at, kinds in enumerate(crowds)]


def _bytes_needed(kinds: Kinds, settings: CrowdSettings, threads: int) -> int:
    followed = kinds.copies if "id" in settings.policies else 0
    if len(kinds.arms) > 1:
        followed *= _NUMBERS_PER_MIXED_ARM
    one_run = FLOAT_BYTES * (followed + _NUMBERS_PER_SLOT * settings.slots) + _RUN_OVERHEAD
    runs = len(settings.policies) * settings.replications
    # The first run's shares, with their copies in the table, and two numbers for each kind and run.
    kept = 6 * KEPT_SLOTS * kinds.states * len(settings.policies) + 6 * runs * len(kinds.arms)
    solving = max(solver_bytes(int(kinds.sizes.max())), _BYTES_PER_MOVE * count_moves(kinds))
    return arms_bytes(kinds.sizes) + solving + threads * one_run + FLOAT_BYTES * kept
