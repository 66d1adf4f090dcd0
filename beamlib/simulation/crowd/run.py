"""Simulates several policies on crowds of one arm."""

import warnings
from collections.abc import Sequence
from functools import partial
from typing import Any

import numpy as np

from beamlib.base.checks import InputError, Progress, checked_progress, part_of, whole_number
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.base.threads import checked_threads, in_threads
from beamlib.model.arm import Arm, checked_arm, count_states
from beamlib.simulation.caveats import COST_DRIFTS, Doubt, library_warning
from beamlib.simulation.crowd.kernels import Moves, Run, advance_counts, advance_each_arm
from beamlib.simulation.crowd.policies import (
    POLICIES,
    RANKS_ALIKE,
    NoIndexError,
    ranks_alike,
    table_for,
)
from beamlib.simulation.crowd.result import (
    Crowd,
    CrowdRun,
    is_clear_of_zero,
    shares_of,
    summary_of,
    unsettled_policies,
)
from beamlib.simulation.crowd.settings import (
    MAX_COPIES,
    MAX_SLOTS,
    CrowdSettings,
    count_moves,
    steps_per_slot,
)
from beamlib.simulation.settling import stretch_edges
from beamlib.solvers.any_arm.indices import solver_bytes
from beamlib.solvers.any_arm.relaxation import relax

KEPT_SLOTS = 50  # at each end of the first run
_TABLES_SHARE = 0.1  # of the progress bar
_STEPS_PER_CHUNK = 2_000_000  # between two chunks a run can be stopped
_BYTES_PER_MOVE = 250  # mostly the linear program's
_NUMBERS_PER_SLOT = 3  # its cost, that per arm, and its place among the snapshots
_RUN_OVERHEAD = 250_000  # bytes: the snapshots, the tables of results and other small things
_SMALLER = "Use fewer copies or slots, or an arm with fewer states."


def compare_arms(
    arm: Sequence[Any],
    copies: int,
    active: int,
    policies: Sequence[str] = CrowdSettings.policies,
    slots: int = CrowdSettings.slots,
    warmup: int | None = None,
    replications: int = CrowdSettings.replications,
    seed: int = CrowdSettings.seed,
    *,
    discount: float = CrowdSettings.discount,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Crowd:
    """Simulate N identical arms, of which exactly M are active in each slot.

    All arms start in the first state. Costs are per arm and slot. They are compared with the lower
    bound from the relaxation, in which M arms are active only on average. That is a linear program
    over the shares y(s, u) of the arms that are in the state s and take the action u:

        minimise Σ y(s, u)·cᵤ(s), where y is stationary, Σ y = 1 and Σ y(s, active) = M / N

    Args:
        arm: Two transition matrices and two cost vectors, in the order of `solve_arm`.
        copies: The number N of arms.
        active: The number M of active arms.
        policies: Any of "whittle", "myopic", "id" and "random". docs/arms.md describes them.
        slots: The length of each run, including the warm-up.
        warmup: The number of slots at the start that are not measured. The default is a quarter of
            the run.
        replications: The number of independent runs.
        seed: Chooses the random numbers.
        discount: The discount of Whittle's index. The simulated costs are never discounted.
        threads: The most threads to use. By default it is chosen from the number of cores.
        progress: A function that is called with the share of the work done, from 0 to 1.

    Returns:
        A `Crowd`.

    Warns:
        UserWarning: The arm has no Whittle index ("Whittle is left out"), a policy gives every
            state the same priority, or the runs have not reached steady state ("Not settled").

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
    settings = CrowdSettings(policies, slots, warmup, replications, seed, discount)
    copies = whole_number("copies", copies, 1, MAX_COPIES)
    active = whole_number("active (how many of the copies are active)", active, 0, copies)
    progress = checked_progress(progress)
    with BUDGET.reserve(_arm_bytes(count_states(arm)), progress, _SMALLER):
        checked = checked_arm(arm)
    [crowd] = simulate_crowds(checked, [copies], active / copies, settings, progress, threads)
    for policy, reason in crowd.left_out.items():
        warnings.warn(f"{POLICIES[policy].label} is left out. {reason}", stacklevel=2)
    for policy in crowd.ranks_alike:
        warnings.warn(f"{POLICIES[policy].label} {RANKS_ALIKE}", stacklevel=2)
    if crowd.unsettled:
        who = ", ".join(crowd.unsettled)
        warnings.warn(library_warning(Doubt.UNSETTLED, who, sign=COST_DRIFTS), stacklevel=2)
    return crowd


def simulate_crowds(
    arm: Arm,
    sizes: Sequence[int],
    share: float,
    settings: CrowdSettings,
    progress: Progress,
    threads: int | None = None,
) -> list[Crowd]:
    """A crowd of each size, with that `share` of it active; it must be a whole number of arms."""
    settings.check_size(arm, max(sizes))
    threads = checked_threads(threads)
    with BUDGET.reserve(_bytes_needed(arm, max(sizes), settings, threads), progress, _SMALLER):
        relaxation = relax(arm, share)
        tables = {}
        left_out = {}
        for policy in settings.policies:
            try:
                tables[policy] = table_for(
                    policy, arm, relaxation, settings.discount, part_of(progress, 0, _TABLES_SHARE)
                )
            except NoIndexError as reason:
                left_out[policy] = str(reason)
        if not tables:
            raise InputError(f"{left_out['whittle']} Choose another policy.")
        run = partial(_run, arm, _moves(arm), settings, share)
        jobs = {
            (copies, policy, replication): partial(run, copies, policy, table, replication)
            for replication in range(settings.replications)
            for copies in sizes
            for policy, table in tables.items()
        }
        finished = in_threads(list(jobs.values()), threads, part_of(progress, _TABLES_SHARE, 1))
    reading_of = dict(zip(jobs, finished, strict=True))
    bound = relaxation.cost
    edges = stretch_edges(settings.slots, settings.warmup)
    unit = abs(bound) if is_clear_of_zero(arm, relaxation) else np.nan

    def crowd_of(copies: int) -> Crowd:
        readings = {
            policy: [reading_of[copies, policy, each] for each in range(settings.replications)]
            for policy in tables
        }
        return Crowd(
            copies,
            round(share * copies),
            bound,
            summary_of(readings, bound, unit),
            shares_of(readings, _kept_slots(settings.slots)),
            left_out,
            unsettled_policies(readings, arm, bound, edges, settings.warmup),
            tuple(policy for policy, table in tables.items() if ranks_alike(policy, table)),
        )

    return [crowd_of(copies) for copies in sizes]


def _bytes_needed(arm: Arm, copies: int, settings: CrowdSettings, threads: int) -> int:
    followed = copies if "id" in settings.policies else 0
    one_run = FLOAT_BYTES * (followed + _NUMBERS_PER_SLOT * settings.slots) + _RUN_OVERHEAD
    states = len(arm.passive_costs)
    solving = max(solver_bytes(states), _BYTES_PER_MOVE * count_moves(arm))
    return _arm_bytes(states) + solving + threads * one_run


def _arm_bytes(states: int) -> int:
    return 2 * FLOAT_BYTES * states**2


def _moves(arm: Arm) -> Moves:
    targets = []
    up_to = []
    if_not_earlier = []
    for chances in (*arm.passive_moves, *arm.active_moves):
        likeliest_first = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)]
        ordered = chances[likeliest_first]
        from_here_on = np.cumsum(ordered[::-1])[::-1]
        targets.append(likeliest_first)
        up_to.append(np.cumsum(ordered))
        if_not_earlier.append(ordered / from_here_on)
    return Moves(
        starts=np.cumsum([0, *map(len, targets)], dtype=np.int64),
        targets=np.concatenate(targets, dtype=np.int64),
        chance_up_to=np.concatenate(up_to),
        chance_if_not_earlier=np.concatenate(if_not_earlier),
        costs=np.concatenate([arm.passive_costs, arm.active_costs]),
    )


def _kept_slots(slots: int) -> np.ndarray:
    first = np.arange(min(slots, KEPT_SLOTS))
    return np.union1d(first, slots - 1 - first)


def _start(states: int, copies: int, arms_followed: int, slots: int, kept: np.ndarray) -> Run:
    counts, next_counts, served, pool, picked = np.zeros((5, states), np.int64)
    counts[0] = copies
    snapshot_of = np.full(slots, -1, np.int64)
    snapshot_of[kept] = np.arange(len(kept))
    return Run(
        counts,
        next_counts,
        served,
        pool,
        picked,
        own_states=np.zeros(arms_followed, np.int64),
        costs=np.zeros(slots),
        snapshot_of=snapshot_of,
        snapshots=np.zeros((len(kept), states), np.int64),
    )


def _run(
    arm: Arm,
    moves: Moves,
    settings: CrowdSettings,
    share: float,
    copies: int,
    policy: str,
    table: Any,  # as `table_for` gives it
    replication: int,
    report: Progress,
) -> CrowdRun:
    slots = settings.slots
    follows_arms = policy == "id"
    kept = _kept_slots(0 if replication else slots)
    run = _start(len(arm.passive_costs), copies, copies if follows_arms else 0, slots, kept)
    seeds = np.random.SeedSequence(settings.seed, spawn_key=[replication])
    rng = np.random.default_rng(seeds)
    advance = advance_each_arm if follows_arms else advance_counts
    chunk = 1 + _STEPS_PER_CHUNK // (copies if follows_arms else steps_per_slot(arm, copies))
    active = round(share * copies)
    for start in range(0, slots, chunk):
        report(start / slots)
        advance(moves, run, table, copies, active, start, min(slots, start + chunk), rng)
    measured = run.costs[settings.warmup :] / copies
    edges = stretch_edges(slots, settings.warmup)
    over_time = np.add.reduceat(run.costs, edges[:-1]) / (copies * np.diff(edges))
    return CrowdRun(measured.mean(), over_time, run.snapshots / copies)
