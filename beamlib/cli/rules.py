"""The --rule flag, and what the commands say about such rules."""

import argparse
import warnings
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from typing import Any

from beamlib.base.checks import InputError, quoted
from beamlib.schedulers.formula.evaluate import variables_in
from beamlib.schedulers.formula.parser import read
from beamlib.schedulers.formula.tokens import FormulaWarning
from beamlib.schedulers.own import LONGEST_NAME, Scheduler, formula_of
from beamlib.text.formatting import shortened


def rule_argument(text: str) -> Scheduler:
    """Without a name, the formula is its own."""
    typed_name, _, formula = text.rpartition(":")
    name = typed_name.strip() or shortened([" ".join(formula.split())], LONGEST_NAME)[0] or "Rule"
    try:
        rule = Scheduler(name, formula.strip())
    except InputError as error:
        raise argparse.ArgumentTypeError(str(error)) from None
    if _looks_like_a_formula(typed_name):  # many schools write a division with a colon
        warnings.warn(
            f"In {quoted(text)}, the text before the colon was read as the rule's name. If you "
            "mean a division, write /.",
            FormulaWarning,
            stacklevel=1,
        )
    return rule


def _looks_like_a_formula(text: str) -> bool:
    try:
        return bool(variables_in(text))
    except InputError:
        return False


def reading_lines(policies: Sequence[str | Scheduler]) -> list[str]:
    """How each formula was understood."""
    return [
        f"The rule {quoted(policy.name)} serves the queues with the largest {read(formula).text}."
        for policy in policies
        if isinstance(policy, Scheduler) and (formula := formula_of(policy))
    ]


@contextmanager
def rule_warnings_to(tell: Callable[[str], None]) -> Iterator[None]:
    """Each is told once, without the file and line that Python would add."""
    told: set[str] = set()
    show_others = warnings.showwarning

    def show(message: Warning | str, category: type[Warning], *where: Any, **more: Any) -> None:
        if category is not FormulaWarning:
            show_others(message, category, *where, **more)
        elif str(message) not in told:
            told.add(str(message))
            tell(str(message))

    with warnings.catch_warnings(action="always", category=FormulaWarning):
        warnings.showwarning = show
        yield
