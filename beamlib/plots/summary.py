"""One metric of a comparison, with a bar or a dot for each scheduler."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import one_of, real_number, truth
from beamlib.plots import off_the_scale, style
from beamlib.plots.result_labels import relative_title, schedulers_far_behind, value_labels
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result, checked_result
from beamlib.text.formatting import (
    with_margin,
)

_CLOSE = 0.05  # as a share of the best cost
_LARGEST_FONT = 20
_CHARACTER_WIDTH = 8  # pixels
_RULE_REACH = 0.27  # of a row, on each side of its bar's middle
_BOUND_LINE = {"color": style.NEUTRAL, "width": 3, "dash": "4px,3px"}
_EARLIER_LINE = {"color": style.MARK, "width": 3, "dash": "2px,2px"}
_MARK_ROOM = 1.04  # so that a mark does not stand on the edge
_BAR_THICKNESS = 0.42  # of a row; the name and the value take the rest


def costs_are_close(result: Result) -> bool:
    """Whether only the view relative to Whittle would show a difference."""
    costs = result.summary["cost"]
    return len(costs) > 1 and bool(0 < costs.max() - costs.min() < _CLOSE * costs.min())


class _Summary(NamedTuple):
    """What the small and the large chart of one metric share. Lists run by scheduler."""

    dots: list[style.Trace]
    labels: list[str]
    means: np.ndarray
    margins: np.ndarray
    is_off: np.ndarray
    x: style.Trace
    bound_at: float | None


def _summary(result: Result, metric: str, relative: bool, bound: float | None) -> _Summary:
    result = checked_result(result)
    base = result.summary.loc[result.reference, one_of("metric", metric, METRICS)]
    relative = truth("relative", relative) and base > 0
    table = 100 * result.relative() if relative else result.summary
    means = table[metric].to_numpy()
    margins = table[f"{metric}_ci"].to_numpy()
    title = relative_title(result, metric) if relative else METRICS[metric].title
    x = style.axis(title, zeroline=True) if relative else style.linear_axis(title)
    bound_at = None
    if bound is not None:
        bound = real_number("bound", bound, "a number", lambda _: True)
        bound_at = 100 * (bound / base - 1) if relative else bound
    if (off := schedulers_far_behind(result, metric)).any():
        x["range"] = off_the_scale.range_of(means[~off], margins[~off], bound_at or 0.0)
        off &= means > x["range"][1]
    is_share = not relative and METRICS[metric].is_share
    labels = value_labels(means, relative=relative, share=is_share)
    factor = 100 if is_share else 1
    unit = " (in %)" if is_share or relative else ""
    dots = []
    for row, look in enumerate(style.policy_looks(table.index).values()):
        hover = with_margin(factor * means[row], factor * margins[row], labels[row])
        if "±" in hover or "every" in hover:  # otherwise it has no bare number
            hover += unit
        whiskers = style.error_bars([margins[row]], look["marker"]["color"])
        dots.append({
            "name": look["name"],
            "x": [means[row]],
            "y": [row],
            "mode": "markers",
            "marker": look["marker"] | {"size": 14},
            "error_x": whiskers | {"visible": not off[row]},
            "cliponaxis": bool(off[row]),
            "hovertemplate": hover,
        })  # fmt: skip
    return _Summary(dots, labels, means, margins, off, x | {"tickangle": 0}, bound_at)


def summary_chart(
    result: Result,
    metric: str = "cost",
    *,
    relative: bool = False,
    bound: float | None = None,
    height: int = 250,
) -> go.Figure:
    """Draw each scheduler's mean of one metric, with its 95% confidence interval.

    A scheduler that is far worse than the others is marked as off the scale.

    Args:
        result: The `Result` that `compare` returned.
        metric: The name of a metric, such as "cost" or "delay".
        relative: If true, draw `Result.relative` in percent.
        bound: A value to mark with a dashed line, such as the result of `lower_bound`.
        height: The height in pixels.

    Returns:
        A Plotly figure.

    Example:
        >>> import beamlib as bl
        >>> from beamlib import plots
        >>> result = bl.compare(bl.preset("small"), ["whittle", "lqf"])
        >>> figure = plots.summary_chart(result, "delay")
        >>> figure.layout.xaxis.title.text
        'Mean delay (slots)'
    """
    summary = _summary(result, metric, relative, bound)
    notes = [
        style.note(f"<b>{label}</b>", 1, row, xref="paper", xanchor="left")
        for row, label in enumerate(summary.labels)
    ]
    notes += [
        off_the_scale.row_note(off_the_scale.OFF, row)
        for row in np.flatnonzero(summary.is_off).tolist()
    ]
    traces = list(summary.dots)
    shapes = []
    if (at := summary.bound_at) is not None:
        shapes = [style.rule("", x=at)]
        # An unseen point keeps the line within the axis.
        traces.append({"x": [at], "y": [0], "mode": "markers", "opacity": 0, "hoverinfo": "skip"})
    x = summary.x | {"showgrid": True, "nticks": 4}
    y = style.rows_axis(summary.dots)
    margin = {"l": 8, "r": 14 + _CHARACTER_WIDTH * max(map(len, summary.labels)), "t": 8, "b": 8}
    return style.figure(
        traces, x, y, height, showlegend=False, annotations=notes, shapes=shapes, margin=margin
    )


def large_summary_chart(
    result: Result,
    metric: str,
    *,
    relative: bool,
    bound: float | None = None,
    before: Result | None = None,
    height: int = 430,
) -> go.Figure:
    """The same for a projector: a bar for each scheduler, under its name and its value.

    A dotted mark shows where each bar was `before`.
    """
    dots, labels, means, margins, is_off, x, bound_at = _summary(result, metric, relative, bound)
    ends = x.get("range") or off_the_scale.range_of(means, margins, bound_at or 0.0)
    were = _earlier(before, result, metric, relative)
    ends[1] = max(
        ends[1], _MARK_ROOM * np.nanmax(were[~is_off & ~off_the_scale.far_behind(were)], initial=0)
    )
    earlier_labels = value_labels(were, relative=relative, share=False)
    font = {"size": min(_LARGEST_FONT, height // (3 * len(dots)))}
    above_the_bar = {"xref": "paper", "yanchor": "bottom", "font": font}
    notes = []
    bounds = []
    bars = []
    for row, dot in enumerate(dots):
        top = row - _BAR_THICKNESS / 2
        notes.append(style.note(dot["name"], 0, top, xanchor="left", **above_the_bar))
        value = f"<b>{labels[row]}</b>"
        if not np.isnan(were[row]):
            value = f"{earlier_labels[row]} → {value}"
            bounds.append(_across_the_bar(were[row], row, _EARLIER_LINE))
        notes.append(style.note(value, 1, top, xanchor="right", **above_the_bar))
        if is_off[row]:
            notes.append(off_the_scale.row_note(off_the_scale.OFF, row) | {"bgcolor": None})
        if bound_at is not None:  # in a piece for each bar, so that it crosses no name
            bounds.append(_across_the_bar(bound_at, row, _BOUND_LINE))
        bars.append({
            "type": "rect",
            "x0": 0,
            "x1": min(np.nan_to_num(means[row]), ends[1]),
            "y0": top,
            "y1": top + _BAR_THICKNESS,
            "fillcolor": style.translucent(dot["marker"]["color"], 0.2 if is_off[row] else 0.45),
            "line": {"width": 0},
            "layer": "below",
        })  # fmt: skip
    x |= {"range": ends, "nticks": 6, "showgrid": False, "zeroline": False}
    x["title"] |= {"font": {"size": 17}}
    # The names stand above the bars, so the first row needs more room than the last.
    y = style.rows_axis(dots) | {
        "showticklabels": False,
        "showgrid": False,
        "range": [len(dots) - 0.7, -0.7],
    }
    return style.figure(
        dots, x, y, height, showlegend=False, annotations=notes, shapes=bounds + bars
    )


def _earlier(before: Result | None, result: Result, metric: str, relative: bool) -> np.ndarray:
    """For each of the result's schedulers; NaN where it has no earlier value on this scale."""
    if before is None or (relative and before.reference != result.reference):
        return np.full(len(result.summary), np.nan)
    is_relative = relative and result.summary.loc[result.reference, metric] > 0
    table = 100 * before.relative() if is_relative else before.summary
    return table[metric].reindex(result.summary.index).to_numpy()


def _across_the_bar(x: float, row: int, line: style.Trace) -> style.Trace:
    reach = {"y0": row - _RULE_REACH, "y1": row + _RULE_REACH}
    return {"type": "line", "x0": x, "x1": x, "line": line} | reach
