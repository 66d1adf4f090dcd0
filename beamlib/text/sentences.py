"""Sentences computed from scenarios and results."""

import itertools
from collections.abc import Sequence

from beamlib.index.methods import Index
from beamlib.model.scenario import Scenario
from beamlib.model.user import is_bursty, is_swamped
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import BELOW_BOUND, QUEUES_DRIFT, Doubt, caveat, reasons_of
from beamlib.simulation.doubts import doubts_of
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.simulation.settling import is_below_bound
from beamlib.simulation.winner_and_ties import Standing, standing
from beamlib.text.formatting import (
    counted,
    digits_to_part,
    listed,
    number,
    percent,
    percent_range,
    trimmed,
)

LOTTERIES = ("wfq", "random")
_ALL_SCHEDULERS = 13  # a list this long names the whole catalogue, and three rules
_NARROW_LEAD = 0.01
# A lottery's waste is told if it is this share of the beams, and its cost and backlog are this many
# times the best scheduler's.
_NOTABLE_WASTE = 0.05
_FAR_BEHIND = 2


def load_text(load: float) -> str:
    """Two decimals, or more where those would hide on which side of 0 or 1 the load lies."""
    return f"{load:.2f}" if f"{load:.2f}" not in ("0.00", "1.00") else trimmed(load, 6)


def scenario_line(scenario: Scenario) -> str:
    return (
        f"{counted(len(scenario.users), 'user')}, {counted(scenario.beams, 'beam')}, "
        f"buffer {scenario.buffer:,}, load {load_text(scenario.load)}"
    )


def run_line(settings: Settings) -> str:
    return (
        f"Means of {counted(settings.replications, 'run')} over slots {settings.warmup + 1:,} to "
        f"{settings.slots:,}."
    )


def load_meaning(scenario: Scenario) -> str:
    beams = scenario.load * scenario.beams
    digits = digits_to_part([round(beams, 9), scenario.beams]) - 1
    needed = f"The traffic needs {number(beams, max(3, digits))} beams and has {scenario.beams}"
    if not scenario.overloaded and any(map(is_bursty, scenario.users)):
        return f"{needed}. Bursts and blockages can still make queues long."
    if not scenario.overloaded:
        return f"{needed}, so queues can stay short."
    swamped = [
        label
        for label, user in zip(scenario.labels, scenario.users, strict=True)
        if is_swamped(user)
    ]
    if scenario.load < 1 and swamped:
        return f"Overloaded: even a beam each cannot keep up with {listed(swamped, most=3)}."
    return f"Overloaded. {needed}, so queues fill up."


def indexability_sentence(labels: Sequence[str], indices: Sequence[Index]) -> str:
    if indices[0].indexable is None:
        return "No verdict on indexability: the paper's method assumes it; the exact one tests it."
    failing = {
        name: index for name, index in zip(labels, indices, strict=True) if not index.indexable
    }
    if failing:
        name, index = next(iter(failing.items()))
        return f"Not indexable: {listed(list(failing))}. {turning_sentence(name, index)}".strip()
    return (
        "Every user is indexable: as the tax on going without a beam rises, "
        "no queue length that takes a beam gives it up again."
    )


def turning_sentence(label: str, index: Index) -> str:
    """How the first queue length without an index fails, and what the scheduler does about it."""
    if not index.turns:
        return ""
    length, taxes = min(index.turns.items())
    taken, given_up, taken_back = taxes[:3]
    digits = digits_to_part([given_up, taken_back], least=4)
    others = [str(x) for x in index.turns if x != length]
    also = f"; {listed(others)} turn back too" if others else ""
    return (
        f"For {label}, a queue of {length} takes a beam from a tax of {number(taken, digits)}, "
        f"gives it up again at {number(given_up, digits)}, "
        f"and takes it back at {number(taken_back, digits)}{also}. "
        "Whittle ranks it by the lowest of these taxes, which is only a heuristic."
    )


def drops_phrase(least: float, most: float) -> str:
    if not most > 0:
        return "no drop was seen"
    return f"{percent_range(least, most)} of packets are dropped"


def overload_effects(result: Result) -> str:
    drops = result.summary["drop_rate"]
    meaning = load_meaning(result.scenario)
    if result.unsettled or not drops.max() > 0:
        return f"{meaning} In the long run packets must be dropped."
    phrase = drops_phrase(drops.min(), drops.max())
    return (
        f"{meaning} {phrase[0].upper()}{phrase[1:]}. Cost then mostly measures full buffers, and "
        "delay counts delivered packets only, so starving a user can look good."
    )


def unsettled_sentence(
    results: Sequence[Result], values: Sequence[float] = (), unit: str = ""
) -> str:
    """Empty if all have settled. `values` names the points of a sweep."""
    flagged = [result.unsettled for result in results]
    return _caveat_of(Doubt.UNSETTLED, results, flagged, values, unit)


def rare_queues_sentence(
    results: Sequence[Result], values: Sequence[float] = (), unit: str = ""
) -> str:
    """Empty if no cost is in doubt. `values` names the points of a sweep."""
    flagged = [doubts_of(result).understated for result in results]
    return _caveat_of(Doubt.RARE_QUEUES, results, flagged, values, unit)


def below_bound_sentence(
    results: Sequence[Result], bounds: Sequence[float], values: Sequence[float], unit: str
) -> str:
    """Empty unless a cost that seemed settled lies clearly below its point's lower bound."""
    flagged = [
        [
            name
            for name in result.settings.names
            if name not in result.unsettled and is_below_bound(result.runs("cost", name), bound)
        ]
        for result, bound in zip(results, bounds, strict=True)
    ]
    return _caveat_of(Doubt.UNSETTLED, results, flagged, values, unit, BELOW_BOUND)


def _caveat_of(
    doubt: Doubt,
    results: Sequence[Result],
    flagged: Sequence[Sequence[str]],
    values: Sequence[float],
    unit: str,
    sign: str = QUEUES_DRIFT,
) -> str:
    """It names the schedulers that were flagged in any result, and the points of a sweep."""
    labels = list(dict.fromkeys(label_of(name) for names in flagged for name in names))
    if not labels:
        return ""
    who = (
        "every scheduler"
        if len(labels) == len(results[0].summary) > 1
        else listed(labels, _ALL_SCHEDULERS)
    )
    points = [trimmed(at) for at, names in zip(values, flagged, strict=False) if names]
    where = "every point" if len(points) == len(results) > 1 else f"{listed(points)} {unit}".strip()
    return caveat(doubt, who, f"at {where}" if points else "", sign)


def winner_sentence(result: Result) -> str:
    costs = result.summary["cost"]
    found = standing(result)
    best, tied, undecided = found.best, found.tied, found.undecided
    at_cost = f"{number(costs[best])} per slot"
    if len(costs) == 1:
        return f"{label_of(best)} costs {at_cost}{' in these runs' if found.doubt else ''}."
    if result.settings.replications == 1:
        return (
            f"{label_of(best)} is lowest in this one run, at {at_cost}; "
            "more replications are needed to tell that from chance."
        )
    if found.doubt:
        return f"{label_of(best)} is lowest in these runs, at {at_cost}, but {found.doubt.reason}."
    sentences = []
    if tied:
        names = listed([label_of(name) for name in (best, *tied)], _ALL_SCHEDULERS)
        sentences.append(f"{names} are in a statistical tie, at about {at_cost}.")
    elif undecided:
        sentences.append(f"{label_of(best)} is lowest, at {at_cost}.")
    if undecided:
        others = listed(
            [f"{label_of(name)} ({number(costs[name])})" for name in undecided], _ALL_SCHEDULERS
        )
        sentences.append(
            f"{counted(result.settings.replications, 'run')} are too few to be sure of "
            f"{'their' if tied else 'its'} lead over {others}."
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
    larger = " In the long run its lead may be larger." if found.doubt_of_lead else ""
    return (
        f"{label_of(best)} {wins}: at {at_cost} it costs {lead} less than the next best, "
        f"{label_of(second)}.{larger}"
    )


def waste_sentence(result: Result) -> str:
    """Why the lotteries trail, if this run shows that they waste beams while queues grow."""
    scenario = result.scenario
    table = result.summary
    others = table[~table.index.isin(LOTTERIES)]
    # A beam that a lottery leaves unused drew an empty queue, unless links can be blocked.
    blockable = any(user.blocked_share for user in scenario.users)
    if result.settings.skip_empty or blockable or others.empty:
        return ""
    best = others.loc[others["cost"].idxmin()]
    wasted = 1 - table["active_beams"] / scenario.beams
    wasted = wasted[
        table.index.isin(LOTTERIES)
        & (wasted >= _NOTABLE_WASTE)
        & (table["cost"] > _FAR_BEHIND * abs(best["cost"]))
        & (table["backlog"] > _FAR_BEHIND * best["backlog"])
    ]
    if wasted.empty or scenario.beams >= len(scenario.users):
        return ""
    draw, waste = ("draws", "it wastes") if len(wasted) == 1 else ("draw", "they waste")
    return (
        f"{listed([*map(label_of, wasted.index)])} {draw} among all users, so {waste} "
        f"{listed([f'{share:.0%}' for share in wasted])} of the beams on empty queues while "
        "packets wait."
    )


def sweep_sentence(values: Sequence[float], results: Sequence[Result]) -> str:
    """Who has the lowest cost, stretch by stretch."""
    one_run = results[0].settings.replications == 1
    doubts: set[Doubt] = set()

    def outcome(point: tuple[float, Result]) -> str:
        _, result = point
        found = standing(result)
        labels = [label_of(name) for name in result.summary.index if name in found.contenders]
        if one_run:
            return label_of(found.best)
        if found.doubt:
            doubts.add(found.doubt)
            return "not known"
        if found.undecided:
            return " or ".join(labels)
        return "all tied" if len(labels) == len(result.summary) > 1 else " = ".join(labels)

    stretches = []
    for who, group in itertools.groupby(zip(values, results, strict=True), outcome):
        at = [trimmed(value) for value, _ in group]
        where = f"at {at[0]}" if len(at) == 1 else f"from {at[0]} to {at[-1]}"
        stretches.append(f"{who} {where}")
    text = "; ".join(stretches)
    notes = []
    if one_run:
        notes.append("in one run, which may be chance")
    if " = " in text:
        notes.append("= is a statistical tie")
    if " or " in text:
        notes.append("“or” needs more runs to decide")
    remark = f" ({'; '.join(notes)})" if notes else ""
    why = f" Where it is not known, {reasons_of(doubts)}." if doubts else ""
    return f"Lowest cost{remark}: {text}.{why}"
