"""How far a scenario can be stretched within limits, under each policy.

All policies are first run at a few values. Each one's edge is then found by bisection, three times
over: for the mean, and for either end of its 95% interval. Where a metric comes close to its
limit and turns away again, the values around that near miss are tried too. All runs share the seed.
"""

import itertools
import math
import warnings
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import pandas as pd

from beamlib.base.checks import Progress, checked_progress, one_of, part_of, switch
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.simulation.caveats import Doubt
from beamlib.simulation.many import Case, measure_each, require_affordable
from beamlib.simulation.metrics import METRICS, checked_metric
from beamlib.simulation.settings import Settings
from beamlib.studies.axes import case_at
from beamlib.studies.what_if.limits import Certainty, LimitCheck, Limits
from beamlib.studies.what_if.stretches import STRETCHES, Ladder, ladder_for

NONE_MEETS = "no value meets the limits"
NOT_MONOTONE = "not monotone"
END_OF_RANGE = "the end of the range"
NOT_SETTLED = Doubt.UNSETTLED.value
RARE_QUEUES = "rare long queues may hide some of the cost"
TOO_FEW_DROPS = "too few packets to show so few drops"
ONE_RUN = Doubt.ONE_RUN.reason
NEVER_SURE = "no value meets the limits beyond doubt"
OVERLOADED = "overloaded, with no limit on drops"
IS_WHITTLE = "fell back to Whittle"
_FIRST_SHARE = 0.35  # of the progress bar
_USUAL_ROUNDS = 8  # of bisection
_WIDEST_UNTRIED = 1.1  # the ratio of two crowded values between which the limits are taken to hold
_NEAR_MISS = 0.1  # of a limit
_MISSES_FOLLOWED = 2
_RUNS_PER_FIRST_RUN = 2  # in all, about

_NEEDS_TRAFFIC = {"throughput"}  # that it falls short at an easy value is no surprise

LimitChecks = Mapping[int, LimitCheck]  # of one policy, by position on the ladder


class Answer(NamedTuple):
    value: float  # NaN if there is none
    low: float  # with `high`, how far sampling error could move it
    high: float
    stopped_by: str  # the metrics that break their limits one step further
    notes: list[str]
    other_values: list[float]  # that make it not monotone


@dataclass(frozen=True, eq=False)
class Search:
    start: Case
    over: str
    limits: Limits
    values: Sequence[float]
    cut_because: str
    readings: Mapping[str, LimitChecks]
    answers: Mapping[str, Answer]


def seek(
    scenario: Scenario,
    over: str,
    *,
    every_user: bool = False,
    progress: Progress | bool | None = None,
    **limits_and_options: Any,
) -> pd.DataFrame:
    """Find how far one parameter can go before each scheduler misses your targets.

    Args:
        scenario: The `Scenario` to start from.
        over: What to find: the highest "load", the most "users", the fewest "beams" or the smallest
            "buffer".
        every_user: If true, each user must meet the targets, and not only the system as a whole.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.
        **limits_and_options: The targets, and any arguments of `compare`. A target is a metric's
            name with its largest allowed value, as in `delay=4, drop_rate=0.01`. For `throughput`,
            `delivered_share` and `fairness` it is the smallest allowed value.

    Returns:
        A table with a row for each policy. The search goes from easy values to hard ones, and
        `value` is the end of the first range that meets the targets. It is NaN if no value meets
        them. Because of sampling error, the true answer could be from `low` to `high`. Both are
        within `value_ci` of `value`. `stopped_by` names the target that is missed next. `note`
        gives any reason for doubt, and docs/what-if.md explains each note. The notes call the
        targets "limits".

    Example:
        >>> import beamlib as bl
        >>> table = bl.seek(bl.preset("small"), "load", delay=4, policies=["whittle"])
        >>> print(table[["value", "stopped_by"]].round(2))
                 value stopped_by
        policy
        whittle   0.69      delay
    """
    options = dict(limits_and_options)
    given = {metric: options.pop(metric) for metric in METRICS if metric in options}
    threads = options.pop("threads", None)
    for name in options:
        one_of("A target or setting", name, [*METRICS, *vars(Settings())])
    limits = Limits.of(given, switch("every_user", every_user))
    start = Case(checked_scenario(scenario), Settings.of(**options))
    for metric in given:
        checked_metric(metric, scenario)
    ladder = plan_search(start, one_of("over", over, STRETCHES))
    progress = checked_progress(progress)
    table = answers_table(search(start, over, limits, ladder, progress, threads))
    progress(1.0)
    if ladder.cut_because:
        warnings.warn(f"Only part of the range was searched. {ladder.cut_because}", stacklevel=2)
    for note, rows in table[table["note"] != ""].groupby("note", sort=False):
        tried = ", among those that were tried" if NONE_MEETS in note else ""
        warnings.warn(f"Under {', '.join(rows.index)}: {note}{tried}.", stacklevel=2)
    return table


def plan_search(start: Case, over: str) -> Ladder:
    ladder = ladder_for(start, over)
    user_slots = sum(
        each.settings.user_slots(each.scenario) for each in typical_cases(start, over, ladder)
    )
    require_affordable(user_slots, "search", "users")
    return ladder


def typical_cases(start: Case, over: str, ladder: Ladder) -> list[Case]:
    """About as much work as the whole search."""
    first = [case_at(start, {over: ladder.values[position]}) for position in ladder.first]
    return list(itertools.islice(itertools.cycle(first), round(_RUNS_PER_FIRST_RUN * len(first))))


def search(
    start: Case,
    over: str,
    limits: Limits,
    ladder: Ladder,
    progress: Progress,
    threads: int | None = None,
) -> Search:
    policies = dict(zip(start.settings.names, start.settings.policies, strict=True))
    readings: dict[str, dict[int, LimitCheck]] = {name: {} for name in policies}
    wanted = {position: list(policies) for position in ladder.first}
    done = 0.0
    while wanted:
        cases = []
        for position, names in wanted.items():
            settings = replace(start.settings, policies=[policies[name] for name in names])
            cases.append(case_at(Case(start.scenario, settings), {over: ladder.values[position]}))
        until = done + (1 - done) * (2 / _USUAL_ROUNDS if done else _FIRST_SHARE)
        measured = measure_each(cases, limits.readings, part_of(progress, done, until), threads)
        done = until
        for position, by_policy in zip(wanted, measured, strict=True):
            for name, reading in by_policy.items():
                readings[name][position] = reading
        wanted = {}
        for name, own in readings.items():
            for position in _next_positions(own, ladder):
                wanted.setdefault(position, []).append(name)
    progress(1.0)
    answers = {name: _answer(own, ladder.values, over) for name, own in readings.items()}
    return Search(start, over, limits, ladder.values, ladder.cut_because, readings, answers)


def _next_positions(readings: LimitChecks, ladder: Ladder) -> list[int]:
    """The middle of each gap in which an edge still lies."""
    gaps = [_window(readings), *_around_near_misses(readings)]
    if (edge := _edge(readings)) is not None:
        gaps += _wide_gaps(readings, ladder, _far_edge(readings, edge))
        gaps += [
            _gap_after(readings, at)
            for at in (_sure_edge(readings, edge), edge, _far_edge(readings, edge))
        ]
    return sorted({(gap[0] + gap[1]) // 2 for gap in gaps if gap and gap[1] - gap[0] > 1})


def _around_near_misses(readings: LimitChecks) -> list[tuple[int, int]]:
    """The gaps beside the values that break the limits by less than both of their neighbours.

    A metric can peak between two tried values, as throughput does under overload.
    """
    tried = sorted(readings)
    has_answer = _edge(readings) is not None
    misses = []
    for place, position in enumerate(tried):
        around = tried[max(0, place - 1) : place + 2]
        miss = readings[position].miss
        is_nearest = all(miss < readings[other].miss for other in around if other != position)
        if is_nearest and miss > 0 and (miss < _NEAR_MISS or not has_answer):
            misses.append((miss, around))
    nearest = sorted(misses)[:_MISSES_FOLLOWED]
    return [gap for _, around in nearest for gap in itertools.pairwise(around)]


def _wide_gaps(readings: LimitChecks, ladder: Ladder, edge: int) -> list[tuple[int, int]]:
    """Before the edge. Under overload a delay can rise past its limit and fall back between two."""
    return [
        (one, other)
        for one, other in itertools.pairwise(sorted(readings))
        if ladder.crowded_from < other <= edge
        and ladder.values[other] > _WIDEST_UNTRIED * ladder.values[one]
    ]


def _gap_after(readings: LimitChecks, position: int | None) -> tuple[int, int] | None:
    further = [at for at in readings if position is not None and at > position]
    return (position, min(further)) if position is not None and further else None


def _edge(readings: LimitChecks) -> int | None:
    """The last position of the first stretch that meets the limits."""
    from_first = itertools.dropwhile(lambda at: readings[at].broken(), sorted(readings))
    return max(itertools.takewhile(lambda at: not readings[at].broken(), from_first), default=None)


def _sure_edge(readings: LimitChecks, edge: int) -> int | None:
    return max(
        (at for at in readings if at <= edge and not readings[at].broken(Certainty.SURELY)),
        default=None,
    )


def _far_edge(readings: LimitChecks, edge: int) -> int:
    further = (at for at in sorted(readings) if at >= edge)
    return max(itertools.takewhile(lambda at: not readings[at].broken(Certainty.POSSIBLY), further))


def _window(readings: LimitChecks) -> tuple[int, int] | None:
    """Two neighbours that break different limits may have a value between them that breaks none.

    So it is with a buffer: a long one breaks a limit on delay, and a short one that on drops.
    """
    if _edge(readings) is not None:
        return None
    for one, other in itertools.pairwise(sorted(readings)):
        if other - one > 1 and not readings[one].broken() & readings[other].broken():
            return one, other
    return None


def _answer(readings: LimitChecks, values: Sequence[float], over: str) -> Answer:
    edge = _edge(readings)
    if edge is None:
        always = set.intersection(*(each.broken() for each in readings.values()))
        stopped_by = always or set.union(*(each.broken() for each in readings.values()))
        return Answer(math.nan, math.nan, math.nan, _in_order(stopped_by), [NONE_MEETS], [])
    sure = _sure_edge(readings, edge)
    far = _far_edge(readings, edge)
    # A load is continuous, so its edge may lie anywhere before the next one that was tried.
    beyond = min(far + 1, len(values) - 1) if over == "load" else far
    nearer = (at for at in sorted(readings, reverse=True) if at <= edge)
    near = min(itertools.takewhile(lambda at: not readings[at].broken(Certainty.POSSIBLY), nearer))
    low, high = sorted([values[near if sure is None else sure], values[beyond]])
    against = [
        at
        for at, reading in sorted(readings.items())
        if (at > far and not reading.broken(Certainty.SURELY))
        or (at < edge and reading.broken(Certainty.POSSIBLY) - _NEEDS_TRAFFIC)
    ]
    reading = readings[edge]
    doubts = {
        NOT_MONOTONE: bool(against),
        END_OF_RANGE: edge == len(values) - 1 and over in ("load", "users"),
        NEVER_SURE: sure is None,
        OVERLOADED: reading.hides_drops,
        NOT_SETTLED: reading.doubt is Doubt.UNSETTLED,
        RARE_QUEUES: reading.doubt is Doubt.RARE_QUEUES,
        TOO_FEW_DROPS: not reading.can_see_drops,
        ONE_RUN: reading.is_one_run,
        IS_WHITTLE: reading.has_fallen_back,
    }
    stopped_by = readings[edge + 1].broken() if edge + 1 in readings else set()
    if all(math.isnan(level.margin) for level in reading.levels.values()):  # as with one run
        low = high = math.nan
    notes = [note for note, holds in doubts.items() if holds]
    return Answer(
        values[edge], low, high, _in_order(stopped_by), notes, [values[at] for at in against]
    )


def _in_order(metrics: set[str]) -> str:
    return ", ".join(metric for metric in METRICS if metric in metrics)


def answers_table(found: Search) -> pd.DataFrame:
    rows = {
        name: {
            "value": answer.value,
            "value_ci": round(max(answer.value - answer.low, answer.high - answer.value), 12),
            "low": answer.low,
            "high": answer.high,
            "stopped_by": answer.stopped_by,
            "note": "; ".join(answer.notes),
        }
        for name, answer in found.answers.items()
    }
    return pd.DataFrame.from_dict(rows, orient="index").rename_axis("policy")
