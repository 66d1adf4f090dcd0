"""Lays a route's screens out, as the data that `presentation.js` is mounted with."""

from html import escape
from pathlib import Path
from typing import Any

import numpy as np

from beamlib.plots.style import CONFIG
from beamlib.teaching.context import Context
from beamlib.teaching.presentation.routes import Screen, screens_of
from beamlib.views.html_layout import Layout
from beamlib.views.parts import Idea, MovingWords, Part, Question, Slider
from beamlib.views.questions import question_for_a_vote

PRESENTATION = Path(__file__).with_name("presentation.js")
_LABEL_SIZE = 17  # pixels of the stage, which is enlarged 1.5 times in a window of 1280 × 720
_THINNEST_LINE = 2.5


def presentation_data(route: str, context: Context) -> dict[str, Any]:
    screens = [_screen_data(screen) for screen in screens_of(route, context)]
    return {"screens": screens, "chartConfig": CONFIG, "startsAtTheStep": route == "full"}


def _screen_data(screen: Screen) -> dict[str, Any]:
    """`stops` has an entry for the opening and for each press: the slider's position, or None."""
    step, subject = screen
    layout = Layout()
    stops: list[int | None]
    if isinstance(subject, Question):
        html = f"<h2>Your turn</h2>{question_for_a_vote(subject)}"
        stops = [None, None]
    else:
        html = _idea_html(subject, layout)
        stops = list(_positions(subject)) or [None]
    drawn = _for_the_back_row(vars(layout))
    return {"step": step, "key": subject.key, "html": html, "stops": stops, **drawn}


def _idea_html(idea: Idea, layout: Layout) -> str:
    sliders = [part for part in idea.picture if isinstance(part, Slider)]
    picture = layout.html(
        *(part for part in idea.picture if not isinstance(part, Slider)), *sliders
    )
    words = f'<div class="words">{layout.html(*idea.words)}</div>' if idea.words else ""
    # An equation needs the whole width.
    kind = "stacked" if any(map(_is_equation, idea.words)) else "beside"
    return (
        f"<h2>{escape(idea.title)}</h2>"
        f'<div class="{kind}"><div class="picture">{picture}</div>{words}</div>'
    )


def _is_equation(part: Part) -> bool:
    return isinstance(part, MovingWords) and 'class="equation"' in str(part.frames)


def _positions(idea: Idea) -> list[int]:
    for part in idea.picture:
        if isinstance(part, Slider):
            values = np.array(part.scale.values)
            return [int(np.abs(values - stop).argmin()) for stop in idea.stops] or [
                part.scale.start
            ]
    return []


def _for_the_back_row(data: Any, name: str = "") -> Any:
    """Each figure in `data` gets larger labels, thicker lines, and its height from the stage."""
    if isinstance(data, list):
        return [_for_the_back_row(each, name) for each in data]
    if not isinstance(data, dict):
        return data
    changed = {key: _for_the_back_row(value, key) for key, value in data.items()}
    if name.endswith("font"):
        changed["size"] = _LABEL_SIZE
    if name == "line" and changed.get("width"):
        changed["width"] = max(changed["width"], _THINNEST_LINE)
    if name == "layout":
        del changed["height"]
    return changed
