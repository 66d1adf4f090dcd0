"""Every scheduler's cost, delay and beams as one table of bars, with where each bar was.

It is HTML, because that redraws much faster than three charts do, and fits a phone.
"""

import math
from html import escape
from pathlib import Path

import numpy as np

from beamlib.plots import off_the_scale, style
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.text.formatting import digits_to_part, number, with_margin
from beamlib.views.comparison.sections import HEADLINE_METRICS
from beamlib.views.slider.frames import html_table

_STYLE = Path(__file__).with_suffix(".css").read_text("utf-8")
_MOST_DIGITS = 6


def bars_html(result: Result, before: Result | None) -> str:
    names = result.settings.names
    colours = [look["marker"]["color"] for look in style.policy_looks(names).values()]
    columns = [_cells(result, before, metric, colours) for metric in HEADLINE_METRICS]
    rows = zip([escape(label_of(name)) for name in names], *columns, strict=True)
    header = ["Scheduler", *(METRICS[metric].title for metric in HEADLINE_METRICS)]
    return f'<style>{_STYLE}</style><div class="outcomes">{html_table(header, rows)}</div>'


def _cells(result: Result, before: Result | None, metric: str, colours: list[str]) -> list[str]:
    means = result.summary[metric].to_numpy()
    margins = result.summary[f"{metric}_ci"].to_numpy()
    earlier = np.full(len(means), np.nan)
    if before is not None:
        earlier = before.summary[metric].reindex(result.summary.index).to_numpy()
    # A scheduler that is far behind must not squeeze the others' bars.
    is_near = ~off_the_scale.far_behind(means)
    were_near = earlier[is_near & ~off_the_scale.far_behind(earlier)]
    top = off_the_scale.range_of(means[is_near], margins[is_near], np.nanmax(were_near, initial=0))[
        1
    ]
    digits = min(digits_to_part(means.tolist()), _MOST_DIGITS)
    return [
        _cell(*figures, top, digits)
        for figures in zip(means.tolist(), margins.tolist(), earlier.tolist(), colours, strict=True)
    ]


def _cell(mean: float, margin: float, was: float, colour: str, top: float, digits: int) -> str:
    def place(value: float) -> float:
        return round(100 * min(max(np.nan_to_num(value) / top, 0), 1), 1)

    marks = f'<i class="bar" style="width: {place(mean)}%; background: {colour}"></i>'
    if mean > top:
        marks += f'<span class="off">{off_the_scale.OFF} →</span>'
    elif margin > 0:
        ends = f"left: {place(mean - margin)}%; right: {100 - place(mean + margin):.1f}%"
        marks += f'<i class="interval" style="{ends}"></i>'
    figure = f"<b>{number(mean, digits)}</b>"
    if not math.isnan(was):
        figure = f'<span class="was">{number(was, digits)} →</span> {figure}'
        if was <= top:
            marks += f'<i class="mark" style="left: {place(was)}%"></i>'
    about = f'title="{with_margin(mean, margin)}" data-mean="{mean!r}"'
    return f'<div {about}><div class="track">{marks}</div><div class="figure">{figure}</div></div>'
