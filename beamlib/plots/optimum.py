"""Figures of the distance to the optimum."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.text.formats import signed


def gap_chart(gaps: pd.DataFrame, yardstick: str = "optimum", *, height: int = 300) -> go.Figure:
    """How far each scheduler's cost lies above a yardstick."""
    wide = gaps["gap"].max() > 2
    traces = []
    for row, (name, gap) in enumerate(gaps["gap"].items()):
        look = style.policy_look(name)
        traces.append({
            "type": "bar",
            "orientation": "h",
            "name": look["name"],
            "x": [np.arcsinh(100 * gap) if wide else 100 * gap],
            "y": [row],
            "marker": {"color": look["marker"]["color"]},
            "text": [f"{signed(100 * gap, 2)}%"],
            "textposition": "outside",
            "cliponaxis": False,
            "hoverinfo": "name+text",
        })  # fmt: skip
    lengths = np.array([0, *(trace["x"][0] for trace in traces)])
    title = f"Cost (% above the {yardstick})"
    x = style.signed_log_axis(title, lengths) if wide else style.axis(title)
    x["range"] = [1.3 * lengths.min(), 1.3 * lengths.max() or 1]
    return style.figure(
        traces, x, style.rows_axis(traces), height, showlegend=False, barmode="overlay"
    )


def service_chart(served: np.ndarray, first: str, second: str, *, height: int = 300) -> go.Figure:
    """Whom of two users a policy serves, over their two queue lengths."""
    first, second = style.text(first, 18), style.text(second, 18)
    kinds = {
        "Neither": style.translucent(style.NEUTRAL, 0.2),
        f"Serves {first}": style.USER_COLOURS[0],
        f"Serves {second}": "#EDC96B",
        "Both": style.USER_COLOURS[2],
        "Tie": style.NEUTRAL,
    }
    colours = list(kinds.values())
    heatmap = {
        "type": "heatmap",
        "z": served.T,
        "zmin": -0.5,
        "zmax": len(kinds) - 0.5,
        "colorscale": [
            ((i + end) / len(kinds), c) for i, c in enumerate(colours) for end in (0, 1)
        ],
        "showscale": False,
        "xgap": int(len(served) <= 30),
        "ygap": int(len(served) <= 30),
        "hovertemplate": "Queues %{x} and %{y}<extra></extra>",
    }
    key = [
        {
            "name": name,
            "x": [None],
            "y": [None],
            "mode": "markers",
            "marker": {"color": colour, "size": 14, "symbol": "square"},
        }
        for kind, (name, colour) in enumerate(kinds.items())
        if kind and (served == kind).any()
    ]
    x, y = (
        style.axis(f"Queue of {name} (packets)", showgrid=False, range=[-0.5, len(served) - 0.5])
        for name in (first, second)
    )
    return style.figure([heatmap, *key], x, y, height, showlegend=True)
