"""Figures of several comparisons: sweeps, the paper's experiments, and a baseline."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from beamlib.checks import one_of
from beamlib.plots import style
from beamlib.plots.comparison import series_chart, summary_chart
from beamlib.simulation.metrics import METRICS, ratio
from beamlib.simulation.result import Result
from beamlib.studies.experiments import Reproduction
from beamlib.studies.sweeps import AXES, summaries


def sweep_chart(
    table: pd.DataFrame,
    over: str,
    metric: str = "cost",
    *,
    values: Sequence[float] | None = None,
    legend: bool = True,
    height: int = 340,
) -> go.Figure:
    """A metric of a `sweep` table with its 95% bands. `values` holds room for points to come."""
    one_of("over", over, AXES)
    title = METRICS[one_of("metric", metric, METRICS)].title
    y = style.value_axis(title, table[metric].to_numpy())
    return _lines(table, over, metric, y, values, legend, height)


def relative_sweep_chart(
    table: pd.DataFrame,
    differences: pd.DataFrame,
    over: str,
    metric: str,
    *,
    values: Sequence[float] | None = None,
    legend: bool = True,
    height: int = 340,
) -> go.Figure:
    """The same as percent above Whittle, from the points' paired differences."""
    base = table[metric].xs("whittle", level="policy").reindex(table.index.get_level_values(0))
    percents = differences.mul(ratio(np.array(100), base.to_numpy()), axis=0)
    y = style.axis(f"{METRICS[metric].label} (% above Whittle)")
    return _lines(percents, over, metric, y, values, legend, height)


def _lines(
    table: pd.DataFrame,
    over: str,
    metric: str,
    y: style.Trace,
    values: Sequence[float] | None,
    legend: bool,
    height: int,
) -> go.Figure:
    places = sorted(table.index.unique(0) if values is None else values)
    traces = []
    for name, rows in table.groupby("policy", sort=False):
        rows = rows.droplevel("policy").sort_index()
        at = rows.index.to_numpy()
        # Discounts crowd towards 1, so they are laid out by rank.
        at = np.searchsorted(places, at) if over == "discount" else at
        traces += style.line_with_band(
            name, at, rows[metric].to_numpy(), rows[f"{metric}_ci"].to_numpy(), "lines+markers"
        )
    x = style.axis(AXES[over])
    low, high = (0, len(places) - 1) if over == "discount" else (places[0], places[-1])
    if over == "discount":
        ticks = list(range(0, len(places), -(-len(places) // 9)))
        x |= {"tickvals": ticks, "ticktext": [f"{places[tick]:.4g}" for tick in ticks]}
    elif over in ("beams", "users") and high - low <= 12:
        x["dtick"] = 1
    room = 0.04 * (high - low) or 0.5
    return style.figure(
        traces, x | {"range": [low - room, high + room]}, y, height, showlegend=legend
    )


def experiment_charts(run: Reproduction, height: int = 300) -> tuple[go.Figure, go.Figure]:
    """The experiment as the paper draws it, and a closer look."""
    metric, over = run.experiment.metric, run.experiment.over
    if over is None:
        result = run.results[0]
        return series_chart(result, measured_only=True, height=height), summary_chart(
            result, relative=True, height=height
        )
    table = summaries(run.points, run.results)
    plain = sweep_chart(table, over, metric, height=height)
    if run.experiment.printed:
        printed = run.table["printed"].xs("whittle", level="policy")
        marker = {"symbol": "circle-open", "size": 16, "color": style.MARK, "line": {"width": 2}}
        plain.add_scatter(x=printed.index, y=printed, mode="markers", marker=marker, name="Printed")
    differences = summaries(run.points, run.results, "differences")
    return plain, relative_sweep_chart(table, differences, over, metric, height=height)


def baseline_chart(before: Result, after: Result, metric: str, *, height: int = 230) -> go.Figure:
    """Each scheduler's move from the baseline (hollow) to now (filled)."""
    names = list(after.summary.index)
    pairs = np.column_stack([before.summary[metric].reindex(names), after.summary[metric]])
    traces = []
    for row, name in enumerate(names):
        look = style.policy_look(name)
        symbol = look["marker"]["symbol"]
        traces.append({
            "name": look["name"],
            "x": pairs[row],
            "y": [row, row],
            "mode": "lines+markers",
            "line": look["line"] | {"dash": "solid"},
            "marker": look["marker"] | {"size": [17, 12], "symbol": [f"{symbol}-open", symbol],
                                        "opacity": 1, "line": {"width": [2, 0]}},
            "text": ["Baseline", "Now"],
            "hovertemplate": "%{text}: %{x:,.4~r}",
        })  # fmt: skip
    title = METRICS[metric].title
    x = style.value_axis(title, pairs)
    return style.figure(
        traces,
        x | {"showgrid": True, "nticks": 4},
        style.rows_axis(traces),
        height,
        showlegend=False,
    )
