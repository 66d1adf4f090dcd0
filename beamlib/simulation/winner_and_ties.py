"""Which scheduler costs least, as far as the runs can tell."""

from collections.abc import Mapping
from typing import NamedTuple

import numpy as np

from beamlib.simulation.intervals import excess_and_margin, mean_and_margin
from beamlib.simulation.result import Result

TIE_WITHIN = 0.05  # of the lowest cost


class Standing(NamedTuple):
    """Every policy that is not named here costs more than `best`, beyond sampling error."""

    best: str
    tied: list[str]  # not shown to cost more, and shown to be within TIE_WITHIN
    undecided: list[str]  # neither: the runs are too few or too noisy


def standing(result: Result) -> Standing:
    return standing_among({name: result.runs("cost", name) for name in result.summary.index})


def standing_among(costs: Mapping[str, np.ndarray]) -> Standing:
    """From each policy's cost in each replication."""
    best, *others = sorted(costs, key=lambda name: costs[name].mean())
    lowest = costs[best]
    tied = []
    undecided = []
    for other in others:
        runs = costs[other]
        gap, margin = mean_and_margin(runs - lowest)
        # Charts and sentences show the gap as a share of either cost, and must not belie a win.
        shares = excess_and_margin(runs, lowest), excess_and_margin(lowest, runs)
        if gap > margin and not any(abs(share) <= error for share, error in shares):
            continue
        if gap + margin <= TIE_WITHIN * abs(lowest.mean()):
            tied.append(other)
        else:
            undecided.append(other)
    return Standing(best, tied, undecided)
