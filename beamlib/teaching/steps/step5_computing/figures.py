"""The paper's iteration, step by step."""

import numpy as np
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.teaching.steps.step5_computing.convergence import Convergence
from beamlib.text.formatting import number


def convergence_chart(run: Convergence, *, height: int = 380) -> go.Figure:
    ends = run.steps[[0, -1]]
    log = abs(run.limit) > 5 * abs(run.exact)  # or the exact index would be lost near zero
    lines = (
        ("The iteration", run.steps, run.values, style.USER_COLOURS[1], "solid"),
        ("Its limit, by formula", ends, [run.limit] * 2, style.USER_COLOURS[2], "dot"),
        ("Exact index", ends, [run.exact] * 2, style.USER_COLOURS[0], "dash"),
    )
    traces = [
        style.curve(name, x, np.arcsinh(y) if log else y, colour, dash=dash)
        | {"text": [number(v) for v in y], "hovertemplate": "%{text}"}
        for name, x, y, colour, dash in lines
    ]  # fmt: skip
    title = "Index λ (cost per slot)"
    heights = np.concatenate([trace["y"] for trace in traces])
    y = style.signed_log_axis(title, heights) if log else style.axis(title)
    return style.figure(traces, style.value_axis("Steps taken (count)", run.steps), y, height)
