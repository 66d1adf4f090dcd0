"""How many beams the users take in all, when each answers the same tax alone."""

from typing import NamedTuple

import numpy as np

from beamlib.base.checks import Progress
from beamlib.index.methods import whittle_index
from beamlib.model.scenario import Scenario
from beamlib.model.user import User, is_bursty
from beamlib.solvers.one_queue.best_policy import solve_queue
from beamlib.views.slider.tax_range import TaxRange

_EXPECTED_SOLVES = 250  # for the progress bar only
_MOST_WIDENINGS = 20
_BISECTIONS = 35


class Demand(NamedTuple):
    backlog: int  # the packets in each queue at the start
    taxes: np.ndarray
    beams: np.ndarray
    clearing_tax: float | None  # where demand first exceeds the beams; None if it never does


def beams_wanted(scenario: Scenario, discount: float, backlog: int, tax: float) -> float:
    """The discounted average of the beams in use. The paper's users have no buffer limit."""

    def beam_use(user: User) -> float:
        if is_bursty(user):
            solution = solve_queue(user, scenario.buffer, tax, discount, unbounded=False)
        else:
            solution = solve_queue(user, backlog, tax, discount, unbounded=True)
        return float(solution.beam_use[backlog])

    return sum(beam_use(user) for user in scenario.users)


def _lowest_index(user: User, buffer: int, discount: float) -> float:
    method = "exact" if is_bursty(user) else "unbounded"
    return float(whittle_index(user, buffer, method, discount).values.min())


def beam_demand(scenario: Scenario, discount: float, progress: Progress) -> Demand:
    """From half-full queues: from empty ones, a stable system would never be short of beams."""
    backlog = (scenario.buffer + 1) // 2
    low = min(_lowest_index(user, scenario.buffer, discount) for user in scenario.users)
    high = max(user.beam_cost for user in scenario.users)
    rough = TaxRange.around(low, high, 0)
    wanted: dict[float, float] = {}

    def is_short(tax: float) -> bool:
        progress(len(wanted) / _EXPECTED_SOLVES)
        wanted[tax] = beams_wanted(scenario, discount, backlog, tax)
        return wanted[tax] > scenario.beams

    # A short buffer can end before the tax at which the queues give way.
    for _ in range(_MOST_WIDENINGS):
        if not is_short(rough.low):
            break
        low = rough.at(-1)  # twice as wide, downwards
        rough = TaxRange.around(low, high, 0)
    taxes = rough.positions(2)
    for tax in taxes:
        is_short(tax)

    clearing = None
    if wanted[taxes[-1]] > scenario.beams:
        enough = rough.low
        clearing = taxes[-1]
        for _ in range(_BISECTIONS):
            middle = (enough + clearing) / 2
            if is_short(middle):
                clearing = middle
            else:
                enough = middle
    return Demand(backlog, np.array(taxes), np.array([wanted[tax] for tax in taxes]), clearing)
