"""Figures that move with the tax on staying passive."""

from collections.abc import Sequence

import numpy as np

from beamlib.index.methods import Index
from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS, turning_marks
from beamlib.solvers.one_queue.best_policy import QueueSolution
from beamlib.teaching.one_queue.across_taxes import AcrossTaxes
from beamlib.teaching.price_map import price_map
from beamlib.views.slider.frames import Move, Moving, Scale, short


def value_chart(tax: Scale, solutions: Sequence[QueueSolution], *, height: int = 340) -> Moving:
    """The value above an empty queue's, coloured by action."""
    states = style.thinned(len(solutions[0].values), 120)
    rises = np.array([(s.values - s.values[0])[states] for s in solutions])
    active = np.array([s.active[states] for s in solutions])
    kinds = [
        ("Passive: no beam", ~active, style.PASSIVE, 8, "square"),
        ("Active: served", active, style.ACTIVE, 8, "circle"),
    ]
    traces = []
    moves = []
    for at, (name, shown, colour, size, symbol) in enumerate(kinds):
        frames = [short(row) for row in np.where(shown, rises, np.nan)]
        traces.append(style.dots(name, states, frames[tax.start], colour, size, symbol))
        moves.append(Move(tax, at, "y", frames))
    top = rises.max() or 1.0
    last = states[-1]
    x = style.axis(QUEUE_AXIS, range=[-0.5 - last / 50, last * 1.02 + 0.5])
    y = style.axis("Value V (cost above an empty queue)", range=[-0.04 * top, 1.05 * top])
    return Moving(style.figure(traces, x, y, height, showlegend=True), moves)


def policy_map_chart(
    tax: Scale,
    policies: AcrossTaxes,
    index: Index,
    *,
    unbounded_index: Index | None = None,
    height: int = 340,
) -> Moving:
    """A queue's best action by length and tax. The index curve is the border between the two."""
    active = np.array([solution.active for solution in policies.solutions])
    states = style.thinned(active.shape[1], 300)
    shades = [style.translucent(style.PASSIVE, 0.25), style.translucent(style.ACTIVE, 0.4)]
    heatmap: style.Trace = {
        "type": "heatmap",
        "x": states,
        "y": policies.taxes,
        "z": active[:, states].astype(np.int8),
        "zmin": 0,
        "zmax": 1,
        "colorscale": list(enumerate(shades)),
        "showscale": False,
        "hoverinfo": "skip",
    }
    traces = [
        heatmap,
        style.curve("Index", states, index.values[states], style.ACTIVE, 4),
        *turning_marks(index),
    ]
    if unbounded_index is not None:
        y = unbounded_index.values[states]
        traces.append(style.curve("Index, unlimited buffer", states, y, style.NEUTRAL, 2, "dot"))
    corners = (("<b>Passive</b>", 0.02, 0.03), ("<b>Active</b>", 0.98, 0.9))
    notes = [style.note(*corner, xref="paper", yref="paper") for corner in corners]
    x = style.axis(QUEUE_AXIS, range=[-0.5, states[-1] + 0.5])
    return price_map(traces, x, tax, policies.taxes, height, notes)
