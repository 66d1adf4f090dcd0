"""A visitor's own rules as they are typed, right or wrong."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

from beamlib.base.checks import InputError, quoted
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.schedulers.formula.parser import parse
from beamlib.schedulers.own import Scheduler

MOST_RULES = 3
EXAMPLES = {
    "Weighted": "holding * success * x",
    "Best link": "success",
    "Shortest first": "-x",
    "Fullest costly": "sqrt(holding) * (x / buffer)^2",
    "Whittle by hand": "-index",
}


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


def with_example(rules: Sequence[TypedRule], example: str) -> tuple[TypedRule, ...]:
    if len(rules) >= MOST_RULES:
        return tuple(rules)
    names = [example, *(f"{example} {number}" for number in range(2, MOST_RULES + 1))]
    free = next(name for name in names if name not in (rule.name for rule in rules))
    return (*rules, TypedRule(free, EXAMPLES[example]))
