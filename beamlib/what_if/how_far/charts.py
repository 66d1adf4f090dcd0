"""Figures of a search: each scheduler's answer, and the metric that stopped it."""

import math

import numpy as np
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.simulation.metrics import METRICS
from beamlib.studies.axes import AXES, WHOLE, current_value
from beamlib.studies.what_if.seek import Search
from beamlib.text.formatting import trimmed

_VIEW = 2.5  # times the limit: a metric further past it than that tells nothing more


def _ends(found: Search) -> tuple[float, float]:
    """The stretch around the answers and today's value."""
    known = [end for each in found.answers.values() for end in (each.value, each.low, each.high)]
    shown = [end for end in known if not math.isnan(end)] or [found.values[0], found.values[-1]]
    shown.append(current_value(found.start, found.over) or shown[0])
    room = max(0.3 * (max(shown) - min(shown)), 1.2 if found.over in WHOLE else 0.1 * max(shown))
    return max(0, min(shown) - room), max(shown) + room


def _value_axis(found: Search) -> style.Trace:
    low, high = _ends(found)
    whole_ticks = {"dtick": 1} if found.over in WHOLE and high - low <= 12 else {}
    return style.axis(AXES[found.over], range=[low, high], **whole_ticks)


def answers_chart(found: Search, *, height: int = 340) -> go.Figure:
    traces = []
    notes = []
    looks = style.policy_looks(found.answers)
    now = current_value(found.start, found.over)
    for row, (name, answer) in enumerate(found.answers.items()):
        look = looks[name]
        whiskers = style.error_bars([answer.high - answer.value], look["line"]["color"])
        traces.append({
            "name": look["name"],
            "x": [answer.value],
            "y": [row],
            "mode": "markers",
            "marker": look["marker"] | {"size": 14},
            "error_x": whiskers | {"arrayminus": [answer.value - answer.low]},
            "hovertemplate": "%{x}",
        })  # fmt: skip
        if math.isnan(answer.value):
            notes.append(
                style.note(
                    "no value in the search meets the targets",
                    0.01,
                    row,
                    xref="paper",
                    xanchor="left",
                )
            )
        else:
            # On the side that is away from today's line.
            side = "right" if answer.value < (now or 0) else "left"
            text = f" <b>{trimmed(answer.value)}</b> "
            notes.append(style.note(text, answer.value, row, yshift=18, xanchor=side))
    today = style.rule(" Today", x=now, at="start")
    x = _value_axis(found) | {"showgrid": True}
    y = style.rows_axis(traces)
    return style.figure(traces, x, y, height, showlegend=False, annotations=notes, shapes=[today])


def limit_chart(found: Search, metric: str, *, height: int = 340) -> go.Figure:
    """The metric at every value that was tried, against its limit."""
    limit = dict(found.limits.bounds)[metric]
    lines = {}
    for name, readings in found.readings.items():
        tried = [(found.values[at], *readings[at].levels[metric][:2]) for at in sorted(readings)]
        lines[name] = style.Line(*np.array(tried, float).T)
    title = METRICS[metric].title
    y = style.linear_axis(
        title.replace(" (", ", worst user (") if found.limits.every_user else title
    )
    y |= {"range": [0, _VIEW * limit]} if limit and not METRICS[metric].more_is_better else {}
    traces, y = style.lines_with_bands(lines, y, "lines+markers")
    for trace in traces[1::2]:
        trace["marker"] |= {"size": 6}
    line = style.rule(" Target", y=limit, colour=style.MARK, at="start")
    return style.figure(traces, _value_axis(found), y, height, shapes=[line])
