"""Up to three panels over one tax: the policies' lines, the passive time, and the passive set."""

from collections.abc import Sequence
from typing import Any, Literal, NamedTuple

import numpy as np

from beamlib.plots import style
from beamlib.teaching.arm.proof.envelope import Envelope
from beamlib.teaching.convention import Convention
from beamlib.text.formatting import runs_of
from beamlib.views.slider.frames import Move, Moving, Scale, short

Panel = Literal["lines", "time", "states"]
ALL_PANELS: tuple[Panel, ...] = ("lines", "time", "states")
Span = tuple[float, float]

# By the number of panels: the chart's height, and each panel's share of it. What moves is drawn on
# a first axis that spans them all.
_HEIGHTS = {1: 320, 2: 380, 3: 440}
_DOMAINS = {
    1: [(0.0, 0.94)],
    2: [(0.5, 0.94), (0.0, 0.38)],
    3: [(0.6, 0.96), (0.31, 0.53), (0.0, 0.24)],
}
_HALF_BAR = 0.42  # of the space for one state
_MOST_STATE_LABELS = 5
_NARROWEST_LABELLED = 0.05  # of the taxes: a shorter piece of the envelope has no space for a name
_NARROWEST_WORDED = 0.1  # the same for a bar and the name of its action


class _Drawing(NamedTuple):
    """Of one panel."""

    title: str
    traces: list[style.Trace]
    axis: style.Trace
    notes: list[style.Trace]
    heights: np.ndarray | None = None  # of its dot, at each tax


def proof_chart(
    envelope: Envelope,
    labels: Sequence[str],
    tax: Scale,
    taxes: Sequence[float],
    convention: Convention,
    relative_to: int | None = None,
    panels: Sequence[Panel] = ALL_PANELS,
) -> Moving:
    """`labels` name the policies. Lines that are nearly parallel show `relative_to` one of them."""
    ends = [taxes[0], taxes[-1]]
    edges = np.clip([ends[0], *envelope.solution.taxes, ends[1]], ends[0], ends[1])
    is_alone = len(panels) == 1
    drawings = {
        "lines": _lines(envelope, labels, taxes, edges, convention, relative_to),
        "time": _passive_time(envelope, taxes, edges, is_relative=relative_to is not None),
        "states": _actions(envelope, edges, has_words=is_alone),
    }
    traces = []
    notes = []
    axes = {}
    heights = []
    domains = _DOMAINS[len(panels)]
    for number, (panel, domain) in enumerate(zip(panels, domains, strict=True), 1):
        drawing = drawings[panel]
        name = f"y{number + 1}"
        has_legend = panel == "states" and not is_alone
        traces += [trace | {"yaxis": name, "showlegend": has_legend} for trace in drawing.traces]
        notes += [note | {"yref": name} for note in drawing.notes]
        notes.append(
            _panel_title(drawing.title if is_alone else f"{number}. {drawing.title}", domain)
        )
        axes[f"yaxis{number + 1}"] = drawing.axis | {"domain": domain, "anchor": "x"}
        if drawing.heights is not None:
            heights.append(_on_panel(drawing.heights, drawing.axis["range"], domain))

    places = [[each, each] for each in taxes]
    marker = style.curve(
        f"Your {convention.price}", places[tax.start], [0, domains[0][1]], style.YOURS
    )
    yours = [marker]
    moves = [Move(tax, 0, "x", places)]
    if heights:
        across = [[each] * len(heights) for each in taxes]
        up = [short(row) for row in np.transpose(heights)]
        yours.append(style.dots("Best policy", across[tax.start], up[tax.start], style.YOURS, 14))
        moves += [Move(tax, 1, "x", across), Move(tax, 1, "y", up)]
    traces = [*(trace | {"showlegend": False} for trace in yours), *traces]
    figure = style.figure(
        [trace | {"hoverinfo": "skip"} for trace in traces],
        style.axis(convention.axis, range=ends, fixedrange=True),
        {"range": [0, 1], "visible": False, "fixedrange": True},
        _HEIGHTS[len(panels)],
        annotations=notes,
        legend={"orientation": "h", "x": 1, "xanchor": "right", "y": 1.01, "yanchor": "bottom"},
        **axes,
    )
    return Moving(figure, moves)


def _lines(
    envelope: Envelope,
    labels: Sequence[str],
    taxes: Sequence[float],
    edges: np.ndarray,
    convention: Convention,
    relative_to: int | None,
) -> _Drawing:
    costs = envelope.costs
    slopes = envelope.passive_times
    title = f"{convention.amount.capitalize()} of each policy"
    if relative_to is not None:
        costs = costs - costs[relative_to]
        slopes = slopes - slopes[relative_to]
        title = f"Cost relative to policy {labels[relative_to]}"

    def best(at: Any) -> np.ndarray:
        policies = envelope.best_at(at)
        return costs[policies] + slopes[policies] * np.asarray(at)

    corners = best(edges)
    shown = _with_margins(corners, 0.2)
    if relative_to is not None:  # the last policy is never passive, and would flatten the others
        shown = _with_margins(corners[:-1], 0.45)
    ends = edges[[0, -1]]
    each_line = [(ends, cost + slope * ends) for cost, slope in zip(costs, slopes, strict=True)]
    traces = [
        style.curve("Policies", *style.joined(each_line), style.NEUTRAL, 1.6),
        style.curve("Envelope", edges, corners, style.ACTIVE, 5),
    ]
    notes = _policy_labels(labels, edges, corners, shown, convention)
    return _Drawing(title, traces, _panel_axis(shown, nticks=4), notes, best(taxes))


def _passive_time(
    envelope: Envelope, taxes: Sequence[float], edges: np.ndarray, *, is_relative: bool
) -> _Drawing:
    times = envelope.passive_times
    shown = _with_margins(times[:-1], 0.3) if is_relative else _with_margins(times, 0.1)
    is_in_view = np.repeat(np.diff(edges) > 0, 2)
    steps = np.repeat(edges, 2)[1:-1][is_in_view], np.repeat(times, 2)[is_in_view]
    return _Drawing(
        "Passive time T of the best policy",
        [style.curve("Passive time", *steps, style.ACTIVE, 4)],
        _panel_axis(shown, nticks=4),
        [],
        times[envelope.best_at(taxes)],
    )


def _actions(envelope: Envelope, edges: np.ndarray, *, has_words: bool) -> _Drawing:
    outlines: dict[str, list[Any]] = {"Passive": [], "Active": [], "Turned back": []}
    notes = []
    for state, is_passive in enumerate(envelope.solution.passive.T):
        low = state - _HALF_BAR
        high = state + _HALF_BAR
        for first, last in (*runs_of(is_passive), *runs_of(~is_passive)):
            kind = word = "Passive" if is_passive[first] else "Active"
            if first and is_passive[first] == is_passive[0]:
                kind, word = "Turned back", f"<b>{word}<br>again</b>"
            left = edges[first]
            right = edges[last + 1]
            outlines[kind].append(([left, right, right, left], [low, low, high, high]))
            if has_words and right - left >= _NARROWEST_WORDED * np.ptp(edges):
                notes.append(style.note(word, (left + right) / 2, state))
    # Words must show on each of them, on a light page and on a dark one.
    colours = (
        style.translucent(style.PASSIVE, 0.3),
        style.translucent(style.ACTIVE, 0.7),
        style.translucent(style.MARK, 0.8),
    )
    traces = [
        style.area(kind, *style.joined(pieces), colour)
        for (kind, pieces), colour in zip(outlines.items(), colours, strict=True)
        if pieces
    ]
    return _Drawing("Best action in each state", traces, _state_axis(envelope.names), notes)


def _with_margins(values: np.ndarray, share: float) -> list[float]:
    margin = share * (np.ptp(values) or 1)
    return [values.min() - margin, values.max() + margin]


def _on_panel(values: np.ndarray, shown: list[float], panel: Span) -> np.ndarray:
    """Heights on the first axis. A value outside its panel has none."""
    return np.interp(values, shown, panel, left=np.nan, right=np.nan)


def _panel_title(text: str, panel: Span) -> style.Trace:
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
        style.note(label, middles[at], heights[at], xshift=8, yshift=-21 * convention.sign)
        for at, label in enumerate(style.texts(labels))
        if is_wide[at]
    ]


def _panel_axis(shown: list[float], **options: Any) -> style.Trace:
    return style.axis("", range=shown, fixedrange=True, **options)


def _state_axis(names: Sequence[str]) -> style.Trace:
    labelled = np.unique(np.linspace(0, len(names) - 1, _MOST_STATE_LABELS).round()).astype(int)
    texts = style.texts([names[state] for state in labelled])
    return _panel_axis([-0.5, len(names) - 0.5], tickvals=labelled, ticktext=texts, showgrid=False)
