"""Works a formula out for one user, at all queue lengths at once."""

from collections.abc import Mapping

import numpy as np

from beamlib.base.checks import HUGE
from beamlib.schedulers.formula.parser import Operation, parse

Value = float | np.ndarray


def variables_in(formula: str) -> set[str]:
    return {step.action for step in parse(formula) if isinstance(step.action, str)}


def evaluate(formula: str, variables: Mapping[str, Value], who: str) -> np.ndarray:
    """By queue length, as in the variable x. All numbers are floats, so none can grow long."""
    lengths = np.asarray(variables["x"])
    stack: list[np.ndarray] = []
    for step in parse(formula):
        operands = []
        value: Value
        if isinstance(step.action, np.ufunc):
            operands = [stack.pop() for _ in range(step.action.nin)][::-1]
            with np.errstate(all="ignore"):
                value = step.action(*operands)
        elif isinstance(step.action, float):
            value = step.action
        elif step.action in variables:
            value = variables[step.action]
        else:
            raise step.word.mistake(f"the {step.action} of {who} is a function, not a number.")
        values = np.broadcast_to(np.asarray(value, float), lengths.shape)
        if not (is_fine := np.abs(values) < HUGE).all():
            at = int(is_fine.argmin())
            problem = _problem(step, [float(operand[at]) for operand in operands])
            raise step.word.mistake(f"for {who} at a queue of {lengths[at]:.0f}, {problem}.")
        stack.append(values)
    return stack.pop()


def _problem(step: Operation, operands: list[float]) -> str:
    if step.action is np.divide and not operands[1]:
        return "this divides by zero"
    if step.action in (np.log, np.sqrt):
        return f"this takes the {step.word.text} of {operands[0]:g}"
    if step.action is np.power and operands[0] <= 0:
        return f"this raises {operands[0]:g} to the power {operands[1]:g}"
    return "the result is too large"
