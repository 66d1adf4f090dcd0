"""Lays the lesson's parts out on a Streamlit page. Other pages use those that follow a slider."""

from collections.abc import Callable
from functools import partial
from typing import assert_never

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from beamlib.ui.channel.mount import mount
from beamlib.ui.results.charts import chart
from beamlib.ui.session.address import scenario_link, slug
from beamlib.views.parts import (
    Chart,
    ChartFrames,
    Columns,
    Folded,
    Idea,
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
from beamlib.views.questions import question_on_screen
from beamlib.views.slider_data import (
    SLIDER,
    backdrop_and_overlay,
    frames_data,
    slider_data,
    words_data,
)

_TEXT_KINDS: dict[str, Callable[[str], object]] = {
    "text": st.markdown,
    "caption": st.caption,
    "notice": st.info,
    "warning": st.warning,
    "section": partial(st.subheader, anchor=False),
}


def show(*parts: Part) -> None:
    for part in parts:
        _show_part(part)


def _show_part(part: Part) -> None:
    match part:
        case Text(markdown, kind):
            _TEXT_KINDS[kind](markdown)
        case Chart(key, figure):
            chart(go.Figure(figure), key)  # a copy, since visitors may share the part
        case Table(header, rows):
            st.dataframe(pd.DataFrame(rows, columns=list(header)), hide_index=True)
        case Slider():
            mount(SLIDER, slider_data(part), f"scrubber-{part.key or part.scale.name}")
        case MovingWords():
            mount(SLIDER, words_data(part), f"words-{part.key}")
        case MovingChart():
            backdrop, overlay = backdrop_and_overlay(part)
            chart(backdrop, part.key)
            mount(SLIDER, overlay, f"moves-{part.key}")
        case ChartFrames(key, frames, scale):
            chart(go.Figure(frames[scale.start]).update_layout(datarevision=scale.start), key)
            mount(SLIDER, frames_data(part), f"moves-{key}")
        case Link(label, page, query):
            link = scenario_link(st.session_state.workspace) | dict(query)
            st.page_link(
                f"pages/{page}.py",
                label=f"**{label}**",
                icon=":material/arrow_forward:",
                query_params=link,
            )
        case Columns(columns, widths):
            places = st.columns(widths, gap="medium") if widths else st.columns(len(columns))
            for place, parts in zip(places, columns, strict=True):
                with place.container(gap="xxsmall"):
                    show(*parts)
        case Idea(key):
            with st.container(key=f"idea-{key}", gap="xxsmall"):
                show(*for_a_reader(part))
        case Folded():
            _show_folded(part)
        case Question():
            show(question_on_screen(part))
        case _:
            assert_never(part)


def _show_folded(part: Folded) -> None:
    is_open = part.opened_by in st.session_state.workspace.arriving
    with st.expander(part.title, is_open, key=f"fold-{slug(part.title)}"):
        show(*part.parts)
