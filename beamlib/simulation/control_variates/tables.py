"""The functions of the state behind the control variates, as rows that the kernels look up.

Three are powers of the workload: the slots with a beam that it takes to empty all queues. They
explain the error of a loaded system. Two are sums of each user's relative value as a queue by
itself, in cost and in waiting packets. They explain the error from blockage and at light loads.
A queue by itself has a beam in every slot.
"""

from collections.abc import Hashable

import numpy as np
from scipy.linalg import solve_banded

from beamlib.base.memo import Memo
from beamlib.base.memory import FLOAT_BYTES
from beamlib.base.supervision import checkpoint
from beamlib.model.law import Branches, law_of, link_states
from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS, User
from beamlib.simulation.kernels import layout
from beamlib.simulation.kernels.layout import ROW_WIDTH, ControlTables

_ACTIONS = 2
_DISCOUNT = 0.9999  # close to the long-run average, and solvable for every queue
# Larger tables fall out of the processor's cache, and would take longer than more slots do.
_MOST_ROWS = 500_000
_MOST_BAND_ENTRIES = 1_000_000
_COPIES_OF_ROWS = 2  # each user's, and all of them joined
_ARRAYS_PER_STATE = 160  # one user's law, its branches, and the terms of the cumulants
_COPIES_OF_BAND = 4  # the solver widens it and copies it
_remembered = Memo(most=200)


def _states(user: User, buffer: int) -> int:
    return link_states(user) * (buffer + 1)


def _reach(user: User, buffer: int) -> int:
    """The farthest that a slot moves a state, where the two links of a length are neighbours."""
    packets = min(buffer, max(user.arrival_batch, user.service_batch))
    return link_states(user) * (packets + 1) - 1


def _band_entries(user: User, buffer: int) -> int:
    return (2 * _reach(user, buffer) + 1) * _states(user, buffer)


def table_rows(scenario: Scenario) -> int:
    return _ACTIONS * (scenario.buffer + 1) * sum(map(link_states, scenario.users))


def has_tables(scenario: Scenario) -> bool:
    if table_rows(scenario) > _MOST_ROWS:
        return False
    return all(
        _band_entries(user, scenario.buffer) <= _MOST_BAND_ENTRIES for user in scenario.users
    )


def tables_bytes(scenario: Scenario) -> int:
    buffer = scenario.buffer
    working = max(
        _ARRAYS_PER_STATE * _states(user, buffer) + _COPIES_OF_BAND * _band_entries(user, buffer)
        for user in scenario.users
    )
    return FLOAT_BYTES * (_COPIES_OF_ROWS * ROW_WIDTH * table_rows(scenario) + working)


def tables_of(scenario: Scenario) -> ControlTables:
    """Copies of a user share their rows."""
    rows = []
    first_rows: dict[Hashable, int] = {}
    places = []
    count = 0
    for user in scenario.users:
        key = (
            id(user)
            if callable(user.holding)
            else tuple(getattr(user, name) for name in PARAMETERS)
        )
        if key not in first_rows:
            first_rows[key] = count
            rows.append(_remembered_rows(user, scenario.buffer, key))
            count += len(rows[-1])
        places.append(first_rows[key])
    return ControlTables(np.concatenate(rows).ravel(), np.array(places))


def _remembered_rows(user: User, buffer: int, key: Hashable) -> np.ndarray:
    checkpoint()
    if callable(user.holding):  # a function may answer differently next time
        return _rows(user, buffer)
    return _remembered.get((key, buffer), lambda: _rows(user, buffer))


def _rows(user: User, buffer: int) -> np.ndarray:
    """By link, action and queue length."""
    law = law_of(user, buffer)
    actions = law.branches(served=False), law.branches(served=True)
    alone = actions[1]
    cost = law.holding + law.can_send * law.beam_cost + alone.drop_cost
    values = _relative_values(user, buffer, alone, [cost, law.lengths])
    work = law.lengths / (user.success * user.service_batch)
    rows = np.empty((_ACTIONS, ROW_WIDTH, len(work)))
    rows[:, layout.WORK] = work
    rows[:, [layout.COST_VALUE, layout.SIZE_VALUE]] = values
    for columns, action in zip(rows, actions, strict=True):
        chance, target, _ = action
        drifts = (chance * (values[:, target] - values[:, None])).sum(axis=1)
        columns[[layout.COST_DRIFT, layout.SIZE_DRIFT]] = drifts
        # The users' changes are independent only once the actions are known.
        changes = work[action.target] - work
        columns[layout.WORK_MEAN] = (action.chance * changes).sum(axis=0)
        surprise = changes - columns[layout.WORK_MEAN]
        weighted_square = action.chance * surprise * surprise
        columns[layout.WORK_VARIANCE] = weighted_square.sum(axis=0)
        columns[layout.WORK_SKEW] = (weighted_square * surprise).sum(axis=0)
    by_link = rows.reshape(_ACTIONS, ROW_WIDTH, -1, buffer + 1)
    return by_link.transpose(2, 0, 3, 1).reshape(-1, ROW_WIDTH)


def _relative_values(
    user: User, buffer: int, slot: Branches, costs: list[np.ndarray]
) -> np.ndarray:
    """For each of `costs`, its discounted total from each state, above that from an empty queue."""
    blocked, lengths = np.divmod(np.arange(_states(user, buffer)), buffer + 1)
    place = lengths * link_states(user) + blocked
    reach = _reach(user, buffer)
    band = np.zeros((2 * reach + 1, len(place)))
    band[reach] = 1
    to = place[slot.target]
    np.subtract.at(band, (reach + place - to, to), _DISCOUNT * slot.chance)
    in_place = np.transpose(costs)[np.argsort(place)]
    values = solve_banded((reach, reach), band, in_place, check_finite=False)[place]
    return (values - values[0]).T
