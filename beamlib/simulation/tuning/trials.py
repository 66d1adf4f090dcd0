"""Runs that measure only what rules cost, on random numbers that no comparison can have."""

import itertools
import math
from collections.abc import Sequence
from functools import partial
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import MAX_SEED, Progress
from beamlib.base.threads import in_threads
from beamlib.model.scenario import Scenario
from beamlib.schedulers.rule import Rule
from beamlib.simulation.batch import Batch, block_schedule, build_system
from beamlib.simulation.kernels.layout import BACKLOG, BLOCK_SLOTS, REPLICATIONS, SUMS
from beamlib.simulation.metrics import costs_of

FIRST_SEED = MAX_SEED + 1
RULES_AT_ONCE = 12  # they share their random numbers, and still fit the processor's cache
_WARMUP_PER_PACKET = 40  # slots, for each place in the buffer
_MOST_WARMUP_SHARE = 0.25
_USER_SLOTS_PER_CHUNK = 20_000_000  # between two chunks a run can be stopped


class Outcome(NamedTuple):
    costs: np.ndarray  # by rule and run
    backlogs: np.ndarray  # by rule and user


class Trials:
    """Each call has fresh random numbers, which all of its rules share."""

    def __init__(self, scenario: Scenario, threads: int, work: float, progress: Progress) -> None:
        """`work` is about the slots that all calls will run, times their rules."""
        self.scenario = scenario
        self.threads = threads
        self.work = work
        self.progress = progress
        self.done = 0
        self.seeds = itertools.count(FIRST_SEED)

    def run(self, rules: Sequence[Rule], slots: int, batches: int = 1) -> Outcome:
        """A batch is eight runs."""
        seed = next(self.seeds)
        groups = [rules[at : at + RULES_AT_ONCE] for at in range(0, len(rules), RULES_AT_ONCE)]
        jobs = [
            partial(self._sums, group, slots, seed, batch)
            for group in groups
            for batch in range(batches)
        ]
        work = len(rules) * slots * batches
        sums = in_threads(
            jobs,
            self.threads,
            lambda share: self.progress(min(1.0, (self.done + share * work) / self.work)),
        )
        self.done += work
        by_group = [
            np.concatenate(sums[at : at + batches], axis=2) for at in range(0, len(jobs), batches)
        ]
        by_user = np.concatenate(by_group, axis=1)  # by user, rule, run and sum
        measured = slots - self._warmup(slots)
        return Outcome(
            costs=costs_of(by_user.sum(axis=0), measured)["cost"],
            backlogs=by_user[..., BACKLOG].mean(axis=2).T / measured,
        )

    def _warmup(self, slots: int) -> int:
        return min(int(_MOST_WARMUP_SHARE * slots), _WARMUP_PER_PACKET * self.scenario.buffer)

    def _sums(
        self, rules: Sequence[Rule], slots: int, seed: int, number: int, report: Progress
    ) -> np.ndarray:
        warmup = self._warmup(slots)
        edges = np.array([0, warmup, slots])
        system = build_system(self.scenario, rules)
        batch = Batch(self.scenario, system, rules, number * REPLICATIONS, seed, slots, stretches=2)
        chunk = BLOCK_SLOTS * max(
            1, _USER_SLOTS_PER_CHUNK // (BLOCK_SLOTS * math.prod(batch.shape))
        )
        for start in range(0, slots, chunk):
            report(start / slots)
            batch.advance_for_costs(block_schedule(start, min(slots, start + chunk), edges, warmup))
        return batch.totals.by_cell.reshape(*batch.shape, SUMS)
