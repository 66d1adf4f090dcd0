"""Simulates several schedulers on the same arrivals and channels."""

import math
import warnings
from collections.abc import Sequence
from dataclasses import fields
from functools import partial

import numpy as np

from beamlib.base.checks import (
    Progress,
    checked_progress,
    no_progress,
    part_of,
    parts_of,
)
from beamlib.base.memory import BUDGET
from beamlib.base.threads import checked_threads, in_threads
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.schedulers.catalogue import PAPER_SCHEDULERS
from beamlib.schedulers.own import Scheduler
from beamlib.schedulers.rule import Rule
from beamlib.simulation.batch import Batch, block_schedule, build_system
from beamlib.simulation.kernels.layout import BLOCK_SLOTS, REPLICATIONS
from beamlib.simulation.memory_needed import batch_bytes, result_bytes, rules_bytes
from beamlib.simulation.rare_queues import understated
from beamlib.simulation.result import Result, build_result, tuning_of
from beamlib.simulation.rules import rule_for
from beamlib.simulation.samples import Readings, Runs
from beamlib.simulation.settings import STRETCHES, Settings
from beamlib.simulation.tuning.tune import Tuning, fell_back, is_remembered, tune

RULES_SHARE = 0.2  # of the progress bar, for building the schedulers' tables
_TUNING_SHARE = 0.95
# Between two chunks a worker can be stopped; one takes a few hundredths of a second.
_USER_SLOTS_PER_CHUNK = 5_000_000


def compare(
    scenario: Scenario,
    policies: Sequence[str | Scheduler] = PAPER_SCHEDULERS,
    slots: int = 20_000,
    warmup: int | None = None,
    replications: int = 16,
    seed: int = 0,
    *,
    method: str = "exact",
    discount: float = 0.99,
    step: float = 0.1,
    iterations: int | None = None,
    stride: int = 1,
    allow_idle: bool = False,
    skip_empty: bool = False,
    threads: int | None = None,
    progress: Progress | None = None,
) -> Result:
    """Run each policy for `slots` slots from empty queues, and measure after the `warmup`.

    The warm-up defaults to 10,000 slots, or half of a shorter run. `method` to `stride` choose
    Whittle's index, as in `whittle_index`. With `allow_idle` Whittle leaves a beam off rather than
    serve a positive index; with `skip_empty` WFQ and Random draw among non-empty queues only.

    A policy's numbers depend on the seed, but not on `threads` nor on which other policies run.
    `progress` is told the share done, in the calling thread; if it raises, the run stops.
    A run that has not settled, or whose cost may lie in rare long queues, gives a `UserWarning`.
    So does `tuned`, if its fit did not beat Whittle.
    """
    given = locals()
    settings = Settings.of(**{field.name: given[field.name] for field in fields(Settings)})
    result = simulate(checked_scenario(scenario), settings, checked_progress(progress), threads)
    _warn_of_doubts(result)
    return result


def _warn_of_doubts(result: Result) -> None:
    """The warnings point at the line that called `compare`."""
    if (tuning := tuning_of(result)) and not tuning.has_won:
        warnings.warn(fell_back(), stacklevel=3)
    if result.unsettled:
        warnings.warn(
            f"Not settled: the queues under {', '.join(result.unsettled)} are still filling or "
            "drifting. Use more slots and a longer warmup for the long run's figures.",
            stacklevel=3,
        )
    if doubted := understated(result):
        warnings.warn(
            f"Rare long queues: under {', '.join(doubted)}, queues or drops that these runs seldom "
            "or never saw may carry much of the cost, which may lie far above its interval.",
            stacklevel=3,
        )


def rules_for(
    scenario: Scenario, settings: Settings, progress: Progress, tuning: Tuning | None = None
) -> list[Rule]:
    """`tuning` is Tuned's, if that is known already."""
    parts = zip(settings.policies, parts_of(progress, len(settings.policies)), strict=True)
    return [
        tuning.rule
        if tuning and policy == "tuned"
        else rule_for(policy, scenario, settings.rule_options, part)
        for policy, part in parts
    ]


def simulate(
    scenario: Scenario,
    settings: Settings,
    progress: Progress = no_progress,
    threads: int | None = None,
) -> Result:
    return build_result(measure(scenario, settings, progress, threads))


def measure(
    scenario: Scenario, settings: Settings, progress: Progress, threads: int | None = None
) -> Runs:
    settings.check_size(scenario)
    threads = checked_threads(threads)
    tuning = None
    if "tuned" in settings.policies:  # before the run's memory is held, so that sessions share it
        share = 0 if is_remembered(scenario) else _TUNING_SHARE
        tuning = tune(scenario, part_of(progress, 0, share), threads)
        progress = part_of(progress, share, 1)
    shared_bytes = rules_bytes(scenario, settings) + result_bytes(scenario, settings)
    thread_bytes = batch_bytes(scenario, settings)
    batches = math.ceil(settings.replications / REPLICATIONS)
    threads = BUDGET.workers(shared_bytes, thread_bytes, min(threads, batches))
    with BUDGET.reserve(shared_bytes + threads * thread_bytes, progress):
        return _simulate(scenario, settings, tuning, progress, threads)


def _stretch_edges(settings: Settings) -> np.ndarray:
    """Equal stretches of time, with one more cut where the warm-up ends."""
    even = np.linspace(0, settings.slots, STRETCHES + 1).round().astype(int)
    return np.union1d(even, [settings.warmup])


def _simulate(
    scenario: Scenario, settings: Settings, tuning: Tuning | None, progress: Progress, threads: int
) -> Runs:
    rules = rules_for(scenario, settings, part_of(progress, 0, RULES_SHARE), tuning)
    system = build_system(scenario, rules)
    slots = settings.slots
    edges = _stretch_edges(settings)

    def run_batch(first: int, report: Progress) -> Readings:
        batch = Batch(scenario, system, rules, first, settings.seed, slots, len(edges) - 1)
        blocks = max(1, _USER_SLOTS_PER_CHUNK // (BLOCK_SLOTS * math.prod(batch.shape)))
        chunk = blocks * BLOCK_SLOTS
        for start in range(0, slots, chunk):
            report(start / slots)
            stop = min(slots, start + chunk)
            batch.advance(block_schedule(start, stop, edges, settings.warmup))
        return Readings.of(batch, min(REPLICATIONS, settings.replications - first))

    jobs = [partial(run_batch, first) for first in range(0, settings.replications, REPLICATIONS)]
    readings = in_threads(jobs, threads, part_of(progress, RULES_SHARE, 1))
    return Runs.of(scenario, settings, edges, readings, tuning)
