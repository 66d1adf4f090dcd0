"""Lays the lesson's parts out as HTML: live for the screen, or standing still for paper."""

from collections.abc import Iterable, Mapping, Sequence
from html import escape
from typing import Any, assert_never
from urllib.parse import urlencode

import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.text.markdown import markdown_html
from beamlib.views.parts import (
    Chart,
    ChartFrames,
    Columns,
    Folded,
    Idea,
    Interactive,
    Link,
    MovingChart,
    MovingWords,
    Part,
    Question,
    Slider,
    Table,
    Text,
    for_a_reader,
)
from beamlib.views.questions import question_on_paper, question_on_screen
from beamlib.views.slider.frames import html_table, plain_figure
from beamlib.views.slider_data import backdrop_and_overlay, frames_data, slider_data, words_data


def link_html(
    label: str, query: Mapping[str, object], *, is_current: bool = False, kind: str = ""
) -> str:
    current = ' aria-current="page"' if is_current else ""
    return f'<a class="{kind}" href="#{escape(urlencode(query))}"{current}>{escape(label)}</a>'


def side_by_side(columns: Iterable[str], widths: Iterable[float]) -> str:
    tracks = " ".join(f"minmax(0, {width}fr)" for width in widths)
    inner = "".join(f"<div>{column}</div>" for column in columns)
    return f'<div class="columns" style="--tracks: {tracks}">{inner}</div>'


def boxed_table(header: Sequence[str], rows: Sequence[Sequence[str]], kind: str = "") -> str:
    """It scrolls by itself where the screen is too narrow. The cells are HTML already."""
    return f'<div class="table {kind}" tabindex="0">{html_table(header, rows)}</div>'


class Layout:
    """Gives HTML, and collects what `lesson.js` then draws and mounts in it."""

    def __init__(self) -> None:
        self.figures: dict[str, Any] = {}
        self.mounts: list[dict[str, Any]] = []

    def html(self, *parts: Part) -> str:
        return "".join(map(self._part, parts))

    def module(self, name: str, data: Any) -> str:
        self.mounts.append({"module": name, "data": data})
        return f'<div data-mount="{len(self.mounts) - 1}"></div>'

    def chart(self, key: str, figure: dict[str, Any]) -> str:
        self.figures[key] = figure
        height = figure["layout"]["height"]  # held from the start, so that nothing jumps
        return f'<div class="chart" data-chart="{key}" style="height: {height}px"></div>'

    def _part(self, part: Part) -> str:
        match part:
            case Text(title, "section"):
                return f"<h3>{escape(title)}</h3>"
            case Text(markdown, kind):
                return f'<div class="{kind}">{markdown_html(markdown)}</div>'
            case Chart(key, figure):
                return self.chart(key, plain_figure(figure))
            case Table(header, rows):
                cells = [list(map(escape, row)) for row in rows]
                return boxed_table(list(map(escape, header)), cells, "long")
            case Columns(columns, widths):
                inner = [self.html(*column) for column in columns]
                return side_by_side(inner, widths or [1] * len(columns))
            case Idea(key):
                return f'<div class="idea-{key}">{self.html(*for_a_reader(part))}</div>'
            case _:
                return self._interactive(part)

    def _interactive(self, part: Interactive) -> str:
        match part:
            case Slider():
                return self.module("slider", slider_data(part))
            case MovingWords():
                return self.module("slider", words_data(part))
            case MovingChart():
                backdrop, overlay = backdrop_and_overlay(part)
                return self.chart(part.key, plain_figure(backdrop)) + self.module("slider", overlay)
            case ChartFrames():
                data = frames_data(part)
                first = data["figures"]["values"][part.scale.start]
                return self.chart(part.key, first) + self.module("slider", data)
            case Link(label, page, query):
                return f"<p>{link_html(label, {'page': page, **query})}</p>"
            case Folded(title, parts, opened_by):
                inside = f"<summary>{escape(title)}</summary>{self.html(*parts)}"
                return f'<details class="fold" data-opened-by="{opened_by}">{inside}</details>'
            case Question():
                return self._interactive(question_on_screen(part))
            case _:
                assert_never(part)


class PaperLayout(Layout):
    """Sliders stand at their start, folds are open, and the answers are kept for the end."""

    def __init__(self) -> None:
        super().__init__()
        self.answers: list[str] = []

    def chart(self, key: str, figure: dict[str, Any]) -> str:
        return super().chart(f"paper-{len(self.figures)}", figure)  # steps reuse their keys

    def _interactive(self, part: Interactive) -> str:
        match part:
            case Slider(scale, label):
                return f'<p class="setting">{escape(label)}: <b>{scale.texts[scale.start]}</b></p>'
            case MovingWords(_, frames, scales):
                frame: Any = frames
                for scale in scales:
                    frame = frame[scale.start]
                return f'<div class="scrubbed">{frame}</div>'
            case MovingChart(key, picture):
                figure = go.Figure(picture.figure)
                for line in (move for move in picture.moves if move.trace is None):
                    tax = line.frames[line.scale.start]
                    figure.add_shape(style.rule("Your tax", y=tax, colour="#000000"))
                return self.chart(key, plain_figure(figure))
            case ChartFrames(key, frames, scale):
                return self.chart(key, frames[scale.start])
            case Link():
                return ""
            case Folded(title, parts):
                return f"<h4>{escape(title)}</h4>{self.html(*parts)}"
            case Question():
                asked, answer = question_on_paper(part)
                self.answers.append(answer)
                return asked
            case _:
                assert_never(part)
