"""Which scheduler costs least, as far as the runs can tell."""

from collections.abc import Mapping, Sequence
from typing import NamedTuple

import numpy as np

from beamlib.simulation.caveats import Doubt
from beamlib.simulation.doubts import Doubts
from beamlib.simulation.intervals import excess_and_margin, mean_and_margin
from beamlib.simulation.result import Result, doubts_of

TIE_WITHIN = 0.05  # of the lowest cost


class Standing(NamedTuple):
    """Every policy that is not named here costs more than `best`, beyond sampling error."""

    best: str
    tied: list[str]  # not shown to cost more, and shown to be within TIE_WITHIN
    undecided: list[str]  # neither: the runs are too few or too noisy
    # What runs miss only adds to a cost, so a doubt about a loser touches only the lead's size.
    doubt: Doubt | None  # about any of those named
    doubt_of_lead: Doubt | None  # about those, or about the next best

    @property
    def contenders(self) -> list[str]:
        return [self.best, *self.tied, *self.undecided]

    @property
    def is_win(self) -> bool:
        return not (self.tied or self.undecided or self.doubt)


def standing(result: Result) -> Standing:
    costs = {name: result.runs("cost", name) for name in result.summary.index}
    return standing_among(costs, doubts_of(result))


def standing_among(costs: Mapping[str, np.ndarray], doubts: Doubts) -> Standing:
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
    contenders = [best, *tied, *undecided]
    doubt_of_lead = doubts.about_any([*contenders, *others[:1]])
    return Standing(best, tied, undecided, doubts.about_any(contenders), doubt_of_lead)


def verdict_columns(found: Standing, doubts: Doubts, names: Sequence[str]) -> dict[str, list[str]]:
    """For a saved table, by policy: whether its cost is the lowest, and any doubt about it."""

    def verdict(name: str) -> str:
        if name not in found.contenders:
            return "no"
        if found.doubt or found.undecided:
            return "not known"
        return "tied" if found.tied else "yes"

    about = [doubts.about(name) for name in names]
    return {
        "lowest_cost": list(map(verdict, names)),
        "doubt": [doubt.value if doubt else "" for doubt in about],
    }
