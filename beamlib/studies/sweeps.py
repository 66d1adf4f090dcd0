"""What if one thing changes? The same comparison at several values of it."""

import warnings
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any

import pandas as pd

from beamlib.base.checks import (
    InputError,
    Progress,
    checked_progress,
    items,
    parts_of,
)
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.simulation.caveats import RUN_LONGER
from beamlib.simulation.many import Case, require_affordable
from beamlib.simulation.result import Result, doubts_of
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.simulation.winner_and_ties import standing, verdict_columns
from beamlib.solvers.all_queues.relaxation import relaxed_cost
from beamlib.studies.axes import case_at, check_axes, checked_value, idle_axis_notices, row_of
from beamlib.studies.optimum.gaps import gaps_to_bound
from beamlib.studies.what_if.grid import sweep_pair
from beamlib.text.caveat_sentences import (
    below_bound_sentence,
    fallback_sentence,
    rare_queues_sentence,
    unsettled_sentence,
)

MAX_POINTS = 200


@dataclass(frozen=True)
class Point:
    value: float
    scenario: Scenario
    settings: Settings


def sweep(
    scenario: Scenario,
    over: str | Sequence[str],
    values: Iterable[float] | Sequence[Iterable[float]],
    *,
    user: int | str | None = None,
    progress: Progress | bool | None = None,
    **options: Any,
) -> pd.DataFrame:
    """Run `compare` at each of several values of one parameter, or of two.

    All the runs use the same seed. They give the same kinds of warning as `compare`.

    Args:
        scenario: The `Scenario` to start from.
        over: The parameter to vary: "beams", "buffer", "discount", "users", "copies", "load", or a
            numeric field of `User`. "users" takes the first users of the scenario, and repeats them
            if more are needed. "copies" multiplies both the users and the beams. "load" multiplies
            every arrival chance by the same factor. Give a pair of names to vary two parameters.
        values: The values to try. For a pair of names, give a pair of lists.
        user: The user whose field is varied, as a name or a position from 0. By default the field
            is set for every user.
        progress: True for a progress bar, or a function that is called with the share of the work
            done, from 0 to 1.
        **options: Arguments of `compare`, such as `policies` or `slots`.

    Returns:
        A table with the columns of `Result.summary`, and a row for each value and policy. For a
        pair, it has a row for each combination of values and each policy.

    Example:
        >>> import beamlib as bl
        >>> table = bl.sweep(bl.preset("small"), "beams", [1, 2], policies=["whittle", "lqf"])
        >>> print(table[["cost", "delay"]].round(1))
                       cost  delay
        value policy
        1     whittle  21.2    6.4
              lqf      30.0    6.4
        2     whittle   4.5    1.8
              lqf       4.6    1.8
    """
    threads = options.pop("threads", None)
    progress = checked_progress(progress)
    start = Case(checked_scenario(scenario), Settings.of(**options))
    if not isinstance(over, str):
        return sweep_pair(start, over, values, user, progress, threads)
    points = plan(*start, over, values, user)
    for notice in idle_axis_notices(start, over, user):
        warnings.warn(notice, stacklevel=2)
    finished = list(results(points, progress, threads))
    if caveat := unsettled_sentence(finished, [point.value for point in points]):
        warnings.warn(f"{caveat} {RUN_LONGER}", stacklevel=2)
    for sentence in (rare_queues_sentence, fallback_sentence):
        if caveat := sentence(finished, [point.value for point in points]):
            warnings.warn(caveat, stacklevel=2)
    return summaries(points, finished)


def plan(
    scenario: Scenario,
    settings: Settings,
    over: str,
    values: Iterable[Any],
    user: int | str | None = None,
) -> tuple[Point, ...]:
    """Every point, checked before any is run."""
    check_axes([over], settings, user)
    row = row_of(scenario, user)
    values = items("values", values, MAX_POINTS)
    if not 1 <= len(values) <= MAX_POINTS:
        raise InputError(f"A sweep takes from 1 to {MAX_POINTS} values.")
    points: dict[object, Point] = {}
    for given in values:
        case = case_at(Case(scenario, settings), {over: given}, row)
        value = checked_value(over, given)
        points[value] = Point(value, *case)
    user_slots = sum(point.settings.user_slots(point.scenario) for point in points.values())
    require_affordable(user_slots, "sweep", "points")
    return tuple(points.values())


def results(
    points: Sequence[Point], progress: Progress, threads: int | None = None
) -> Iterator[Result]:
    for point, part in zip(points, parts_of(progress, len(points)), strict=True):
        yield simulate(point.scenario, point.settings, part, threads)


def summaries(
    points: Sequence[Point],
    finished: Sequence[Result],
    table: Callable[[Result], pd.DataFrame] = lambda result: result.summary,
) -> pd.DataFrame:
    """One of the results' tables for each point finished so far."""
    by_value = {point.value: table(result) for point, result in zip(points, finished, strict=False)}
    return pd.concat(by_value, names=["value"])


def summary_with_verdicts(result: Result) -> pd.DataFrame:
    verdicts = verdict_columns(standing(result), doubts_of(result), result.settings.names)
    return result.summary.assign(**verdicts)


def above_relaxation(points: Sequence[Point], finished: Sequence[Result]) -> pd.DataFrame:
    """By copies and policy: the share by which the cost exceeds the relaxation, with its margin."""
    bounds = _relaxations(points)
    rows = {
        point.value: gaps_to_bound(result, bound)
        for point, result, bound in zip(points, finished, bounds, strict=False)
    }
    return pd.concat(rows, names=["value"])


def below_relaxation_sentence(points: Sequence[Point], finished: Sequence[Result]) -> str:
    """For a sweep of the copies. Empty unless a cost lies clearly below the relaxation."""
    values = [point.value for point in points]
    return below_bound_sentence(finished, _relaxations(points), values, "copies")


def _relaxations(points: Sequence[Point]) -> list[float]:
    """The relaxation is the same for each copy."""
    first = points[0]
    bound_per_copy = relaxed_cost(first.scenario) / first.value
    return [bound_per_copy * point.value for point in points]
