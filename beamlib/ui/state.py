"""One visitor's work, which every page reads and which outlives every page switch."""

from collections import deque
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

from beamlib.checks import InputError
from beamlib.files.rows import Row, rows_of, users_of
from beamlib.joint import is_solvable
from beamlib.model import Scenario
from beamlib.presets import preset
from beamlib.settings import Settings


@dataclass
class Draft:
    """What the controls hold, right or wrong."""

    rows: Sequence[Row]
    beams: int
    buffer: int
    options: dict[str, Any]

    @classmethod
    def of(cls, scenario: Scenario, settings: Settings) -> "Draft":
        return cls(rows_of(scenario.users), scenario.beams, scenario.buffer, dict(vars(settings)))


@dataclass
class Workspace:
    """`scenario` and `chosen_settings` are the last valid reading of the draft."""

    scenario: Scenario = field(default_factory=preset)
    chosen_settings: Settings = field(default_factory=Settings)
    draft: Draft = field(init=False)
    table_problem: str = ""
    settings_problem: str = ""
    # The table widget holds edits on top of a seed; a new version starts it from a new seed.
    table_seed: Sequence[Row] = ()
    table_version: int = 0
    page: str = ""
    focus_row: int = 0
    baseline: tuple[Scenario, Settings] | None = None
    history: deque[tuple[Scenario, Draft, Settings | None]] = field(
        default_factory=lambda: deque(maxlen=20)
    )
    link_problem: str = ""
    uploads: int = 0
    upload_messages: Sequence[tuple[str, str]] = ()

    def __post_init__(self) -> None:
        self.draft = Draft.of(self.scenario, self.chosen_settings)

    @property
    def settings(self) -> Settings:
        """The chosen settings, less the optimal scheduler where the scenario is too large."""
        chosen = self.chosen_settings
        others = [policy for policy in chosen.policies if policy != "optimal"]
        return (
            replace(chosen, policies=others)
            if others and not is_solvable(self.scenario)
            else chosen
        )

    @property
    def focus(self) -> int:
        """The row of the user whom the one-user pictures follow."""
        return min(self.focus_row, len(self.scenario.users) - 1)

    def edit(self, **changes: Any) -> None:
        """Change the draft's rows, beams or buffer."""
        if len(changes.get("rows", self.draft.rows)) < len(self.draft.rows):
            self._remember()
        vars(self.draft).update(changes)
        self.table_problem, self.link_problem, self.upload_messages = "", "", ()
        users = self.scenario.users
        try:
            users = users_of(dict(enumerate(self.draft.rows, 1)))
        except InputError as error:
            self.table_problem = str(error)
        try:
            self.scenario = Scenario(users, self.draft.beams, self.draft.buffer)
        except InputError as error:
            self.table_problem = str(error)

    def configure(self, **changes: Any) -> None:
        self.draft.options.update(changes)
        self.link_problem = ""
        options = dict(self.draft.options)
        if options["method"] != "paper":  # their controls are hidden, but keep their values
            options |= {"iterations": None, "stride": 1}
        try:
            self.chosen_settings, self.settings_problem = Settings(**options), ""
        except InputError as error:
            self.settings_problem = str(error)

    def open(self, scenario: Scenario, settings: Settings | None = None) -> None:
        """Replace the table, and the run settings too if they are given."""
        self._remember(with_settings=settings is not None)
        self._restore(scenario, Draft.of(scenario, self.chosen_settings), settings)

    def undo(self) -> None:
        """Bring back what was replaced or deleted, unfinished cells included."""
        if self.history:
            self._restore(*self.history.pop())

    def _remember(self, with_settings: bool = False) -> None:
        settings = self.chosen_settings if with_settings else None
        self.history.append((self.scenario, replace(self.draft), settings))

    def _restore(self, scenario: Scenario, draft: Draft, settings: Settings | None) -> None:
        self.scenario, self.draft = scenario, replace(draft, options=self.draft.options)
        self.table_version += 1
        self.edit()
        if settings is not None:
            self.configure(**vars(settings))
