"""The two sides of one user's Bellman equation, and what a beam saves."""

from collections.abc import Sequence

import numpy as np

from beamlib.model.user import User
from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS
from beamlib.solvers.one_queue.best_policy import QueueSolution
from beamlib.views.slider.frames import Move, Moving, Scale, short

_MOST_DOTS = 120


def expected_values(user: User, solution: QueueSolution, length: int) -> tuple[float, float]:
    """E[V(next length)] when active and when passive, at a length of 1 or more."""
    values = solution.values

    def after_arrivals(left: int) -> float:
        return (1 - user.arrival) * values[left] + user.arrival * values[left + 1]

    passive = after_arrivals(length)
    return user.success * after_arrivals(length - 1) + (1 - user.success) * passive, passive


def savings(user: User, solution: QueueSolution, discount: float) -> np.ndarray:
    """What a beam takes off the cost to come, at each length but the last."""
    steps = np.diff(solution.values)
    mixed = (1 - user.arrival) * steps[:-1] + user.arrival * steps[1:]
    return np.append(0, discount * user.success * mixed)


def gain_chart(
    tax: Scale, user: User, solutions: Sequence[QueueSolution], discount: float, *, height: int
) -> Moving:
    """A beam's saving minus its price, at each length from 1 up."""
    lengths = style.thinned(len(solutions[0].values) - 2, _MOST_DOTS) + 1
    saved = np.array([savings(user, solution, discount)[lengths] for solution in solutions])
    gains = saved - (user.beam_cost - np.array(tax.values))[:, None]
    active = np.array([solution.active[lengths] for solution in solutions])
    passive_dots = [short(row) for row in np.where(~active, gains, np.nan)]
    active_dots = [short(row) for row in np.where(active, gains, np.nan)]
    traces = [
        style.dots("Passive", lengths, passive_dots[tax.start], style.PASSIVE, 8, "square"),
        style.dots("Active", lengths, active_dots[tax.start], style.ACTIVE, 8),
    ]
    last = lengths[-1] + 1
    x = style.axis(QUEUE_AXIS, range=[-0.5 - last / 50, last * 1.02 + 0.5])
    # The crossing matters more than the far ends, which may leave the picture.
    reach = 1.3 * np.abs(gains[tax.start]).max() or 1.0
    y = style.axis("Saving minus price", range=[-reach, reach])
    tie = style.rule("", y=0)
    figure = style.figure(traces, x, y, height, showlegend=False, shapes=[tie])
    return Moving(figure, [Move(tax, 0, "y", passive_dots), Move(tax, 1, "y", active_dots)])
