"""What all figures share. Text and background colours are left to the page's theme."""

import html
import math
from collections.abc import Iterable, Mapping, Sequence
from typing import Any, NamedTuple

import numpy as np
import plotly.graph_objects as go

from beamlib.base.checks import real_number
from beamlib.schedulers.catalogue import SCHEDULERS, label_of
from beamlib.text.formatting import number, shortened

Trace = dict[str, Any]

NEUTRAL = "#7F8794"
ACTIVE = "#7B61D9"
PASSIVE = "#A6ADB8"
MARK = "#E0453A"
YOURS = "#E69F00"  # what the visitor's slider moves
# Users' colours are kept apart from the schedulers'; markers and dashes back both up.
USER_COLOURS = (
    "#7B61D9", "#E0605A", "#2AA9B8", "#A8912E", "#D264C8",
    "#6B9E3F", "#B5714A", "#6F8FE0", "#C24D7A", "#6E8790",
)  # fmt: skip
# Your own schedulers take those that lie furthest from the built-in ones' first.
OWN_COLOURS = tuple(USER_COLOURS[at] for at in (2, 5, 0, 6, 3, 4, 7, 9, 1, 8))
DASHES = ("solid", "dash", "dot", "dashdot", "7px,3px", "longdashdot", "3px,9px")
SYMBOLS = ("circle", "square", "diamond", "triangle-up", "x", "cross", "star")
CONFIG = {
    "displaylogo": False,
    "showSendToCloud": False,
    "displayModeBar": False,
    "doubleClick": "reset",  # to the chosen scale, never to one that fits all
}
CROWD = len(USER_COLOURS)  # with more users than colours, one is highlighted
FADED = 0.3
_FONT = {"size": 14}
# One curve hides another if it is this close, as a share of the axis, along most of its length.
_TOUCHING = 0.012
_MOST_OF_A_CURVE = 0.6


def texts(names: Sequence[str], longest: int = 26) -> list[str]:
    """Users' words, shortened so that they still differ, and safe from markup.

    Streamlit takes #000001 and its like for a colour, and a notebook takes $ for mathematics.
    """
    escaped = (html.escape(label, quote=False) for label in shortened(names, longest))
    return [label.replace("#", "&#35;").replace("$", "&#36;") for label in escaped]


def translucent(colour: str, opacity: float) -> str:
    red, green, blue = bytes.fromhex(colour[1:])
    return f"rgba({red},{green},{blue},{opacity})"


def policy_looks(names: Iterable[str]) -> dict[str, Trace]:
    """Each scheduler's name, colour, dash and marker. A built-in one looks the same everywhere."""
    names = list(names)
    order = [*SCHEDULERS, *(name for name in names if name not in SCHEDULERS)]
    looks = {}
    for name, label in zip(names, texts([label_of(name) for name in names]), strict=True):
        at = order.index(name)
        spare = OWN_COLOURS[(at - len(SCHEDULERS)) % len(OWN_COLOURS)]
        colour = SCHEDULERS[name].colour if name in SCHEDULERS else spare
        looks[name] = {
            "name": label,
            "legendgroup": label,
            "line": {"color": colour, "width": 2.5, "dash": DASHES[at % len(DASHES)]},
            "marker": {"color": colour, "size": 9, "symbol": SYMBOLS[at % len(SYMBOLS)]},
        }
    return looks


def curve(name: str, x: Any, y: Any, colour: str, width: float = 3, dash: str = "solid") -> Trace:
    line = {"color": colour, "width": width, "dash": dash}
    return {"name": name, "x": x, "y": y, "mode": "lines", "line": line}


def dots(name: str, x: Any, y: Any, colour: str, size: int, symbol: str = "circle") -> Trace:
    marker = {"color": colour, "size": size, "symbol": symbol}
    return {"name": name, "x": x, "y": y, "mode": "markers", "marker": marker}


def labels(x: Any, y: Any, words: Sequence[str]) -> Trace:
    """Words at these places. Unlike a `note`, they can follow a slider."""
    look = {"mode": "text", "textfont": _FONT, "showlegend": False, "hoverinfo": "skip"}
    return {"x": x, "y": y, "text": list(words), **look}


def area(name: str, x: Any, y: Any, colour: str) -> Trace:
    return {"name": name, "x": x, "y": y, "mode": "none", "fill": "toself", "fillcolor": colour}


def joined(pieces: Iterable[tuple[Any, Any]]) -> tuple[list[Any], list[Any]]:
    """The x and the y of several lines or outlines, with a gap after each."""
    x: list[float | None] = []
    y: list[float | None] = []
    for across, up in pieces:
        x += [*map(float, across), None]
        y += [*map(float, up), None]
    return x, y


def bar_outlines(
    places: Iterable[float], heights: Iterable[float], width: float = 0.7, foot: float = 0
) -> tuple[list[Any], list[Any]]:
    """Upright bars as a line or an area, which can follow a slider."""
    corners = np.array([-1, -1, 1, 1, -1]) * width / 2
    return joined(
        (place + corners, foot + round(height, 4) * np.array([0, 1, 1, 0, 0]))
        for place, height in zip(places, heights, strict=True)
    )


def note(text: str, x: float, y: float, **place: Any) -> Trace:
    return {"text": text, "x": x, "y": y, "showarrow": False, **place}


def error_bars(margins: Sequence[float] | np.ndarray, colour: str) -> Trace:
    return {"array": np.asarray(margins), "color": colour, "thickness": 2, "width": 5}


def uncover(traces: Sequence[Trace], heights: Sequence[np.ndarray], span: float = 0) -> None:
    """Turn a curve that later ones lie on into a wider, paler ribbon, so that all can be seen.

    `heights` are as drawn, with NaN for what should not count; `span` is that of the axis.
    """
    if len(traces) > CROWD or len({len(row) for row in heights}) != 1:
        return
    table = np.array(heights, dtype=float)
    known = np.isfinite(table)
    if not known.any():
        return
    table = np.where(known, table / 2, np.nan)  # halved, so that no difference overflows
    near = np.abs(table[:, None] - table) <= _TOUCHING * (span / 2 or np.ptp(table[known]))
    shared = (known[:, None] & known).sum(axis=2)
    covers = np.triu(near.sum(axis=2) > _MOST_OF_A_CURVE * shared, 1)
    # How many curves are stacked on each: it must be wider than them all.
    depths = np.zeros(len(traces), dtype=int)
    for at in reversed(range(len(traces))):
        depths[at] = depths[covers[at]].max(initial=-1) + 1
    for trace, depth in zip(traces, depths.tolist(), strict=True):
        if depth:
            wider = depth * min(5, 12 / depths.max())
            trace["line"] |= {"width": trace["line"]["width"] + wider, "dash": "solid"}
            trace["opacity"] = 0.55
            if "marker" in trace:
                trace["marker"] |= {"size": trace["marker"]["size"] + 1.4 * wider}


class Line(NamedTuple):
    x: np.ndarray
    mean: np.ndarray
    margin: np.ndarray


def lines_with_bands(lines: Mapping[str, Line], y: Trace, mode: str) -> tuple[list[Trace], Trace]:
    """A band and a line for each scheduler, and the axis that holds them."""
    floor = -np.inf
    if y.get("type") == "log":
        # No logarithm reaches zero, so a band that does runs off the foot of the axis.
        _, means, margins = np.concatenate(list(lines.values()), axis=1)
        ends = np.concatenate([means, means - margins, means + margins])
        foot = max(ends[ends > 0].min(), means[means > 0].min() / 10) / 1.3
        y = y | {"range": np.log10([foot, 1.3 * np.nanmax(ends)]).tolist()}
        floor = foot / 10
    traces = []
    for look, (x, mean, margin) in zip(policy_looks(lines).values(), lines.values(), strict=True):
        known = np.isfinite(mean + margin)
        low, high = np.maximum([mean - margin, mean + margin], floor)[:, known]
        band = {
            "x": np.concatenate([x[known], x[known][::-1]]),
            "y": np.concatenate([high, low[::-1]]),
            "mode": "none",
            "fill": "toself",
            "fillcolor": translucent(look["line"]["color"], 0.16),
            "hoverinfo": "skip",
            "showlegend": False,
            "legendgroup": look["legendgroup"],
        }
        traces += [band, look | {"x": x, "y": mean, "mode": mode}]
    heights = [line.mean for line in lines.values()]
    if y.get("type") == "log":
        heights = [np.log10(np.maximum(row, floor)) for row in heights]
    curves = traces[1::2]  # each follows its band
    uncover(curves, heights, np.ptp(y.get("range", 0)))
    return traces, y


def axis(title: str, **options: Any) -> Trace:
    return {
        "title": {"text": title, "font": _FONT, "standoff": 12},
        "tickfont": _FONT,
        "automargin": True,
        "exponentformat": "B",
        "zeroline": False,
    } | options


def linear_axis(title: str) -> Trace:
    return axis(title, tickformat=".3~%") if "(share of" in title else axis(title)


def value_axis(title: str, values: np.ndarray) -> Trace:
    """An axis that turns logarithmic, and says so, when the values span more than 25-fold."""
    if "(share of" in title:
        return linear_axis(title)
    values = values[np.isfinite(values)]
    if not values.size or values.min() <= 0 or values.max() < 25 * values.min():
        return axis(title)
    decades = math.log10(values.max() / values.min())
    title = f"{title[:-1]}, log scale)" if title.endswith(")") else f"{title} (log scale)"
    return axis(title, type="log", dtick=math.ceil(decades / 5))


def rows_axis(traces: Sequence[Trace]) -> Trace:
    """One labelled row for each trace, from the top."""
    rows = list(range(len(traces)))
    names = [trace["name"] for trace in traces]
    return axis("", tickvals=rows, ticktext=names, range=[len(rows) - 0.5, -0.5], fixedrange=True)


def signed_log_axis(title: str, keys: np.ndarray) -> Trace:
    """Ticks at powers of ten for values plotted as asinh, which may lie past 1e308."""
    # Far from zero, asinh(x) is log(x) + log(2). So these are the decades below and above zero.
    ends = [max(0.0, end - math.log(2)) / math.log(10) for end in (-keys.min(), keys.max())]
    stride = math.ceil(max(sum(ends), 1) / 7)  # about seven ticks
    ticks = {0.0: "0"}
    for sign, end in zip((-1, 1), ends, strict=True):
        for power in range(stride, math.ceil(end) + stride, stride):
            size = number(10.0**power, 1) if power <= 4 else f"10<sup>{power}</sup>"
            ticks[sign * (power * math.log(10) + math.log(2))] = ("−" if sign < 0 else "") + size
    return axis(f"{title[:-1]}, log scale)", tickvals=list(ticks), ticktext=list(ticks.values()))


def rule(
    label: str,
    *,
    x: float | None = None,
    y: float | None = None,
    colour: str = NEUTRAL,
    at: str = "end",
) -> Trace:
    """A labelled line across the whole plot."""
    place: Trace
    if x is None:
        place = {"xref": "paper", "x0": 0, "x1": 1, "y0": y, "y1": y}
        anchor = {"yanchor": "bottom", "xanchor": "right" if at == "end" else "left"}
    else:
        place = {"yref": "paper", "y0": 0, "y1": 1, "x0": x, "x1": x}
        anchor = {"xanchor": "left", "yanchor": "top" if at == "end" else "bottom"}
    return place | {
        "type": "line",
        "line": {"color": colour, "width": 2, "dash": "dash"},
        "label": {
            "text": label,
            "textposition": at,
            "textangle": 0,
            "font": {"size": 13},
            **anchor,
        },
    }


def shaded(start: float, end: float) -> Trace:
    """A band behind the plot, from bottom to top."""
    place = {"type": "rect", "x0": start, "x1": end, "yref": "paper", "y0": 0, "y1": 1}
    return place | {"fillcolor": translucent(NEUTRAL, 0.13), "line": {"width": 0}, "layer": "below"}


def thinned(count: int, most: int = 600) -> np.ndarray:
    """At most about `most` positions of a long series, with every one of the first and last few."""
    if count <= most:
        return np.arange(count)
    first = np.arange(most // 6)
    spread = np.linspace(0, count - 1, most // 2).astype(int)
    last = count - 1 - first
    return np.unique([*first, *spread, *last])


def figure(
    traces: Sequence[Trace], x: Trace, y: Trace, height: int = 340, **layout: Any
) -> go.Figure:
    height = round(real_number("height", height, "10 to 1e6 pixels", lambda h: 10 <= h <= 1e6))
    title = y.get("title", {}).get("text", "")
    if 7 * len(title) > height - 90:  # too long for one line, at 7 pixels a character
        y = y | {"title": y["title"] | {"text": title.replace(" (", "<br>(")}}
    base = {
        "xaxis": x,
        "yaxis": y,
        "height": height,
        "font": _FONT,
        "margin": {"l": 8, "r": 16, "t": 12, "b": 8},
        "legend": {
            "orientation": "h",
            "x": 0,
            "y": 1.01,
            "yanchor": "bottom",
            "font": _FONT,
            "tracegroupgap": 0,
        },
        "hoverlabel": {"font": _FONT, "namelength": -1},
    }
    return go.Figure([{"type": "scatter"} | trace for trace in traces], base | layout)
