"""A comparison at every combination of two values."""

import itertools
import warnings
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np
import pandas as pd

from beamlib.base.checks import InputError, Progress, items, part_of, quoted
from beamlib.simulation.many import Case, Overall, measure_each, require_affordable
from beamlib.simulation.result import table_of
from beamlib.simulation.winner_and_ties import Standing, standing_among, verdict_columns
from beamlib.studies.axes import case_at, check_axes, checked_value, idle_axis_notices, row_of
from beamlib.studies.what_if.study_caveats import study_warnings

MAX_CELLS = 400
# How many cells are finished before each of the first pictures, and between the later ones.
_FIRST_PICTURES = (4, 16)
_CELLS_A_PICTURE = 28

Cell = tuple[int, int]  # the positions of its two values


@dataclass(frozen=True, eq=False)
class Grid:
    start: Case
    axes: tuple[str, str]
    values: tuple[tuple[float, ...], tuple[float, ...]]
    row: int | None  # of the user whose field is varied
    cases: Mapping[Cell, Case]
    refusals: Mapping[Cell, str]  # the combinations that are no scenario, or too large a one

    def at(self, cell: Cell) -> dict[str, float]:
        places = zip(self.axes, self.values, cell, strict=True)
        return {over: values[place] for over, values, place in places}


def plan_grid(start: Case, over: Any, values: Any, user: object = None) -> Grid:
    axes = items("over", over, 2)
    lists = items("values", values, 2)
    if len(axes) != 2 or len(lists) != 2:
        raise InputError(
            "over must be a name, or a pair of names such as ('load', 'buffer'). With a pair of "
            "names, values must be a pair of lists, such as ([0.6, 0.8], [10, 50]). You gave "
            f"{quoted(over)} and {quoted(values)}."
        )
    check_axes(axes, start.settings, user)
    first, second = (_distinct(name, each) for name, each in zip(axes, lists, strict=True))
    if not 1 <= len(first) * len(second) <= MAX_CELLS:
        raise InputError(f"A sweep of two values takes from 1 to {MAX_CELLS} combinations.")
    row = row_of(start.scenario, user)
    cases = {}
    refusals = {}
    user_slots = 0
    for (across, one), (up, other) in itertools.product(enumerate(first), enumerate(second)):
        try:
            case = cases[across, up] = case_at(start, {axes[0]: one, axes[1]: other}, row)
        except InputError as error:
            refusals[across, up] = str(error)
            continue
        user_slots += case.settings.user_slots(case.scenario)
        require_affordable(user_slots, "sweep", "points")
    if not cases:
        raise InputError(refusals[0, 0])
    return Grid(start, (axes[0], axes[1]), (first, second), row, cases, refusals)


def _distinct(over: str, values: Any) -> tuple[float, ...]:
    listed = items(f"The values of {over}", values, MAX_CELLS)
    return tuple(dict.fromkeys(checked_value(over, value) for value in listed))


def coarse_to_fine(cells: Sequence[Cell]) -> list[Cell]:
    """Each next cell is the one furthest from all before it."""
    places = np.array(cells)
    distances = np.full(len(cells), np.inf)
    order = []
    for _ in cells:
        furthest = int(distances.argmax())
        order.append(cells[furthest])
        distances = np.minimum(distances, np.linalg.norm(places - places[furthest], axis=1))
    return order


def filling_in(
    grid: Grid, progress: Progress, threads: int | None = None
) -> Iterator[dict[Cell, Overall]]:
    """The cells that are finished, again and again. The last time it is all of them."""
    order = coarse_to_fine(list(grid.cases))
    later = range(_FIRST_PICTURES[-1], len(order), _CELLS_A_PICTURE)
    ends = sorted({0, *(min(end, len(order)) for end in _FIRST_PICTURES), *later, len(order)})
    finished: dict[Cell, Overall] = {}
    for first, last in itertools.pairwise(ends):
        cells = order[first:last]
        part = part_of(progress, first / len(order), last / len(order))
        measured = measure_each([grid.cases[cell] for cell in cells], Overall.of, part, threads)
        finished = finished | dict(zip(cells, measured, strict=True))
        yield finished


def standing_in(grid: Grid, overall: Overall) -> Standing:
    costs = dict(zip(grid.start.settings.names, overall.samples["cost"].T, strict=True))
    return standing_among(costs, overall.doubts)


def grid_table(grid: Grid, finished: Mapping[Cell, Overall]) -> pd.DataFrame:
    """A row for each combination and policy, as in `compare`'s summary."""
    cells = sorted(finished)
    rows = [(*grid.at(cell).values(), name) for cell in cells for name in grid.start.settings.names]
    metrics = {name for overall in finished.values() for name in overall.samples}
    samples = {
        name: np.hstack([finished[cell].values_of(name) for cell in cells]) for name in metrics
    }
    return table_of(samples, pd.MultiIndex.from_tuples(rows, names=[*grid.axes, "policy"]))


def grid_table_with_verdicts(grid: Grid, finished: Mapping[Cell, Overall]) -> pd.DataFrame:
    """All that the map shows, and the user whose value is varied, if there is one."""
    names = grid.start.settings.names
    verdicts = pd.concat(
        pd.DataFrame(verdict_columns(standing_in(grid, overall), overall.doubts, names))
        for _, overall in sorted(finished.items())
    )
    table = grid_table(grid, finished).assign(**verdicts.to_dict("list"))
    return table if grid.row is None else table.assign(user=grid.start.scenario.labels[grid.row])


def sweep_pair(
    start: Case,
    over: Any,
    values: Any,
    user: int | str | None,
    progress: Progress,
    threads: int | None,
) -> pd.DataFrame:
    """The warnings point at the line that called `sweep`."""
    grid = plan_grid(start, over, values, user)
    if grid.refusals:
        raise InputError(next(iter(grid.refusals.values())))
    measured = measure_each(list(grid.cases.values()), Overall.of, progress, threads)
    finished = dict(zip(grid.cases, measured, strict=True))
    for caveat in [*grid_notices(grid), *study_warnings(measured, "cell")]:
        warnings.warn(caveat, stacklevel=3)
    return grid_table(grid, finished)


def grid_notices(grid: Grid) -> list[str]:
    if set(grid.axes) == {"blocked_share", "blockage_slots"}:
        return []
    return [each for over in grid.axes for each in idle_axis_notices(grid.start, over, grid.row)]
