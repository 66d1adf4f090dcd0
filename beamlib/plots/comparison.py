"""Figures of one comparison."""

from typing import NamedTuple

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import one_of, real_number, truth, whole_number
from beamlib.plots import off_the_scale, style
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.metrics import METRICS, ratio
from beamlib.simulation.result import Result, checked_result
from beamlib.text.formatting import (
    NONE_SEEN,
    UNDEFINED,
    digits_to_part,
    number,
    percent,
    signed,
    with_margin,
)

_CLOSE = 0.05  # as a share of the best cost
_LARGEST_FONT = 20
_MOST_DIGITS = 6
_MOST_NAMED_USERS = 30  # more names would not fit under an axis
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


def _relative_title(result: Result, metric: str) -> str:
    return f"{METRICS[metric].label} (% above {style.texts([label_of(result.reference)])[0]})"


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
    title = _relative_title(result, metric) if relative else METRICS[metric].title
    x = style.axis(title, zeroline=True) if relative else style.linear_axis(title)
    bound_at = None
    if bound is not None:
        bound = real_number("bound", bound, "a number", lambda _: True)
        bound_at = 100 * (bound / base - 1) if relative else bound
    if (off := _far_behind(result, metric)).any():
        x["range"] = off_the_scale.range_of(means[~off], margins[~off], bound_at or 0.0)
        off &= means > x["range"][1]
    is_share = not relative and METRICS[metric].is_share
    labels = _labels(means, relative=relative, share=is_share)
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
    earlier_labels = _labels(were, relative=relative, share=False)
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


def _far_behind(result: Result, metric: str) -> np.ndarray:
    """A share is left alone: it has a natural scale, on which a small one is just small."""
    return off_the_scale.far_behind(result.summary[metric].to_numpy()) & (
        not METRICS[metric].is_share
    )


def _labels(values: np.ndarray, *, relative: bool, share: bool) -> list[str]:
    """With enough digits to tell the values apart."""
    if relative:
        return [UNDEFINED if np.isnan(value) else f"{signed(value, 2)}%" for value in values]
    digits = min(digits_to_part(values.tolist()), _MOST_DIGITS)
    show = percent if share else number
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
    """Draw one metric over time, with a line for each scheduler.

    Args:
        result: The `Result` that `compare` returned.
        metric: The name of a metric, such as "cost" or "delay".
        relative: If true, draw the percentage above the reference policy. The warm-up is then left
            out, because its large percentages would hide the rest.
        measured_only: If true, leave out the warm-up.
        legend: Whether to show the legend.
        height: The height in pixels.

    Returns:
        A Plotly figure.

    Example:
        >>> import beamlib as bl
        >>> from beamlib import plots
        >>> result = bl.compare(bl.preset("small"), ["whittle", "lqf"])
        >>> figure = plots.series_chart(result, "backlog", measured_only=True)
        >>> figure.layout.xaxis.title.text, figure.layout.yaxis.title.text
        ('Time (slots)', 'Backlog (packets)')
    """
    one_of("metric", metric, [name for name in METRICS if name in checked_result(result).series])
    names = list(result.summary.index)
    warmup = result.settings.warmup
    slots = result.series.index.levels[1].to_numpy()
    means = result.series[metric].to_numpy().reshape(len(names), -1)
    margins = result.series[f"{metric}_ci"].to_numpy().reshape(len(names), -1)
    measured = slots > warmup
    relative = truth("relative", relative) and result.summary.loc[result.reference, metric] > 0
    y = style.value_axis(METRICS[metric].title, means[:, measured])
    if relative:
        means = 100 * (ratio(means, means[names.index(result.reference)]) - 1)
        margins = np.full(means.shape, np.nan)
        y = style.axis(_relative_title(result, metric))
    if truth("measured_only", measured_only) or relative:
        slots = slots[measured]
        means = means[:, measured]
        margins = margins[:, measured]
    shapes = [style.shaded(0, warmup)] if slots[0] <= warmup else []
    above = {}
    if (off := _far_behind(result, metric)).any():
        y = y if relative else style.axis(METRICS[metric].title)
        y["range"] = off_the_scale.range_of(means[~off], margins[~off])
        off &= (means > y["range"][1]).any(axis=1)
        overall = (100 * result.relative() if relative else result.summary)[metric].to_numpy()
        labels = _labels(overall, relative=relative, share=False)
        above = {names[row]: labels[row] for row in np.flatnonzero(off)}
    lines = {name: style.Line(slots, means[row], margins[row]) for row, name in enumerate(names)}
    traces, y = style.lines_with_bands(lines, y, "lines" if len(slots) > 1 else "markers")
    figure = style.figure(
        traces,
        style.axis("Time (slots; warm-up shaded)" if shapes else "Time (slots)"),
        y,
        height,
        shapes=shapes,
        showlegend=truth("legend", legend),
        hovermode="x unified",
    )
    return off_the_scale.name_above(figure, above, "on average")


def per_user_chart(
    result: Result, metric: str = "cost", *, focus: int | None = None, height: int = 340
) -> go.Figure:
    """Draw one metric for each user under each scheduler.

    Args:
        result: The `Result` that `compare` returned.
        metric: A metric of `Result.per_user`, such as "cost" or "delay".
        focus: The position of a user to highlight, from 0. The other users are faded.
        height: The height in pixels.

    Returns:
        A Plotly figure.

    Example:
        >>> import beamlib as bl
        >>> from beamlib import plots
        >>> result = bl.compare(bl.preset("small"), ["whittle", "lqf"])
        >>> figure = plots.per_user_chart(result, "delay")
        >>> list(figure.layout.xaxis.ticktext)
        ['Near', 'Middle', 'Far']
    """
    one_of("metric", metric, [name for name in METRICS if name in checked_result(result).per_user])
    labels = style.texts(result.scenario.labels)
    if focus is not None:
        focus = whole_number("focus", focus, 0, len(labels) - 1)
    names_all = len(labels) <= _MOST_NAMED_USERS and focus is None
    places = np.arange(1, len(labels) + 1)
    values = result.per_user[metric].to_numpy().reshape(-1, len(labels))
    margins = result.per_user[f"{metric}_ci"].to_numpy().reshape(-1, len(labels))
    y = style.value_axis(METRICS[metric].title, values)
    top = np.inf
    if (off := _far_behind(result, metric)).any():
        y = style.axis(
            METRICS[metric].title, range=off_the_scale.range_of(values[~off], margins[~off])
        )
        top = y["range"][1]
    traces = []
    above = []
    for row, look in enumerate(style.policy_looks(result.summary.index).values()):
        trace = look | {
            "x": places,
            "y": values[row],
            "offsetgroup": str(row),
            "mode": "markers",
            "marker": look["marker"] | {"size": 12 if len(labels) <= 12 else 7},
            "text": labels,
            "hovertemplate": "%{text}: %{y:,.4~r}",
        }
        beyond = values[row] > top
        whiskers = np.where(beyond, np.nan, margins[row])
        if focus is not None:
            whiskers[places != focus + 1] = np.nan
            trace |= {
                "selectedpoints": [focus],
                "selected": {"marker": {"size": 14}},
                "unselected": {"marker": {"opacity": 1.5 * style.FADED}},
            }
        if names_all or focus is not None:
            trace["error_y"] = style.error_bars(whiskers, look["marker"]["color"])
        if beyond.any():
            above.append(_users_above(look, labels, values[row], np.flatnonzero(beyond), focus))
        traces.append(trace)
    x = style.axis("User (row of the table)")
    if names_all:
        x = style.axis("", tickvals=places, ticktext=labels)
    shapes = [] if focus is None else [style.shaded(focus + 0.5, focus + 1.5)]
    x["range"] = [0.4, len(labels) + 0.6]
    figure = style.figure(traces, x, y, height, shapes=shapes, scattermode="group", scattergap=0.4)
    return off_the_scale.mark_above(figure, above)


def _users_above(
    look: style.Trace, labels: list[str], values: np.ndarray, rows: np.ndarray, focus: int | None
) -> style.Trace:
    """Values where a phone has room for them; otherwise arrows, which tell theirs on hover."""

    def mark(row: int) -> str:
        if len(labels) <= 7 or row == focus:
            return f"<b>{number(values[row])}</b>"
        # The value of the user in focus takes about a twelfth of the axis on each side.
        is_covered = focus is not None and abs(row - focus) < len(labels) / 12
        return "" if is_covered else "▲"

    return {
        "name": look["name"],
        "legendgroup": look["legendgroup"],
        "alignmentgroup": "above",
        "offsetgroup": "above",
        "x": rows + 1,
        "mode": "text",
        "text": [mark(row) for row in rows],
        "textfont": {"color": look["line"]["color"], "size": 13},
        "hovertext": [f"{labels[row]}: {number(values[row])}" for row in rows],
        "hoverinfo": "text+name",
    }


def delay_chart(result: Result, *, height: int = 340) -> go.Figure:
    """Draw the distribution of the packets' delays, with a curve for each scheduler.

    At each delay, a curve shows the share of delivered packets that waited at most that long.

    Args:
        result: The `Result` that `compare` returned.
        height: The height in pixels.

    Returns:
        A Plotly figure.

    Example:
        >>> import beamlib as bl
        >>> from beamlib import plots
        >>> result = bl.compare(bl.preset("small"), ["whittle", "lqf"])
        >>> [curve.name for curve in plots.delay_chart(result).data]
        ['Whittle', 'LQF']
    """
    table = checked_result(result).delay_distribution
    delays = table.index.to_numpy()
    traces = []
    for name, look in style.policy_looks(table.columns).items():
        look["line"]["shape"] = "hv"
        traces.append(look | {"x": delays, "y": table[name].to_numpy(), "mode": "lines"})
    # All curves meet at the top, which says nothing.
    style.uncover(traces, list(table.where(table < 0.999).to_numpy().T), 1)
    return style.figure(
        traces,
        style.value_axis("Delay (slots)", delays),
        style.axis("Packets with at most this delay", tickformat=".0%", range=[0, 1.03]),
        height,
        shapes=[style.rule("95%", y=0.95, at="start")],
        hovermode="x unified",
    )
