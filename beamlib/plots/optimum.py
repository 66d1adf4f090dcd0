"""Figures of the distance to the optimum."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.text.formats import signed


def gap_chart(gaps: pd.DataFrame, yardstick: str = "optimum", *, height: int = 300) -> go.Figure:
    """How far each scheduler's cost lies above a yardstick, with `gap_ci` if it was simulated."""
    wide = gaps["gap"].max() > 2
    margins = gaps["gap_ci"].fillna(0) if "gap_ci" in gaps else 0 * gaps["gap"]
    spans = 100 * np.column_stack([gaps["gap"] - margins, gaps["gap"], gaps["gap"] + margins])
    spans = np.arcsinh(spans) if wide else spans
    traces, labels = [], []
    for row, look in enumerate(style.policy_looks(gaps.index).values()):
        (low, at, high), label = spans[row], f"{signed(100 * gaps['gap'].iloc[row], 2)}%"
        whisker = style.error_bars([high - at], style.NEUTRAL) | {"arrayminus": [at - low]}
        labels.append(style.note(label, max(high, 0), row, xanchor="left"))
        traces.append({
            "type": "bar",
            "orientation": "h",
            "name": look["name"],
            "x": [at],
            "y": [row],
            "marker": {"color": look["marker"]["color"]},
            "error_x": whisker | {"visible": bool(high > low)},
            "hovertext": [label],
            "cliponaxis": False,
            "hoverinfo": "name+text",
        })  # fmt: skip
    lengths = np.append(spans, 0)
    title = f"Cost (% above the {yardstick})"
    x = style.signed_log_axis(title, lengths) if wide else style.axis(title)
    x["range"] = [1.3 * lengths.min(), 1.3 * max(lengths.max(), -lengths.min()) or 1]
    return style.figure(
        traces,
        x,
        style.rows_axis(traces),
        height,
        showlegend=False,
        barmode="overlay",
        annotations=labels,
    )


def service_chart(served: np.ndarray, first: str, second: str, *, height: int = 300) -> go.Figure:
    """Whom of two users a policy serves, over their two queue lengths."""
    first, second = style.texts([first, second], 18)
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
        style.dots(name, [None], [None], colour, 14, "square")
        for kind, (name, colour) in enumerate(kinds.items())
        if kind and (served == kind).any()
    ]
    x, y = (
        style.axis(f"Queue of {name} (packets)", showgrid=False, range=[-0.5, len(served) - 0.5])
        for name in (first, second)
    )
    return style.figure([heatmap, *key], x, y, height, showlegend=True)
