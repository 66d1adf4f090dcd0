"""What the controls hold, now or at an earlier step."""

from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

from beamlib.files.user_tables.cell_checks import Row, rows_of
from beamlib.model.scenario import Scenario
from beamlib.simulation.settings import Settings
from beamlib.ui.session.typed_rules import TypedRule, typed_rules


@dataclass
class Draft:
    """What the controls hold, right or wrong."""

    rows: Sequence[Row]
    beams: int
    buffer: int
    options: dict[str, Any]
    # The text of each number box that was typed in. The fields above have its last valid number.
    typed: Mapping[str, str] = field(default_factory=dict)
    rules: Sequence[TypedRule] = ()  # the policies in `options` are the built-in ones only
    # The policies' names, if a file put a rule ahead of a built-in one. The first may be the
    # reference, so the order is kept.
    order: Sequence[str] = ()
    # The rules as the last file, Undo or Redo left them. Any others have been typed since.
    restored_rules: Sequence[TypedRule] = ()

    @classmethod
    def of(cls, scenario: Scenario, settings: Settings) -> "Draft":
        built_in = tuple(policy for policy in settings.policies if isinstance(policy, str))
        options = vars(settings) | {"policies": built_in}
        are_rules_last = settings.policies[: len(built_in)] == built_in
        return cls(
            rows_of(scenario.users),
            scenario.beams,
            scenario.buffer,
            options,
            rules=typed_rules(settings.policies),
            restored_rules=typed_rules(settings.policies),
            order=() if are_rules_last else tuple(settings.names),
        )


@dataclass
class UndoStep:
    """What Undo or Redo returns to."""

    scenario: Scenario
    draft: Draft
    settings: Settings | None  # only if the change replaced them too
    baseline: tuple[Scenario, Settings] | None = None
    packed: str = ""  # for a snapshot, which so packs each step once
