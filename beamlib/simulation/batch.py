"""Lays out a scenario, its schedulers and some replications as the arrays the kernels run on."""

import math
from collections.abc import Sequence

import numpy as np

from beamlib.model.law import link_chances
from beamlib.model.scenario import Scenario
from beamlib.model.user import User, is_bursty
from beamlib.schedulers.rule import Rule
from beamlib.simulation.kernels.draws import HALF_DRAW_BITS, POSITIONS_PER_SLOT, STRIDE
from beamlib.simulation.kernels.layout import (
    ALL_ONES,
    BLOCK_SLOTS,
    CLOCK_BITS,
    CONTROLS,
    COUNTS,
    FIRST_MEASURED,
    HEAD,
    LATEST,
    MARK_KINDS,
    NO_LINE,
    NO_MEMORY,
    NO_STRETCH,
    NO_TABLES,
    PLAIN,
    RATE,
    REPLICATIONS,
    ROW_WIDTH,
    SUMS,
    SWAP_WITH,
    TAIL,
    TRAFFIC_KINDS,
    WAIT,
    WEIGHTED,
    WORDS,
    Block,
    Controls,
    ControlTables,
    Lanes,
    Sources,
    System,
    Totals,
)
from beamlib.simulation.kernels.slots import advance, advance_costs_only, advance_in_general
from beamlib.simulation.kernels.tallies import delay_bin
from beamlib.solvers.all_queues.optimal_cost import joint_shape

_ELIGIBLE_IN_LOTTERY = 2**31  # above the bits of any positive float, which break its ties
_MEMORIES = {None: NO_MEMORY, "wait": WAIT, "rate": RATE}
_SEED_WORD = 2**32


def build_system(scenario: Scenario, rules: Sequence[Rule]) -> System:
    users = scenario.users
    plan = next((rule.plan for rule in rules if rule.plan is not None), np.zeros(0))
    # One rank's worth of key; the tie-break added to a base key is always smaller.
    least_keys = [len(users) if rule.weights is None else _ELIGIBLE_IN_LOTTERY for rule in rules]
    keys = [rule.ranks() * np.uint32(key) for rule, key in zip(rules, least_keys, strict=True)]
    return System(
        scenario.beams,
        scenario.buffer,
        holding=np.concatenate([user.holding_costs(scenario.buffer) for user in users]),
        base_keys=np.concatenate(keys).ravel(),
        square=np.array([_square_factor(user) for user in users], float),
        key_line=np.array([_key_line(table) for table in keys]),
        beam_cost=np.array([user.beam_cost for user in users]),
        drop_cost=np.array([user.drop_cost for user in users]),
        arrival_batch=np.array([user.arrival_batch for user in users]),
        service_batch=np.array([user.service_batch for user in users]),
        delay_budget=np.array([user.delay_budget or 0 for user in users], np.uint64),
        link_rate=np.array([user.success * user.service_batch for user in users]),
        states=np.array(joint_shape(users, scenario.buffer)),
        plan=plan.astype(np.int64).ravel(),
        least_key=np.array(least_keys),
        weighted=np.array(
            [PLAIN if rule.weights is None else WEIGHTED for rule in rules], np.int64
        ),
        planned=np.array([rule.plan is not None for rule in rules]),
        sees_links=np.array([0 if _ignores_links(rule) else ~0 for rule in rules]),
        memory=np.array([_MEMORIES[rule.memory] for rule in rules]),
    )


def _square_factor(user: User) -> float:
    """q, if the holding cost is q·x², and else 0."""
    return 0 if callable(user.holding) or user.exponent != 2 else user.holding


def _ignores_links(rule: Rule) -> bool:
    """A plan has minded them already, and what may draw an empty queue may draw a blocked one."""
    return rule.plan is not None or bool(rule.eligible[:, 0].any())


def _key_line(keys: np.ndarray) -> tuple[int, int, int]:
    """If the keys of all users lie on one line from a queue of 1 on: at 0, at 1, and its slope."""
    buffer = keys.shape[1] - 1
    at_0, at_1, at_2 = keys[0, [0, 1, min(2, buffer)]].tolist()
    slope = at_2 - at_1
    line = np.append(at_0, at_1 + slope * np.arange(buffer))
    if slope >= 0 and (keys == line).all():
        return at_0, at_1, slope
    return 0, 0, NO_LINE


def _sources(scenario: Scenario, rules: Sequence[Rule], first: int, seed: int) -> Sources:
    users = scenario.users
    # A user's stream depends on its row, not on how many users follow it. NumPy would spread a
    # long seed over two words, and its upper one would then pass for a replication's number.
    upper, lower = divmod(seed, _SEED_WORD)
    streams = [
        np.random.SeedSequence([lower, replication, upper]).generate_state(len(users), np.uint64)
        for replication in range(first, first + REPLICATIONS)
    ]
    weights = next((rule.weights for rule in rules if rule.weights is not None), np.zeros(0))
    links = np.array([(user.blocked_share, *link_chances(user)) for user in users])
    half_draws = 2**HALF_DRAW_BITS
    return Sources(
        streams=np.column_stack(streams).ravel(),
        arrival_below=np.array([user.arrival * half_draws for user in users]).astype(np.uint64),
        success_below=np.array([user.success * half_draws for user in users]).astype(np.uint64),
        link_below=(links * 2.0**63).astype(np.uint64),
        weights=weights.astype(np.float32),
    )


def ring_length(buffer: int, slots: int) -> int:
    """A power of two, with room for a full queue and for one block's arrivals."""
    return 1 << (min(buffer, slots) + BLOCK_SLOTS).bit_length()


def delay_bins(slots: int) -> int:
    return int(delay_bin(slots)) + 1


def _empty_lanes(system: System, users: int, cells: int, slots: int) -> Lanes:
    memory = np.where(system.memory == WAIT, np.inf, 1.0)  # never served; a throughput of 1
    return Lanes(
        queues=np.zeros(cells, np.uint32),
        clear=np.ones(users * REPLICATIONS, bool),
        memory=np.tile(memory.repeat(REPLICATIONS), users),
        arrival_slots=np.zeros((cells, ring_length(system.buffer, slots)), np.uint32),
        ring_ends=np.zeros((cells, len((HEAD, TAIL))), np.uint64),
        overdue=np.zeros(cells, np.uint64),
        counts=np.zeros((cells, COUNTS), np.uint64),
        holding=np.zeros(cells),
    )


def _empty_block(sources: Sources, users: int, cells: int, is_general: bool) -> Block:
    places = BLOCK_SLOTS * REPLICATIONS
    # Rows of a power of two would compete for the same few places in the cache.
    padded_places = places + REPLICATIONS
    tie_positions = POSITIONS_PER_SLOT * np.arange(BLOCK_SLOTS, dtype=np.uint64) + np.uint64(1)
    counters = sources.streams.reshape(users, 1, -1) + tie_positions[:, None] * np.uint64(STRIDE)
    return Block(
        # The paper's model never draws links, so they start clear.
        traffic=np.full((TRAFFIC_KINDS, WORDS, users * REPLICATIONS), ALL_ONES, np.uint32),
        tie_breaks=np.zeros((len((PLAIN, WEIGHTED)), users, padded_places), np.uint32),
        counters=counters.reshape(users, places),
        luck=np.zeros((len((SWAP_WITH, CLOCK_BITS)), places), np.uint32),
        marks=np.zeros((MARK_KINDS, WORDS, cells), np.uint32),
        backlog=np.zeros(cells, np.uint32),
        amounts=np.zeros((BLOCK_SLOTS if is_general else 0, cells), np.uint32),
        keys=np.zeros(cells, np.uint32),
        leaders=np.zeros((users, REPLICATIONS), np.uint32),
    )


def _empty_controls(tables: ControlTables, users: int, lanes: int, stretches: int) -> Controls:
    is_used = bool(len(tables.table))
    return Controls(
        table=tables.table,
        first_row=tables.first_row,
        history=np.zeros((BLOCK_SLOTS if is_used else 0, users * lanes), np.uint32),
        rows=np.zeros((len((FIRST_MEASURED, LATEST)), lanes, ROW_WIDTH)),
        drifts=np.zeros((stretches if is_used else 0, lanes, CONTROLS)),
    )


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
        tables: ControlTables = NO_TABLES,
    ) -> None:
        users = len(scenario.users)
        self.system = system
        self.sources = _sources(scenario, rules, first, seed)
        needs_more = system.memory.any() or system.planned.any()
        self.is_general = bool(needs_more) or any(map(is_bursty, scenario.users))
        self.shape = (users, len(rules), REPLICATIONS)
        cells = math.prod(self.shape)
        self.lanes = _empty_lanes(system, users, cells, slots)
        self.block = _empty_block(self.sources, users, cells, self.is_general)
        self.totals = Totals(
            by_cell=np.zeros((cells, SUMS)),
            by_stretch=np.zeros((stretches, len(rules) * REPLICATIONS, SUMS)),
            delay_counts=np.zeros((cells, delay_bins(slots)), np.uint32),
        )
        self.controls = _empty_controls(tables, users, len(rules) * REPLICATIONS, stretches)

    def advance(self, schedule: np.ndarray) -> None:
        loop = advance_in_general if self.is_general else advance
        loop(
            self.system, self.sources, self.lanes, self.block, self.totals, self.controls, schedule
        )

    def advance_for_costs(self, schedule: np.ndarray) -> None:
        """For priority rules. The delays and deliveries may be left uncounted."""
        if self.is_general:
            self.advance(schedule)
        else:
            advance_costs_only(
                self.system, self.sources, self.lanes, self.block, self.totals, schedule
            )


def block_schedule(start: int, stop: int, stretch_edges: np.ndarray, warmup: int) -> np.ndarray:
    """The slots start..stop−1 as blocks that straddle no stretch; `warmup` is one of the edges.

    A row holds the first slot, the length, whether it is measured, and the stretch it ends, if any.
    Then comes its stretch counted from the warm-up, and whether it is the first block after that.
    """
    edges = stretch_edges[(start < stretch_edges) & (stretch_edges < stop)]
    cuts = np.union1d(np.arange(start, stop, BLOCK_SLOTS), [*edges, stop])
    firsts = cuts[:-1]
    ends = cuts[1:]
    next_edge = np.searchsorted(stretch_edges, ends)
    ended = np.where(stretch_edges[next_edge] == ends, next_edge - 1, NO_STRETCH)
    measured_stretch = next_edge - 1 - np.searchsorted(stretch_edges, warmup)
    columns = [firsts, ends - firsts, firsts >= warmup, ended, measured_stretch, firsts == warmup]
    return np.column_stack(columns).astype(np.int64)
