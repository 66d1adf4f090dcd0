"""The index as a crossing, as a curve, and as the limit of the paper's iteration."""

from collections.abc import Mapping

import numpy as np
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS
from beamlib.teaching.arm.proof.envelope import Envelope
from beamlib.teaching.arm.proof.figure import proof_chart
from beamlib.teaching.convention import COSTS
from beamlib.teaching.steps.step5_computing.convergence import Convergence
from beamlib.text.formatting import number, trimmed
from beamlib.views.slider.frames import Move, Moving, Scale, short


def crossing_chart(lines: Mapping[str, tuple[float, float]], index: float) -> go.Figure:
    """Two policies, each given by its cost and its passive time, and the tax where they cross."""
    taxes = np.array([2.5 * index, -0.5 * index])
    looks = zip(lines.items(), (style.ACTIVE, style.NEUTRAL), style.DASHES, strict=False)
    traces = [
        style.curve(name, taxes, cost + taxes * passive_time, colour, 4, dash)
        for (name, (cost, passive_time)), colour, dash in looks
    ]
    rule = style.rule(f" Index {trimmed(index)}", x=index, colour=style.YOURS, at="start")
    x = style.axis(COSTS.axis)
    return style.figure(traces, x, style.axis("Cost C + λT"), 320, shapes=[rule])


def borders_chart(envelope: Envelope, low: float, high: float) -> go.Figure:
    """The best action by state and tax, with each state's index written at its border."""
    ends = Scale.of("tax", [low, high], low)
    figure = proof_chart(envelope, [], ends, ends.values, COSTS, panels=["states"]).figure
    figure.data[0].update(x=[None], y=[None])  # it has no slider
    figure.layout.yaxis2.title.text = "State (queue length)"
    indices = envelope.solution.taxes[::-1].round(9)
    marks = style.dots("Index", indices, np.arange(len(indices)), style.YOURS, 18, "diamond")
    figure.add_scatter(**marks, yaxis="y2", showlegend=False, hoverinfo="skip")
    beside_the_mark = {"yref": "y2", "xanchor": "left", "xshift": 10}
    title = figure.layout.annotations[-1].update(text="<b>The index ◆ of each state</b>")
    figure.layout.annotations = [
        title,
        style.note("Passive", (low + indices[1]) / 2, 1, yref="y2"),
        style.note("Active", (indices[-2] + high) / 2 + 10, len(indices) - 2, yref="y2"),
        *(
            style.note(f"<b>{trimmed(index)}</b>", index, state, **beside_the_mark)
            for state, index in enumerate(indices)
        ),
    ]
    return figure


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
