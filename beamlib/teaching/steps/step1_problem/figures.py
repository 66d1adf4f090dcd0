"""The station in one slot."""

import math
from collections.abc import Sequence

import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS


def station_chart(
    labels: Sequence[str], queues: Sequence[int], served: Sequence[int], *, height: int = 330
) -> go.Figure:
    """A station, its users' queues, and beams on the rows that are `served`."""
    rows = list(range(len(queues)))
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
