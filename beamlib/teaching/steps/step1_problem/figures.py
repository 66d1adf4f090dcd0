"""The station, and how fast its states multiply."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS


def station_chart(
    labels: Sequence[str], queues: Sequence[int], beams: int, *, height: int = 400
) -> go.Figure:
    """One slot: a station, its users' queues, and beams on the first that wait."""
    rows = list(range(len(queues)))
    served = [row for row in rows if queues[row]][:beams]
    longest = max(*queues, 1)
    station_x = -0.55 * longest
    station_y = (len(rows) - 1) / 2
    traces: list[style.Trace] = [
        {"x": [station_x, 0, 0, station_x], "y": [station_y, row - 0.3, row + 0.3, station_y],
         "mode": "none", "fill": "toself",
         "fillcolor": style.translucent(style.ACTIVE, 0.35), "hoverinfo": "skip"}
        for row in served
    ]  # fmt: skip
    traces += [
        {"type": "bar", "orientation": "h", "x": list(queues), "y": rows, "width": 0.6,
         "hoverinfo": "x",
         "marker": {"color": [style.ACTIVE if row in served else style.PASSIVE for row in rows]}},
        style.dots("", [station_x], [station_y], style.NEUTRAL, 30, "triangle-up")
        | {"hoverinfo": "skip"},
    ]  # fmt: skip
    names = style.texts(labels, 16)
    return style.figure(
        traces,
        style.axis(QUEUE_AXIS, tickvals=list(range(0, longest + 1, math.ceil(longest / 4)))),
        style.axis(
            "", tickvals=rows, ticktext=names, side="right", autorange="reversed", showgrid=False
        ),
        height,
        showlegend=False,
        annotations=[style.note("Station", station_x, station_y, yshift=-28)],
    )


def state_count_chart(buffer: int, most_users: int, users: int, *, height: int = 400) -> go.Figure:
    """States of all queues together, against states of each queue alone."""
    counts = np.arange(1, most_users + 1)
    logs = {
        "All queues together": counts * math.log(buffer + 1),
        "One queue at a time": np.log(counts * (buffer + 1)),
    }
    # The axis is in asinh, which for a large count is its logarithm plus log 2.
    looks = zip(logs.items(), style.USER_COLOURS[1:], style.DASHES, strict=False)
    traces = [
        style.curve(name, counts, log + math.log(2), colour, dash=dash) | {"hoverinfo": "name"}
        for (name, log), colour, dash in looks
    ]  # fmt: skip
    y = style.signed_log_axis("States (count)", np.concatenate([trace["y"] for trace in traces]))
    y["tickvals"][0] = math.log(2)  # a count starts at 1, not 0
    y["ticktext"][0] = "1"
    return style.figure(
        traces, style.axis("Number of users"), y, height, shapes=[style.rule("", x=users)]
    )
