"""The optimum and the gaps to it, in words."""

import math
from collections.abc import Callable

import pandas as pd

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import Doubt
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.bracket import Bracket, State
from beamlib.studies.optimum.costs import Basis
from beamlib.studies.optimum.gaps import Distance
from beamlib.text.formatting import digits_to_part, listed, number, percent, with_margin

_END_DIGITS = 4  # or more, if it takes more to tell a bracket's ends apart
_EXACT_DIGITS = 6
_MOST_NAMES = 13  # in one sentence
_DOUBTS = {
    basis: Doubt(basis.value).reason
    for basis in (Basis.ONE_RUN, Basis.UNSETTLED, Basis.RARE_QUEUES)
}
_NO_UPPER_END = {
    State.UNSETTLED: _DOUBTS[Basis.UNSETTLED],
    State.RARE_QUEUES: _DOUBTS[Basis.RARE_QUEUES],
}


def _rounded(share: float, direction: Callable[[float], int]) -> str:
    """To two digits, away from what would flatter a claim."""
    if share <= 0:
        return "0%"
    second_digit = math.floor(math.log10(share)) - 1
    unit = 10.0 ** min(-2, second_digit)  # never coarser than a whole percent
    units = round(share / unit, 6)  # so that a float's own error does not tip it over
    return percent(direction(units) * unit)


def gap_text(at_least: float, at_most: float) -> str:
    if at_least == at_most:
        return percent(at_most)
    least = _rounded(at_least, math.floor)
    if math.isnan(at_most):
        return f"at least {least}" if at_least > 0 else "unknown"
    return f"{least} to {_rounded(at_most, math.ceil)}"


def headline(found: Distance) -> str:
    """A proven loss comes first, and then what is not known."""
    who = label_of(found.subject)
    at_least, at_most, basis = found.gaps.loc[found.subject, ["at_least", "at_most", "basis"]]
    if found.optimum.low <= 0:
        return "The optimal cost may be zero or negative, so no percentage can be given."
    if Basis(basis) is Basis.EXACT and at_most == 0:
        return f"{who} is optimal."
    loss = f"{who} is {gap_text(at_least, at_most)} above the optimal cost"
    if doubt := _DOUBTS.get(Basis(basis)):
        if at_least > 0:
            return f"{loss}. The true distance may be larger, because {doubt}."
        return f"We do not know how far {who} is from the optimal cost, because {doubt}."
    if at_least > 0:
        if found.optimum.is_loose:
            return f"{loss}. The optimal cost is known only roughly."
        return f"{loss}."
    if at_most == 0:
        return f"In these runs, the cost of {who} is as low as the lower bound."
    most = _rounded(at_most, math.ceil)
    if found.optimum.is_loose:
        return (
            f"{who} is at most {most} above the optimal cost. The true distance may be much "
            "smaller, because the optimal cost is known only roughly."
        )
    return f"{who} is within {most} of the optimal cost."


def _ends(optimum: Bracket) -> list[str]:
    """The lower end, and the upper one if there is one."""
    ends = [end for end in (optimum.low, optimum.high) if end is not None]
    return [number(end, digits_to_part(ends, _END_DIGITS)) for end in ends]


def optimum_line(optimum: Bracket) -> str:
    """The short form of `bracket_sentence`."""
    ends = _ends(optimum)
    if optimum.state is State.SOLVED:
        return f"The optimal cost is {ends[0]} per slot."
    if optimum.state is State.BETWEEN:
        return f"The optimal cost is {ends[0]} to {ends[1]} per slot."
    return f"The optimal cost is at least {ends[0]} per slot."


def bracket_sentence(optimum: Bracket) -> str:
    ends = _ends(optimum)
    if optimum.state is State.SOLVED:
        return f"The optimal long-run cost is {ends[0]} per slot. This cost was computed exactly."
    if optimum.state is State.BETWEEN:
        between = f"The optimal long-run cost lies between {ends[0]} and {ends[1]} per slot."
        if not optimum.is_loose:
            return between
        return (
            f"{between} These two bounds are far apart. A scheduler's true distance from the "
            "optimal cost may therefore be much smaller than the upper end of its range."
        )
    bound = (
        f"No scheduler can cost less than the lower bound of {ends[0]} per slot in the long run."
    )
    if optimum.state is State.AT_BOUND:
        return bound
    return f"{bound} No upper bound is known, because {_NO_UPPER_END[optimum.state]}."


def _candidate_text(candidate: Settings) -> str:
    [name] = candidate.names
    if name != "whittle":
        return label_of(name)
    idling = (" and permission to leave beams unused") if candidate.allow_idle else ""
    return f"Whittle with a discount of {candidate.discount}{idling}"


def method_sentence(optimum: Bracket) -> str:
    bound = (
        f"the optimal cost of a simplified system, which has up to {optimum.joint_states:,} joint "
        "states (combinations of the users' states)"
        if optimum.joint_states
        else (
            "the optimal cost of the relaxation, an easier problem in which only the average "
            "number of active beams is restricted"
        )
    )
    if optimum.best is None:
        return f"The lower bound is {bound}."
    return (
        f"The lower bound is {bound}. To find the upper bound, a fixed set of schedulers was "
        f"simulated. The best scheduler in the set was {_candidate_text(optimum.best)}. The upper "
        "bound is the upper end of the 95% confidence interval of that scheduler's cost, in runs "
        f"of {optimum.best.slots:,} slots."
    )


def doubts_sentence(found: Distance) -> str:
    """Why some gaps have no top. Empty if all have one."""
    sentences = []
    for basis, doubt in _DOUBTS.items():
        doubted = found.gaps.index[found.gaps.basis == basis.value]
        if names := [label_of(name) for name in doubted]:
            sentences.append(
                f"For {listed(names, _MOST_NAMES)}, the distance from the optimal cost has no "
                f"known upper bound, because {doubt}."
            )
    return " ".join(sentences)


def _cost_text(cost: float, margin: float, basis: Basis) -> str:
    if basis is Basis.EXACT:
        return number(cost, _EXACT_DIGITS)
    text = with_margin(cost, margin)
    return f"{text} ({basis.value})" if basis in _DOUBTS else text


def gap_table(found: Distance) -> pd.DataFrame:
    rows = [
        (label_of(name), _cost_text(cost, margin, Basis(basis)), gap_text(least, most))
        for name, cost, margin, least, most, basis in found.gaps.itertuples()
    ]
    return pd.DataFrame(rows, columns=["Scheduler", "Cost (per slot)", "Above the optimum"])
