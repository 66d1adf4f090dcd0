"""A visitor's own rules as they are typed, right or wrong."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from beamlib.base.checks import InputError, no_progress, quoted
from beamlib.base.memory import Memo
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.schedulers.formula.parser import parse
from beamlib.schedulers.formula.words import FormulaError
from beamlib.schedulers.own import Scheduler, needs_index, own_priorities
from beamlib.studies.time_estimates import index_seconds

MOST_RULES = 3
EXAMPLES = {
    "Weighted": "holding * success * x",
    "Best link": "success",
    "Shortest first": "-x",
    "Fullest costly": "sqrt(holding) * (x / buffer)^2",
    "Whittle by hand": "-index",
}
_QUICK_SECONDS = 0.5
_QUICK_ENTRIES = 100_000
_failures = Memo(most=64)


class TypedRule(NamedTuple):
    name: str
    formula: str


def typed_rules(policies: Iterable[str | Scheduler]) -> tuple[TypedRule, ...]:
    own = (policy for policy in policies if not isinstance(policy, str))
    return tuple(TypedRule(each.name, str(each.priority)) for each in own)


def read_rules(rules: Sequence[TypedRule], chosen: Iterable[str]) -> list[Scheduler | InputError]:
    """For each, its scheduler or its mistake. `chosen` are the built-in ones beside them."""
    taken = {name.casefold() for each in chosen for name in (each, SCHEDULERS[each].label)}
    readings: list[Scheduler | InputError] = []
    for number, (typed_name, formula) in enumerate(rules, 1):
        name = " ".join(typed_name.split()) or f"Rule {number}"
        try:
            parse(formula)  # its own error says where
            if name.casefold() in taken:
                raise InputError(
                    f"Another scheduler is called {quoted(name)}. Choose another name."
                )
            readings.append(Scheduler(name, formula))
            taken.add(name.casefold())
        except InputError as error:
            readings.append(error)
    return readings


def failure_on(rule: Scheduler, scenario: Scenario, options: IndexOptions) -> FormulaError | None:
    """Such as a division by zero. Where finding out would hold the page up, the run will tell."""
    is_slow = needs_index([rule]) and index_seconds(scenario, options) > _QUICK_SECONDS
    if is_slow or len(scenario.users) * scenario.buffer > _QUICK_ENTRIES:
        return None

    def tried() -> FormulaError | None:
        try:
            own_priorities(rule, scenario, options, no_progress)
        except FormulaError as error:
            return error.of_rule("")  # a fresh one, which holds on to no frames
        except InputError:  # of the index, which is not the rule's fault
            pass
        return None

    return _failures.get((rule.priority, scenario, options), tried)


def with_example(rules: Sequence[TypedRule], example: str) -> tuple[TypedRule, ...]:
    if len(rules) >= MOST_RULES:
        return tuple(rules)
    names = [example, *(f"{example} {number}" for number in range(2, MOST_RULES + 1))]
    free = next(name for name in names if name not in (rule.name for rule in rules))
    return (*rules, TypedRule(free, EXAMPLES[example]))
