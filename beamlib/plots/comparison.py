"""The details of a comparison: a metric over time, a metric by user, and the delays."""

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import one_of, truth, whole_number
from beamlib.plots import off_the_scale, style
from beamlib.plots.result_labels import relative_title, schedulers_far_behind, value_labels
from beamlib.simulation.metrics import METRICS, ratio
from beamlib.simulation.result import Result, checked_result
from beamlib.text.formatting import (
    number,
)

_MOST_NAMED_USERS = 30  # more names would not fit under an axis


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
        y = style.axis(relative_title(result, metric))
    if truth("measured_only", measured_only) or relative:
        slots = slots[measured]
        means = means[:, measured]
        margins = margins[:, measured]
    shapes = [style.shaded(0, warmup)] if slots[0] <= warmup else []
    above = {}
    if (off := schedulers_far_behind(result, metric)).any():
        y = y if relative else style.axis(METRICS[metric].title)
        y["range"] = off_the_scale.range_of(means[~off], margins[~off])
        off &= (means > y["range"][1]).any(axis=1)
        overall = (100 * result.relative() if relative else result.summary)[metric].to_numpy()
        labels = value_labels(overall, relative=relative, share=False)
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
    if (off := schedulers_far_behind(result, metric)).any():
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
