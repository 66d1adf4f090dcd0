"""What changed between an earlier comparison and the current one."""

from collections.abc import Iterator
from typing import NamedTuple

import pandas as pd

from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS, User
from beamlib.schedulers.catalogue import label_of
from beamlib.schedulers.own import described
from beamlib.simulation.intervals import change_and_margin
from beamlib.simulation.result import Result
from beamlib.text.formatting import number
from beamlib.text.number_parsing import number_text


class _Change(NamedTuple):
    input: str
    baseline: str
    now: str


def input_changes(before: Result, after: Result) -> pd.DataFrame:
    """A row for each input that differs. Users are matched by label, and else by row."""
    old = _settings_of(before)
    new = _settings_of(after)
    changes = [_Change(name, old[name], new[name]) for name in old if old[name] != new[name]]
    changes += _user_changes(_by_label(before.scenario), _by_label(after.scenario))
    return pd.DataFrame(changes, columns=list(_Change._fields))


def _by_label(scenario: Scenario) -> dict[str, User]:
    return dict(zip(scenario.labels, scenario.users, strict=True))


def _user_changes(old: dict[str, User], new: dict[str, User]) -> Iterator[_Change]:
    new_label_of = {label: label for label in old if label in new}
    if list(new_label_of) != [label for label in new if label in old]:
        yield _Change("Order of the users", "as before", "changed")
    for was, now in zip(old, new, strict=False):
        is_renamed = was not in new and now not in old
        if is_renamed:
            new_label_of[was] = now
            yield _Change(f"{was}: name", was, now)
    for label, user in old.items():
        if label in new_label_of:
            yield from _field_changes(label, user, new[new_label_of[label]])
        else:
            yield _Change(label, _described(user), "removed")
    for label, user in new.items():
        if label not in new_label_of.values():
            yield _Change(label, "absent", _described(user))


def _field_changes(label: str, old: User, new: User) -> Iterator[_Change]:
    for field, parameter in PARAMETERS.items():
        was = getattr(old, field)
        now = getattr(new, field)
        if was != now:
            yield _Change(f"{label}: {parameter.label.lower()}", number_text(was), number_text(now))


def _settings_of(result: Result) -> dict[str, str]:
    scenario = result.scenario
    settings = result.settings
    values = {
        "beams": scenario.beams,
        "buffer": scenario.buffer,
        "load": number(scenario.load),
        **vars(settings),
    }
    values["policies"] = ", ".join(label_of(described(policy)) for policy in settings.policies)
    return {name.replace("_", " ").capitalize(): str(value) for name, value in values.items()}


def _described(user: User) -> str:
    return ", ".join(
        f"{PARAMETERS[field].label.lower()} {getattr(user, field):g}"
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
