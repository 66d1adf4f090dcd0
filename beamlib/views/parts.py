"""What a screen of the lesson is made of. A host has one way to lay out each kind of part."""

from collections.abc import Mapping, Sequence
from typing import Any, Literal, NamedTuple

import plotly.graph_objects as go

from beamlib.views.slider.frames import Moving, Scale


class Text(NamedTuple):
    markdown: str  # with users' names passed through `plain`
    kind: Literal["text", "caption", "notice", "warning", "section"] = "text"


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
    is_pinned: bool = True  # to the foot of a phone's screen, which has room for only one
    key: str = ""  # tells apart sliders that share a scale, and so move together


class MovingWords(NamedTuple):
    """HTML for each position; with two scales, a list of them for each position of the first.

    With no scale, `frames` is the HTML itself.
    """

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


class Folded(NamedTuple):
    """Detail that shows when it is asked for."""

    title: str
    parts: Sequence["Part"]
    opened_by: str = ""  # a parameter of the address


class Guess(NamedTuple):
    text: str
    why_wrong: str = ""  # empty for the right one


class Question(NamedTuple):
    """It shows its answer only when a guess is checked. All its words are Markdown."""

    question: str
    guesses: tuple[Guess, Guess, Guess]
    answer: str
    key: str = "question"


class Idea(NamedTuple):
    """One picture with a short passage. It is also one screen of the presentation."""

    key: str
    title: str  # a sentence that states the idea
    picture: Sequence["Part"]  # with at most one slider
    words: Sequence["Part"]  # about 40 words, or one equation and what its symbols mean
    more: Sequence["Part"] = ()  # for a reader only, after the words
    stops: Sequence[float] = ()  # the slider's value as the screen opens, and after each press


Interactive = Slider | MovingWords | MovingChart | ChartFrames | Link | Folded | Question
Part = Text | Chart | Table | Columns | Idea | Interactive


def caption(markdown: str) -> Text:
    return Text(markdown, "caption")


def heading(markdown: str) -> Text:
    return Text(f"**{markdown}**")


def section(title: str) -> Text:
    return Text(title, "section")


def still(key: str, html: str) -> MovingWords:
    """HTML that follows no slider, such as an equation."""
    return MovingWords(key, html, [])


def beside(picture: Sequence[Part], words: Sequence[Part]) -> Columns:
    """The picture comes first, so that a phone shows it on the first screen."""
    return Columns([picture, words], (1.15, 1))


def for_a_reader(idea: Idea) -> list[Part]:
    words = [*idea.words, *idea.more]
    return [section(idea.title), *([beside(idea.picture, words)] if words else idea.picture)]
