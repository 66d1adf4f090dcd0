"""Three panels over one tax: the policies' lines, the passive time, and the passive set."""

from collections.abc import Sequence
from typing import Any

import numpy as np

from beamlib.plots import style
from beamlib.teaching.arm.proof.envelope import Envelope
from beamlib.teaching.convention import Convention
from beamlib.text.formatting import runs_of
from beamlib.views.slider.frames import Move, Moving, Scale, short

_HEIGHT = 440
# Each panel's share of the height. What moves is drawn on a first axis that spans them all.
_LINES = (0.6, 0.96)
_TIME = (0.31, 0.53)
_STATES = (0.0, 0.24)
_HALF_BAR = 0.42  # of the space for one state
_MOST_STATE_LABELS = 5
_NARROWEST_LABELLED = 0.05  # of the taxes: a shorter piece of the envelope has no space for a name


def proof_chart(
    envelope: Envelope,
    labels: Sequence[str],
    tax: Scale,
    taxes: Sequence[float],
    convention: Convention,
    relative_to: int | None = None,
) -> Moving:
    """`labels` name the policies. Lines that are nearly parallel show `relative_to` one of them."""
    costs = envelope.costs
    slopes = envelope.passive_times
    title = f"{convention.amount.capitalize()} of each policy"
    if relative_to is not None:
        costs = costs - costs[relative_to]
        slopes = slopes - slopes[relative_to]
        title = f"Cost relative to policy {labels[relative_to]}"
    ends = np.array([taxes[0], taxes[-1]])
    edges = np.clip([ends[0], *envelope.solution.taxes, ends[1]], *ends)
    at_edges = envelope.best_at(edges.tolist())
    corners = costs[at_edges] + slopes[at_edges] * edges
    line_range = _with_margins(corners, 0.2)
    time_range = _with_margins(envelope.passive_times, 0.1)
    if relative_to is not None:  # the last policy is never passive, and would flatten the others
        line_range = _with_margins(corners[:-1], 0.45)
        time_range = _with_margins(envelope.passive_times[:-1], 0.3)

    best = envelope.best_at(taxes)
    heights = [
        _on_panel(costs[best] + slopes[best] * np.array(taxes), line_range, _LINES),
        _on_panel(envelope.passive_times[best], time_range, _TIME),
    ]
    dots = [short(pair) for pair in np.transpose(heights)]
    places = [[each, each] for each in taxes]
    all_lines = [(ends, cost + slope * ends) for cost, slope in zip(costs, slopes, strict=True)]
    steps = np.repeat(edges, 2)[1:-1], np.repeat(envelope.passive_times, 2)
    traces = [
        style.curve(f"Your {convention.price}", places[tax.start], [0, _LINES[1]], style.YOURS, 2),
        style.dots("Best policy", places[tax.start], dots[tax.start], style.YOURS, 12),
        style.curve("Policies", *_joined(all_lines), style.PASSIVE, 1.2) | {"yaxis": "y2"},
        style.curve("Envelope", edges, corners, style.ACTIVE, 3.5) | {"yaxis": "y2"},
        style.curve("Passive time", *steps, style.ACTIVE, 3) | {"yaxis": "y3"},
        *_action_bars(envelope, edges),
    ]
    notes = [
        _panel_title(f"1. {title}", _LINES),
        _panel_title("2. Passive time T of the best policy", _TIME),
        _panel_title("3. Best action in each state", _STATES),
        *_policy_labels(labels, edges, corners, line_range, convention),
    ]
    figure = style.figure(
        [trace | {"hoverinfo": "skip"} for trace in traces],
        style.axis(convention.axis, range=ends.tolist(), fixedrange=True),
        {"range": [0, 1], "visible": False, "fixedrange": True},
        _HEIGHT,
        yaxis2=_panel_axis(_LINES, line_range, nticks=4),
        yaxis3=_panel_axis(_TIME, time_range, nticks=4),
        yaxis4=_state_axis(envelope.names),
        annotations=notes,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.01, "yanchor": "bottom"},
    )
    for trace in figure.data:
        trace.showlegend = trace.yaxis == "y4"
    moves = [Move(tax, 0, "x", places), Move(tax, 1, "x", places), Move(tax, 1, "y", dots)]
    return Moving(figure, moves)


def _with_margins(values: np.ndarray, share: float) -> list[float]:
    margin = share * (np.ptp(values) or 1)
    return [values.min() - margin, values.max() + margin]


def _on_panel(values: np.ndarray, shown: list[float], panel: tuple[float, float]) -> np.ndarray:
    """Heights on the first axis. A value outside its panel has none."""
    return np.interp(values, shown, panel, left=np.nan, right=np.nan)


def _joined(pieces: Sequence[tuple[Any, Any]]) -> tuple[list[Any], list[Any]]:
    """The x and the y of several lines or outlines, with a gap after each."""
    x = [point for across, _ in pieces for point in (*map(float, across), None)]
    y = [point for _, up in pieces for point in (*map(float, up), None)]
    return x, y


def _action_bars(envelope: Envelope, edges: np.ndarray) -> list[style.Trace]:
    outlines: dict[str, list[Any]] = {"Passive": [], "Active": [], "Turned back": []}
    for state, is_passive in enumerate(envelope.solution.passive.T):
        low = state - _HALF_BAR
        high = state + _HALF_BAR
        for first, last in (*runs_of(is_passive), *runs_of(~is_passive)):
            kind = "Passive" if is_passive[first] else "Active"
            if first and is_passive[first] == is_passive[0]:
                kind = "Turned back"
            left = edges[first]
            right = edges[last + 1]
            outlines[kind].append(([left, right, right, left], [low, low, high, high]))
    colours = (
        style.translucent(style.PASSIVE, 0.55),
        style.translucent(style.ACTIVE, 0.7),
        style.MARK,
    )
    look = {"mode": "none", "fill": "toself", "yaxis": "y4"}
    return [
        dict(zip("xy", _joined(pieces), strict=True), name=kind, fillcolor=colour, **look)
        for (kind, pieces), colour in zip(outlines.items(), colours, strict=True)
        if pieces
    ]


def _panel_title(text: str, panel: tuple[float, float]) -> style.Trace:
    return style.note(
        f"<b>{text}</b>", 0, panel[1], xref="paper", yref="paper", xanchor="left", yanchor="bottom"
    )


def _policy_labels(
    labels: Sequence[str],
    edges: np.ndarray,
    corners: np.ndarray,
    shown: list[float],
    convention: Convention,
) -> list[style.Trace]:
    """Each on the empty side of its own piece of the envelope."""
    middles = (edges[:-1] + edges[1:]) / 2
    heights = np.clip((corners[:-1] + corners[1:]) / 2, shown[0] + 0.2 * np.ptp(shown), shown[1])
    is_wide = np.diff(edges) >= _NARROWEST_LABELLED * np.ptp(edges)
    return [
        style.note(label, middles[at], heights[at], yref="y2", yshift=-14 * convention.sign)
        for at, label in enumerate(style.texts(labels))
        if is_wide[at]
    ]


def _panel_axis(panel: tuple[float, float], shown: list[float], **options: Any) -> style.Trace:
    return style.axis("", domain=panel, range=shown, fixedrange=True, anchor="x", **options)


def _state_axis(names: Sequence[str]) -> style.Trace:
    labelled = np.unique(np.linspace(0, len(names) - 1, _MOST_STATE_LABELS).round()).astype(int)
    texts = style.texts([names[state] for state in labelled])
    shown = [-0.5, len(names) - 0.5]
    return _panel_axis(_STATES, shown, tickvals=labelled, ticktext=texts, showgrid=False)
