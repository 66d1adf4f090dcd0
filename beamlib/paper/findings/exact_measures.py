"""Every measure of a small system, exactly, from the joint chain of its queues.

The delays come from following one packet through that chain, with its place in its queue as part
of the state. The matrices are dense, so this is for a few hundred states.
"""

import itertools
from collections.abc import Iterator
from functools import reduce
from typing import NamedTuple

import numpy as np

from beamlib.model.law import Event, law_of
from beamlib.model.scenario import Scenario
from beamlib.model.user import User, has_budgets
from beamlib.schedulers.rule import choice_chances
from beamlib.simulation.kernels.layout import PERCENTILE
from beamlib.simulation.rules import rule_for
from beamlib.simulation.settings import Settings
from beamlib.solvers.all_queues.joint_chain import choices

Measures = dict[str, np.ndarray]
_FOLLOWED_SHARE = 0.96  # of each user's packets, which is past the percentile


def _matrix(event: Event) -> np.ndarray:
    return (
        np.diag(1 - event.chance) + event.chance[:, None] * np.eye(len(event.chance))[event.target]
    )


class _Queue(NamedTuple):
    """One user's matrices. Those of a transmission run by action."""

    lengths: np.ndarray
    can_send: np.ndarray
    sends: np.ndarray
    keeps: np.ndarray
    arrival: np.ndarray
    link: np.ndarray

    @classmethod
    def of(cls, user: User, buffer: int) -> "_Queue":
        law = law_of(user, buffer)
        stay = np.eye(len(law.lengths))
        success = user.success * law.can_send
        sends = np.array([0 * stay, success[:, None] * stay[law.transmit.target]])
        keeps = np.array([stay, np.diag(1 - success)])
        link = _matrix(law.then[1]) if user.blocked_share else stay
        return cls(law.lengths, law.can_send, sends, keeps, _matrix(law.then[0]), link)

    @property
    def slot(self) -> np.ndarray:
        return (self.sends + self.keeps) @ self.arrival @ self.link


class _Chain:
    def __init__(self, scenario: Scenario, policy: str) -> None:
        self.scenario = scenario
        self.queues = [_Queue.of(user, scenario.buffer) for user in scenario.users]
        self.choices = choices(scenario).astype(int)
        self.chances = choice_chances(scenario, rule_for(policy, scenario, Settings().rule_options))
        moves = self.moves(0, self.queues[0].slot)
        self.shares = np.linalg.solve((np.eye(len(moves)) - moves + 1).T, np.ones(len(moves)))

    def moves(self, row: int, own: np.ndarray) -> np.ndarray:
        """Of the joint state, if this user moves by `own`, which runs by action."""
        by_user = [own if at == row else queue.slot for at, queue in enumerate(self.queues)]
        states = len(self.chances[0])
        total = np.zeros((states, states))
        for choice, chances in zip(self.choices, self.chances, strict=True):
            matrices = [each[action] for each, action in zip(by_user, choice, strict=True)]
            total += chances[:, None] * reduce(np.kron, matrices)
        return total

    def of_user(self, row: int, values: np.ndarray) -> np.ndarray:
        """Its values by own state, by joint state."""
        ones = [np.ones(len(queue.lengths)) for queue in self.queues]
        return reduce(np.kron, [*ones[:row], values, *ones[row + 1 :]])

    def deliveries(self, row: int) -> Iterator[float]:
        """This user's packets per slot that have a delay of 1, of 2, and so on."""
        queue = self.queues[row]
        service = self.scenario.users[row].service_batch
        waiting = []  # by place in the queue and joint state
        for place in range(1, self.scenario.buffer + 1):
            reaches_it = (queue.lengths[:, None] < place) & (place <= queue.lengths)
            admits = (queue.sends + queue.keeps) @ (queue.arrival * reaches_it) @ queue.link
            waiting.append(self.shares @ self.moves(row, admits))
        rest = queue.arrival @ queue.link
        sends, keeps = (self.moves(row, each @ rest) for each in (queue.sends, queue.keeps))
        followed = np.array(waiting)
        while True:
            moved_up = followed @ sends
            yield moved_up[:service].sum()
            followed = followed @ keeps
            followed[:-service] += moved_up[service:]


def exact_measures(scenario: Scenario, policy: str) -> tuple[Measures, Measures]:
    """Of all users together, and by user."""
    chain = _Chain(scenario, policy)
    rows = [_rates(chain, row) for row in range(len(scenario.users))]
    by_user = {name: np.array([rates[name] for rates in rows]) for name in rows[0]}
    totals = {name: values.sum() for name, values in by_user.items()}
    for rates in (by_user, totals):
        offered = rates.pop("offered")
        rates["delay"] = rates["backlog"] / rates["throughput"]  # Little's law
        rates["delivered_share"] = rates["throughput"] / offered
        rates["drop_rate"] = 1 - rates["delivered_share"]
        rates["cost"] = rates["holding_cost"] + rates["beam_cost"] + rates["drop_cost"]
    shares = by_user["delivered_share"]
    totals["fairness"] = shares.mean() ** 2 / (shares**2).mean()
    within = _delivered_within(chain, by_user["throughput"])
    by_user["delay_p95"] = 1 + (100 * within >= PERCENTILE * by_user["throughput"]).argmax(axis=0)
    totals["delay_p95"] = (
        1 + (100 * within.sum(axis=1) >= PERCENTILE * totals["throughput"]).argmax()
    )
    if has_budgets(scenario.users):
        totals["on_time"], by_user["on_time"] = _on_time(chain)
    return totals, by_user


def _on_time(chain: _Chain) -> tuple[np.ndarray, np.ndarray]:
    on_time, offered = np.full((2, len(chain.queues)), np.nan)
    for row, user in enumerate(chain.scenario.users):
        if user.delay_budget:
            on_time[row] = sum(itertools.islice(chain.deliveries(row), user.delay_budget))
            offered[row] = user.arrival * user.arrival_batch
    return np.nansum(on_time) / np.nansum(offered), on_time / offered


def _rates(chain: _Chain, row: int) -> dict[str, float]:
    user = chain.scenario.users[row]
    queue = chain.queues[row]
    lengths = chain.of_user(row, queue.lengths).astype(int)
    active = (
        chain.shares * (chain.choices[:, row] @ chain.chances) * chain.of_user(row, queue.can_send)
    )
    offered = user.arrival * user.arrival_batch
    throughput = user.success * active @ np.minimum(lengths, user.service_batch)
    return {
        "offered": offered,
        "throughput": throughput,
        "backlog": chain.shares @ lengths,
        "active_beams": active.sum(),
        "holding_cost": chain.shares @ user.holding_costs(chain.scenario.buffer)[lengths],
        "beam_cost": user.beam_cost * active.sum(),
        "drop_cost": user.drop_cost * (offered - throughput),
    }


def _delivered_within(chain: _Chain, throughputs: np.ndarray) -> np.ndarray:
    """Packets per slot with a delay of at most 1, 2, …; by delay and user."""
    within = [np.zeros(len(throughputs))]
    for now in zip(*map(chain.deliveries, range(len(throughputs))), strict=True):
        within.append(within[-1] + now)
        if (within[-1] >= _FOLLOWED_SHARE * throughputs).all():
            break
    return np.array(within[1:])
