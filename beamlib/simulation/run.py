"""Simulates several schedulers on the same arrivals and channels."""

import math
import warnings
from collections.abc import Callable, Sequence
from dataclasses import fields
from functools import partial
from typing import NamedTuple, TypeVar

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
from beamlib.schedulers.catalogue import is_fitted
from beamlib.schedulers.own import Scheduler
from beamlib.schedulers.rule import Rule
from beamlib.simulation.batch import Batch, block_schedule, build_system, delay_bins
from beamlib.simulation.caveats import WARNED_OF, library_warning
from beamlib.simulation.control_variates.adjusting import is_controlled
from beamlib.simulation.control_variates.tables import tables_of
from beamlib.simulation.kernels.layout import BLOCK_SLOTS, NO_TABLES, REPLICATIONS
from beamlib.simulation.memory_needed import batch_bytes, result_bytes, rules_bytes, turns
from beamlib.simulation.percentiles import Surpluses
from beamlib.simulation.result import Result, build_result, doubts_of, tuning_of
from beamlib.simulation.rules import rule_for
from beamlib.simulation.samples import Readings, Runs
from beamlib.simulation.settings import Settings
from beamlib.simulation.settling import stretch_edges
from beamlib.simulation.tuning.tune import Tuning, fell_back, is_remembered, tune

T = TypeVar("T")

RULES_SHARE = 0.2  # of the progress bar, for building the schedulers' tables
_TUNING_SHARE = 0.95
# Between two chunks a worker can be stopped; one takes a few hundredths of a second.
_USER_SLOTS_PER_CHUNK = 5_000_000


def compare(
    scenario: Scenario,
    policies: Sequence[str | Scheduler] = Settings.policies,
    slots: int = Settings.slots,
    warmup: int | None = None,
    replications: int = Settings.replications,
    seed: int = Settings.seed,
    *,
    method: str = Settings.method,
    discount: float = Settings.discount,
    step: float = Settings.step,
    iterations: int | None = Settings.iterations,
    stride: int = Settings.stride,
    allow_idle: bool = Settings.allow_idle,
    skip_empty: bool = Settings.skip_empty,
    control_variates: bool = Settings.control_variates,
    threads: int | None = None,
    progress: Progress | bool | None = None,
) -> Result:
    """Simulate several schedulers on one scenario, with the same arrivals and links for all.

    Each run starts from empty queues. Its cost is the mean, over the slots after the warm-up, of

        Σ over the users of (H(x) + beam_cost · [has a beam] + drop_cost · packets dropped)

    where H(x) is the user's holding cost. A scheduler's results depend on the seed. They do not
    depend on `threads`, or on which other schedulers run.

    Args:
        scenario: A `Scenario`.
        policies: The schedulers to run. Each is a `Scheduler` or one of the names "whittle", "lqf",
            "mws", "wfq", "random", "cmu", "optimal", "rr", "pf" and "tuned". The default is the
            first five, which are the paper's.
        slots: The length of each run, including the warm-up.
        warmup: The number of slots at the start that are not measured. The default is 10,000, or
            half of the run if that is less.
        replications: The number of independent runs.
        seed: Chooses the random numbers.
        method, discount, step, iterations, stride: How Whittle's index is computed. See
            `whittle_index`.
        allow_idle: If true, Whittle leaves a beam off rather than serve a positive index.
        skip_empty: If true, WFQ and Random choose only among the non-empty queues.
        control_variates: If true, each run is corrected for chance, such as more arrivals than
            usual. This often makes the confidence intervals several times narrower, and adds no
            bias. Drops, fairness and the percentile are not corrected.
            It needs at least 8 replications and a warm-up. Where it would not help, the plain
            mean is used.
        threads: The most threads to use. By default it is chosen from the number of cores.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1. It is
            called in your own thread. If it raises an exception, the run stops.

    Returns:
        A `Result`, with means and 95% confidence intervals.

    Warns:
        UserWarning: The runs have not reached steady state ("Not settled"), much of the cost may
            come from long queues that the runs seldom saw ("Rare long queues"), or tuning did not
            improve on Whittle ("Tuned is Whittle").

    Example:
        >>> import beamlib as bl
        >>> result = bl.compare(bl.preset("small"), ["whittle", "lqf"])
        >>> print(result.summary[["cost", "cost_ci", "delay"]].round(1))
                 cost  cost_ci  delay
        policy
        whittle  21.2      1.7    6.4
        lqf      30.0      6.2    6.4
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
    doubts = doubts_of(result)
    for doubt in WARNED_OF:
        if names := doubts.touched_by(doubt):
            warnings.warn(library_warning(doubt, ", ".join(names)), stacklevel=3)


def rules_for(
    scenario: Scenario, settings: Settings, progress: Progress, tuning: Tuning | None = None
) -> list[Rule]:
    """`tuning` is Tuned's, if that is known already."""
    parts = zip(settings.policies, parts_of(progress, len(settings.policies)), strict=True)
    return [
        tuning.rule
        if tuning and is_fitted(policy)
        else rule_for(policy, scenario, settings.rule_options, part)
        for policy, part in parts
    ]


def simulate(
    scenario: Scenario,
    settings: Settings,
    progress: Progress = no_progress,
    threads: int | None = None,
) -> Result:
    return measure(scenario, settings, build_result, progress, threads)


def measure(
    scenario: Scenario,
    settings: Settings,
    keep: Callable[[Runs], T],
    progress: Progress,
    threads: int | None = None,
) -> T:
    """What `keep` makes of the runs. It works within their share of the memory budget."""
    settings.check_size(scenario)
    threads = checked_threads(threads)
    tuning = None
    # Before the run's memory is held, so that sessions share the fit.
    if any(map(is_fitted, settings.policies)):
        share = 0 if is_remembered(scenario) else _TUNING_SHARE
        tuning = tune(scenario, part_of(progress, 0, share), threads)
        progress = part_of(progress, share, 1)
    groups = turns(scenario, settings)
    tables_bytes = max(rules_bytes(scenario, group) for group in groups)
    shared_bytes = tables_bytes + result_bytes(scenario, settings)
    thread_bytes = max(batch_bytes(scenario, group) for group in groups)
    batch_count = math.ceil(settings.replications / REPLICATIONS)
    threads = BUDGET.workers(shared_bytes, thread_bytes, min(threads, batch_count))
    with BUDGET.reserve(shared_bytes + threads * thread_bytes, progress):
        by_group = [
            _simulate(scenario, group, tuning, part, threads)
            for group, part in zip(groups, parts_of(progress, len(groups)), strict=True)
        ]
        edges = stretch_edges(settings.slots, settings.warmup)
        batches = _by_batch([group.readings for group in by_group])
        percentiles = np.concatenate([group.user_percentiles for group in by_group], axis=2)
        runs = Runs.of(scenario, settings, edges, batches, percentiles, tuning)
        del by_group, batches  # so that they are not held beside the tables that `keep` makes
        return keep(runs)


def _by_batch(by_group: list[list[Readings]]) -> list[Readings]:
    """Each batch's readings, with the schedulers of all groups side by side."""
    if len(by_group) == 1:
        return by_group[0]
    return [
        Readings._make(np.concatenate(arrays, axis=1) for arrays in zip(*batch, strict=True))
        for batch in zip(*by_group, strict=True)
    ]


class _Simulated(NamedTuple):
    readings: list[Readings]  # by batch
    user_percentiles: np.ndarray  # with their margins, by user and scheduler


def _simulate(
    scenario: Scenario, settings: Settings, tuning: Tuning | None, progress: Progress, threads: int
) -> _Simulated:
    rules = rules_for(scenario, settings, part_of(progress, 0, RULES_SHARE), tuning)
    system = build_system(scenario, rules)
    slots = settings.slots
    edges = stretch_edges(slots, settings.warmup)
    tables = NO_TABLES
    if is_controlled(scenario, settings):
        tables = tables_of(scenario)
    rows = len(scenario.users) * len(rules)
    surpluses = Surpluses(rows, delay_bins(slots))

    def run_batch(first: int, report: Progress) -> Readings:
        batch = Batch(scenario, system, rules, first, settings.seed, slots, len(edges) - 1, tables)
        blocks = max(1, _USER_SLOTS_PER_CHUNK // (BLOCK_SLOTS * math.prod(batch.shape)))
        chunk = blocks * BLOCK_SLOTS
        for start in range(0, slots, chunk):
            report(start / slots)
            stop = min(slots, start + chunk)
            batch.advance(block_schedule(start, stop, edges, settings.warmup))
        count = min(REPLICATIONS, settings.replications - first)
        surpluses.add(batch.totals.delay_counts.reshape(rows, REPLICATIONS, -1)[:, :count])
        return Readings.of(batch, count)

    jobs = [partial(run_batch, first) for first in range(0, settings.replications, REPLICATIONS)]
    readings = in_threads(jobs, threads, part_of(progress, RULES_SHARE, 1))
    return _Simulated(readings, surpluses.percentiles().reshape(2, -1, len(rules)))
