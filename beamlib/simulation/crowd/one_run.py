"""One run of one policy on a crowd."""

import itertools
from typing import Any

import numpy as np

from beamlib.base.checks import Progress
from beamlib.model.arm import ACTIVE, PASSIVE
from beamlib.model.kinds_of_arms import Kinds
from beamlib.simulation.crowd.kernels import (
    Moves,
    Order,
    Run,
    Wishes,
    advance_counts,
    advance_each_arm,
)
from beamlib.simulation.crowd.result import CrowdRun
from beamlib.simulation.crowd.settings import CrowdSettings, steps_per_slot
from beamlib.simulation.settling import stretch_edges

KEPT_SLOTS = 50  # at each end of the first run
_STEPS_PER_CHUNK = 2_000_000  # between two chunks a run can be stopped


class Runner:
    """Holds what all runs of one crowd share."""

    def __init__(self, kinds: Kinds, moves: Moves, active: int, settings: CrowdSettings) -> None:
        self._counts = np.array(kinds.counts)
        self._first_states = kinds.first_states
        self._states = kinds.states
        self._steps_per_slot = steps_per_slot(kinds)
        self._moves = moves
        self._active = active
        self._settings = settings

    def run(self, table: Wishes | Order, replication: int, report: Progress) -> CrowdRun:
        slots, warmup = self._settings.slots, self._settings.warmup
        copies = int(self._counts.sum())
        follows_arms = isinstance(table, Wishes)
        run = self._start(follows_arms, kept_slots(0 if replication else slots))
        seeds = np.random.SeedSequence(self._settings.seed, spawn_key=[replication])
        rng = np.random.default_rng(seeds)
        advance: Any = advance_each_arm if follows_arms else advance_counts
        chunk = 1 + _STEPS_PER_CHUNK // (copies if follows_arms else self._steps_per_slot)
        for start, stop in itertools.pairwise(sorted({*range(0, slots, chunk), warmup, slots})):
            report(start / slots)
            if start == warmup:
                run.visits[:] = 0
            advance(self._moves, run, table, copies, self._active, start, stop, rng)
        edges = stretch_edges(slots, warmup)
        arms = run.visits.reshape(2, -1) / (slots - warmup)
        costs = (arms * self._moves.costs.reshape(2, -1)).sum(axis=0)
        return CrowdRun(
            cost=(run.costs[warmup:] / copies).mean(),
            over_time=np.add.reduceat(run.costs, edges[:-1]) / (copies * np.diff(edges)),
            shares=run.snapshots / copies,
            cost_by_kind=np.add.reduceat(costs, self._first_states) / self._counts,
            active_by_kind=np.add.reduceat(arms[ACTIVE], self._first_states),
        )

    def _start(self, follows_arms: bool, kept: np.ndarray) -> Run:
        counts, next_counts, served, pool, picked = np.zeros((5, self._states), np.int64)
        counts[self._first_states] = self._counts
        snapshot_of = np.full(self._settings.slots, -1, np.int64)
        snapshot_of[kept] = np.arange(len(kept))
        return Run(
            counts,
            next_counts,
            served,
            pool,
            picked,
            own_states=self._mixed_arms() if follows_arms else np.zeros(0, np.int64),
            visits=np.zeros(2 * self._states, np.int64),
            costs=np.zeros(self._settings.slots),
            snapshot_of=snapshot_of,
            snapshots=np.zeros((len(kept), self._states), np.int64),
        )

    def _mixed_arms(self) -> np.ndarray:
        """The last arms give way most, so each kind is spread evenly over the ID policy's order."""
        states = np.repeat(self._first_states, self._counts).astype(np.int64, copy=False)
        if len(self._counts) == 1:
            return states
        places = np.concatenate([(np.arange(count) + 0.5) / count for count in self._counts])
        return states[np.argsort(places, kind="stable")]


def kept_slots(slots: int) -> np.ndarray:
    first = np.arange(min(slots, KEPT_SLOTS))
    return np.union1d(first, slots - 1 - first)


def moves_of(kinds: Kinds) -> Moves:
    targets = []
    up_to = []
    if_not_earlier = []
    for action in (PASSIVE, ACTIVE):
        for arm, first_state in zip(kinds.arms, kinds.first_states, strict=True):
            for chances in arm[action]:
                likeliest_first = np.argsort(-chances, kind="stable")[: np.count_nonzero(chances)]
                ordered = chances[likeliest_first]
                from_here_on = np.cumsum(ordered[::-1])[::-1]
                targets.append(first_state + likeliest_first)
                up_to.append(np.cumsum(ordered))
                if_not_earlier.append(ordered / from_here_on)
    return Moves(
        starts=np.cumsum([0, *map(len, targets)], dtype=np.int64),
        targets=np.concatenate(targets, dtype=np.int64),
        chance_up_to=np.concatenate(up_to),
        chance_if_not_earlier=np.concatenate(if_not_earlier),
        costs=kinds.costs.ravel(),
    )
