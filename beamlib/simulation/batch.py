"""Lays out a scenario, its schedulers and some replications as the arrays the kernels run on."""

from collections.abc import Sequence

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.schedulers.rule import Rule
from beamlib.simulation.kernels import (
    BLOCK_SLOTS,
    HOLDING,
    MARKS,
    REPLICATIONS,
    SUMS,
    advance,
    delay_bin,
)
from beamlib.simulation.layout import Block, Lanes, Sources, System, Totals

# Up to this many places, a table of leaders finds the cutoff faster than bisection.
_LEADER_PLACES = 16
_ELIGIBLE_IN_LOTTERY = 2**31


def build_system(scenario: Scenario, rules: Sequence[Rule]) -> System:
    users = scenario.users
    plan = next((rule.plan for rule in rules if rule.plan is not None), np.zeros(0))
    return System(
        scenario.beams,
        scenario.buffer,
        holding=np.concatenate(
            [user.holding_costs(scenario.buffer) for user in users] * len(rules)
        ),
        beam_cost=np.array([user.beam_cost for user in users]),
        drop_cost=np.array([user.drop_cost for user in users]),
        base_keys=np.concatenate([_base_keys(rule).ravel() for rule in rules]),
        plan=plan.astype(np.uint64).ravel(),
    )


def _least_key(rule: Rule) -> int:
    """One rank's worth of key; the tie-break added to a base key is always smaller."""
    return len(rule.priority) if rule.weights is None else _ELIGIBLE_IN_LOTTERY


def _base_keys(rule: Rule) -> np.ndarray:
    return rule.ranks() * np.uint32(_least_key(rule))


def _sources(scenario: Scenario, rules: Sequence[Rule], first: int, seed: int) -> Sources:
    users, count = scenario.users, REPLICATIONS
    # A user's stream depends on its row, not on how many users follow it. NumPy would spread a
    # long seed over two words, and its upper one would then pass for a replication's number.
    upper, lower = divmod(seed, 2**32)
    streams = [
        np.random.SeedSequence([lower, r, upper]).generate_state(len(users), np.uint64)
        for r in range(first, first + count)
    ]
    weights = next((rule.weights for rule in rules if rule.weights is not None), np.zeros(0))
    return Sources(
        streams=np.column_stack(streams).ravel(),
        arrival_below=np.repeat([user.arrival * 2**32 for user in users], count).astype(np.uint32),
        success_below=np.repeat([user.success * 2**32 for user in users], count).astype(np.uint32),
        weights=np.repeat(weights, count).astype(np.float32),
    )


def ring_length(buffer: int, slots: int) -> int:
    return 1 << (min(buffer, slots) + BLOCK_SLOTS).bit_length()


def delay_bins(slots: int) -> int:
    return int(delay_bin(np.uint64(slots))) + 1


class Batch:
    """Every scheduler in the eight replications from `first` on, starting from empty queues."""

    def __init__(
        self,
        scenario: Scenario,
        system: System,
        rules: Sequence[Rule],
        first: int,
        seed: int,
        slots: int,
        stretches: int,
    ) -> None:
        users = len(scenario.users)
        self.system, self.sources = system, _sources(scenario, rules, first, seed)
        self.shape = (users, len(rules), REPLICATIONS)
        user, policy = np.indices(self.shape[:2], np.uint32).reshape(2, -1)
        width, columns = len(rules) * REPLICATIONS, users * REPLICATIONS
        cells = users * width
        weighted = np.array([rule.weights is not None for rule in rules], np.uint32)
        planned = np.repeat([rule.plan is not None for rule in rules], REPLICATIONS)
        ring = ring_length(scenario.buffer, slots)
        self.lanes = Lanes(
            table_offset=(policy * users + user) * (scenario.buffer + 1),
            tie_break_column=weighted[policy] * columns + user * REPLICATIONS,
            traffic_column=np.add.outer(
                user * REPLICATIONS, np.arange(REPLICATIONS, dtype=np.uint32)
            ).ravel(),
            least_key=np.array([_least_key(rule) for rule in rules], np.uint32).repeat(
                REPLICATIONS
            ),
            planned=np.flatnonzero(planned).astype(np.uint64),
            queues=np.zeros(cells, np.uint32),
            arrival_slots=np.zeros((cells, ring), np.uint32),
            ring_ends=np.zeros((cells, 2), np.uint64),
            counts=np.zeros((cells, HOLDING), np.uint64),
            holding=np.zeros(cells),
        )
        self.block = Block(
            traffic=np.zeros((2, 2, columns), np.uint32),
            tie_breaks=np.zeros((BLOCK_SLOTS, 2 * columns), np.uint32),
            luck=np.zeros(columns, np.uint64),
            marks=np.zeros((MARKS, 2, cells), np.uint32),
            keys=np.zeros(cells, np.uint32),
            leaders=np.zeros((2, _LEADER_PLACES + 4, width), np.uint32),
            cutoff=np.zeros(width, np.uint32),
        )
        self.totals = Totals(
            by_cell=np.zeros((cells, SUMS)),
            by_stretch=np.zeros((stretches, width, SUMS)),
            delay_counts=np.zeros((delay_bins(slots), cells), np.uint32),
        )

    def advance(self, schedule: np.ndarray) -> None:
        advance(self.system, self.sources, self.lanes, self.block, self.totals, schedule)


def block_schedule(start: int, stop: int, stretch_edges: np.ndarray, warmup: int) -> np.ndarray:
    """The slots start..stop−1 as blocks that straddle no stretch; `warmup` is one of the edges.

    A row holds the first slot, the length, whether it is measured, and the stretch it ends or −1.
    """
    edges = stretch_edges[(start < stretch_edges) & (stretch_edges < stop)]
    cuts = np.union1d(np.arange(start, stop, BLOCK_SLOTS), [*edges, stop])
    after = np.searchsorted(stretch_edges, cuts[1:])
    ended = np.where(stretch_edges[after] == cuts[1:], after - 1, -1)
    return np.column_stack([cuts[:-1], np.diff(cuts), cuts[:-1] >= warmup, ended]).astype(np.int64)
