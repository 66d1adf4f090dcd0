"""The figures that only the lesson needs."""

import math
from collections.abc import Sequence

import numpy as np
import plotly.graph_objects as go

from beamlib.index.taxes import TaxRange
from beamlib.lesson.convergence import Convergence
from beamlib.lesson.counterexample import STATE_NAMES
from beamlib.lesson.relaxation import Demand
from beamlib.plots import style
from beamlib.plots.queue import QUEUE_AXIS, TAX_AXIS, action_heatmap
from beamlib.solvers.arm import ArmSolution
from beamlib.text.formats import number


def station_chart(
    labels: Sequence[str], queues: Sequence[int], beams: int, *, height: int = 400
) -> go.Figure:
    """One slot: a station, its users' queues, and beams on the first that wait."""
    rows = list(range(len(queues)))
    served = [row for row in rows if queues[row]][:beams]
    longest = max(*queues, 1)
    x, y = -0.55 * longest, (len(rows) - 1) / 2
    traces: list[style.Trace] = [
        {"x": [x, 0, 0, x], "y": [y, row - 0.3, row + 0.3, y], "mode": "none", "fill": "toself",
         "fillcolor": style.translucent(style.ACTIVE, 0.35), "hoverinfo": "skip"}
        for row in served
    ]  # fmt: skip
    traces += [
        {"type": "bar", "orientation": "h", "x": list(queues), "y": rows, "width": 0.6,
         "hoverinfo": "x",
         "marker": {"color": [style.ACTIVE if row in served else style.PASSIVE for row in rows]}},
        style.dots("", [x], [y], style.NEUTRAL, 30, "triangle-up") | {"hoverinfo": "skip"},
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
        annotations=[style.note("Station", x, y, yshift=-28)],
    )


def state_count_chart(buffer: int, most_users: int, users: int, *, height: int = 400) -> go.Figure:
    """States of all queues together, against states of each queue alone."""
    counts = np.arange(1, most_users + 1)
    logs = {
        "All queues together": counts * math.log(buffer + 1),
        "One queue at a time": np.log(counts * (buffer + 1)),
    }
    looks = zip(logs.items(), style.USER_COLOURS[1:], style.DASHES, strict=False)
    traces = [
        style.curve(name, counts, log + math.log(2), colour, dash=dash) | {"hoverinfo": "name"}
        for (name, log), colour, dash in looks
    ]  # fmt: skip
    y = style.signed_log_axis("States (count)", np.concatenate([trace["y"] for trace in traces]))
    y["tickvals"][0], y["ticktext"][0] = math.log(2), "1"
    return style.figure(
        traces, style.axis("Number of users"), y, height, shapes=[style.rule("", x=users)]
    )


def demand_chart(
    demand: Demand, beams: int, tax: float, wanted: float, *, height: int = 420
) -> go.Figure:
    traces = [
        style.curve("Beams the users take", demand.taxes, demand.beams, style.ACTIVE, 4),
        style.dots("Your tax", [tax], [wanted], style.MARK, 16),
    ]
    top = 1.08 * max(beams, demand.beams.max())
    y = style.axis("Beams in use (average per slot)", range=[-0.03 * top, top])
    supply = style.rule(f" The station has {beams}", y=beams, at="start")
    return style.figure(traces, style.axis(TAX_AXIS), y, height, shapes=[supply])


def arm_chart(solution: ArmSolution, span: TaxRange, tax: float, *, height: int = 340) -> go.Figure:
    """A small arm's best action by state and tax, with each return to passive marked."""
    edges = np.array([span.low, *solution.taxes, span.high])
    names = list(STATE_NAMES)
    heatmap = action_heatmap(np.arange(len(names)), edges, ~solution.passive) | {"xgap": 6}
    notes = [
        style.note("<b>Passive</b>", 0, edges[1:3].mean()),
        style.note("<b>Active</b>", 0, edges[-3:-1].mean()),
    ]
    frames = []
    for stretch, state in np.argwhere(solution.passive[1:] & ~solution.passive[:-1]):
        after = stretch + 1 + np.argmin(solution.passive[stretch + 1 :, state])
        low, high = edges[stretch + 1], edges[after]
        notes.append(style.note("<b>Passive<br>again!</b>", state, (low + high) / 2))
        box = {"type": "rect", "x0": state - 0.48, "x1": state + 0.48, "y0": low, "y1": high}
        frames.append(box | {"line": {"color": style.MARK, "width": 3}})
    return style.figure(
        [heatmap],
        style.axis("State", tickvals=list(range(len(names))), ticktext=names),
        style.axis(TAX_AXIS, range=[span.low, span.high], showgrid=False),
        height,
        shapes=[*frames, style.rule("", y=tax, colour=style.MARK)],
        annotations=notes,
    )


def convergence_chart(run: Convergence, *, height: int = 380) -> go.Figure:
    ends = run.steps[[0, -1]]
    log = abs(run.limit) > 5 * abs(run.exact)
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
    title, heights = "Index λ (cost per slot)", np.concatenate([trace["y"] for trace in traces])
    y = style.signed_log_axis(title, heights) if log else style.axis(title)
    return style.figure(traces, style.value_axis("Steps taken (count)", run.steps), y, height)
