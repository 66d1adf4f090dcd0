"""Figures and small pieces of HTML that have a frame for each position of a slider."""

import json
import math
from collections.abc import Callable, Iterable, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go
from numpy.typing import ArrayLike

from beamlib.plots import style
from beamlib.text.formatting import runs_of, spans, trimmed


class Scale(NamedTuple):
    """A slider's positions. `name` is its parameter in the address."""

    name: str
    values: list[float]
    texts: list[str]
    start: int

    @classmethod
    def of(cls, name: str, values: ArrayLike, start: float, unit: str = "") -> "Scale":
        numbers = np.asarray(values, float)
        texts = [trimmed(value, 7) + unit for value in numbers.tolist()]
        return cls(name, numbers.tolist(), texts, int(np.argmin(np.abs(numbers - start))))


class Move(NamedTuple):
    """The x, y, symbol or text of a trace; without a trace, the line of the tax."""

    scale: Scale
    trace: int | None
    path: str
    frames: list[Any]


class Moving(NamedTuple):
    figure: go.Figure  # at the sliders' starting positions
    moves: list[Move]


def plain_figure(figure: go.Figure) -> dict[str, Any]:
    """As JSON holds it, and without the template, which is the host's to choose."""
    plain = json.loads(figure.to_json())
    plain["layout"].pop("template", None)
    return plain


def changes(frames: Sequence[Any]) -> list[int]:
    return [at for at in range(1, len(frames)) if frames[at] != frames[at - 1]]


def short(values: np.ndarray) -> list[float | None]:
    """Six digits are enough to draw, and NaN is a gap."""
    return [None if math.isnan(value) else float(f"{value:.6g}") for value in values.tolist()]


def html_table(header: Iterable[str], rows: Iterable[Iterable[str]]) -> str:
    """The cells are HTML already."""
    lines = [
        [f"<th>{cell}</th>" for cell in header],
        *([f"<td>{cell}</td>" for cell in row] for row in rows),
    ]
    return "<table>" + "".join(f"<tr>{''.join(line)}</tr>" for line in lines) + "</table>"


def action_strip(active: np.ndarray) -> str:
    """The best action at each queue length, as one bar."""
    parts = sorted((run, action) for action in (False, True) for run in runs_of(active == action))
    looks = {False: f"{style.PASSIVE}; color: black", True: f"{style.ACTIVE}; color: white"}
    stretches = (
        f'<div style="flex-grow: {last - first + 1}; background: {looks[action]}">'
        f"{'Active' if action else 'Passive'} {spans([(first, last)])}</div>"
        for (first, last), action in parts
    )
    return f'<div class="strip">{"".join(stretches)}</div>'


def moving(
    scale: Scale, traces_at: Callable[[int], list[style.Trace]], figure_of: Callable[..., go.Figure]
) -> Moving:
    """From the traces at each position. Whatever differs between positions follows the slider."""
    frames = [traces_at(position) for position in range(len(scale.values))]
    moves = []
    for trace, first in enumerate(frames[0]):
        for path in ("x", "y", "text"):
            if path in first:
                track = [np.asarray(frame[trace][path]).tolist() for frame in frames]
                if changes(track):
                    moves.append(Move(scale, trace, path, track))
    return Moving(figure_of(frames[scale.start]), moves)
