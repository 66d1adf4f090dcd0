"""The index as a crossing, as a curve, and as the limit of the paper's iteration."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS
from beamlib.teaching.convention import COSTS
from beamlib.teaching.steps.step5_computing.convergence import Convergence
from beamlib.text.formatting import number
from beamlib.views.slider.frames import Move, Moving, Scale, short


def crossing_chart(lines: Mapping[str, tuple[float, float]], index: float) -> go.Figure:
    """Two policies, each given by its cost and its passive time, and the tax where they cross."""
    taxes = np.array([2.5 * index, -0.5 * index])
    looks = zip(lines.items(), (style.ACTIVE, style.NEUTRAL), style.DASHES, strict=False)
    traces = [
        style.curve(name, taxes, cost + taxes * passive_time, colour, dash=dash)
        for (name, (cost, passive_time)), colour, dash in looks
    ]
    rule = style.rule(" λ(1)", x=index, colour=style.YOURS)
    return style.figure(
        traces, style.axis(COSTS.axis), style.axis("Cost per slot, C + λT"), 380, shapes=[rule]
    )


def growing_curve(length: Scale, indices: np.ndarray) -> Moving:
    """`indices` has one for each position. The curve is drawn up to the slider's length."""
    lengths = np.array(length.values)
    so_far = [short(np.where(lengths <= each, indices, np.nan)) for each in lengths]
    places = [[each] for each in length.values]
    heights = [short(row) for row in indices[:, None]]
    at = length.start
    traces = [
        style.dots("Index", lengths, so_far[at], style.ACTIVE, 7),
        style.dots("Your length", places[at], heights[at], style.YOURS, 15),
    ]
    margin = 0.06 * (np.ptp(indices) or abs(indices[0]) or 1)
    x = style.axis(QUEUE_AXIS, range=[0, 1.03 * lengths[-1]])
    y = style.axis("Index λ(x)", range=[indices.min() - margin, indices.max() + margin])
    moves = [
        Move(length, 0, "y", so_far),
        Move(length, 1, "x", places),
        Move(length, 1, "y", heights),
    ]
    return Moving(style.figure(traces, x, y, 340, showlegend=False), moves)


def convergence_chart(run: Convergence, *, height: int = 320) -> go.Figure:
    ends = run.steps[[0, -1]]
    log = abs(run.limit) > 5 * abs(run.exact)  # or the exact index would be lost near zero
    lines = (
        ("The iteration", run.steps, run.values, style.USER_COLOURS[1], "solid"),
        ("Its final value", ends, [run.limit] * 2, style.USER_COLOURS[2], "dot"),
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
    return style.figure(traces, style.value_axis("Updates made (count)", run.steps), y, height)
