"""Figures of single queues: index curves, optimal actions and value functions."""

from collections.abc import Callable, Hashable, Mapping, Sequence
from typing import Any

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import InputError, items, truth, whole_number
from beamlib.index.methods import Index
from beamlib.plots import style
from beamlib.text.formatting import index_text

QUEUE_AXIS = "Queue length (packets)"
_POINTS_IN_ALL = 8000  # shared among the curves, so that many users still draw quickly
_MOST_IN_LEGEND = 25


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
        raise InputError("A mark must be a pair: a queue length, and then True or False.")
    length, served = pair
    return whole_number("A mark's queue", length, -states, states - 1), truth("A mark", served)


def index_chart(
    curves: Mapping[Any, Index] | Sequence[Index] | Index,
    *,
    log: bool = False,
    colours: Sequence[int] | None = None,
    marks: Mapping[Any, tuple[int, bool]] | None = None,
    upto: int | None = None,
    focus: Hashable | None = None,
    height: int = 400,
) -> go.Figure:
    """Draw Whittle indices against the queue length.

    Args:
        curves: A dict from labels to results of `whittle_index`. It may also be a list of such
            results, or a single one.
        log: If true, use a logarithmic scale that also shows negative values. It is always used if
            an index is infinite.
        colours: For each curve, the position of its colour in the palette.
        marks: A dict from a curve's label to a pair (queue length, served). Each pair is drawn as a
            dot, which is filled if `served` is true.
        upto: The longest queue to show.
        focus: The label of a curve to highlight. The other curves are faded.
        height: The height in pixels.

    Returns:
        A Plotly figure.

    Example:
        >>> import beamlib as bl
        >>> from beamlib import plots
        >>> users = bl.preset("small").users
        >>> figure = plots.index_chart({user.name: bl.whittle_index(user, 12) for user in users})
        >>> [curve.name for curve in figure.data]
        ['Near', 'Middle', 'Far']
    """
    curves = _checked_curves(curves)
    stop = None if upto is None else whole_number("upto", upto, 1, 10**9) + 1
    if not (focus is None or (isinstance(focus, Hashable) and focus in curves)):
        raise InputError("focus must be the label of one of the curves.")
    log = truth("log", log) or any(np.isinf(index.values).any() for index in curves.values())
    positions = [] if colours is None else items("colours", colours)
    if len(positions) not in (0, len(curves)):
        raise InputError("colours must contain one position in the palette for each curve.")
    if not isinstance(marks, Mapping | None):
        raise InputError(
            "marks must map a curve's label to a pair: a queue length, and then True or False."
        )
    traces: list[style.Trace] = []
    dots: list[style.Trace] = []
    most_points = max(24, min(600, _POINTS_IN_ALL // len(curves)))
    names = style.texts([str(label) for label in curves], 40)
    for position, name, (label, index) in zip(
        positions or range(len(curves)), names, curves.items(), strict=True
    ):
        position = whole_number("A position in colours", position, -(10**9), 10**9)
        colour = style.USER_COLOURS[position % len(style.USER_COLOURS)]
        heights = index.sort_key if log else index.values
        states = style.thinned(len(heights[:stop]), most_points)
        line = style.curve(name, states, heights[states], colour, dash=style.DASHES[position % 3])
        texts = [index_text(index, state) for state in states]
        line |= {"text": texts, "hovertemplate": "Queue %{x}: index %{text}"}
        faded = focus is not None and label != focus
        if faded:
            line |= {"opacity": style.FADED, "showlegend": False}
            line["line"] = {"color": style.NEUTRAL, "width": 1.5}
        elif focus is not None:
            line["line"] = {"color": colour, "width": 5}
        traces.append(line)
        turns = turning_marks(index, np.arcsinh if log else np.asarray)
        dots += [turn for turn in turns if stop is None or turn["x"][0] < stop]
        if marks and label in marks:
            state, served = _checked_mark(marks[label], len(heights))
            dots.append(_queue_dot(name, state, heights[state], colour, served=served, faded=faded))
    title = "Index λ (cost per slot)"
    keys = np.concatenate([trace["y"] for trace in traces])
    y = style.signed_log_axis(title, keys) if log else style.axis(title)
    if focus is None:
        style.uncover(traces, [trace["y"] for trace in traces])
    traces.sort(key=lambda trace: trace.get("showlegend", True))  # the faded ones underneath
    legend = len(curves) <= _MOST_IN_LEGEND or focus is not None
    return style.figure(traces + dots, style.axis(QUEUE_AXIS), y, height, showlegend=legend)


def _queue_dot(
    name: str, length: int, height: float, colour: str, *, served: bool, faded: bool
) -> style.Trace:
    dot = style.dots(name, [length], [height], colour, 15, "circle" if served else "circle-open")
    dot |= {"showlegend": False, "hoverinfo": "name"}
    dot["marker"]["line"] = {"width": 3, "color": colour}
    if faded:
        dot["marker"] |= {"size": 9, "color": style.NEUTRAL, "line": {"width": 1.5}}
        dot["opacity"] = 2 * style.FADED
    return dot


def turning_marks(index: Index, scale: Callable[[Any], Any] = np.asarray) -> list[style.Trace]:
    """At each queue length without an index, a bar over the taxes at which it is passive again."""
    # A length turns active, passive, then active: the bar joins its second and third turns.
    return [
        style.curve("Turns back", [length] * 2, scale(taxes[1:3]), style.MARK, 7)
        | {"mode": "lines+text", "text": ["", "<b>Passive again</b>"], "textposition": "top right"}
        | {"showlegend": False, "hovertemplate": f"A queue of {length} is passive again"}
        for length, taxes in index.turns.items()
    ]
