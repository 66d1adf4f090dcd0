"""Figures of single queues: index curves, optimal actions and value functions."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import InputError, items, truth, whole_number
from beamlib.index.methods import Index
from beamlib.index.taxes import PolicyMap, runs_of
from beamlib.plots import style
from beamlib.solvers.queue import QueueSolution
from beamlib.text.formats import index_text, spans

QUEUE_AXIS = "Queue length (packets)"
TAX_AXIS = "Tax λ (cost per passive slot)"
_ACTIONS = ((False, "Passive: no beam", style.PASSIVE), (True, "Active: served", style.ACTIVE))


def _checked_curves(curves: object) -> dict[Hashable, Index]:
    if isinstance(curves, Index):
        curves = {"Index": curves}
    elif isinstance(curves, list | tuple):
        curves = {f"Curve {place}": curve for place, curve in enumerate(curves, 1)}
    found = dict(curves.items()) if hasattr(curves, "items") else {}
    if not found or not all(isinstance(curve, Index) for curve in found.values()):
        raise InputError(
            "curves must map labels to what beamlib.whittle_index returns, as in {'Video': index}."
        )
    return found


def _checked_mark(mark: object, states: int) -> tuple[int, bool]:
    if len(pair := items("A mark", mark)) != 2:
        raise InputError("A mark must be a queue length and True or False.")
    return whole_number("A mark's queue", pair[0], -states, states - 1), truth("A mark", pair[1])


def index_chart(
    curves: Mapping[Any, Index] | Sequence[Index] | Index,
    *,
    log: bool = False,
    colours: Sequence[int] | None = None,
    marks: Mapping[Any, tuple[int, bool]] | None = None,
    height: int = 400,
) -> go.Figure:
    """Index against queue length. `marks` puts a dot at a queue length, filled if it is served."""
    curves = _checked_curves(curves)
    log = truth("log", log) or any(np.isinf(index.values).any() for index in curves.values())
    positions = [] if colours is None else items("colours", colours)
    if len(positions) not in (0, len(curves)):
        raise InputError("colours must hold one position in the palette for each curve.")
    if not isinstance(marks, Mapping | None):
        raise InputError("marks must map a curve's label to a queue length and True or False.")
    traces, dots = [], []
    names = style.texts([str(label) for label in curves], 40)
    for position, name, (label, index) in zip(
        positions or range(len(curves)), names, curves.items(), strict=True
    ):
        position = whole_number("A position in colours", position, -(10**9), 10**9)
        colour = style.USER_COLOURS[position % len(style.USER_COLOURS)]
        heights = index.sort_key if log else index.values
        states = style.thinned(len(heights), max(24, min(600, 8000 // len(curves))))
        line = style.curve(name, states, heights[states], colour, dash=style.DASHES[position % 3])
        texts = [index_text(index, state) for state in states]
        traces.append(line | {"text": texts, "hovertemplate": "Queue %{x}: index %{text}"})
        dots += turning_marks(index, np.arcsinh if log else np.asarray)
        if marks and label in marks:
            state, served = _checked_mark(marks[label], len(heights))
            symbol = "circle" if served else "circle-open"
            dots.append(style.dots(name, [state], [heights[state]], colour, 15, symbol))
            dots[-1] |= {"showlegend": False, "hoverinfo": "name"}
            dots[-1]["marker"]["line"] = {"width": 3, "color": colour}
    title = "Index λ (cost per slot)"
    keys = np.concatenate([trace["y"] for trace in traces])
    y = style.signed_log_axis(title, keys) if log else style.axis(title)
    return style.figure(
        traces + dots, style.axis(QUEUE_AXIS), y, height, showlegend=len(curves) <= 25
    )


def turning_marks(index: Index, scale: Callable[[Any], Any] = np.asarray) -> list[style.Trace]:
    """At each queue length without an index, a bar over the taxes at which it is passive again."""
    return [
        style.curve("Turns back", [length] * 2, scale(taxes[1:3]), style.MARK, 7)
        | {"mode": "lines+text", "text": ["", "<b>Passive again</b>"], "textposition": "top right"}
        | {"showlegend": False, "hovertemplate": f"A queue of {length} is passive again"}
        for length, taxes in index.turns.items()
    ]


def action_strip(solution: QueueSolution, *, height: int = 115) -> go.Figure:
    """The optimal action at each queue length, as one bar."""
    states = len(solution.active)
    traces = []
    for action, name, colour in _ACTIONS:
        runs = runs_of(solution.active == action)
        traces.append({
            "type": "bar",
            "orientation": "h",
            "name": name,
            "base": [first - 0.5 for first, _ in runs],
            "x": [last - first + 1 for first, last in runs],
            "y": [0] * len(runs),
            "marker": {"color": colour},
            "text": [f"{name.split(':')[0]} {spans([run])}" for run in runs],
            "textposition": "inside",
            "insidetextanchor": "middle",
            "textfont": {"size": 16, "color": "white" if action else "black"},
            "hovertemplate": "%{text}",
        })  # fmt: skip
    x = style.axis(QUEUE_AXIS, range=[-0.5, states - 0.5])
    return style.figure(
        traces, x, {"visible": False}, height, barmode="overlay", bargap=0, showlegend=False
    )


def value_chart(
    solution: QueueSolution, *, flagged: Sequence[int] = (), height: int = 340
) -> go.Figure:
    """The value function, coloured by action; `flagged` states are ringed as not convex."""
    states = style.thinned(len(solution.values))
    traces: list[style.Trace] = []
    for action, name, colour in _ACTIONS:
        shown = states[solution.active[states] == action]
        symbol = "circle" if action else "square"
        traces.append(style.dots(name, shown, solution.values[shown], colour, 8, symbol))
    if len(flagged):
        shown = np.intersect1d(flagged, states)
        heights = solution.values[shown]
        traces.append(style.dots("Not convex", shown, heights, style.MARK, 14, "circle-open"))
    discounted = solution.average_cost is None
    y = style.axis(
        "Value V (discounted total cost)" if discounted else "Value V (cost above empty)"
    )
    return style.figure(traces, style.axis(QUEUE_AXIS), y, height, showlegend=True)


def policy_map_chart(
    policies: PolicyMap,
    index: Index,
    tax: float,
    *,
    unbounded_index: Index | None = None,
    height: int = 340,
) -> go.Figure:
    """The best action by state and tax. The index curve is the border between the two."""
    states = style.thinned(policies.active.shape[1], 300)
    traces = [
        action_heatmap(states, policies.taxes, policies.active[:, states]),
        style.curve("Index", states, index.values[states], style.ACTIVE, 4),
        *turning_marks(index),
    ]
    if unbounded_index is not None:
        y = unbounded_index.values[states]
        traces.append(style.curve("Index with no buffer limit", states, y, style.NEUTRAL, 2, "dot"))
    corners = (("<b>Passive</b>", 0.02, 0.03), ("<b>Active</b>", 0.98, 0.9))
    return style.figure(
        traces,
        style.axis(QUEUE_AXIS, range=[-0.5, states[-1] + 0.5]),
        style.axis(TAX_AXIS, range=policies.taxes[[0, -1]], showgrid=False),
        height,
        showlegend=True,
        shapes=[style.rule(" Your tax", y=tax, colour=style.MARK, at="start")],
        annotations=[style.note(*corner, xref="paper", yref="paper") for corner in corners],
    )


def action_heatmap(states: np.ndarray, taxes: np.ndarray, active: np.ndarray) -> style.Trace:
    shades = [style.translucent(style.PASSIVE, 0.25), style.translucent(style.ACTIVE, 0.4)]
    return {
        "type": "heatmap",
        "x": states,
        "y": taxes,
        "z": active.astype(np.int8),
        "zmin": 0,
        "zmax": 1,
        "colorscale": list(enumerate(shades)),
        "showscale": False,
        "hoverinfo": "skip",
    }
