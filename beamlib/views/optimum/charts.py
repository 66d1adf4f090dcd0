"""Figures of the distance to the optimum."""

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.views.optimum.sentences import gap_text


def gap_chart(gaps: pd.DataFrame, *, height: int = 300) -> go.Figure:
    """Cost above the optimum: solid as far as it is certain, and pale as far as it could be."""
    least = 100 * gaps["at_least"].to_numpy()
    most = 100 * gaps["at_most"].to_numpy()
    off = least > 300 + 3 * least.min()  # such a bar would flatten the contenders'
    reach = np.nanmax([least[~off], most[~off]]) or 1.0
    traces = []
    labels = []
    for row, look in enumerate(style.policy_looks(gaps.index).values()):
        colour = look["marker"]["color"]
        certain = 0 if off[row] else least[row]
        possible = 0 if off[row] else np.nan_to_num(most[row], nan=least[row])
        traces.append(
            {
                "type": "bar",
                "orientation": "h",
                "name": look["name"],
                "base": [0, certain],
                "x": [certain, possible - certain],
                "y": [row, row],
                "marker": {"color": [colour, style.translucent(colour, 0.3)]},
                "hoverinfo": "skip",
            }
        )
        text = gap_text(*gaps[["at_least", "at_most"]].iloc[row])
        words = f"off the scale: <b>{text}</b>" if off[row] else f"<b>{text}</b>"
        labels.append(style.note(words, possible, row, xanchor="left", xshift=4))
    # The axis runs past the longest bar, to hold its label.
    x = style.axis("Cost (% above optimal)", range=[0, 1.45 * reach], showgrid=True)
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
    # Each colour at both ends of its stretch, so that the scale has steps and no blends.
    steps = [
        ((kind + end) / len(kinds), colour)
        for kind, colour in enumerate(kinds.values())
        for end in (0, 1)
    ]
    gap = 1 if len(served) <= 30 else 0  # pixels between cells, while they are large enough
    heatmap = {
        "type": "heatmap",
        "z": served.T,
        "zmin": -0.5,
        "zmax": len(kinds) - 0.5,
        "colorscale": steps,
        "showscale": False,
        "xgap": gap,
        "ygap": gap,
        "hovertemplate": "Queues %{x} and %{y}<extra></extra>",
    }
    key = [
        style.dots(name, [None], [None], colour, 14, "square")
        for kind, (name, colour) in enumerate(kinds.items())
        if kind and (served == kind).any()
    ]
    ends = [-0.5, len(served) - 0.5]
    x = style.axis(f"Queue of {first} (packets)", showgrid=False, range=ends)
    y = style.axis(f"Queue of {second} (packets)", showgrid=False, range=ends)
    return style.figure([heatmap, *key], x, y, height, showlegend=True)
