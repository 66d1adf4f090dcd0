"""A scheduler of your own: a Python function, or a formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beamlib.base.checks import InputError, Progress, part_of, quoted, real_number
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS, User
from beamlib.schedulers.formula.evaluate import Value, evaluate, uses
from beamlib.schedulers.formula.parser import parse
from beamlib.schedulers.formula.words import FormulaError

# Other built-in names stay free, as programs may have given them to their own schedulers.
_RESERVED = ("whittle", "lqf", "mws", "wfq", "random", "cmu", "optimal")
LONGEST_NAME = 40  # of a formula, which links and charts must hold


@dataclass(frozen=True)
class Scheduler:
    """Your own scheduler: it serves the non-empty queues with the largest `priority`.

    That is a function `priority(user, x)`, or a formula such as `"holding * success * x"`.
    """

    name: str
    priority: Callable[[User, int], float] | str

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name or self.name in _RESERVED:
            raise InputError(
                f"A scheduler's name must be text other than {', '.join(_RESERVED)}, "
                f"not {quoted(self.name)}."
            )
        if isinstance(self.priority, str):
            self._check_formula(self.priority)
        elif not callable(self.priority):
            raise InputError(
                f"{self.name}: priority must be a formula, or a function of user and queue length."
            )

    def _check_formula(self, formula: str) -> None:
        if len(self.name) > LONGEST_NAME or not self.name.isprintable() or self.name.isspace():
            raise InputError(
                f"A formula's name must be up to {LONGEST_NAME} characters on one line, "
                f"not {quoted(self.name)}."
            )
        try:
            parse(formula)
        except FormulaError as error:
            raise error.of_rule(self.name) from None


def formula_of(policy: str | Scheduler) -> str | None:
    if isinstance(policy, Scheduler) and isinstance(policy.priority, str):
        return policy.priority
    return None


def is_function(policy: str | Scheduler) -> bool:
    """Such a policy cannot be saved, and may answer differently next time."""
    return isinstance(policy, Scheduler) and callable(policy.priority)


def described(policy: str | Scheduler) -> str:
    """Its name, and its formula if it has one."""
    if isinstance(policy, str):
        return policy
    return policy.name if is_function(policy) else f"{policy.name}: {policy.priority}"


def needs_index(policies: Sequence[str | Scheduler]) -> bool:
    """Whether Whittle's index, with the run's options, is computed for any of them."""
    formulas = filter(None, map(formula_of, policies))
    return "whittle" in policies or any(uses(formula, "index") for formula in formulas)


def own_priorities(
    scheduler: Scheduler, scenario: Scenario, options: IndexOptions, progress: Progress
) -> np.ndarray:
    """By user and queue length; 0 for an empty queue, which is never served."""
    indices = (
        options.indices(scenario, part_of(progress, 0, 0.5)) if needs_index([scheduler]) else []
    )
    table = np.zeros((len(scenario.users), scenario.buffer + 1))
    for row, user in enumerate(scenario.users):
        progress(0.5 + 0.5 * row / len(table))
        if not isinstance(scheduler.priority, str):
            table[row, 1:] = _by_function(scheduler.name, scheduler.priority, user, scenario.buffer)
            continue
        variables = _variables(user, scenario.buffer)
        if indices:
            variables["index"] = indices[row].values[1:]
        try:
            table[row, 1:] = evaluate(scheduler.priority, variables, quoted(scenario.labels[row]))
        except FormulaError as error:
            raise error.of_rule(scheduler.name) from None
    return table


def _variables(user: User, buffer: int) -> dict[str, Value]:
    fields = {field: getattr(user, field) for field in PARAMETERS}
    numbers = {field: value for field, value in fields.items() if not callable(value)}
    return numbers | {"x": np.arange(1.0, buffer + 1), "buffer": buffer}


def _by_function(
    name: str, priority: Callable[[User, int], float], user: User, buffer: int
) -> list[float]:
    row = []
    for length in range(1, buffer + 1):
        what = f"{name}: the priority of {user.name or 'a user'} at a queue of {length}"
        try:
            value = float(priority(user, length))
        except Exception as error:
            raise InputError(f"{what} failed: {error}") from error
        row.append(real_number(what, value, "a finite number", lambda _: True))
    return row
