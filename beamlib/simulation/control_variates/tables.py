"""The functions of the state behind the control variates, as rows that the kernels look up.

Three are powers of the workload: the slots with a beam that it takes to empty all queues. They
carry a loaded system. Two are sums of what each user's state is worth if it has its own beam, in
cost and in waiting packets. They carry blockage and light loads.
"""

from collections.abc import Hashable

import numpy as np
from scipy.linalg import solve_banded

from beamlib.base.memory import FLOAT_BYTES, Memo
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
_ARRAYS_PER_STATE = 130  # one user's law, its branches, and the terms of the cumulants
_COPIES_OF_BAND = 4  # the solver widens it and copies it
_remembered = Memo(most=64)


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
    keys = [
        id(user) if callable(user.holding) else tuple(getattr(user, name) for name in PARAMETERS)
        for user in scenario.users
    ]
    rows = []
    first_rows: dict[Hashable, int] = {}
    count = 0
    for key, user in zip(keys, scenario.users, strict=True):
        if key not in first_rows:
            first_rows[key] = count
            rows.append(_remembered_rows(user, scenario.buffer, key))
            count += len(rows[-1])
    return ControlTables(np.concatenate(rows).ravel(), np.array([first_rows[key] for key in keys]))


def _remembered_rows(user: User, buffer: int, key: Hashable) -> np.ndarray:
    checkpoint()
    if callable(user.holding):  # a function may answer differently next time
        return _rows(user, buffer)
    return _remembered.get((key, buffer), lambda: _rows(user, buffer))


def _rows(user: User, buffer: int) -> np.ndarray:
    """By link, action and queue length."""
    law = law_of(user, buffer)
    actions = law.branches(served=False), law.branches(served=True)
    cost = law.holding + law.can_send * law.beam_cost + actions[1].drop_cost
    own_cost, own_size = _values_with_own_beam(user, buffer, actions[1], [cost, law.lengths])
    work = law.lengths / (user.success * user.service_batch)
    functions = np.array([work, own_cost, own_size])
    value_columns = [layout.WORK, layout.COST_VALUE, layout.SIZE_VALUE]
    drift_columns = [layout.WORK_MEAN, layout.COST_DRIFT, layout.SIZE_DRIFT]
    rows = np.empty((_ACTIONS, ROW_WIDTH, len(work)))
    for columns, (chance, target, _) in zip(rows, actions, strict=True):
        changes = functions[:, target] - functions[:, None]
        drifts = (chance * changes).sum(axis=1)
        surprise = changes[0] - drifts[0]
        weighted_square = chance * surprise * surprise
        columns[value_columns] = functions
        columns[drift_columns] = drifts
        columns[layout.WORK_VARIANCE] = weighted_square.sum(axis=0)
        columns[layout.WORK_SKEW] = (weighted_square * surprise).sum(axis=0)
    by_link = rows.reshape(_ACTIONS, ROW_WIDTH, -1, buffer + 1)
    return by_link.transpose(2, 0, 3, 1).reshape(-1, ROW_WIDTH)


def _values_with_own_beam(
    user: User, buffer: int, served: Branches, costs: list[np.ndarray]
) -> np.ndarray:
    """For each of `costs`, its discounted total from each state, above that from an empty queue."""
    blocked, lengths = np.divmod(np.arange(_states(user, buffer)), buffer + 1)
    place = lengths * link_states(user) + blocked
    reach = _reach(user, buffer)
    band = np.zeros((2 * reach + 1, len(place)))
    band[reach] = 1
    to = place[served.target]
    np.subtract.at(band, (reach + place - to, to), _DISCOUNT * served.chance)
    in_place = np.transpose(costs)[np.argsort(place)]
    values = solve_banded((reach, reach), band, in_place, check_finite=False)[place]
    return (values - values[0]).T
