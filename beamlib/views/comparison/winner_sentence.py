"""The headline of a comparison: which scheduler costs least, as far as the runs can tell."""

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.result import Result
from beamlib.simulation.winner_and_ties import Standing, standing
from beamlib.text.caveat_sentences import ALL_SCHEDULERS
from beamlib.text.formatting import (
    counted,
    listed,
    number,
    percent,
)

_NARROW_LEAD = 0.01


def winner_sentence(result: Result) -> str:
    costs = result.summary["cost"]
    found = standing(result)
    best, tied, undecided = found.best, found.tied, found.undecided
    at_cost = f"{number(costs[best])} per slot"
    if len(costs) == 1:
        return f"{label_of(best)} costs {at_cost}{' in these runs' if found.doubt else ''}."
    if result.settings.replications == 1:
        return (
            f"{label_of(best)} costs least in this one run, at {at_cost}. This result may be due "
            "to chance, so use more replications."
        )
    if found.doubt:
        return (
            f"{label_of(best)} costs least in these runs, at {at_cost}, but {found.doubt.reason}."
        )
    sentences = []
    if tied:
        names = listed([label_of(name) for name in (best, *tied)], ALL_SCHEDULERS)
        sentences.append(f"{names} are in a statistical tie, at about {at_cost}.")
    elif undecided:
        sentences.append(f"{label_of(best)} costs least, at {at_cost}.")
    if undecided:
        others = listed(
            [f"{label_of(name)} ({number(costs[name])})" for name in undecided], ALL_SCHEDULERS
        )
        who_costs = "these schedulers cost" if tied else f"{label_of(best)} really costs"
        sentences.append(
            f"{counted(result.settings.replications, 'run')} are too few to show that {who_costs} "
            f"less than {others}."
        )
    return " ".join(sentences) or _lead(result, found, at_cost)


def _lead(result: Result, found: Standing, at_cost: str) -> str:
    best = found.best
    costs = result.summary["cost"]
    second = costs.drop(best).idxmin()
    if costs[best] <= 0:  # a holding function may be negative, and a percentage then means nothing
        wins = "wins"
        lead = number(costs[second] - costs[best])
    else:
        share, margin = result.relative(second).loc[best, ["cost", "cost_ci"]]
        wins = "wins narrowly" if -share < _NARROW_LEAD else "wins"
        lead = f"{percent(-share)} (± {percent(margin)})" if margin > 1e-12 else percent(-share)
    larger = (" In the long run the difference may be larger.") if found.doubt_of_lead else ""
    return (
        f"{label_of(best)} {wins}: it costs {at_cost}, {lead} less than the next best, "
        f"{label_of(second)}.{larger}"
    )
