"""What a map of two values shows, in words."""

from collections import Counter
from collections.abc import Mapping, Sequence

import numpy as np

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.many import Overall
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.winner_and_ties import Standing
from beamlib.studies.what_if.grid import Cell, Grid, standing_in
from beamlib.text.formatting import in_unit, listed, percent, trimmed


def contenders(standing: Standing, order: Sequence[str]) -> list[str]:
    """Those that are not shown to cost more than the best."""
    named = {standing.best, *standing.tied, *standing.undecided}
    return [name for name in order if name in named]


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
        parts.append(f"{over.replace('_', ' ')} {' to '.join(ends)}")
    return ("within " if len(cells) > 1 else "") + ", ".join(parts)


def winners_sentence(grid: Grid, finished: Mapping[Cell, Overall]) -> str:
    won: dict[str, list[Cell]] = {}
    tied = []
    undecided = []
    for cell, overall in finished.items():
        standing = standing_in(grid, overall)
        if standing.undecided:
            undecided.append(cell)
        elif standing.tied:
            tied.append(cell)
        else:
            won.setdefault(standing.best, []).append(cell)
    by_count = Counter({name: len(cells) for name, cells in won.items()}).most_common()
    parts = [f"{label_of(name)} has the lowest cost in {count}" for name, count in by_count[:1]]
    parts += [
        f"{label_of(name)} in {count} ({where(grid, won[name])})" for name, count in by_count[1:]
    ]
    if tied:
        parts.append(f"there is a tie in {len(tied)} ({where(grid, tied)})")
    if undecided:
        parts.append(f"the runs are too few to tell in {len(undecided)}")
    sentence = f"Of the {len(finished)} cells that were run, {listed(parts, len(parts))}."
    leads = {cell: lead_of(finished[cell]) for name, _ in by_count[:1] for cell in won[name]}
    if len(leads) < 2 or np.isnan(list(leads.values())).any():
        return sentence
    least, most = (
        f"{percent(leads[cell])} ({where(grid, [cell])})"
        for cell in (min(leads, key=leads.__getitem__), max(leads, key=leads.__getitem__))
    )
    return f"{sentence} {label_of(by_count[0][0])} saves from {least} to {most} on the next best."


def estimates(
    grid: Grid, finished: Mapping[Cell, Overall], policy: str, metric: str
) -> dict[Cell, tuple[float, float]]:
    """Each cell's mean and margin."""
    column = grid.start.settings.names.index(policy)
    runs = np.column_stack([each.samples[metric][:, column] for each in finished.values()])
    means, margins = mean_and_margin(runs)
    return dict(zip(finished, zip(means.tolist(), margins.tolist(), strict=True), strict=True))


def metric_sentence(grid: Grid, finished: Mapping[Cell, Overall], policy: str, metric: str) -> str:
    what = f"{METRICS[metric].label} under {label_of(policy)}:"
    known = estimates(grid, finished, policy, metric).items()
    means = {cell: mean for cell, (mean, _) in known if not np.isnan(mean)}
    if not means:
        return f"{what} undefined in every cell."
    least, most = (in_unit(end(means.values()), METRICS[metric].is_share) for end in (min, max))
    if least == most:
        return f"{what} {least} in every cell."
    lowest, highest = (
        where(grid, [cell for cell, mean in means.items() if mean == end])
        for end in (min(means.values()), max(means.values()))
    )
    return f"{what} from {least} ({lowest}) to {most} ({highest})."
