"""Tuned's curves over Whittle's."""

from collections.abc import Sequence

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from beamlib.index.methods import Index
from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS
from beamlib.schedulers.rule import Rule
from beamlib.text.formatting import trimmed

_POINTS = 120  # of one curve


def tuned_table(labels: Sequence[str], whittle: Sequence[Index], tuned: Rule) -> pd.DataFrame:
    """By user and queue length from 1: both indices. Tuned's is NaN where it leaves a beam off."""
    fitted = np.where(tuned.eligible, -tuned.priority, np.nan)
    frames = {
        label: pd.DataFrame({"whittle": index.values, "tuned": own})[1:]
        for label, index, own in zip(labels, whittle, fitted, strict=True)
    }
    return pd.concat(frames, names=["user", "queue"])


def tuned_chart(table: pd.DataFrame, chosen: Sequence[str], *, height: int = 400) -> go.Figure:
    """On a log scale, since giving a user up moves its curve by a factor. `chosen` may be empty."""
    labels = table.index.unique("user").tolist()
    traces = []
    for row, (label, name) in enumerate(zip(labels, style.texts(labels), strict=True)):
        if chosen and label not in chosen:
            continue
        own = table.loc[label].iloc[style.thinned(len(table) // len(labels), _POINTS)]
        colour = style.USER_COLOURS[row % len(style.USER_COLOURS)]
        for column, width, dash in (("whittle", 2, "dot"), ("tuned", 3.5, "solid")):
            line = style.curve(name, own.index, np.arcsinh(own[column]), colour, width, dash)
            traces.append(line | {
                "legendgroup": name,
                "showlegend": column == "tuned",
                "text": list(map(trimmed, own[column])),
                "hovertemplate": f"Queue %{{x}}: {column.capitalize()} %{{text}}",
            })  # fmt: skip
    heights = np.concatenate([trace["y"] for trace in traces])
    y = style.signed_log_axis("Index λ (cost per slot)", heights[np.isfinite(heights)])
    return style.figure(traces, style.axis(QUEUE_AXIS), y, height, showlegend=True)
