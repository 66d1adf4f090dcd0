"""The beams that the users take and what they pay, when each answers the same tax alone."""

import math
from typing import NamedTuple

import numpy as np
from scipy.special import softmax

from beamlib.base.checks import Progress
from beamlib.index.methods import whittle_index
from beamlib.model.scenario import Scenario
from beamlib.solvers.one_queue.best_policy import solve_queue
from beamlib.solvers.one_queue.threshold_laws import log_weights
from beamlib.views.slider.tax_range import TaxRange

_EXPECTED_SOLVES = 200  # for the progress bar only
_MOST_WIDENINGS = 60
_BISECTIONS = 30
_SHORT_QUEUE = 3  # the taxes go at least so low that every user waits for this many packets


class Totals(NamedTuple):
    """Over all users, as discounted averages per slot."""

    beams: float
    cost: float  # with the tax


class Demand(NamedTuple):
    taxes: np.ndarray  # they end at 0
    beams: np.ndarray
    costs: np.ndarray
    scarce_beams: int  # the most, up to the station's, that are too few at a tax of 0; or else 0
    clearing_tax: float  # at which the users take that many


def totals_at(scenario: Scenario, discount: float, tax: float) -> Totals:
    """The queues have no buffer limit. They start as they would be with a beam each."""
    beams = 0.0
    cost = 0.0
    for user in scenario.users:
        start = softmax(log_weights(user, scenario.buffer + 1))
        solution = solve_queue(user, scenario.buffer, tax, discount, unbounded=True)
        beams += start @ solution.beam_use
        cost += (1 - discount) * start @ solution.values
    return Totals(beams, cost)


def beam_demand(scenario: Scenario, discount: float, progress: Progress) -> Demand:
    solves = 0

    def totals(tax: float) -> Totals:
        nonlocal solves
        progress(min(1, solves / _EXPECTED_SOLVES))
        solves += 1
        return totals_at(scenario, discount, tax)

    scarce = max(0, min(scenario.beams, math.ceil(totals(0).beams) - 1))
    indices = (whittle_index(user, _SHORT_QUEUE, "unbounded", discount) for user in scenario.users)
    low = min(-1.0, *(float(index.values[-1]) for index in indices))
    clearing = 0.0
    if scarce:
        for _ in range(_MOST_WIDENINGS):
            if totals(low).beams <= scarce:
                break
            low *= 2
        enough = low
        for _ in range(_BISECTIONS):
            middle = (enough + clearing) / 2
            if totals(middle).beams > scarce:
                clearing = middle
            else:
                enough = middle
    taxes = [tax for tax in TaxRange.around(low, 0, 0).positions(2) if tax <= 0]
    beams, costs = np.transpose([totals(tax) for tax in taxes])
    return Demand(np.array(taxes), beams, costs, scarce, clearing)
