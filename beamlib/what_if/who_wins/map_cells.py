"""A map of two values, in HTML, so that each cell can be a button. Its words need no colour."""

from collections.abc import Mapping
from html import escape
from typing import NamedTuple

import numpy as np

from beamlib.model.user import PARAMETERS
from beamlib.plots import style
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.caveats import Doubt, mark_of
from beamlib.simulation.many import Overall
from beamlib.simulation.metrics import METRICS
from beamlib.studies.axes import AXES, current_value
from beamlib.studies.what_if.grid import Cell, Grid, standing_in
from beamlib.text.formatting import in_unit, percent, shortened, trimmed, with_margin
from beamlib.what_if.who_wins.sentences import contenders, estimates, lead_of, where

_LONGEST_NAME = 12
_PALEST = 0.06
_DEEPEST = 0.65  # text must still show on it, on a light page and a dark one


class Look(NamedTuple):
    text: str
    detail: str
    colour: str
    kind: str = ""  # a CSS class
    small_print: str = ""
    doubt: Doubt | None = None


def winner_looks(grid: Grid, finished: Mapping[Cell, Overall]) -> dict[Cell, Look]:
    names = grid.start.settings.names
    short = dict(zip(names, shortened(list(map(label_of, names)), _LONGEST_NAME), strict=True))
    colours = style.policy_looks(names)
    looks = {}
    for cell, overall in finished.items():
        standing = standing_in(grid, overall)
        among = contenders(standing, names)
        joint = " or " if standing.undecided else " = "
        text = joint.join(short[name] for name in among)
        if len(among) > 2:
            count = "all" if len(among) == len(names) else len(among)
            text = f"one of {len(among)}" if standing.undecided else f"{count} tied"
        text += mark_of(standing.doubt)
        detail = joint.join(map(label_of, among))
        if standing.doubt:
            detail = f"{detail} in these runs, but {standing.doubt.reason}"
            looks[cell] = Look(text, detail, "transparent", "undecided", doubt=standing.doubt)
        elif standing.is_win:
            lead = lead_of(overall)
            shade = _shade(colours[standing.best]["line"]["color"], np.nan_to_num(lead) ** 0.5)
            saving = "" if np.isnan(lead) else f"by {percent(lead)}"
            if saving and standing.doubt_of_lead:
                saving += " or more"
            looks[cell] = Look(text, f"{detail} {saving}".strip(), shade, small_print=saving)
        else:
            looks[cell] = Look(
                text, detail, "transparent", "undecided" if standing.undecided else "tie"
            )
    return looks


def metric_looks(
    grid: Grid, finished: Mapping[Cell, Overall], policy: str, metric: str
) -> dict[Cell, Look]:
    """Shaded by rank, as costs can span many powers of ten."""
    known = estimates(grid, finished, policy, metric)
    is_share = METRICS[metric].is_share
    levels = np.unique([mean for mean, _ in known.values() if not np.isnan(mean)])
    looks = {}
    for cell, (mean, margin) in known.items():
        rank = 0 if np.isnan(mean) else np.searchsorted(levels, mean) / max(1, len(levels) - 1)
        doubt = finished[cell].doubts.about(policy, metric)
        text = in_unit(mean, is_share) + mark_of(doubt)
        looks[cell] = Look(text, with_margin(mean, margin), _shade(style.ACTIVE, rank), doubt=doubt)
    return looks


def _shade(colour: str, depth: float) -> str:
    return style.translucent(colour, round(_PALEST + (_DEEPEST - _PALEST) * depth, 3))


def current_cell(grid: Grid) -> Cell | None:
    now = [current_value(grid.start, over, grid.row) for over in grid.axes]
    return next((cell for cell in grid.cases if list(grid.at(cell).values()) == now), None)


def map_html(grid: Grid, looks: Mapping[Cell, Look]) -> tuple[str, list[Cell]]:
    """A button's `data-pick` is its cell's position in the list.

    A cell that is not finished has the colour of the nearest that is, and no words.
    """
    picks = list(grid.cases)
    pick_of = {cell: pick for pick, cell in enumerate(picks)}
    now = current_cell(grid)
    finished = list(looks)

    def cell_html(cell: Cell) -> str:
        if cell in grid.refusals:
            return f'<td title="{escape(grid.refusals[cell])}">n/a</td>'
        if cell in looks:
            look = looks[cell]
        else:
            nearest = finished[int(np.linalg.norm(np.subtract(finished, cell), axis=1).argmin())]
            look = Look("", "not run yet", looks[nearest].colour, "pending")
        title = escape(
            f"{where(grid, [cell])}: {look.detail}. Click to give your scenario these values."
        )
        mark = ' aria-current="true"' if cell == now else ""
        return (
            f'<td><button type="button" data-pick="{pick_of[cell]}" class="{look.kind}"{mark} '
            f'style="background-color: {look.colour}" title="{title}">'
            f"{escape(look.text)}<small>{look.small_print}</small></button></td>"
        )

    across, up = map(_headings, grid.values)
    rows = [
        f'<tr><th scope="row">{up[row]}</th>'
        + "".join(cell_html((column, row)) for column in range(len(across)))
        + "</tr>"
        for row in reversed(range(len(up)))
    ]
    foot = "".join(f'<th scope="col">{heading}</th>' for heading in across)
    whose = "" if grid.row is None else f"{grid.start.scenario.labels[grid.row]}: "
    titles = [escape((whose if over in PARAMETERS else "") + AXES[over]) for over in grid.axes]
    table = f"<table>{''.join(rows)}<tr><td></td>{foot}</tr></table>"
    return (
        f'<div class="map"><p>↑ {titles[1]}</p><div>{table}</div><p>{titles[0]} →</p></div>',
        picks,
    )


def _headings(values: tuple[float, ...]) -> list[str]:
    digits = 3
    while len({trimmed(value, digits) for value in values}) < len(values) and digits < 12:
        digits += 1
    return [trimmed(value, digits) for value in values]
