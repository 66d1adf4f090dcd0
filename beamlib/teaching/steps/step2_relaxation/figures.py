"""The beams that the users take at each tax, and the lower bound that it gives."""

from collections.abc import Sequence

import numpy as np

from beamlib.plots import style
from beamlib.teaching.convention import COSTS
from beamlib.views.slider.frames import Move, Moving, Scale

_HEIGHT = 320


def _over_the_tax(
    tax: Scale, name: str, heights: Sequence[float] | np.ndarray, y: style.Trace, rule: style.Trace
) -> Moving:
    """A curve, with a dot at the slider's tax."""
    places = [[each] for each in tax.values]
    dots = [[float(each)] for each in heights]
    traces = [
        style.curve(name, tax.values, heights, style.ACTIVE, 5),
        style.dots("Your tax", places[tax.start], dots[tax.start], style.YOURS, 18),
    ]
    x = style.axis(COSTS.axis, range=[1.03 * tax.values[0], -0.03 * tax.values[0]])
    figure = style.figure(traces, x, y, _HEIGHT, shapes=[rule], showlegend=False)
    return Moving(figure, [Move(tax, 1, "x", places), Move(tax, 1, "y", dots)])


def demand_chart(tax: Scale, taken: Sequence[float] | np.ndarray, beams: int) -> Moving:
    top = 1.08 * max(beams, *taken)
    y = style.axis("Beams in use (average)", range=[-0.03 * top, top])
    supply = style.rule(f" The station has {beams}", y=beams, at="start")
    return _over_the_tax(tax, "Beams in use", taken, y, supply)


def bound_chart(tax: Scale, bounds: Sequence[float], optimal_cost: float) -> Moving:
    y = style.axis("Cost per slot", range=[0.85 * min(bounds), 1.1 * optimal_cost])
    optimum = style.rule(f" Optimal cost: {optimal_cost:.1f}", y=optimal_cost, at="start")
    chart = _over_the_tax(tax, "Lower bound", bounds, y, optimum)
    peak = int(np.argmax(bounds))
    label = f"Best lower<br>bound: {bounds[peak]:.1f}"
    chart.figure.add_annotation(style.note(label, tax.values[peak], bounds[peak], yshift=-45))
    return chart
