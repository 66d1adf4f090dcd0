"""The frame of a chart of actions by state and tax, for a queue or for any arm."""

from collections.abc import Sequence

from beamlib.plots import style
from beamlib.teaching.convention import COSTS, Convention
from beamlib.views.slider.frames import Move, Moving, Scale


def price_map(
    traces: list[style.Trace],
    x: style.Trace,
    tax: Scale,
    taxes: Sequence[float],
    height: int,
    notes: Sequence[style.Trace] = (),
    convention: Convention = COSTS,
) -> Moving:
    """Actions by state and tax, crossed by the visitor's tax, whose label stands in the margin."""
    figure = style.figure(
        traces,
        x,
        style.axis(convention.axis, range=[taxes[0], taxes[-1]], showgrid=False),
        height,
        showlegend=True,
        annotations=notes,
        margin={"l": 8, "r": max(46, 9 * len(tax.name)), "t": 26, "b": 8},
    )
    return Moving(figure, [Move(tax, None, "y", list(taxes))])
