"""What a map of two values shows, in words."""

import math
from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from beamlib.model.user import PARAMETERS
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import reasons_of
from beamlib.simulation.intervals import level_among, mean_and_margin
from beamlib.simulation.many import Overall
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.winner_and_ties import Standing
from beamlib.studies.what_if.grid import Cell, Grid, standing_in
from beamlib.text.formatting import counted, in_unit, percent, trimmed


def contenders(standing: Standing, order: Sequence[str]) -> list[str]:
    """Those that are not shown to cost more than the best."""
    return [name for name in order if name in standing.contenders]


def lead_of(overall: Overall) -> float:
    """The share of the next best's cost that the cheapest saves; NaN if that means nothing."""
    costs = np.sort(overall.samples["cost"].mean(axis=0))
    return 1 - costs[0] / costs[1] if len(costs) > 1 and costs[0] > 0 else np.nan


def where(grid: Grid, cells: Sequence[Cell]) -> str:
    """The ranges that hold these cells."""
    by_axis = zip(*(grid.at(cell).values() for cell in cells), strict=True)
    parts = []
    for over, values in zip(grid.axes, by_axis, strict=True):
        ends = dict.fromkeys([trimmed(min(values), 3), trimmed(max(values), 3)])
        is_of_one_user = grid.row is not None and over in PARAMETERS
        whose = f"{grid.start.scenario.labels[grid.row or 0]}'s " if is_of_one_user else ""
        parts.append(f"{whose}{over.replace('_', ' ')} {' to '.join(ends)}")
    return ("within " if len(cells) > 1 else "") + ", ".join(parts)


def traffic_sentence(grid: Grid, own: Cell | None) -> str:
    """At one load, more beams or better links also mean more traffic. Empty where they do not."""
    if "load" not in grid.axes:
        return ""
    is_across = grid.axes[0] == "load"
    column, row = here = own or min(grid.cases)
    step = (0, 1) if is_across else (1, 0)
    sides = ("above", "below") if is_across else ("to the right of", "to the left of")
    for sign, side in zip((1, -1), sides, strict=True):
        neighbour = (column + sign * step[0], row + sign * step[1])
        if neighbour not in grid.cases:
            continue
        ours, theirs = (grid.cases[cell].scenario.users[0].arrival for cell in (here, neighbour))
        if math.isclose(ours, theirs):
            return ""
        cell = "your own cell" if own else f"the cell with {where(grid, [here])}"
        return (
            f"All cells in one {'column' if is_across else 'row'} have the same load, so their "
            f"traffic differs: {side} {cell}, every arrival chance is "
            f"{abs(theirs / ours - 1):.0%} {'higher' if theirs > ours else 'lower'}."
        )
    return ""


def winners_sentences(grid: Grid, finished: Mapping[Cell, Overall]) -> list[str]:
    """A cell whose lowest cost is in doubt counts for no scheduler."""
    standings = {cell: standing_in(grid, overall) for cell, overall in finished.items()}
    won: dict[str, list[Cell]] = {}
    tied = []
    undecided = []
    doubts = []
    for cell, standing in standings.items():
        if standing.doubt:
            doubts.append(standing.doubt)
        elif standing.undecided:
            undecided.append(cell)
        elif standing.tied:
            tied.append(cell)
        else:
            won.setdefault(standing.best, []).append(cell)
    by_count = Counter({name: len(cells) for name, cells in won.items()}).most_common()
    parts = [
        f"{label_of(name)} has the lowest cost in {count} of {counted(len(finished), 'cell')}."
        for name, count in by_count[:1]
    ]
    parts += [
        f"{label_of(name)} has the lowest cost in {counted(count, 'cell')} "
        f"({where(grid, won[name])})."
        for name, count in by_count[1:]
    ]
    if tied:
        parts.append(
            f"There is a statistical tie in {counted(len(tied), 'cell')} ({where(grid, tied)})."
        )
    if undecided:
        parts.append(
            f"In {counted(len(undecided), 'cell')}, more runs are needed to find the best "
            "scheduler."
        )
    if doubts:
        parts.append(
            f"In {counted(len(doubts), 'cell')}, the best scheduler is not known, because "
            f"{reasons_of(doubts)}."
        )
    if not by_count:
        return parts
    winner, _ = by_count[0]
    leads = {
        cell: lead_of(finished[cell]) for cell in won[winner] if not standings[cell].doubt_of_lead
    }
    return [*parts, _savings_sentence(grid, winner, leads)]


def _savings_sentence(grid: Grid, winner: str, leads: Mapping[Cell, float]) -> str:
    if len(leads) < 2 or np.isnan(list(leads.values())).any():
        return ""
    least, most = (
        f"{percent(leads[cell])} ({where(grid, [cell])})"
        for cell in (min(leads, key=leads.__getitem__), max(leads, key=leads.__getitem__))
    )
    return (
        f"Compared with the next best scheduler, {label_of(winner)} lowers the cost by between "
        f"{least} and {most}."
    )


def estimates(
    grid: Grid, finished: Mapping[Cell, Overall], policy: str, metric: str
) -> dict[Cell, tuple[float, float]]:
    """Each cell's mean and margin."""
    column = grid.start.settings.names.index(policy)
    runs = np.column_stack([each.values_of(metric)[:, column] for each in finished.values()])
    means, margins = mean_and_margin(runs)
    return dict(zip(finished, zip(means.tolist(), margins.tolist(), strict=True), strict=True))


def metric_sentences(
    grid: Grid, finished: Mapping[Cell, Overall], policy: str, metric: str
) -> list[str]:
    what = f"Under {label_of(policy)}, the measure “{METRICS[metric].label}”"
    known = estimates(grid, finished, policy, metric).items()
    means = {cell: mean for cell, (mean, _) in known if not np.isnan(mean)}
    if not means:
        return [f"{what} is not defined in any cell."]
    doubts = {cell: finished[cell].doubts.about(policy, metric) for cell in means}
    in_doubt = [doubt for doubt in doubts.values() if doubt]
    if len(in_doubt) == len(means):
        reach = _range_text(grid, means, metric)
        return [f"{what} {reach} in these runs, but {reasons_of(in_doubt)}."]
    trusted = {cell: mean for cell, mean in means.items() if not doubts[cell]}
    sentences = [f"{what} {_range_text(grid, trusted, metric)}."]
    column = grid.start.settings.names.index(policy)
    if _is_only_noise([finished[cell].values_of(metric)[:, column] for cell in trusted]):
        sentences.append("The difference between these two values may be due to chance alone.")
    if in_doubt:
        left_out = counted(len(in_doubt), "marked cell")
        sentences.append(f"This summary leaves out {left_out}, where {reasons_of(in_doubt)}.")
    return sentences


def _range_text(grid: Grid, means: Mapping[Cell, float], metric: str) -> str:
    if metric == "drop_rate" and not any(means.values()):
        return "is 0 in every cell (no packet was dropped)"
    least, most = (in_unit(end(means.values()), METRICS[metric].is_share) for end in (min, max))
    if least == most:
        return f"is {least} in every cell"
    lowest, highest = (
        where(grid, [cell for cell, mean in means.items() if mean == end])
        for end in (min(means.values()), max(means.values()))
    )
    return f"ranges from {least} ({lowest}) to {most} ({highest})"


def _is_only_noise(cells: Sequence[np.ndarray]) -> bool:
    """Whether the lowest and the highest of these cells' replications may differ by chance."""
    ordered = sorted(cells, key=np.nanmean)
    difference, margin = mean_and_margin(ordered[-1] - ordered[0], level_among(len(cells)))
    return bool(0 < difference <= margin)
