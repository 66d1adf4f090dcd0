"""Everything besides the scenario that decides the numbers of a comparison."""

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any

from beamlib.base.checks import (
    MAX_REPLICATIONS,
    MAX_SEED,
    MAX_SLOTS,
    MAX_USER_SLOTS,
    MAX_USERS_TIMES_REPLICATIONS,
    InputError,
    items,
    one_of,
    quoted,
    switch,
    whole_number,
)
from beamlib.base.supervision import checkpoint
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import (
    PAPER_SCHEDULERS,
    SCHEDULERS,
    label_of,
    name_of,
    preparations_of,
)
from beamlib.schedulers.own import Scheduler, formula_of, needs_index
from beamlib.schedulers.rule import RuleOptions
from beamlib.simulation.preparation import NEEDS

STRETCHES = 50  # of time, into which every run is cut for its series
MAX_POLICIES = 32


@dataclass(frozen=True)
class Settings:
    """The arguments of `compare`, checked and hashable."""

    policies: Sequence[str | Scheduler] = PAPER_SCHEDULERS
    slots: int = 20_000
    warmup: int = 10_000
    replications: int = 16
    seed: int = 0
    method: str = IndexOptions.method
    discount: float = IndexOptions.discount
    step: float = IndexOptions.step
    iterations: int | None = IndexOptions.iterations
    stride: int = IndexOptions.stride
    allow_idle: bool = False
    skip_empty: bool = False
    control_variates: bool = False

    def __post_init__(self) -> None:
        slots = whole_number("slots", self.slots, 1, MAX_SLOTS)
        checked = {
            "policies": _checked_policies(self.policies),
            "slots": slots,
            "warmup": whole_number("warmup (fewer than slots)", self.warmup, 0, slots - 1),
            "replications": whole_number("replications", self.replications, 1, MAX_REPLICATIONS),
            "seed": whole_number("seed", self.seed, 0, MAX_SEED),
            "allow_idle": switch("allow_idle", self.allow_idle),
            "skip_empty": switch("skip_empty", self.skip_empty),
            "control_variates": switch("control_variates", self.control_variates),
            **vars(self.index_options),
        }
        for name, value in checked.items():
            object.__setattr__(self, name, value)

    @classmethod
    def of(cls, **options: Any) -> "Settings":
        """From keyword arguments; a warm-up left out or None shrinks to fit a short run."""
        for name in options:
            one_of("A setting", name, [field.name for field in fields(cls)])
        if options.get("warmup") is None:
            slots = whole_number("slots", options.get("slots", cls.slots), 1, MAX_SLOTS)
            options["warmup"] = min(cls.warmup, slots // 2)
        return cls(**options)

    @property
    def index_options(self) -> IndexOptions:
        return IndexOptions(self.method, self.discount, self.step, self.iterations, self.stride)

    @property
    def rule_options(self) -> RuleOptions:
        return RuleOptions(self.index_options, self.allow_idle, self.skip_empty)

    @property
    def names(self) -> list[str]:
        return [name_of(policy) for policy in self.policies]

    def user_slots(self, scenario: Scenario) -> int:
        return len(scenario.users) * self.slots * self.replications * len(self.policies)

    def longer(self, users: int) -> "Settings | None":
        """Ten times the slots, half of them warm-up; None if the limits leave no room to double."""
        most = MAX_USER_SLOTS // (users * self.replications * len(self.policies))
        slots = min(max(10 * self.slots, Settings.slots), MAX_SLOTS, most)
        if slots < 2 * self.slots:
            return None
        return replace(self, slots=slots, warmup=slots // 2)

    def check_size(self, scenario: Scenario) -> None:
        checkpoint()  # planning a study checks each of its cases, which can be thousands
        users = len(scenario.users)
        for preparation in preparations_of(self.policies):
            NEEDS[preparation].require(scenario)
        if needs_index(self.policies):
            options = self.index_options
            for label, user in zip(scenario.labels, scenario.users, strict=True):
                options.check(user, scenario.buffer, label)
        if users * self.replications > MAX_USERS_TIMES_REPLICATIONS:
            raise InputError(
                f"users × replications must be at most {MAX_USERS_TIMES_REPLICATIONS:,}: with "
                f"{users:,} users, use at most {MAX_USERS_TIMES_REPLICATIONS // users:,} "
                "replications."
            )
        if self.user_slots(scenario) > MAX_USER_SLOTS:
            raise InputError(
                f"users × slots × replications × schedulers is {self.user_slots(scenario):,}; "
                f"the limit is {MAX_USER_SLOTS:,}. Use fewer slots or replications."
            )


def _checked_policies(policies: object) -> tuple[str | Scheduler, ...]:
    listed = [policies] if isinstance(policies, str | Scheduler) else items("policies", policies)
    checked = tuple(
        policy if isinstance(policy, Scheduler) else one_of("A policy", policy, SCHEDULERS)
        for policy in listed
    )
    if not checked:
        raise InputError("Choose at least one scheduler.")
    whole_number("The number of policies", len(checked), 1, MAX_POLICIES)
    names = [name_of(policy) for policy in checked]
    for name in names:
        if names.count(name) > 1:
            raise InputError(f"The policy {quoted(name)} is listed twice.")
    labels = [label_of(name) for name in names]
    for policy, label in zip(checked, labels, strict=True):
        if formula_of(policy) and labels.count(label) > 1:
            raise InputError(f"Two schedulers would both be shown as {quoted(label)}.")
    return checked


# The library's default keeps the numbers of programs that were written without control variates.
DASHBOARD_SETTINGS = Settings(control_variates=True)
