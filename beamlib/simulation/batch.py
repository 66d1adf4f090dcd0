"""Lays out a scenario, its schedulers and some replications as the arrays the kernels run on."""

from collections.abc import Sequence

import numpy as np

from beamlib.model import Scenario
from beamlib.policies import Rule
from beamlib.simulation.kernels import SUMS, Block, Lanes, System, Totals, advance, delay_bin

BLOCK_SLOTS = 100
# Up to this many places, a table of leaders finds the cutoff faster than bisection.
_LEADER_PLACES = 24
_ELIGIBLE_IN_LOTTERY = 2**31


def build_system(scenario: Scenario, rules: Sequence[Rule]) -> System:
    users = scenario.users
    weights = next((rule.weights for rule in rules if rule.weights is not None), np.zeros(0))
    plan = next((rule.plan for rule in rules if rule.plan is not None), np.zeros(0))
    return System(
        scenario.beams,
        scenario.buffer,
        arrival_below=np.array([round(user.arrival * 2**32) for user in users], dtype=np.uint64),
        success_below=np.array([round(user.success * 2**32) for user in users], dtype=np.uint64),
        holding=np.array([user.holding_costs(scenario.buffer) for user in users]),
        beam_cost=np.array([user.beam_cost for user in users]),
        drop_cost=np.array([user.drop_cost for user in users]),
        weights=weights.astype(np.float32),
        base_keys=np.concatenate([_base_keys(rule).ravel() for rule in rules]),
        plan=plan.astype(np.uint64).ravel(),
    )


def _least_key(rule: Rule) -> int:
    """One rank's worth of key; the tie-break added to a base key is always smaller."""
    return len(rule.priority) if rule.weights is None else _ELIGIBLE_IN_LOTTERY


def _base_keys(rule: Rule) -> np.ndarray:
    return rule.ranks() * np.uint32(_least_key(rule))


class Batch:
    """Every scheduler in some of the replications, from empty queues."""

    def __init__(
        self,
        system: System,
        rules: Sequence[Rule],
        replications: range,
        seed: int,
        slots: int,
        stretches: int,
    ) -> None:
        users, states = system.holding.shape
        self.system = system
        self.shape = (users, len(rules), len(replications))
        user, policy, replication = (axis.ravel() for axis in np.indices(self.shape))
        cells, width = user.size, len(rules) * len(replications)
        columns = users * len(replications)
        weighted = np.array([rule.weights is not None for rule in rules])
        planned = np.repeat([rule.plan is not None for rule in rules], len(replications))
        ring = 1 << (min(system.buffer, slots) + BLOCK_SLOTS).bit_length()
        streams = [
            np.random.SeedSequence([seed, r]).generate_state(users, np.uint64) for r in replications
        ]
        self.lanes = Lanes(
            key_offset=((policy * users + user) * states).astype(np.uint32),
            draw_column=(
                weighted[policy] * columns + user * len(replications) + replication
            ).astype(np.uint32),
            least_key=np.repeat([_least_key(rule) for rule in rules], len(replications)).astype(
                np.uint32
            ),
            planned=np.flatnonzero(planned).astype(np.uint64),
            streams=np.column_stack(streams),
            queues=np.zeros(cells, np.uint32),
            arrival_slots=np.zeros((cells, ring), np.uint32),
            ring_heads=np.zeros((cells, 2), np.uint64),
        )
        self.block = Block(
            traffic=np.zeros((BLOCK_SLOTS, 2 * columns), np.uint8),
            tie_breaks=np.zeros((BLOCK_SLOTS, 2 * columns), np.uint32),
            events=np.zeros((BLOCK_SLOTS, cells), np.uint8),
            keys=np.zeros(cells, np.uint32),
            leaders=np.zeros((_LEADER_PLACES, width), np.uint32),
            cutoff=np.zeros(width, np.uint32),
            delivery_slots=np.zeros(BLOCK_SLOTS + 1, np.uint32),
        )
        self.totals = Totals(
            by_cell=np.zeros((cells, SUMS)),
            by_stretch=np.zeros((stretches, width, SUMS)),
            delay_counts=np.zeros((cells, delay_bin(np.uint64(slots)) + 1), np.uint32),
        )

    def advance(self, schedule: np.ndarray) -> None:
        advance(self.system, self.lanes, self.block, self.totals, schedule)


def block_schedule(start: int, stop: int, stretch_edges: np.ndarray, warmup: int) -> np.ndarray:
    """The slots start..stop−1 as blocks that straddle neither a stretch nor the warm-up's end.

    `start` is a multiple of BLOCK_SLOTS, so the blocks are the same however a run is cut up.
    """
    cuts = np.concatenate([np.arange(start, stop, BLOCK_SLOTS), stretch_edges, [warmup, stop]])
    cuts = np.unique(cuts[(start <= cuts) & (cuts <= stop)])
    firsts = cuts[:-1]
    stretches = np.searchsorted(stretch_edges, firsts, side="right") - 1
    return np.column_stack([firsts, np.diff(cuts), stretches, firsts >= warmup]).astype(np.int64)
