"""The caveats of one comparison or of a sweep, naming the schedulers and points that they touch."""

from collections.abc import Sequence

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import BELOW_BOUND, QUEUES_DRIFT, Doubt, caveat
from beamlib.simulation.result import Result, doubts_of, tuning_of
from beamlib.simulation.settling import is_below_bound
from beamlib.simulation.tuning.tune import fell_back
from beamlib.text.formatting import listed, trimmed

ALL_SCHEDULERS = 13  # a list this long names the whole catalogue, and three rules


def unsettled_sentence(
    results: Sequence[Result], values: Sequence[float] = (), unit: str = ""
) -> str:
    """Empty if all have settled. `values` names the points of a sweep."""
    flagged = [result.unsettled for result in results]
    return _caveat_of(Doubt.UNSETTLED, results, flagged, values, unit)


def rare_queues_sentence(
    results: Sequence[Result], values: Sequence[float] = (), unit: str = ""
) -> str:
    """Empty if no measure is in that doubt. `values` names the points of a sweep."""
    flagged = [doubts_of(result).touched_by(Doubt.RARE_QUEUES) for result in results]
    return _caveat_of(Doubt.RARE_QUEUES, results, flagged, values, unit)


def few_drops_sentence(result: Result) -> str:
    """Empty unless the drops of some user, or of all users together, are in doubt."""
    doubts = doubts_of(result)
    sentences = []
    if doubted := doubts.seldom_dropping_users:
        who = listed(list(dict.fromkeys(label_of(policy) for policy, _ in doubted)), ALL_SCHEDULERS)
        users = listed(list(dict.fromkeys(result.scenario.labels[row] for _, row in doubted)))
        sentences.append(caveat(Doubt.FEW_DROPS, who, f"for {users}"))
    if hidden := [label_of(policy) for policy in doubts.rare_queues["drop_rate"]]:
        who = listed(hidden, ALL_SCHEDULERS)
        sentences.append(f"Under {who}, rare long queues may cause more drops than the runs show.")
    return " ".join(sentences)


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
        else listed(labels, ALL_SCHEDULERS)
    )
    points = [trimmed(at) for at, names in zip(values, flagged, strict=False) if names]
    where = "every point" if len(points) == len(results) > 1 else f"{listed(points)} {unit}".strip()
    return caveat(doubt, who, f"at {where}" if points else "", sign)


def fallback_sentence(results: Sequence[Result], values: Sequence[float]) -> str:
    """At which points of a sweep Tuned is Whittle; empty if at none."""
    fallen = [
        trimmed(value)
        for value, result in zip(values, results, strict=False)
        if (tuning := tuning_of(result)) and not tuning.has_won
    ]
    return fell_back(f"at {listed(fallen)}") if fallen else ""
