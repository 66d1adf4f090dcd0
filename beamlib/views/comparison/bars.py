"""Every scheduler's cost, delay and beams as one table of bars, with where each bar was.

It is HTML, because that redraws much faster than three charts do, and fits a phone.
"""

import math
from collections.abc import Callable, Sequence
from functools import partial
from html import escape
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from beamlib.plots import off_the_scale, style
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.text.formatting import UNDEFINED, digits_to_part, number, signed, with_margin
from beamlib.views.slider.frames import html_table

HEADLINE_METRICS = ("cost", "delay", "active_beams")
_STYLE = Path(__file__).with_suffix(".css").read_text("utf-8")
_MOST_DIGITS = 6
_ROOM_TO_GROW = 2  # of a scale that other results will use too
_CLOSE = 0.05  # as a share of the best cost


class _Bar(NamedTuple):
    mean: float
    margin: float
    was: float  # NaN if it has no earlier value
    colour: str


class _Track(NamedTuple):
    """The values at its two ends."""

    low: float
    high: float

    def place(self, value: float) -> float:
        """In percent of its length."""
        share = (np.nan_to_num(value) - self.low) / (self.high - self.low)
        return round(100 * min(max(share, 0), 1), 1)


def costs_are_close(result: Result) -> bool:
    """Whether only the relative view would show a difference. Two costs are easily compared."""
    costs = result.summary["cost"]
    return len(costs) > 2 and bool(0 < costs.max() - costs.min() < _CLOSE * costs.min())


def bars_html(result: Result, before: Result | None, **options: Any) -> str:
    """With its styles. The options are those of `bars_table`."""
    return f"<style>{_STYLE}</style>{bars_table(result, before, **options)}"


def bars_table(
    result: Result,
    before: Result | None,
    *,
    relative: bool = False,
    bound: float | None = None,
    is_large: bool = False,
    metrics: Sequence[str] = HEADLINE_METRICS,
    scale_of: Result | None = None,
) -> str:
    """`bound` is marked on the cost's bars. Tables with the same `scale_of` have the same scale."""
    header = ["Scheduler"]
    columns = [[escape(label_of(name)) for name in result.settings.names]]
    for metric in metrics:
        own_bound = bound if metric == "cost" else None
        if relative and result.summary.loc[result.reference, metric] > 0:
            header.append(f"{METRICS[metric].label} (% above {escape(label_of(result.reference))})")
            columns.append(_relative_cells(result, before, metric, own_bound))
        else:
            header.append(METRICS[metric].title)
            columns.append(_cells(result, before, metric, own_bound, scale_of))
    table = html_table(header, zip(*columns, strict=True))
    return f'<div class="outcomes{" large" * is_large}">{table}</div>'


def _bars(result: Result, before: Result | None, metric: str, *, relative: bool) -> list[_Bar]:
    table = 100 * result.relative() if relative else result.summary
    earlier = np.full(len(table), np.nan)
    if before is not None and (not relative or before.reference == result.reference):
        old = 100 * before.relative() if relative else before.summary
        earlier = old[metric].reindex(table.index).to_numpy()
    colours = [look["marker"]["color"] for look in style.policy_looks(table.index).values()]
    figures = (table[metric].tolist(), table[f"{metric}_ci"].tolist(), earlier.tolist(), colours)
    return list(map(_Bar, *figures))


def _track(bars: list[_Bar], bound: float | None, offset: float = 0.0) -> _Track:
    """One that is far behind must not squeeze the others. `offset` makes the values positive."""
    means, margins, earlier = np.array([bar[:3] for bar in bars]).T
    is_near = ~off_the_scale.far_behind(means + offset)
    were_near = earlier[is_near & ~off_the_scale.far_behind(earlier + offset)]
    others = np.append(were_near, [0, bound or 0])
    _, high = off_the_scale.range_of(means[is_near], margins[is_near], np.nanmax(others))
    lowest = np.nanmin([*others, *(means - np.minimum(np.nan_to_num(margins), abs(means)))])
    return _Track(float(lowest), high)


def _digits(result: Result, metric: str) -> int:
    return min(digits_to_part(result.summary[metric].tolist()), _MOST_DIGITS)


def _cells(
    result: Result, before: Result | None, metric: str, bound: float | None, scale_of: Result | None
) -> list[str]:
    bars = _bars(result, before, metric, relative=False)
    if scale_of is None:
        track = _track(bars, bound)
    else:
        usual = _track(_bars(scale_of, None, metric, relative=False), None)
        track = _Track(0, _ROOM_TO_GROW * usual.high)
    text = partial(number, digits=_digits(result, metric))
    return [_cell(bar, _marks(bar, track, bound), text) for bar in bars]


def _relative_cells(
    result: Result, before: Result | None, metric: str, bound: float | None
) -> list[str]:
    """The reference would always read 0%, so it shows its own value, and no bar."""
    row = result.settings.names.index(result.reference)
    reference = _bars(result, before, metric, relative=False)[row]
    if bound is not None:
        bound = 100 * (bound / reference.mean - 1)
    bars = _bars(result, before, metric, relative=True)
    track = _track(bars, bound, offset=100)
    cells = [_cell(bar, _marks(bar, track, bound), _percent) for bar in bars]
    marks = _marks(bars[row]._replace(was=math.nan), track, bound)
    cells[row] = _cell(reference, marks, partial(number, digits=_digits(result, metric)))
    return cells


def _percent(value: float) -> str:
    return UNDEFINED if math.isnan(value) else f"{signed(value, 2)}%"


def _marks(bar: _Bar, track: _Track, bound: float | None) -> str:
    left, right = sorted([track.place(0), track.place(bar.mean)])
    look = f"width: {right - left:.1f}%; left: {left}%; background: {bar.colour}"
    marks = f'<i class="bar" style="{look}"></i>'
    if bar.mean > track.high:
        marks += f'<span class="off">{off_the_scale.OFF} →</span>'
    elif bar.margin > 0:
        low, high = track.place(bar.mean - bar.margin), track.place(bar.mean + bar.margin)
        marks += f'<i class="interval" style="left: {low}%; right: {100 - high:.1f}%"></i>'
    if bar.was <= track.high:
        marks += f'<i class="mark" style="left: {track.place(bar.was)}%"></i>'
    if bound is not None and bar.mean <= track.high:
        marks += f'<i class="bound" style="left: {track.place(bound)}%"></i>'
    return marks


def _cell(bar: _Bar, marks: str, text: Callable[[float], str]) -> str:
    figure = f"<b>{text(bar.mean)}</b>"
    if not math.isnan(bar.was):
        figure = f'<span class="was">{text(bar.was)} →</span> {figure}'
    about = f'title="{with_margin(bar.mean, bar.margin)}" data-mean="{bar.mean!r}"'
    return f'<div {about}><div class="track">{marks}</div><div class="figure">{figure}</div></div>'
