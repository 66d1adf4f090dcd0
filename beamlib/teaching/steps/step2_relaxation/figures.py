"""The beams that the users take at each tax."""

from beamlib.plots import style
from beamlib.teaching.convention import COSTS
from beamlib.teaching.steps.step2_relaxation.demand import Demand
from beamlib.views.slider.frames import Move, Moving, Scale

TAX_AXIS = COSTS.axis


def demand_chart(tax: Scale, demand: Demand, beams: int, *, height: int = 340) -> Moving:
    at = tax.start
    traces = [
        style.curve("Beams that the users use", demand.taxes, demand.beams, style.ACTIVE, 4),
        style.dots("Your tax", [demand.taxes[at]], [demand.beams[at]], style.YOURS, 16),
    ]
    top = 1.08 * max(beams, demand.beams.max())
    y = style.axis("Beams in use (average per slot)", range=[-0.03 * top, top])
    x = style.axis(TAX_AXIS, range=[1.02 * demand.taxes[0], -0.02 * demand.taxes[0]])
    supply = style.rule(f" The station has {beams}", y=beams, at="start")
    dot = len(traces) - 1
    moves = [
        Move(tax, dot, "x", demand.taxes[:, None].tolist()),
        Move(tax, dot, "y", demand.beams[:, None].tolist()),
    ]
    return Moving(style.figure(traces, x, y, height, shapes=[supply]), moves)
