"""What changed between an earlier comparison and the current one."""

from collections import Counter
from collections.abc import Iterator, Sequence
from difflib import SequenceMatcher
from typing import NamedTuple

import pandas as pd

from beamlib.files.user_tables.cell_checks import cell_text
from beamlib.model.scenario import Scenario
from beamlib.model.user import FIELDS, User
from beamlib.schedulers.catalogue import label_of, name_of
from beamlib.schedulers.own import formula_of
from beamlib.simulation.intervals import change_and_margin
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.text.formatting import number


class _Change(NamedTuple):
    input: str
    baseline: str
    now: str


def input_changes(before: Result, after: Result, *, with_schedulers: bool = True) -> pd.DataFrame:
    """A row for each input that differs."""
    old = _settings_of(before)
    new = _settings_of(after)
    changes = [_Change(name, old[name], new[name]) for name in old if old[name] != new[name]]
    changes += _user_changes(before.scenario, after.scenario)
    if with_schedulers:
        changes += _scheduler_changes(before.settings, after.settings)
    return pd.DataFrame(changes, columns=list(_Change._fields))


def _scheduler_changes(old: Settings, new: Settings) -> Iterator[_Change]:
    was, now = (
        {label_of(name_of(each)): formula_of(each) or "present" for each in settings.policies}
        for settings in (old, new)
    )
    for label in was | now:
        if was.get(label) != now.get(label):
            yield _Change(f"Scheduler {label}", was.get(label, "absent"), now.get(label, "removed"))


def _new_rows(old: Sequence[User], new: Sequence[User]) -> dict[int, int]:
    """By old row: the row that the same user has now.

    A label will not do, since that of a user without a name of its own changes with its row.
    """
    old_rows, new_rows = (_rows_by_unique_name(users) for users in (old, new))
    pairs = {row: new_rows[name] for name, row in old_rows.items() if name in new_rows}
    paired = set(pairs.values())
    old_rest = [row for row in range(len(old)) if row not in pairs]
    new_rest = [row for row in range(len(new)) if row not in paired]
    if len(old) == len(new):  # edited or renamed in place
        return pairs | {row: row for row in old_rest if row not in paired}
    matcher = SequenceMatcher(
        None, [old[row] for row in old_rest], [new[row] for row in new_rest], autojunk=False
    )
    for _, old_first, old_end, new_first, new_end in matcher.get_opcodes():
        pairs.update(zip(old_rest[old_first:old_end], new_rest[new_first:new_end], strict=False))
    return pairs


def _rows_by_unique_name(users: Sequence[User]) -> dict[str, int]:
    counts = Counter(user.name for user in users)
    return {
        user.name: row for row, user in enumerate(users) if user.name and counts[user.name] == 1
    }


def _user_changes(old: Scenario, new: Scenario) -> Iterator[_Change]:
    new_row_of = dict(sorted(_new_rows(old.users, new.users).items()))
    if list(new_row_of.values()) != sorted(new_row_of.values()):
        yield _Change("Order of the users", "as before", "changed")
    for row, new_row in new_row_of.items():
        if old.users[row].name != new.users[new_row].name:
            yield _Change(f"{old.labels[row]}: name", old.labels[row], new.labels[new_row])
    for row, (label, user) in enumerate(zip(old.labels, old.users, strict=True)):
        if row in new_row_of:
            yield from _field_changes(label, user, new.users[new_row_of[row]])
        else:
            yield _Change(label, _described(user), "removed")
    for row in sorted(set(range(len(new.users))) - set(new_row_of.values())):
        yield _Change(new.labels[row], "absent", _described(new.users[row]))


def _field_changes(label: str, old: User, new: User) -> Iterator[_Change]:
    for field, parameter in FIELDS.items():
        was = getattr(old, field)
        now = getattr(new, field)
        if was != now:
            texts = (cell_text(value) or "none" for value in (was, now))
            yield _Change(f"{label}: {parameter.label.lower()}", *texts)


def _settings_of(result: Result) -> dict[str, str]:
    scenario = result.scenario
    settings = result.settings
    values = {
        "beams": scenario.beams,
        "buffer": scenario.buffer,
        "load": number(scenario.load),
        **vars(settings),
    }
    del values["policies"]
    return {name.replace("_", " ").capitalize(): str(value) for name, value in values.items()}


def _described(user: User) -> str:
    return ", ".join(
        f"{FIELDS[field].label.lower()} {getattr(user, field):g}"
        for field in ("arrival", "success")
    )


def result_changes(before: Result, after: Result, metrics: tuple[str, ...]) -> pd.DataFrame:
    """Now minus baseline for the policies in both, with 95% intervals."""
    rows: dict[str, dict[str, float]] = {}
    for policy in after.summary.index.intersection(before.summary.index):
        rows[policy] = {}
        for metric in metrics:
            change, margin = change_and_margin(
                before.runs(metric, policy), after.runs(metric, policy)
            )
            rows[policy] |= {metric: change, f"{metric}_ci": margin}
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")
