"""The reasons to doubt a simulated figure, each with the words that every outlet uses for it."""

from collections.abc import Collection
from enum import Enum


class Doubt(Enum):
    """From the most serious to the least."""

    UNSETTLED = "not settled"
    RARE_QUEUES = "rare long queues"
    FEW_DROPS = "few drops"
    ONE_RUN = "one run"

    @property
    def reason(self) -> str:
        """A clause that can follow "because" or "but"."""
        return _REASONS[self]


_REASONS = {
    Doubt.UNSETTLED: "the runs have not reached steady state",
    Doubt.RARE_QUEUES: "rare long queues may change the long-run result",
    Doubt.FEW_DROPS: "too few runs saw a dropped packet",
    Doubt.ONE_RUN: "one run gives no confidence interval",
}
_MARKS = {Doubt.UNSETTLED: "*", Doubt.RARE_QUEUES: "†", Doubt.FEW_DROPS: "‡"}
# Each starts with its doubt's name, by which a program can filter the warning.
_CAVEATS = {
    Doubt.UNSETTLED: (
        "Not settled{where}: {under}{sign}. The runs have not reached steady state, so their "
        "results are not long-run averages."
    ),
    Doubt.RARE_QUEUES: (
        "Rare long queues{where}: {under}much of the cost or the delay may come from "
        "long queues that the runs seldom or never saw. The long-run values may be far outside the "
        "95% confidence intervals. The ranking of the schedulers may also be different."
    ),
    Doubt.FEW_DROPS: (
        "Few drops{where}: {under}so few runs saw a dropped packet that the result and its 95% "
        "confidence interval cannot be trusted."
    ),
}
WARNED_OF = (Doubt.UNSETTLED, Doubt.RARE_QUEUES)  # beside any comparison, whatever it is asked
RUN_LONGER = "Use more slots and a longer warmup."

# How it shows that runs have not settled.
QUEUES_DRIFT = "the queues were still growing or slowly changing"
COST_DRIFTS = "the cost was still slowly changing, or was below its lower bound"
BELOW_BOUND = "the cost was below its lower bound"


def reasons_of(doubts: Collection[Doubt | None]) -> str:
    return ", or ".join(doubt.reason for doubt in Doubt if doubt in doubts)


def marks_explained(doubts: Collection[Doubt | None], things: str) -> list[str]:
    """A caveat for each mark that some of a picture's `things`, such as "cells", carry."""
    marked = [doubt for doubt in _MARKS if doubt in doubts]
    return [caveat(doubt, where=f"in the {things} marked {_MARKS[doubt]}") for doubt in marked]


def mark_of(doubt: Doubt | None) -> str:
    """What follows a figure in a picture."""
    return _MARKS.get(doubt, "") if doubt else ""


def caveat(doubt: Doubt, who: str = "", where: str = "", sign: str = QUEUES_DRIFT) -> str:
    """`who` names the policies, and `where` is a phrase such as "in 3 cells"."""
    return _CAVEATS[doubt].format(
        where=f" {where}" if where else "", under=f"under {who} " if who else "", sign=sign
    )


def library_warning(doubt: Doubt, who: str = "", where: str = "", sign: str = QUEUES_DRIFT) -> str:
    return f"{caveat(doubt, who, where, sign)} {RUN_LONGER}"
