"""The station in one slot, one queue's next length, and the holding costs."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from beamlib.model.user import User
from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS
from beamlib.text.formatting import trimmed

_LONGEST_QUEUE = 6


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
         "hoverinfo": "x", "text": ["active" if row in served else "" for row in rows],
         "textposition": "outside", "cliponaxis": False, "textangle": 0, "constraintext": "none",
         "textfont": {"size": 14},
         "marker": {"color": [style.ACTIVE if row in served else style.PASSIVE for row in rows]}},
        style.dots("", [station_x], [station_y], style.NEUTRAL, 30, "triangle-up")
        | {"hoverinfo": "skip"},
    ]  # fmt: skip
    names = style.texts(labels, 16)
    return style.figure(
        traces,
        style.axis(
            QUEUE_AXIS,
            range=[1.4 * station_x, 1.35 * longest],
            tickvals=list(range(0, longest + 1, math.ceil(longest / 4))),
        ),
        style.axis(
            "", tickvals=rows, ticktext=names, side="right", autorange="reversed", showgrid=False
        ),
        height,
        showlegend=False,
        annotations=[style.note("Station", station_x, station_y, yshift=-28)],
    )


def next_length_chart(user: User) -> go.Figure:
    """For a queue that is not empty."""
    traces = []
    for name, sent, colour in (
        ("Passive", 0, style.PASSIVE),
        ("Active", user.success, style.ACTIVE),
    ):
        shorter = sent * (1 - user.arrival)
        longer = (1 - sent) * user.arrival
        chances = [shorter, 1 - shorter - longer, longer]
        traces.append({
            "type": "bar",
            "name": name,
            "x": ["1 shorter", "the same", "1 longer"],
            "y": chances,
            "text": [trimmed(chance) for chance in chances],
            "textposition": "outside",
            "constraintext": "none",
            "textfont": {"size": 14},
            "marker": {"color": colour, "pattern": {"shape": "" if sent else "/"}},
            "hoverinfo": "skip",
        })  # fmt: skip
    x = style.axis("The queue in the next slot")
    return style.figure(traces, x, style.axis("Probability", range=[0, 0.85]), 280)


def holding_chart(users: Sequence[User]) -> go.Figure:
    lengths = np.arange(_LONGEST_QUEUE + 1)
    traces = [
        style.curve(
            f"{user.name}: {trimmed(user.holding_costs(1)[1])}x²",
            lengths,
            user.holding_costs(_LONGEST_QUEUE),
            style.USER_COLOURS[row],
            4,
            style.DASHES[row],
        )
        for row, user in enumerate(users)
    ]
    return style.figure(
        traces, style.axis(QUEUE_AXIS, dtick=1), style.axis("Holding cost H(x)"), 280
    )
