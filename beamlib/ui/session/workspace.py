"""One visitor's work, which every page reads and which outlives every page switch."""

from collections.abc import Collection, Sequence
from contextlib import suppress
from dataclasses import dataclass, field, replace
from typing import Any

from beamlib.base.checks import InputError, quoted
from beamlib.files.user_tables.cell_checks import columns_in, users_of
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import name_of
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.preparation import why_it_cannot_run
from beamlib.simulation.settings import DASHBOARD_SETTINGS, Settings
from beamlib.studies.time_estimates import formula_seconds
from beamlib.text.formatting import listed
from beamlib.ui.session.draft import Draft, UndoStep
from beamlib.ui.session.edited_arm import Bench
from beamlib.ui.session.number_box_limits import FIELDS, SIZES
from beamlib.ui.session.open_slider import OpenSlider
from beamlib.ui.session.typed_rules import (
    MOST_RULES,
    TypedRule,
    failure_on,
    read_rules,
)
from beamlib.ui.session.undo import History

# Begins the key of a page's choice that outlasts edits, but not the opening of another scenario.
OF_THE_SCENARIO = "for this scenario: "
PAPER_ONLY = ("iterations", "step", "stride")
_QUICK_SECONDS = 1  # for trying out all of the rules, which every page does before its own work


@dataclass
class Upload:
    """The file that was last opened, until an edit makes it pointless to read it again."""

    name: str
    data: bytes = b""
    code_page: str | None = None  # if it had to be guessed, and so may be overruled
    is_open: bool = False
    messages: list[tuple[str, str]] = field(default_factory=list)  # the kind, and the text


@dataclass
class Workspace:
    """`scenario` and `chosen_settings` are the last valid reading of the draft."""

    scenario: Scenario = field(default_factory=preset)
    chosen_settings: Settings = DASHBOARD_SETTINGS
    draft: Draft = field(init=False)
    table_problem: str = ""
    settings_problem: str = ""
    page_problems: list[str] = field(default_factory=list)  # of this run's page's own boxes
    paste_notice: str = ""
    change_notice: str = ""  # what a click on a picture did
    rules_notice: str = ""  # until it has been shown
    page: str = ""
    focus_row: int = 0
    wants_extras: bool = False
    wants_budgets: bool = False
    # Results are compared with the baseline if one is held, and else with the previous ones.
    baseline: tuple[Scenario, Settings] | None = None
    shown: tuple[Scenario, Settings] | None = None
    previous: tuple[Scenario, Settings] | None = None
    history: History[UndoStep] = field(default_factory=History)
    upload: Upload | None = None
    bench: Bench | None = None
    slider: OpenSlider | None = None
    choices: dict[str, Any] = field(default_factory=dict)  # the pages' own, by widget key
    played: dict[str, Any] = field(default_factory=dict)  # the last finished game: id and moves
    consents: set[int] = field(default_factory=set)  # the long work that was started on this page
    is_restored_in_part: bool = False
    link_problem: str = ""
    # The page's own state: as the address gave it, and as this run will write it.
    arriving: dict[str, str] = field(default_factory=dict)
    moment: dict[str, str] = field(default_factory=dict)
    last_moment: dict[str, str] = field(default_factory=dict)  # the same, as last written
    last_move: str = ""
    has_run: bool = False

    def __post_init__(self) -> None:
        self.draft = Draft.of(self.scenario, self.chosen_settings)

    @property
    def settings(self) -> Settings:
        """The chosen settings, less the schedulers that cannot run on this scenario."""
        chosen = self.chosen_settings
        too_large_for = self.too_large_for
        others = [
            policy
            for policy in chosen.policies
            if policy not in too_large_for and not self._failure_of(policy)
        ]
        return (
            replace(chosen, policies=others) if 0 < len(others) < len(chosen.policies) else chosen
        )

    @property
    def too_large_for(self) -> dict[str, str]:
        """The chosen schedulers that cannot run on this scenario, each with the reason."""
        built_in = [each for each in self.chosen_settings.policies if isinstance(each, str)]
        reasons = {name: why_it_cannot_run(name, self.scenario) for name in built_in}
        return {name: reason for name, reason in reasons.items() if reason}

    @property
    def rule_mistakes(self) -> list[InputError | None]:
        """For each typed rule: in its text, or on this scenario."""
        readings = read_rules(self.draft.rules, self.draft.options["policies"])
        return [
            each if isinstance(each, InputError) else self._failure_of(each) for each in readings
        ]

    def _failure_of(self, policy: str | Scheduler) -> InputError | None:
        """Where trying out the rules would hold the page up, the run will tell instead."""
        if isinstance(policy, str):
            return None
        if formula_seconds(self.scenario, self.chosen_settings.policies) > _QUICK_SECONDS:
            return None
        return failure_on(policy, self.scenario, self.chosen_settings.index_options)

    @property
    def focus(self) -> int:
        """The row of the user whom the one-user pictures follow."""
        return min(self.focus_row, len(self.scenario.users) - 1)

    @property
    def columns(self) -> tuple[str, ...]:
        """Those of the table: beyond the usual ones, only what is asked for or in use."""
        return columns_in(
            self.draft.rows, wants_extras=self.wants_extras, wants_budgets=self.wants_budgets
        )

    @property
    def problems(self) -> list[str]:
        """Why results are not those of what is on screen."""
        in_rules = [f"A rule: {each}" for each in self.rule_mistakes if each]
        found = [self.table_problem, self.settings_problem, *in_rules, *self.page_problems]
        return list(filter(None, found))

    def open_bench(self) -> Bench:
        self.bench = self.bench or Bench.with_counterexample()
        return self.bench

    def number(self, name: str) -> Any:
        return getattr(self.draft, name) if name in SIZES else self.draft.options[name]

    def box_problem(self, name: str) -> str:
        try:
            if name in self.draft.typed:
                FIELDS[name].read(self.draft.typed[name])
        except InputError as error:
            return str(error)
        return ""

    def type_number(self, name: str, text: str) -> None:
        """Keep a box's text, and use its number if it has a valid one."""
        if name in SIZES:
            self.remember()
        self.draft.typed = {**self.draft.typed, name: text}
        with suppress(InputError):
            values = vars(self.draft) if name in SIZES else self.draft.options
            values[name] = FIELDS[name].read(text)
        if name in SIZES:
            self.edit()
        else:
            self.configure()

    def edit(self, **changes: Any) -> None:
        """Change the draft's rows, beams or buffer."""
        vars(self.draft).update(changes)
        self._forget_typed(changes)
        self.link_problem = ""
        self.paste_notice = ""
        self.change_notice = ""
        self.upload = None
        self._read_table()

    def _read_table(self) -> None:
        """Take what is valid in the draft as the scenario, and say what is not."""
        problems = [self.box_problem(name) for name in SIZES]
        users = self.scenario.users
        try:
            users = users_of(dict(enumerate(self.draft.rows, 1)))
        except InputError as error:
            problems.append(str(error))
        try:
            self.scenario = Scenario(users, self.draft.beams, self.draft.buffer)
        except InputError as error:
            problems.append(str(error))
        self.table_problem = "\n".join(filter(None, problems))

    def configure(self, **changes: Any) -> None:
        """Change the draft's run settings."""
        self.draft.options.update(changes)
        self._forget_typed(changes)
        self.link_problem = ""
        self._read_settings()

    def set_rules(self, rules: Sequence[TypedRule]) -> None:
        self.draft.rules = tuple(rules)
        self.configure()

    def type_rule(self, row: int, part: str, text: str) -> None:
        self.set_rules([
            rule._replace(**{part: text}) if at == row else rule
            for at, rule in enumerate(self.draft.rules)
        ])  # fmt: skip

    def _read_settings(self) -> None:
        options = dict(self.draft.options)
        readings = read_rules(self.draft.rules, options["policies"])
        own = [each for each in readings if isinstance(each, Scheduler)]
        places = {name: place for place, name in enumerate(self.draft.order)}
        options["policies"] = sorted(
            [*options["policies"], *own], key=lambda each: places.get(name_of(each), len(places))
        )
        hidden = () if options["method"] == "paper" else PAPER_ONLY
        if hidden:  # their controls keep their values
            options |= {"iterations": None, "stride": 1}
        problems = [self.box_problem(name) for name in options if name not in hidden]
        try:
            self.chosen_settings = Settings(**options)
        except InputError as error:
            problems.append(str(error))
        self.settings_problem = "\n".join(filter(None, problems))

    def open(self, scenario: Scenario, settings: Settings | None = None) -> None:
        """Replace the table, and the run settings too if they are given."""
        self.remember(with_settings=settings is not None)
        draft = Draft.of(scenario, settings or self.chosen_settings)
        self._restore(UndoStep(scenario, draft, settings, self.baseline))
        self.shown = self.previous = None  # another scenario is no edit of this one
        for key in [key for key in self.choices if key.startswith(OF_THE_SCENARIO)]:
            del self.choices[key]

    def vary(self, scenario: Scenario, **options: Any) -> None:
        """Replace the table and these run settings, as one step. All else stays as it is typed."""
        self.remember(with_settings=bool(options))
        self._restore(
            UndoStep(scenario, Draft.of(scenario, self.chosen_settings), None, self.baseline)
        )
        self.configure(**options)

    def note_shown(self) -> None:
        """Call when a page shows the results. Another choice of schedulers alone is no edit."""
        if self.shown:
            scenario, settings = self.shown
            is_edited = replace(settings, policies=self.settings.policies) != self.settings
            if is_edited or scenario != self.scenario:
                is_related = not set(scenario.labels).isdisjoint(self.scenario.labels)
                self.previous = self.shown if is_related else None
        self.shown = (self.scenario, self.settings)

    def switch_baseline(self) -> None:
        """Hold the present scenario, or release the one that is held. Undo takes either back."""
        self.remember()
        self.baseline = None if self.baseline else (self.scenario, self.settings)

    def return_to_baseline(self) -> None:
        """The rules that the baseline does not have stay, if there is room for them."""
        if self.baseline is None:
            return
        present = self.draft.rules
        self.open(*self.baseline)
        held = self.draft.rules
        names = {rule.name for rule in held}
        added = [rule for rule in present if rule.name not in names]
        self.set_rules([*held, *added][:MOST_RULES])
        self._tell_of_lost_rules(present, "Undo")

    def undo(self) -> None:
        """Take back the last change to the scenario, unfinished cells included."""
        if self.history.past:
            present = self._step(with_settings=self.history.past[-1].settings is not None)
            self._restore_around_typed_rules(self.history.undo(present), "Redo")

    def redo(self) -> None:
        if self.history.future:
            present = self._step(with_settings=self.history.future[-1].settings is not None)
            self._restore_around_typed_rules(self.history.redo(present), "Undo")

    def _restore_around_typed_rules(self, step: UndoStep, way_back: str) -> None:
        """Typing a rule is not a step of its own, so no other step may take the rule away."""
        typed = [rule for rule in self.draft.rules if rule not in self.draft.restored_rules]
        self._restore(step)
        if step.settings is None:
            return
        by_name = {rule.name: rule for rule in [*self.draft.rules, *typed]}
        if typed:
            self.set_rules(list(by_name.values())[:MOST_RULES])
        self.draft.restored_rules = self.draft.rules
        self._tell_of_lost_rules(typed, way_back)

    def _tell_of_lost_rules(self, rules: Sequence[TypedRule], way_back: str) -> None:
        if lost := [quoted(rule.formula) for rule in rules if rule not in self.draft.rules]:
            self.rules_notice = (
                f"Earlier rules have replaced {listed(lost)}. Press {way_back} to return to what "
                "you typed."
            )

    def remember(self, with_settings: bool = False) -> None:
        """Make the present a step that Undo returns to."""
        self.history.record(self._step(with_settings))

    def _step(self, with_settings: bool) -> UndoStep:
        settings = self.chosen_settings if with_settings else None
        return UndoStep(self.scenario, replace(self.draft), settings, self.baseline)

    def _forget_typed(self, names: Collection[str]) -> None:
        self.draft.typed = {n: text for n, text in self.draft.typed.items() if n not in names}

    def _restore(self, step: UndoStep) -> None:
        self._forget_typed(SIZES)
        typed_sizes = {name: text for name, text in step.draft.typed.items() if name in SIZES}
        typed = {**self.draft.typed, **typed_sizes}
        self.scenario = step.scenario
        self.baseline = step.baseline
        self.draft = replace(
            self.draft,
            rows=step.draft.rows,
            beams=step.draft.beams,
            buffer=step.draft.buffer,
            typed=typed,
        )
        self.edit()
        if step.settings is not None:
            self.draft.rules = self.draft.restored_rules = step.draft.rules
            self.draft.order = step.draft.order
            self.configure(**Draft.of(step.scenario, step.settings).options)
