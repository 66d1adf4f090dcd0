"""The parts that move, as the data that `slider.js` is mounted with."""

import json
from collections.abc import Sequence
from pathlib import Path
from typing import Any

import numpy as np
import plotly.graph_objects as go

from beamlib.views.equations import template_and_numbers
from beamlib.views.parts import ChartFrames, MovingChart, MovingWords, Slider
from beamlib.views.slider.frames import Scale

SLIDER = Path(__file__).parent / "slider" / "slider.js"
_MOST_TICKS = 60  # more would merge into a line


def slider_data(slider: Slider) -> dict[str, Any]:
    return {
        "scale": _reference(slider.scale),
        "name": slider.scale.name,
        "label": slider.label,
        "help": slider.help,
        "isPinned": slider.is_pinned,
        "values": slider.scale.values,
        "texts": slider.scale.texts,
        "ticks": [int(at) for at in slider.ticks] if len(slider.ticks) <= _MOST_TICKS else [],
    }


def words_data(words: MovingWords) -> dict[str, Any]:
    """MathML is long. If only an equation's numbers change, the rest is sent once."""
    track = _track(words.frames, words.scales)
    template, _ = template_and_numbers(track["values"][0])
    numbers_by_frame = []
    for html in track["values"]:
        own_template, numbers = template_and_numbers(html)
        if own_template != template or not numbers:
            return {"track": track}
        numbers_by_frame.append(numbers)
    return {"track": track | {"values": numbers_by_frame}, "template": template}


def backdrop_and_overlay(chart: MovingChart) -> tuple[go.Figure, dict[str, Any]]:
    """The figure without what moves, and the data from which the browser lays that over it."""
    backdrop = go.Figure(chart.picture.figure)
    moves = chart.picture.moves
    moving = {(move.trace, move.path) for move in moves}
    layers = []
    for at in sorted({move.trace for move in moves if move.trace is not None}):
        trace = backdrop.data[at]
        fixed = {
            "x": np.asarray(trace.x).tolist(),
            "y": None if (at, "y") in moving else np.asarray(trace.y).tolist(),
            "colour": trace.fillcolor or trace.marker.color or trace.line.color,
            "width": trace.line.width,
            "size": trace.marker.size,
            "symbol": trace.marker.symbol,
            "isDashed": trace.line.dash not in (None, "solid"),
            "text": trace.text if trace.mode == "text" else None,
        }
        own = {move.path: _track(move.frames, [move.scale]) for move in moves if move.trace == at}
        layers.append({"trace": at, "fixed": fixed, "moves": own})
        trace.update(x=[None], y=[None])  # only its entry in the legend stays
    line = next((move for move in moves if move.trace is None), None)
    return backdrop, {
        "key": chart.key,
        "layers": layers,
        "line": line and _track(line.frames, [line.scale]),
        "lineName": line and line.scale.name,
    }


def frames_data(chart: ChartFrames) -> dict[str, Any]:
    """Each figure carries its position, by which the browser knows which one is drawn."""
    figures = [
        frame | {"layout": frame["layout"] | {"datarevision": position}}
        for position, frame in enumerate(chart.frames)
    ]
    return {"key": chart.key, "figures": _track(figures, [chart.scale])}


def _reference(scale: Scale) -> dict[str, Any]:
    """A hash of numbers is the same in every process."""
    return {"id": f"{scale.name} {hash((tuple(scale.values), scale.start))}", "start": scale.start}


def _track(frames: Sequence[Any], scales: Sequence[Scale]) -> dict[str, Any]:
    """Each distinct frame once."""
    places: dict[str, int] = {}
    values: list[Any] = []

    def place(frame: Any) -> int:
        text = frame if isinstance(frame, str) else json.dumps(frame)
        if text not in places:
            places[text] = len(values)
            values.append(frame)
        return places[text]

    def places_in(frames: Any, depth: int) -> Any:
        return [places_in(each, depth - 1) for each in frames] if depth else place(frames)

    at = places_in(frames, len(scales))
    return {"on": list(map(_reference, scales)), "values": values, "at": at}
