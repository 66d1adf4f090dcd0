"""One metric of a comparison, with a bar or a dot for each scheduler."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import real_number, truth
from beamlib.plots import off_the_scale, style
from beamlib.plots.result_labels import relative_title, schedulers_far_behind, value_labels
from beamlib.simulation.metrics import METRICS, checked_metric
from beamlib.simulation.result import Result, checked_result
from beamlib.text.formatting import (
    with_margin,
)

_CHARACTER_WIDTH = 8  # pixels


class _Summary(NamedTuple):
    """Lists run by scheduler."""

    dots: list[style.Trace]
    labels: list[str]
    is_off: np.ndarray
    x: style.Trace
    bound_at: float | None


def _summary(result: Result, metric: str, relative: bool, bound: float | None) -> _Summary:
    result = checked_result(result)
    base = result.summary.loc[result.reference, checked_metric(metric, result.scenario)]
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
    return _Summary(dots, labels, off, x | {"tickangle": 0}, bound_at)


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
