"""Figures of a sweep."""

import math
from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from beamlib.base.checks import InputError, items, one_of, real_number, truth
from beamlib.plots import off_the_scale, style
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.studies.axes import AXES, WHOLE
from beamlib.studies.sweeps import Point, above_relaxation, summaries
from beamlib.text.formatting import number, signed


def sweep_chart(
    table: pd.DataFrame,
    over: str,
    metric: str = "cost",
    *,
    values: Sequence[float] | None = None,
    legend: bool = True,
    height: int = 340,
) -> go.Figure:
    """Draw one metric of a sweep, with a line and a 95% confidence band for each scheduler.

    Args:
        table: The table that `sweep` returned for one parameter.
        over: The name of that parameter.
        metric: The name of a metric, such as "cost" or "delay".
        values: Values that the horizontal axis must cover. This keeps the axis fixed while a sweep
            is still adding points.
        legend: Whether to show the legend.
        height: The height in pixels.

    Returns:
        A Plotly figure.

    Example:
        >>> import beamlib as bl
        >>> from beamlib import plots
        >>> table = bl.sweep(bl.preset("small"), "beams", [1, 2], policies=["whittle", "lqf"])
        >>> plots.sweep_chart(table, "beams", "delay").layout.yaxis.title.text
        'Mean delay (slots)'
    """
    one_of("over", over, AXES)
    title = METRICS[one_of("metric", metric, METRICS)].title
    table = _checked_sweep(table, metric)
    if values is not None:
        values = [
            real_number("values", x, "numbers", lambda _: True) for x in items("values", values)
        ]
    y = style.value_axis(title, table[metric].to_numpy())
    above = {}
    if y.get("type") == "log":
        near = _contenders(table[metric])
        # Where the contenders themselves span decades, only a log scale shows them.
        if "type" not in (linear := style.value_axis(title, table[metric].to_numpy()[near])):
            y, highest = _cut(table, metric, near, linear)
            above = {name: number(value) for name, value in highest.items()}
    figure = _lines(table, over, metric, y, values, legend, height)
    return off_the_scale.name_above(figure, above, "up to")


def _contenders(means: pd.Series) -> np.ndarray:
    """Which rows of a sweep are not far behind at their own point."""
    by_point = means.groupby(level=0)
    behind = by_point.transform(lambda point: off_the_scale.far_behind(point.to_numpy()))
    return ~behind.to_numpy(bool)


def _cut(
    table: pd.DataFrame, metric: str, near: np.ndarray, y: style.Trace
) -> tuple[style.Trace, pd.Series]:
    """The axis that holds the `near` rows, and the highest value of each scheduler above it."""
    highest = table[metric].groupby(level="policy", sort=False).max()
    if near.all():
        return y, highest[:0]
    ends = off_the_scale.range_of(
        table[metric].to_numpy()[near], table[f"{metric}_ci"].to_numpy()[near]
    )
    return y | {"range": ends}, highest[highest > ends[1]]


def _checked_sweep(table: object, metric: str) -> pd.DataFrame:
    if isinstance(table, pd.DataFrame) and {"value", "policy"} <= set(table.columns):
        table = table.set_index(["value", "policy"])  # as after reset_index, or from a CSV file
    if not (
        isinstance(table, pd.DataFrame)
        and table.index.names[1:] == ["policy"]
        and {metric, f"{metric}_ci"} <= set(table.columns)
        and len(table)
    ):
        raise InputError(
            "table must be a table that beamlib.sweep returns. Such a table has a row for each "
            f"value and policy, with the columns {metric} and {metric}_ci."
        )
    return table


def relative_sweep_chart(
    points: Sequence[Point],
    finished: Sequence[Result],
    over: str,
    metric: str,
    *,
    values: Sequence[float] | None = None,
    legend: bool = True,
    height: int = 340,
) -> go.Figure:
    """The same as percent above Whittle."""
    y = style.axis(f"{METRICS[metric].label} (% above Whittle)", zeroline=True)
    percents = 100 * summaries(points, finished, Result.relative)
    y, highest = _cut(percents, metric, _contenders(100 + percents[metric]), y)
    figure = _lines(percents, over, metric, y, values, legend, height)
    above = {name: f"{signed(value, 2)}%" for name, value in highest.items()}
    return off_the_scale.name_above(figure, above, "up to")


def scale_chart(
    points: Sequence[Point], finished: Sequence[Result], *, legend: bool = True, height: int = 340
) -> go.Figure:
    """Cost above the relaxation as copies are added. The axis is linear near 0, so that 0 shows."""
    gaps = 100 * above_relaxation(points, finished)
    traces = []
    heights = [0.0]
    looks = style.policy_looks(gaps.index.unique("policy"))
    for name, rows in gaps.groupby("policy", sort=False):
        rows = rows.droplevel("policy").sort_index()
        margin = rows.gap_ci.fillna(0).to_numpy()
        at = np.arcsinh(rows.gap.to_numpy())
        low = np.arcsinh(rows.gap.to_numpy() - margin)
        high = np.arcsinh(rows.gap.to_numpy() + margin)
        whiskers = style.error_bars(high - at, looks[name]["line"]["color"])
        whiskers["arrayminus"] = at - low
        texts = [f"{signed(gap, 2)}%" for gap in rows.gap]
        line = {"x": rows.index.to_numpy(), "y": at, "error_y": whiskers, "mode": "lines+markers"}
        traces.append(looks[name] | line | {"text": texts, "hovertemplate": "%{x} copies: %{text}"})
        heights += [*low, *high]
    values = sorted(point.value for point in points)
    x = style.axis(
        AXES["copies"],
        type="log",
        tickvals=values,
        range=np.log10([values[0] / 1.1, values[-1] * 1.1]),
    )
    y = style.signed_log_axis("Cost (% above the lower bound)", np.array(heights))
    y["rangemode"] = "tozero"
    return style.figure(traces, x, y, height, showlegend=legend)


def _lines(
    table: pd.DataFrame,
    over: str,
    metric: str,
    y: style.Trace,
    values: Sequence[float] | None,
    legend: bool,
    height: int,
) -> go.Figure:
    places = sorted({*table.index.unique(0), *(values or ())})
    lines = {}
    for name, rows in table.groupby("policy", sort=False):
        rows = rows.droplevel("policy").sort_index()
        at = rows.index.to_numpy()
        # Discounts crowd towards 1, so they are laid out by rank.
        at = np.searchsorted(places, at) if over == "discount" else at
        lines[name] = style.Line(at, rows[metric].to_numpy(), rows[f"{metric}_ci"].to_numpy())
    traces, y = style.lines_with_bands(lines, y, "lines+markers")
    x = _swept_axis(over, places)
    return style.figure(traces, x, y, height, showlegend=truth("legend", legend))


def _swept_axis(over: str, places: Sequence[float]) -> style.Trace:
    x = style.axis(AXES[over])
    low, high = (0, len(places) - 1) if over == "discount" else (places[0], places[-1])
    if over == "discount":
        ticks = list(range(0, len(places), math.ceil(len(places) / 9)))  # nine at most
        x |= {"tickvals": ticks, "ticktext": [f"{places[tick]:.4g}" for tick in ticks]}
    elif over in WHOLE and high - low <= 12:  # on so short an axis, Plotly may tick at halves
        x["dtick"] = 1
    room = 0.04 * (high - low) or 0.5
    return x | {"range": [low - room, high + room]}
