"""One slot's law for one user, which every general solver reads.

The station sees the queues and the links, picks at most B users, and pays H(x) for every queue and
P for every active beam. A beam on an empty queue or a blocked link stays off. Then

1. a transmission delivers min(x, service_batch) packets, with chance d;
2. a batch arrives with chance a, and each packet that does not fit is dropped at cost c;
3. the link may block or clear.

The closed forms and the simulator restate this for speed, and are tested against it.
"""

from typing import NamedTuple

import numpy as np

from beamlib.model.user import User


class Event(NamedTuple):
    """Something that takes each state to its `target` with its `chance`."""

    chance: np.ndarray
    target: np.ndarray


class Law(NamedTuple):
    """Arrays run by state: each queue length with a clear link, then each with a blocked one."""

    lengths: np.ndarray
    holding: np.ndarray
    beam_cost: float
    transmit: Event  # only with a beam
    drop_cost: np.ndarray  # expected, by the state after the transmission
    then: tuple[Event, ...]

    @property
    def can_send(self) -> np.ndarray:
        return self.transmit.target != np.arange(len(self.lengths))

    def branches(self, served: bool) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
        """Each way that the slot can go: chances and targets by branch and state; drop costs."""
        chance, target = np.ones((1, len(self.lengths))), np.arange(len(self.lengths))[None]
        for event in (self.transmit,) * served + self.then:
            if event is self.then[0]:
                drop_cost = (chance * self.drop_cost[target]).sum(axis=0)
            happens = event.chance[target]
            chance = np.concatenate([chance * (1 - happens), chance * happens])
            target = np.concatenate([target, event.target[target]])
        return chance, target, drop_cost


def link_states(user: User) -> int:
    return 2 if user.blocked_share else 1


def link_chances(user: User) -> tuple[float, float]:
    """That a clear link blocks in a slot, and that a blocked one clears."""
    clears = 1 / user.blockage_slots
    return min(1.0, clears * user.blocked_share / (1 - user.blocked_share)), clears


def law_of(user: User, buffer: int) -> Law:
    states = np.arange(link_states(user) * (buffer + 1))
    blocked, lengths = np.divmod(states, buffer + 1)
    sent = np.minimum(lengths, user.service_batch) * (1 - blocked)
    admitted = np.minimum(buffer - lengths, user.arrival_batch)
    then = [Event(np.full(len(states), user.arrival), states + admitted)]
    if user.blocked_share:
        then.append(Event(np.array(link_chances(user))[blocked], np.roll(states, buffer + 1)))
    return Law(
        lengths,
        user.holding_costs(buffer)[lengths],
        user.beam_cost,
        Event(np.full(len(states), user.success), states - sent),
        user.arrival * (user.arrival_batch - admitted) * user.drop_cost,
        tuple(then),
    )
