"""The functions of the state behind the control variates, as rows that the kernels look up.

Three are powers of the workload: the slots with a beam that it takes to empty all queues. They
explain the error of a loaded system. Two are sums of each user's relative value as a queue by
itself, in cost and in waiting packets. They explain the error from blockage and at light loads.

A queue by itself has a beam in every slot. But a lottery that ignores the queues gives each user a
beam with a fixed chance, so there the values are computed with that chance, and are nearly exact.
Their drifts are averaged over the lottery's draw, so that the sums measure that draw too.
"""

from collections.abc import Hashable, Sequence

import numpy as np
from scipy.linalg import solve_banded

from beamlib.base.memory import FLOAT_BYTES, Memo
from beamlib.base.supervision import checkpoint
from beamlib.model.law import Branches, law_of, link_states
from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS, User
from beamlib.schedulers.beam_chances import beam_chances, beam_chances_bytes
from beamlib.schedulers.catalogue import is_lottery
from beamlib.schedulers.rule import Rule
from beamlib.simulation.kernels import layout
from beamlib.simulation.kernels.layout import ROW_WIDTH, ControlTables
from beamlib.simulation.settings import Settings

_ACTIONS = 2
_DISCOUNT = 0.9999  # close to the long-run average, and solvable for every queue
# Larger tables fall out of the processor's cache, and would take longer than more slots do.
_MOST_ROWS = 500_000
_MOST_BAND_ENTRIES = 1_000_000
# Each lottery needs a table of its own, which for a larger system takes too long to build.
_MOST_USERS_IN_LOTTERY = 50
_MOST_ROWS_IN_LOTTERY = 100_000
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


def has_own_table(scenario: Scenario, settings: Settings) -> list[bool]:
    """By scheduler."""
    is_small = (
        len(scenario.users) <= _MOST_USERS_IN_LOTTERY
        and table_rows(scenario) <= _MOST_ROWS_IN_LOTTERY
    )
    return [
        is_small and is_lottery(policy) and not settings.skip_empty for policy in settings.policies
    ]


def table_count(scenario: Scenario, settings: Settings) -> int:
    has_own = has_own_table(scenario, settings)
    return sum(has_own) + (not all(has_own))


def tables_bytes(scenario: Scenario, settings: Settings) -> int:
    buffer = scenario.buffer
    working = max(
        _ARRAYS_PER_STATE * _states(user, buffer) + _COPIES_OF_BAND * _band_entries(user, buffer)
        for user in scenario.users
    )
    rows = table_count(scenario, settings) * table_rows(scenario)
    needed = FLOAT_BYTES * (_COPIES_OF_ROWS * ROW_WIDTH * rows + working)
    if any(has_own_table(scenario, settings)):
        needed += beam_chances_bytes(len(scenario.users), scenario.beams)
    return needed


def tables_of(scenario: Scenario, settings: Settings, rules: Sequence[Rule]) -> ControlTables:
    """Copies of a user share their rows, and so do the schedulers without a table of their own."""
    user_keys = [
        id(user) if callable(user.holding) else tuple(getattr(user, name) for name in PARAMETERS)
        for user in scenario.users
    ]
    rows = []
    first_rows: dict[Hashable, int] = {}
    places = []
    count = 0
    for rule, has_own in zip(rules, has_own_table(scenario, settings), strict=True):
        chances = _chances_in(scenario, rule) if has_own else [None] * len(user_keys)
        for user_key, user, chance in zip(user_keys, scenario.users, chances, strict=True):
            key = user_key, chance
            if key not in first_rows:
                first_rows[key] = count
                rows.append(_remembered_rows(user, scenario.buffer, chance, key))
                count += len(rows[-1])
            places.append(first_rows[key])
    return ControlTables(np.concatenate(rows).ravel(), np.reshape(places, (len(rules), -1)))


def _chances_in(scenario: Scenario, lottery: Rule) -> list[float]:
    weights = np.ones(len(scenario.users)) if lottery.weights is None else lottery.weights
    key = weights.tobytes(), scenario.beams
    return _remembered.get(key, lambda: beam_chances(weights, scenario.beams)).tolist()


def _remembered_rows(
    user: User, buffer: int, beam_chance: float | None, key: Hashable
) -> np.ndarray:
    checkpoint()
    if callable(user.holding):  # a function may answer differently next time
        return _rows(user, buffer, beam_chance)
    return _remembered.get((key, buffer), lambda: _rows(user, buffer, beam_chance))


def _rows(user: User, buffer: int, beam_chance: float | None) -> np.ndarray:
    """By link, action and queue length. `beam_chance` is None unless a lottery decides."""
    law = law_of(user, buffer)
    actions = law.branches(served=False), law.branches(served=True)
    served_share = 1 if beam_chance is None else beam_chance
    alone = _mixed(*actions, served_share)
    cost = law.holding + served_share * law.can_send * law.beam_cost + alone.drop_cost
    values = _relative_values(user, buffer, alone, [cost, law.lengths])
    work = law.lengths / (user.success * user.service_batch)
    rows = np.empty((_ACTIONS, ROW_WIDTH, len(work)))
    rows[:, layout.WORK] = work
    rows[:, [layout.COST_VALUE, layout.SIZE_VALUE]] = values
    for columns, action in zip(rows, actions, strict=True):
        chance, target, _ = action if beam_chance is None else alone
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


def _mixed(passive: Branches, active: Branches, served_share: float) -> Branches:
    """A slot in which the user has a beam with this chance."""
    if served_share == 1:
        return active
    return Branches(
        np.concatenate([(1 - served_share) * passive.chance, served_share * active.chance]),
        np.concatenate([passive.target, active.target]),
        (1 - served_share) * passive.drop_cost + served_share * active.drop_cost,
    )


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
