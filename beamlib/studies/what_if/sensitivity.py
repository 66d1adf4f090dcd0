"""What matters most: each value moved by a share of itself, on the same random numbers."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from beamlib.base.checks import InputError, Progress, checked_progress, real_number
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.model.user import MAX_BATCH, MAX_COST, PARAMETERS, User, parameters_of
from beamlib.simulation.many import Case, Overall, measure_each, require_affordable
from beamlib.simulation.metrics import Samples
from beamlib.simulation.result import table_of
from beamlib.simulation.settings import Settings
from beamlib.studies.axes import case_at
from beamlib.studies.what_if.study_caveats import study_warnings

_HIGHEST_CHANCE = 0.99  # a chance must stay below 1, and this is as near as anyone would type
_RANGES = {
    "exponent": (1, 10),
    "blockage_slots": (1, 1e6),
    "arrival_batch": (1, MAX_BATCH),
    "service_batch": (1, MAX_BATCH),
}
AT_ZERO = "it is 0, and so is any share of it"
AT_LIMIT = "it is at its limit"
TOO_FINE = "the change is less than half a packet"
NEVER_BLOCKED = "the link is never blocked"
A_FUNCTION = "the holding cost is a function"
CUT_SHORT = "it moved only as far as its limit"


class Change(NamedTuple):
    """Of one user's field, or of the beams. With no `case`, the `note` says why it was not made."""

    row: int | None
    field: str
    direction: int
    value: float
    new_value: float
    note: str = ""
    case: Case | None = None


@dataclass(frozen=True, eq=False)
class Effects:
    start: Case
    changes: Sequence[Change]
    before: Overall
    after: Sequence[Overall]  # by change; `before` itself for one that was not made

    def moved(self, change: int) -> Samples:
        """After minus before, in each replication."""
        after = self.after[change].samples
        return {metric: after[metric] - runs for metric, runs in self.before.samples.items()}


def sensitivity(
    scenario: Scenario,
    change: float = 0.1,
    *,
    progress: Progress | bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Measure how each metric changes when one value of the scenario changes a little.

    Each numeric field of each user is changed in turn, to value · (1 + change). The number of beams
    is changed by one, in the same direction. All the runs use the same random numbers.

    Args:
        scenario: The `Scenario` to start from.
        change: The relative change. 0.1 raises each value by 10%, and −0.1 lowers it by 10%.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.
        **options: Arguments of `compare`, such as `policies` or `slots`.

    Returns:
        A table with a row for each policy, user and field. The row for the beams has the user ""
        and the field "beams". A metric's column is its value after the change minus its value
        before. Its `_ci` column gives the paired 95% confidence interval. `value` and `new_value`
        show the change. `note` says why a change was smaller than you asked for, or was not made.

    Example:
        >>> import beamlib as bl
        >>> table = bl.sensitivity(bl.preset("small"), change=0.1, policies=["whittle"])
        >>> row = table.loc["whittle", "Far", "success"]
        >>> print(f"{row.value} to {row.new_value}: cost {row.cost:+.1f} ± {row.cost_ci:.1f}")
        0.4 to 0.44: cost -4.2 ± 0.6
    """
    threads = options.pop("threads", None)
    progress = checked_progress(progress)
    allowed = "a share above −1 and at most 10, such as 0.1 for 10%, and not 0"
    change = real_number("change", change, allowed, lambda share: -1 < share <= 10 and share != 0)
    start = Case(checked_scenario(scenario), Settings.of(**options))
    effects = measure_changes(start, plan_changes(start, [change]), progress, threads)
    for caveat in effect_caveats(effects):
        warnings.warn(caveat, stacklevel=2)
    return effects_table(effects)


def plan_changes(start: Case, shares: Sequence[float]) -> list[Change]:
    scenario, settings = start
    settings.check_size(scenario)
    wanted = [
        _change_of(row, user, field, share)
        for row, user in enumerate(scenario.users)
        for field in parameters_of(scenario.users)
        for share in shares
    ]
    wanted += [_change_of_beams(scenario, share) for share in shares]
    runs = 1 + sum(each.note in ("", CUT_SHORT) for each in wanted)
    require_affordable(runs * settings.user_slots(scenario), "ranking", "users")
    return [_with_case(start, each) for each in wanted]


def _change_of(row: int, user: User, field: str, share: float) -> Change:
    value = getattr(user, field)
    direction = 1 if share > 0 else -1
    if callable(user.holding) and field in ("holding", "exponent"):
        return Change(row, field, direction, np.nan, np.nan, A_FUNCTION)
    unmade = Change(row, field, direction, value, value)
    if field == "blockage_slots" and not user.blocked_share:
        return unmade._replace(note=NEVER_BLOCKED)
    if value == 0:
        return unmade._replace(note=AT_ZERO)
    parameter = PARAMETERS[field]
    wanted = float(f"{value * (1 + share):.12g}")  # no tail such as 0.33000000000000007
    if parameter.is_whole:
        wanted = int(wanted + 0.5)
        if wanted == value:
            return unmade._replace(note=TOO_FINE)
    low, high = _RANGES.get(field, (0, _HIGHEST_CHANCE if parameter.is_chance else MAX_COST))
    new_value = min(max(wanted, low), max(high, value))
    if new_value == value:
        return unmade._replace(note=AT_LIMIT)
    return unmade._replace(new_value=new_value, note="" if new_value == wanted else CUT_SHORT)


def _change_of_beams(scenario: Scenario, share: float) -> Change:
    direction = 1 if share > 0 else -1
    return Change(None, "beams", direction, scenario.beams, scenario.beams + direction)


def _with_case(start: Case, change: Change) -> Change:
    if change.note not in ("", CUT_SHORT):
        return change
    try:
        return change._replace(case=case_at(start, {change.field: change.new_value}, change.row))
    except InputError:  # as for no beam at all, or a blockage too short for its share
        return change._replace(new_value=change.value, note=AT_LIMIT)


def cases_of(start: Case, changes: Sequence[Change]) -> list[Case]:
    return [start, *(change.case for change in changes if change.case)]


def measure_changes(
    start: Case, changes: Sequence[Change], progress: Progress, threads: int | None = None
) -> Effects:
    before, *made = measure_each(cases_of(start, changes), Overall.of, progress, threads)
    in_turn = iter(made)
    after = [next(in_turn) if change.case else before for change in changes]
    # The scenarios would take the room of users² in a result that is remembered.
    return Effects(start, [change._replace(case=None) for change in changes], before, after)


def effects_table(effects: Effects) -> pd.DataFrame:
    scenario, settings = effects.start
    changes = effects.changes
    moved = [effects.moved(at) for at in range(len(changes))]
    # By replication, and then by policy and change.
    samples = {metric: np.stack([each[metric] for each in moved], axis=-1) for metric in moved[0]}
    rows = [
        (policy, "" if change.row is None else scenario.labels[change.row], change.field)
        for policy in settings.names
        for change in changes
    ]
    table = table_of(samples, pd.MultiIndex.from_tuples(rows, names=["policy", "user", "field"]))
    about = {
        name: [getattr(change, name) for change in changes] * len(settings.policies)
        for name in ("value", "new_value", "note")
    }
    return table.assign(**about)


def effect_caveats(effects: Effects) -> list[str]:
    made = [each for each in effects.after if each is not effects.before]
    return study_warnings([effects.before, *made], "comparison")
