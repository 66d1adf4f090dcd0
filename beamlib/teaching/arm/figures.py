"""Any arm's best action at every price. Solutions come as `Convention.mirrored` gives them."""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamlib.plots import style
from beamlib.solvers.any_arm.indices import ArmSolution
from beamlib.teaching.arm.examples import passive_at, turns_of
from beamlib.teaching.convention import COSTS, Convention
from beamlib.teaching.price_map import price_map
from beamlib.text.formatting import runs_of
from beamlib.views.slider.frames import Move, Moving, Scale, short

_HALF_BAR = 0.42  # of the room for one state
_FORMULA = "#E69F00"


class _Outline(NamedTuple):
    """The corners of some rectangles, with None after each rectangle."""

    x: list[float | None]
    y: list[float | None]


def _bars(solution: ArmSolution | None, low: float, high: float) -> list[_Outline]:
    """Outlines of where each state is passive, active, and back at the action it began with."""
    passive, active, again = outlines = [_Outline([], []) for _ in range(3)]
    if solution is None:
        return outlines
    edges = [low, *np.clip(solution.taxes, low, high).tolist(), high]
    for state, rests in enumerate(solution.passive.T):
        left = state - _HALF_BAR
        right = state + _HALF_BAR
        for first, last in (*runs_of(rests), *runs_of(~rests)):
            outline = passive if rests[first] else active
            if first and rests[first] == rests[0]:
                outline = again
            bottom = edges[first]
            top = edges[last + 1]
            outline.x.extend([left, right, right, left, left, None])
            outline.y.extend([bottom, bottom, top, top, bottom, None])
    return outlines


def arm_chart(
    names: Sequence[str],
    solutions: Sequence[ArmSolution | None],
    tax: Scale,
    taxes: Sequence[float],
    *,
    blend: Scale | None = None,
    convention: Convention = COSTS,
    closed_form: np.ndarray | None = None,
    height: int = 340,
) -> Moving:
    """A bar for each state; `blend` has a solution, or none, for each position."""
    frames = [_bars(solution, taxes[0], taxes[-1]) for solution in solutions]
    kinds = {
        "Passive": style.translucent(style.PASSIVE, 0.45),
        "Active": style.translucent(style.ACTIVE, 0.7),
        f"{convention.low_action.capitalize()} again": style.MARK,
    }
    traces: list[style.Trace] = [
        {
            "name": name,
            "x": x or [None],
            "y": y or [None],
            "mode": "none",
            "fill": "toself",
            "fillcolor": colour,
            "hoverinfo": "skip",
        }
        for (name, colour), (x, y) in zip(
            kinds.items(), frames[blend.start if blend else 0], strict=True
        )
    ]
    states = list(range(len(names)))
    if closed_form is not None:
        traces.append(style.dots("Formula", states, short(closed_form), _FORMULA, 12))
    x = style.axis(
        "State", tickvals=states, ticktext=style.texts(names), range=[-0.5, len(names) - 0.5]
    )
    picture = price_map(traces, x, tax, taxes, height, convention=convention)
    if not blend:
        return picture
    for kind in range(len(kinds)):
        outlines = [frame[kind] for frame in frames]
        picture.moves.append(Move(blend, kind, "x", [each.x or [None] for each in outlines]))
        picture.moves.append(Move(blend, kind, "y", [each.y or [None] for each in outlines]))
    if closed_form is not None:  # it is the whole arm's, and no blend's
        hidden: list[list[float | None]] = [[None] * len(names)] * (len(frames) - 1)
        picture.moves.append(Move(blend, len(kinds), "y", [*hidden, short(closed_form)]))
    return picture


def arm_curve_chart(
    places: Sequence[float],
    state_name: str,
    solution: ArmSolution,
    tax: Scale,
    convention: Convention,
    closed_form: np.ndarray | None,
    *,
    height: int = 340,
) -> Moving:
    """A large arm's index by state, where each dot shows its action at the slider's price."""
    indices = np.array([turns_of(solution, state)[0] for state in range(len(places))])
    passive = passive_at(solution, tax.values)
    kinds = [
        ("Passive", passive, style.NEUTRAL, "square"),
        ("Active", ~passive, style.ACTIVE, "circle"),
    ]
    traces = []
    moves = []
    for at, (name, shown, colour, symbol) in enumerate(kinds):
        frames = [short(row) for row in np.where(shown, indices, np.nan)]
        traces.append(style.dots(name, list(places), frames[tax.start], colour, 7, symbol))
        moves.append(Move(tax, at, "y", frames))
    if closed_form is not None:
        # Wider than the dots that lie on it.
        ribbon = style.translucent(_FORMULA, 0.55)
        traces.append(style.curve("Formula", list(places), short(closed_form), ribbon, 15))
    room = 0.03 * (places[-1] - places[0]) or 0.5
    x = style.axis(state_name, range=[places[0] - room, places[-1] + room])
    picture = price_map(traces, x, tax, tax.values, height, convention=convention)
    return Moving(picture.figure, picture.moves + moves)
