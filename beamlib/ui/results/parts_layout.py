"""Lays the lesson's parts out on a Streamlit page. Other pages use those that follow a slider."""

from collections.abc import Callable
from typing import assert_never

import pandas as pd
import plotly.graph_objects as go
import streamlit as st

from beamlib.ui.channel.mount import mount
from beamlib.ui.results.charts import chart
from beamlib.ui.session.address import scenario_link
from beamlib.views.parts import (
    Chart,
    ChartFrames,
    Columns,
    Link,
    MovingChart,
    MovingWords,
    Part,
    Question,
    Slider,
    Table,
    Text,
)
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
}


def show(*parts: Part) -> None:
    for part in parts:
        _show_part(part)


def _show_part(part: Part) -> None:
    match part:
        case Text(markdown, kind):
            _TEXT_KINDS[kind](markdown)
        case Chart(key, figure):
            chart(figure, key)
        case Table(header, rows):
            st.dataframe(pd.DataFrame(rows, columns=list(header)), hide_index=True)
        case Slider():
            mount(SLIDER, slider_data(part), f"scrubber-{part.scale.name}")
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
            for place, parts in zip(st.columns(widths or len(columns)), columns, strict=True):
                with place.container(gap="xxsmall"):
                    show(*parts)
        case Question():
            _show_question(part)
        case _:
            assert_never(part)


def _show_question(part: Question) -> None:
    step = st.session_state.workspace.moment.get("step")
    with st.container(border=True, gap="xsmall"):
        show(part.question)
        # The key folds the answer away again on the next step.
        with st.expander("Show the answer", key=f"answer-{step}"):
            show(part.answer)
