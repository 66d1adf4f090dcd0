"""What a screen of the lesson is made of. A host has one way to lay out each kind of part."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import plotly.graph_objects as go

from beamlib.views.slider.frames import Moving, Scale


class Text(NamedTuple):
    markdown: str  # with users' names passed through `plain`
    kind: Literal["text", "caption", "notice", "warning"] = "text"


class Chart(NamedTuple):
    key: str
    figure: go.Figure


class Table(NamedTuple):
    """A long one scrolls."""

    header: Sequence[str]
    rows: Sequence[Sequence[str]]


class Slider(NamedTuple):
    scale: Scale
    label: str
    help: str
    ticks: Sequence[int] = ()  # the positions at which something changes


class MovingWords(NamedTuple):
    """HTML for each position; with two scales, a list of them for each position of the first."""

    key: str
    frames: Sequence[Any]  # with users' names escaped
    scales: Sequence[Scale]


class MovingChart(NamedTuple):
    """A figure whose dots, areas or tax line follow sliders."""

    key: str
    picture: Moving


class ChartFrames(NamedTuple):
    """A whole figure for each position of a coarse slider, as `plain_figure` gives it."""

    key: str
    frames: Sequence[dict[str, Any]]
    scale: Scale


class Link(NamedTuple):
    label: str
    page: str  # as the address names it
    query: Mapping[str, str]


class Columns(NamedTuple):
    """Side by side, or on a phone one below the other."""

    columns: Sequence[Sequence["Part"]]
    widths: Sequence[float] = ()  # equal, unless given


class Question(NamedTuple):
    question: Text | MovingWords
    answer: Text | MovingWords


Interactive = Slider | MovingWords | MovingChart | ChartFrames | Link | Question
Part = Text | Chart | Table | Columns | Interactive


class StepContent(NamedTuple):
    """Words beside a picture."""

    words: Sequence[Part]
    picture: Sequence[Part]


def caption(markdown: str) -> Text:
    return Text(markdown, "caption")


def heading(markdown: str) -> Text:
    return Text(f"**{markdown}**")


def ask(question: str | MovingWords, answer: str | MovingWords) -> Question:
    """Each is Markdown, or words that follow a slider."""
    asked: Text | MovingWords
    if isinstance(question, str):
        asked = Text(f"**Your turn.** {question}")
    else:
        asked = question._replace(frames=[f"<b>Your turn.</b> {each}" for each in question.frames])
    return Question(asked, Text(answer) if isinstance(answer, str) else answer)
