"""A visitor's own rules as they are typed, right or wrong."""

import warnings
from collections.abc import Iterable, Sequence
from typing import NamedTuple

from beamlib.base.checks import InputError, no_progress, quoted
from beamlib.base.memo import Memo
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.schedulers.formula.evaluate import variables_in
from beamlib.schedulers.formula.parser import parse, read
from beamlib.schedulers.formula.tokens import FormulaError, FormulaWarning
from beamlib.schedulers.own import RANKS_ALIKE, Scheduler, needs_index, own_priorities, ranks_alike
from beamlib.simulation.settings import Settings
from beamlib.studies.time_estimates import formula_seconds, index_seconds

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
_trials = Memo(most=64)

# The pages show these to the visitor. They would only fill the server's log with visitors' text.
warnings.filterwarnings("ignore", category=FormulaWarning)


class TypedRule(NamedTuple):
    name: str
    formula: str


class _Trial(NamedTuple):
    failure: FormulaError | None = None
    ranks_alike: bool = False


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
    return _trial(rule, scenario, options).failure


def cautions_about(formula: str, scenario: Scenario, settings: Settings) -> list[str]:
    """The reasons why a rule that runs may not do what its author meant."""
    is_alike = _is_constant(formula, scenario)
    if not is_alike and formula_seconds(scenario, settings.policies) <= _QUICK_SECONDS:
        is_alike = _trial(Scheduler("Rule", formula), scenario, settings.index_options).ranks_alike
    guesses = list(read(formula).guesses)
    return [*guesses, RANKS_ALIKE] if is_alike else guesses


def _is_constant(formula: str, scenario: Scenario) -> bool:
    """Whether it uses only numbers that all users share. That needs no trial, at any size."""
    fields = variables_in(formula) - {"buffer"}
    if fields & {"x", "index"}:
        return False
    return all(len({getattr(user, field) for user in scenario.users}) == 1 for field in fields)


def _trial(rule: Scheduler, scenario: Scenario, options: IndexOptions) -> _Trial:
    """It finds nothing if the scenario is too large to try the rule quickly."""
    is_slow = needs_index([rule]) and index_seconds(scenario, options) > _QUICK_SECONDS
    if is_slow or len(scenario.users) * scenario.buffer > _QUICK_ENTRIES:
        return _Trial()

    def tried() -> _Trial:
        try:
            table = own_priorities(rule, scenario, options, no_progress)
        except FormulaError as error:
            return _Trial(error.of_rule(""))  # a fresh one, which holds on to no frames
        except InputError:  # of the index, which is not the rule's fault
            return _Trial()
        return _Trial(ranks_alike=ranks_alike(table))

    return _trials.get((rule.priority, scenario, options), tried)


def with_example(rules: Sequence[TypedRule], example: str) -> tuple[TypedRule, ...]:
    if len(rules) >= MOST_RULES:
        return tuple(rules)
    names = [example, *(f"{example} {number}" for number in range(2, MOST_RULES + 1))]
    free = next(name for name in names if name not in (rule.name for rule in rules))
    return (*rules, TypedRule(free, EXAMPLES[example]))
