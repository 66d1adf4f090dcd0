"""One slot's law for one user, which every general solver reads.

The station sees the queues, picks at most B users, pays H(x) for every queue and P for every active
beam, and transmits; then packets arrive:

    x' = min(buffer, max(x − success·served, 0) + arrival)

The closed forms and the simulator restate this for speed, and are tested against it.
"""

from typing import NamedTuple

import numpy as np

from beamlib.model.user import User


class Event(NamedTuple):
    """Something that happens with a `chance`, and then takes each state to its `target`."""

    chance: float
    target: np.ndarray


class Law(NamedTuple):
    """Arrays run by state, which is the queue length."""

    holding: np.ndarray
    beam_cost: float  # paid where `transmit` can change the state
    transmit: Event  # only with a beam
    drop_cost: np.ndarray  # expected, by the state after the transmission
    then: tuple[Event, ...]


def law_of(user: User, buffer: int) -> Law:
    lengths = np.arange(buffer + 1)
    admitted = np.minimum(lengths + 1, buffer)
    return Law(
        user.holding_costs(buffer),
        user.beam_cost,
        Event(user.success, np.maximum(lengths - 1, 0)),
        user.arrival * (lengths + 1 - admitted) * user.drop_cost,
        (Event(user.arrival, admitted),),
    )
