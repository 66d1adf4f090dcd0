"""One user's Bellman equation and saving, with the numbers at one tax."""

from collections.abc import Callable
from functools import partial

import numpy as np

from beamlib.model.user import User
from beamlib.solvers.one_queue.best_policy import QueueSolution
from beamlib.teaching.steps.step3_one_user.bellman import expected_values, savings
from beamlib.text.formatting import trimmed
from beamlib.views.equations import bracketed, equation

BELLMAN = equation(
    r"V(x) = H(x) + \min",
    r"\{ P + \gamma E[V(x\text{′}) | U = 1] ;",
    r"\lambda + \gamma E[V(x\text{′}) | U = 0] \}",
)
SAVING = equation(r"s(x) = \gamma d", r"[(1 - a) \Delta V(x) + a \Delta V(x + 1)]")
_SIX_DIGITS = partial(trimmed, digits=6)  # the two sides of the minimum can be close


def _first_active(solution: QueueSolution) -> int:
    """Or the nearest length that has both its neighbours in the picture."""
    return int(np.clip(np.count_nonzero(~solution.active), 1, len(solution.active) - 2))


def bellman_at(
    user: User,
    discount: float,
    tax: float,
    solution: QueueSolution,
    text: Callable[[float], str] = _SIX_DIGITS,
) -> str:
    length = _first_active(solution)
    if_active, if_passive = expected_values(user, solution, length)
    return equation(
        r"V($x) = $holding + \min",
        r"\{ $P + $gamma \times $active ;",
        r"$tax + $gamma \times $passive \}",
        "= $value",
        x=str(length),
        holding=_SIX_DIGITS(user.holding_costs(length)[length]),
        P=trimmed(user.beam_cost),
        gamma=f"{discount:.15g}",
        tax=trimmed(tax, 7),
        active=bracketed(text(if_active)),
        passive=bracketed(text(if_passive)),
        value=text(solution.values[length]),
    )


def saving_at(user: User, discount: float, tax: float, solution: QueueSolution) -> str:
    length = _first_active(solution)
    shorter, longer = savings(user, solution, discount)[length - 1 : length + 1]
    return equation(
        r"s($before) = $shorter ,",
        r"P - \lambda = $price ,",
        r"s($x) = $longer",
        before=str(length - 1),
        shorter=trimmed(shorter),
        price=trimmed(user.beam_cost - tax),
        x=str(length),
        longer=trimmed(longer),
    )
