"""An arm's moves under one action, as a state diagram in SVG."""

from collections.abc import Sequence
from html import escape

import numpy as np

from beamlib.plots import style

_RING = 68  # the radius on which the states stand
_NODE = 17  # a state's own radius
_TIP = 5  # half an arrowhead's length
_LOOP = 55  # how far out a loop's control points lie
_LEAST_DRAWN = 0.005  # a smaller chance rounds to 0%
_ROLE = 'role="img" aria-label="State diagram"'


def state_diagram(names: Sequence[str], moves: np.ndarray, colour: str, key: str = "") -> str:
    """A thicker arrow is a likelier move. Each state's fill is the CSS variable --s0, --s1, …"""
    # A point is a complex number, so that multiplying turns it. The first state is at the top.
    turns = np.exp(2j * np.pi * np.arange(len(names)) / len(names))
    places = -1j * _RING * turns
    parts = []
    for source, target in np.argwhere(moves >= _LEAST_DRAWN):
        path = _loop(places[source]) if source == target else _arc(places[source], places[target])
        parts.append(_arrow(path, moves[source, target], colour))
    for state, (name, place) in enumerate(zip(names, places, strict=True)):
        parts.append(_node(state, name, place, colour))
    frame = f'<svg class="diagram-{key}" viewBox="-112 -112 224 224" {_ROLE}>'
    return f"{frame}{''.join(parts)}</svg>"


def _loop(place: complex) -> list[complex]:
    """The four points of a Bézier curve from a state back to itself, outside the ring."""
    out = place / _RING
    corners = ((-0.5, _NODE), (-0.5, _LOOP), (0.5, _LOOP), (0.5, _NODE + _TIP))
    return [place + out * np.exp(1j * turn) * reach for turn, reach in corners]


def _arc(start: complex, end: complex) -> list[complex]:
    """The same between two states. It bends to one side, clear of the arrow that comes back."""
    along = (end - start) / abs(end - start)
    first = start + along * _NODE * np.exp(-0.3j)
    last = end - along * (_NODE + _TIP) * np.exp(0.3j)
    bends = [first + (last - first) * share - 8j * along for share in (0.3, 0.7)]
    return [first, *bends, last]


def _point(point: complex) -> str:
    return f"{point.real:.0f},{point.imag:.0f}"


def _arrow(path: list[complex], chance: float, colour: str) -> str:
    start, _, last_bend, end = path
    heading = (end - last_bend) / abs(end - last_bend)
    corners = (_TIP, complex(-_TIP, _TIP), complex(-_TIP, -_TIP))
    head = " ".join(_point(end + heading * corner) for corner in corners)
    return (
        f'<g opacity="{0.35 + 0.65 * chance:.2f}">'
        f'<path d="M{_point(start)}C{" ".join(map(_point, path[1:]))}" '
        f'fill="none" stroke="{colour}" stroke-width="{0.7 + 4 * chance:.1f}"/>'
        f'<polygon points="{head}" fill="{colour}"/></g>'
    )


def _node(state: int, name: str, place: complex, colour: str) -> str:
    centre = f'x="{place.real:.0f}" y="{place.imag:.0f}"'
    return (
        f'<circle cx="{place.real:.0f}" cy="{place.imag:.0f}" r="{_NODE}" '
        f'stroke="{colour}" stroke-width="2" '
        f'style="fill: var(--s{state}, transparent)"/><text {centre} text-anchor="middle" '
        f'dominant-baseline="central" font-size="{16 if len(name) < 4 else 11}" '
        f'fill="currentColor">{escape(name)}</text>'
    )


def state_fills(passive: np.ndarray, passive_key: str, active_key: str) -> str:
    """The style that fills each state in the diagram of its best action."""

    def rule(key: str, colour: str, chosen: np.ndarray) -> str:
        fill = style.translucent(colour, 0.6)
        fills = "".join(f"--s{state}: {fill};" for state in np.flatnonzero(chosen))
        return f".diagram-{key} {{{fills}}}"

    passive_rule = rule(passive_key, style.PASSIVE, passive)
    active_rule = rule(active_key, style.ACTIVE, ~passive)
    return f"<style>{passive_rule}{active_rule}</style>"
