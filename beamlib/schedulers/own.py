"""A scheduler of your own: a Python function, or a formula."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from beamlib.base.checks import (
    InputError,
    Progress,
    part_of,
    quoted,
    real_number,
    require_same_answers,
    warn_the_caller,
)
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.model.user import FIELDS, MAX_BUDGET, User
from beamlib.schedulers.formula.evaluate import Value, evaluate, variables_in
from beamlib.schedulers.formula.parser import read
from beamlib.schedulers.formula.tokens import FormulaError, FormulaWarning
from beamlib.schedulers.rule import Rule

# Other built-in names stay free, as programs may have given them to their own schedulers.
_RESERVED = ("whittle", "lqf", "mws", "wfq", "random", "cmu", "optimal")
LONGEST_NAME = 40  # of a formula, which links and charts must hold
RANKS_ALIKE = (
    "This rule gives every queue in this scenario the same priority, so it chooses at random among "
    "the non-empty queues."
)
# As a share of the largest priority. Even the longest chain of ties spans less than this.
_CLEAR_SPREAD = 1e-4


@dataclass(frozen=True)
class Scheduler:
    """Your own scheduler. It serves the non-empty queues with the largest priority.

    Ties are broken at random. A formula that can be read in two ways gives a `UserWarning`, which
    says how it was read. Running a scheduler that gives every queue the same priority also warns.

    Args:
        name: Its name in the results. It must differ from the names of the built-in schedulers.
        priority: A function `priority(user, x)` of a `User` and its queue length, or a formula as
            text. A formula can use `x`, `buffer`, `index` (the Whittle index) and the numeric
            fields of `User`. Only a formula can be saved in a scenario file. A function must
            always give the same answer for the same user and length.

    Example:
        >>> import beamlib as bl
        >>> formula = bl.Scheduler("mine", "holding * success * x")
        >>> function = bl.Scheduler("longest", lambda user, x: x)
        >>> [round(bl.exact_cost(bl.preset("small"), rule), 1) for rule in (formula, function)]
        [20.6, 25.2]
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
            reading = read(formula)
        except FormulaError as error:
            raise error.of_rule(self.name) from None
        if reading.guesses:
            warn_the_caller(
                f"The formula of {quoted(self.name)} was read as {reading.text}. "
                + " ".join(reading.guesses),
                FormulaWarning,
            )


def formula_of(policy: str | Scheduler) -> str | None:
    if isinstance(policy, Scheduler) and isinstance(policy.priority, str):
        return policy.priority
    return None


def is_function(policy: str | Scheduler) -> bool:
    """Such a policy cannot be saved, and may answer differently next time."""
    return isinstance(policy, Scheduler) and callable(policy.priority)


def described(policy: str | Scheduler) -> str:
    """Its name, and its formula if it has one, with the reading if that was a guess."""
    if isinstance(policy, str):
        return policy
    if not isinstance(policy.priority, str):
        return policy.name
    reading = read(policy.priority)
    note = f" (read as {reading.text})" if reading.guesses else ""
    return f"{policy.name}: {policy.priority}{note}"


def needs_index(policies: Sequence[str | Scheduler]) -> bool:
    """Whether Whittle's index, with the run's options, is computed for any of them."""
    formulas = filter(None, map(formula_of, policies))
    return "whittle" in policies or any("index" in variables_in(formula) for formula in formulas)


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
    if ranks_alike(table):
        warn_the_caller(
            f"Check the priority of {quoted(scheduler.name)}. {RANKS_ALIKE}", FormulaWarning
        )
    return table


def ranks_alike(table: np.ndarray) -> bool:
    """Whether the simulator sees a tie between all non-empty queues, whatever their lengths."""
    waiting = table[:, 1:]
    low, high = waiting.min(), waiting.max()
    if high - low > _CLEAR_SPREAD * max(abs(low), abs(high)):
        return False  # which saves most rules a sort of the whole table
    return bool(Rule(waiting, np.ones(waiting.shape, dtype=bool)).ranks().max() == 1)


def _variables(user: User, buffer: int) -> dict[str, Value]:
    fields = {field: getattr(user, field) for field in FIELDS}
    numbers = {field: value for field, value in fields.items() if not callable(value)}
    numbers["delay_budget"] = user.delay_budget or MAX_BUDGET  # without one, it can wait
    return numbers | {"x": np.arange(1.0, buffer + 1), "buffer": buffer}


def _by_function(
    name: str, priority: Callable[[User, int], float], user: User, buffer: int
) -> list[float]:
    def subject(length: int) -> str:
        return f"{name}: the priority of {user.name or 'a user'} at a queue of {length}"

    def answer(length: int) -> float:
        try:
            value = float(priority(user, length))
        except Exception as error:
            raise InputError(f"{subject(length)} failed: {error}") from error
        return real_number(subject(length), value, "a finite number", lambda _: True)

    answers = {length: answer(length) for length in range(1, buffer + 1)}
    require_same_answers(
        answer, answers, subject, "To choose at random, use the scheduler 'random'."
    )
    return list(answers.values())
