"""What a policy costs and whom it serves, worked out on the joint queues without simulating."""

import warnings
from typing import Any

import numpy as np

from beamlib.base.checks import InputError, Progress, checked_progress, part_of
from beamlib.base.memory import BUDGET
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.schedulers.catalogue import SCHEDULERS, has_memory, is_fitted
from beamlib.schedulers.own import Scheduler
from beamlib.schedulers.rule import choice_chances
from beamlib.simulation.rules import rule_for
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import fell_back, tune
from beamlib.solvers.all_queues.joint_chain import choices, count_choices
from beamlib.solvers.all_queues.optimal_cost import (
    joint_shape,
    joint_states,
    long_run_cost,
    require_solvable,
    solver_bytes,
)

_RULE_SHARE = 0.1  # of the progress bar, for building the policy's tables
_TUNING_SHARE = 0.8
# The codes of a service map. Those of the first and the second add up to that of both.
_FIRST = 1
_SECOND = 2
_DRAWN = 4
# About how many sweeps a solve takes: a long buffer is slow to forget its start.
_LEAST_SWEEPS = 150
_SWEEPS_PER_PACKET = 20


def exact_cost(
    scenario: Scenario,
    policy: str | Scheduler,
    *,
    progress: Progress | bool | None = None,
    **options: Any,
) -> float:
    """Compute one scheduler's long-run cost per slot, with no sampling error.

    The cost is Σ π(x)·cost(x). Here x lists all the queue lengths, and π is the long-run
    distribution of x under this scheduler.

    Args:
        scenario: A `Scenario` that is small enough for `optimal_cost`.
        policy: A scheduler's name, or a `Scheduler`. "rr" and "pf" are not allowed, because their
            choices depend on the past.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.
        **options: Arguments of `compare`, such as `discount` or `skip_empty`.

    Returns:
        The cost per slot.

    Example:
        >>> import beamlib as bl
        >>> small = bl.preset("small")
        >>> round(bl.exact_cost(small, "whittle"), 2), round(bl.exact_cost(small, "lqf"), 2)
        (19.91, 25.23)
    """
    threads = options.pop("threads", None)
    settings = Settings.of(**options | {"policies": [policy]})
    progress = checked_progress(progress)
    if has_memory(policy):
        raise InputError(
            f"{SCHEDULERS[str(policy)].label} ({policy}) remembers the past when it chooses users, "
            "so its cost cannot be computed exactly. Use compare to simulate this scheduler."
        )
    require_solvable(checked_scenario(scenario))
    if is_fitted(policy):
        if not tune(scenario, part_of(progress, 0, _TUNING_SHARE), threads).has_won:
            warnings.warn(fell_back(), stacklevel=2)
        progress = part_of(progress, _TUNING_SHARE, 1)
    cost = policy_cost(scenario, settings, progress)
    progress(1.0)
    return cost


def policy_cost(scenario: Scenario, settings: Settings, progress: Progress) -> float:
    """`settings` holds one policy, without a memory, and its options."""
    [policy] = settings.policies
    with BUDGET.reserve(solver_bytes(scenario, choices=True), progress):
        rule = rule_for(policy, scenario, settings.rule_options, part_of(progress, 0, _RULE_SHARE))
        chances = choice_chances(scenario, rule)
        cost, _ = long_run_cost(scenario, chances, part_of(progress, _RULE_SHARE, 1))
        return cost


def service_map(
    scenario: Scenario, settings: Settings, policy: str, pair: tuple[int, int], others: list[int]
) -> np.ndarray:
    """Whom of a pair a policy serves, by their queue lengths; the rest are as in `others`.

    0 is neither, 1 the first, 2 the second, 3 both, and 4 a tie that is drawn at random. Every
    link is clear.
    """
    lengths = np.arange(scenario.buffer + 1)
    queues = [np.full((len(lengths), len(lengths)), length) for length in others]
    first_user, second_user = pair
    queues[first_user], queues[second_user] = np.meshgrid(lengths, lengths, indexing="ij")
    states = np.ravel_multi_index(queues, joint_shape(scenario.users, scenario.buffer))
    with BUDGET.reserve(solver_bytes(scenario, choices=True)):
        rule = rule_for(policy, scenario, settings.rule_options)
        chances = choice_chances(scenario, rule)[:, states]

    def chance_served(user: int) -> np.ndarray:
        chosen = np.tensordot(choices(scenario)[:, user], chances, axes=1)
        return chosen * (queues[user] > 0)

    first = chance_served(first_user)
    second = chance_served(second_user)
    drawn = ~(np.isclose(first, first.round()) & np.isclose(second, second.round()))
    served = _FIRST * first.round() + _SECOND * second.round()
    return np.where(drawn, _DRAWN, served).astype(np.int8)


def solver_work(scenario: Scenario) -> int:
    """States × choices × sweeps of one solve, roughly."""
    sweeps = _LEAST_SWEEPS + _SWEEPS_PER_PACKET * scenario.buffer
    return joint_states(scenario) * count_choices(len(scenario.users), scenario.beams) * sweeps
