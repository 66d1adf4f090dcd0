"""Figures of one comparison."""

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import one_of, real_number, truth
from beamlib.plots import style
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.metrics import METRICS, ratio
from beamlib.simulation.result import Result, checked_result
from beamlib.text.formats import (
    NONE_SEEN,
    UNDEFINED,
    digits_to_part,
    number,
    percent,
    signed,
    with_margin,
)

_CLOSE = 0.05


def costs_are_close(result: Result) -> bool:
    """Whether only the view relative to Whittle would show a difference."""
    costs = result.summary["cost"]
    return len(costs) > 1 and bool(0 < costs.max() - costs.min() < _CLOSE * costs.min())


def _relative_title(result: Result, metric: str) -> str:
    return f"{METRICS[metric].label} (% above {style.texts([label_of(result.reference)])[0]})"


def summary_chart(
    result: Result,
    metric: str = "cost",
    *,
    relative: bool = False,
    bound: float | None = None,
    height: int = 250,
) -> go.Figure:
    """Each scheduler's mean and 95% interval; `relative` gives `Result.relative` in percent.

    A `bound` is drawn as a dashed line.
    """
    base = checked_result(result).summary.loc[result.reference, one_of("metric", metric, METRICS)]
    relative = truth("relative", relative) and base > 0
    table = 100 * result.relative() if relative else result.summary
    means, margins = table[metric].to_numpy(), table[f"{metric}_ci"].to_numpy()
    title = _relative_title(result, metric) if relative else METRICS[metric].title
    x = style.axis(title, zeroline=True) if relative else style.value_axis(title, means)
    is_share = not relative and METRICS[metric].is_share
    labels = _labels(means, relative=relative, share=is_share)
    scale, unit = (100, " (in %)") if is_share else (1, " (in %)" * bool(relative))
    traces = []
    for row, look in enumerate(style.policy_looks(table.index).values()):
        hover = with_margin(scale * means[row], scale * margins[row], labels[row])
        traces.append({
            "name": look["name"],
            "x": [means[row]],
            "y": [row],
            "mode": "markers",
            "marker": look["marker"] | {"size": 14},
            "error_x": style.error_bars([margins[row]], look["marker"]["color"]),
            "cliponaxis": False,
            "hovertemplate": hover + unit * ("±" in hover or "every" in hover),
        })  # fmt: skip
    y = style.rows_axis(traces)
    values = [
        style.note(f"<b>{label}</b>", 1, row, xref="paper", xanchor="left")
        for row, label in enumerate(labels)
    ]
    x |= {"showgrid": True, "tickangle": 0, "nticks": 4}
    shapes = []
    if bound is not None:
        bound = real_number("bound", bound, "a number", lambda _: True)
        at = 100 * (bound / base - 1) if relative else bound
        shapes = [style.rule("", x=at)]
        # An unseen point keeps the line within the axis.
        traces.append({"x": [at], "y": [0], "mode": "markers", "opacity": 0, "hoverinfo": "skip"})
    margin = {"l": 8, "r": 14 + 8 * max(map(len, labels)), "t": 8, "b": 8}
    return style.figure(
        traces, x, y, height, showlegend=False, annotations=values, shapes=shapes, margin=margin
    )


def _labels(values: np.ndarray, *, relative: bool, share: bool) -> list[str]:
    """With enough digits to tell the values apart."""
    if relative:
        return [UNDEFINED if np.isnan(value) else f"{signed(value, 2)}%" for value in values]
    digits, show = min(digits_to_part(values.tolist()), 6), percent if share else number
    return [show(value, digits) if value else NONE_SEEN for value in values]


def series_chart(
    result: Result,
    metric: str = "cost",
    *,
    relative: bool = False,
    measured_only: bool = False,
    legend: bool = True,
    height: int = 280,
) -> go.Figure:
    """A metric over time. `relative` leaves out the warm-up, which would dwarf the rest."""
    one_of("metric", metric, [name for name in METRICS if name in checked_result(result).series])
    names, warmup = list(result.summary.index), result.settings.warmup
    slots = result.series.index.levels[1].to_numpy()
    means, margins = (
        result.series[c].to_numpy().reshape(len(names), -1) for c in (metric, f"{metric}_ci")
    )
    measured = slots > warmup
    relative = truth("relative", relative) and result.summary.loc[result.reference, metric] > 0
    y = style.value_axis(METRICS[metric].title, means[:, measured])
    if relative:
        means = 100 * (ratio(means, means[names.index(result.reference)]) - 1)
        margins, y = np.full(means.shape, np.nan), style.axis(_relative_title(result, metric))
    if truth("measured_only", measured_only) or relative:
        slots, means, margins = slots[measured], means[:, measured], margins[:, measured]
    shapes = [style.shaded(0, warmup)] if slots[0] <= warmup else []
    lines = {name: style.Line(slots, means[row], margins[row]) for row, name in enumerate(names)}
    traces, y = style.lines_with_bands(lines, y, "lines" if len(slots) > 1 else "markers")
    return style.figure(
        traces,
        style.axis("Time (slots; warm-up shaded)" if shapes else "Time (slots)"),
        y,
        height,
        shapes=shapes,
        showlegend=truth("legend", legend),
        hovermode="x unified",
    )


def per_user_chart(result: Result, metric: str = "cost", *, height: int = 340) -> go.Figure:
    """A metric for each user under each scheduler."""
    one_of("metric", metric, [name for name in METRICS if name in checked_result(result).per_user])
    labels = style.texts(result.scenario.labels)
    few = len(labels) <= 30
    traces = []
    for name, look in style.policy_looks(result.summary.index).items():
        rows = result.per_user.loc[name]
        trace = look | {
            "x": np.arange(1, len(labels) + 1),
            "y": rows[metric].to_numpy(),
            "mode": "markers",
            "marker": look["marker"] | {"size": 12 if len(labels) <= 12 else 7},
            "text": labels,
            "hovertemplate": "%{text}: %{y:,.4~r}",
        }
        if few:
            trace["error_y"] = style.error_bars(rows[f"{metric}_ci"], look["marker"]["color"])
        traces.append(trace)
    x = style.axis("User (row of the table)")
    if few:
        x = style.axis("", tickvals=traces[0]["x"], ticktext=traces[0]["text"])
    values, title = result.per_user[metric].to_numpy(), METRICS[metric].title
    y = style.value_axis(title, values)
    return style.figure(traces, x, y, height, scattermode="group", scattergap=0.4)


def delay_chart(result: Result, *, height: int = 340) -> go.Figure:
    """The share of delivered packets that waited at most so long."""
    table = checked_result(result).delay_distribution
    delays = table.index.to_numpy()
    traces = []
    for name, look in style.policy_looks(table.columns).items():
        look["line"]["shape"] = "hv"
        traces.append(look | {"x": delays, "y": table[name].to_numpy(), "mode": "lines"})
    return style.figure(
        traces,
        style.value_axis("Delay (slots)", delays),
        style.axis("Delivered packets within that delay", tickformat=".0%", range=[0, 1.03]),
        height,
        shapes=[style.rule("95%", y=0.95, at="start")],
        hovermode="x unified",
    )
