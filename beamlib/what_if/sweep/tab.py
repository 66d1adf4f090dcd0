"""A sweep of one value."""

import time
from collections.abc import Sequence
from contextlib import suppress
from typing import Any

import streamlit as st

from beamlib.base.checks import InputError, Progress
from beamlib.plots import style
from beamlib.plots.sweeps import relative_sweep_chart, scale_chart, sweep_chart
from beamlib.simulation.many import Case
from beamlib.simulation.metrics import METRICS, metrics_for
from beamlib.simulation.result import Result
from beamlib.studies.axes import AXES, idle_axis_notices, spaced, usual_count, usual_range
from beamlib.studies.sweeps import (
    Point,
    below_relaxation_sentence,
    plan,
    results,
    summaries,
    summary_with_verdicts,
)
from beamlib.text.markdown import plain
from beamlib.text.number_parsing import number_text
from beamlib.text.result_tables import readable
from beamlib.ui.controls.choices import choice
from beamlib.ui.controls.run_settings import switch_for
from beamlib.ui.controls.text_box.text_box import page_number_box, page_text_box
from beamlib.ui.controls.user_picker import user_picker
from beamlib.ui.results.charts import chart
from beamlib.ui.results.tables import result_table
from beamlib.ui.results.warnings import long_run_notice
from beamlib.ui.session.number_box_limits import NumberField
from beamlib.ui.session.workspace import OF_THE_SCENARIO, Workspace
from beamlib.ui.streamlit_internals.place import Place
from beamlib.ui.streamlit_internals.presence import unless_ended
from beamlib.what_if.controls import AXIS_CHOICES, field_picker, long_study, pick, read_ends
from beamlib.what_if.sweep.sentences import lead_sentence, sweep_sentence

SHOWN = ("cost", "delay", "active_beams", "drop_rate", "on_time")
LINKS = ("vary", "field", "from", "to", "points", "relative")  # its parameters in the address
_USUAL_POINTS = 9
_LARGE_CHARTS = ("cost", "delay")
_REDRAW_SECONDS = 0.4  # the browser cannot redraw as fast as small points finish


def sweep_view(work: Workspace) -> None:
    with st.container(horizontal=True, vertical_alignment="bottom"):
        over, is_of_one_user, points = _sweep_controls(work)
        relative = "whittle" in work.settings.policies and choice(
            st.toggle,
            "Relative",
            False,
            key="sweep-relative",
            link="relative",
            help="Show by how many percent each scheduler differs from Whittle.",
        )
    values = [point.value for point in points]
    whose = work.scenario.labels[work.focus] if is_of_one_user else ""
    status = st.empty()
    words = st.container(gap="xsmall")
    shown = [metric for metric in SHOWN if metric in metrics_for(work.scenario)]
    places = [Place(column) for _ in shown[::2] for column in st.columns(2)]

    def draw(finished: Sequence[Result]) -> None:
        table = summaries(points, finished)
        for place, metric in zip(places, shown, strict=False):
            if metric not in table:
                continue  # no user so far has a budget
            is_large = metric in _LARGE_CHARTS
            height = 440 if is_large else 280
            look: dict[str, Any] = {"values": values, "legend": is_large, "height": height}
            if over == "copies" and metric == "cost" and not relative:
                figure = scale_chart(points, finished, height=height)
            elif relative and not METRICS[metric].is_share:
                figure = relative_sweep_chart(points, finished, over, metric, **look)
            else:
                figure = sweep_chart(table, over, metric, **look)
            if whose:
                figure.update_xaxes(title_text=f"{style.texts([whose])[0]}: {AXES[over]}")
            with place.anew():
                chart(figure, f"sweep-{metric}-{len(finished)}", ("sweep", metric))

    def compute(progress: Progress) -> list[Result]:
        finished: list[Result] = []
        drawn_at = time.monotonic()
        for result in results(points, progress):
            finished.append(result)
            if len(finished) < len(points) and time.monotonic() - drawn_at > _REDRAW_SECONDS:
                with unless_ended():
                    draw(finished)
                drawn_at = time.monotonic()
        return finished

    cases = [Case(point.scenario, point.settings) for point in points]
    finished = long_study(
        "The sweep", "Sweeping", ("sweep", points), lambda: cases, compute, status
    )
    draw(finished)
    with words:
        winners = plain(sweep_sentence(over, values, finished, whose))
        st.markdown(f"**{winners}** {plain(lead_sentence(over, values, finished, whose))}")
        for notice in idle_axis_notices(Case(work.scenario, work.settings), over, whose or None):
            st.info(plain(notice))
        if over == "beam_cost":
            switch_for(work, "allow_idle", "sweep")
        long_run_notice(work, finished, values)
        if over == "copies" and (below := below_relaxation_sentence(points, finished)):
            st.warning(plain(below))
    with st.expander("The numbers"):
        table = summaries(points, finished)
        saved = summaries(points, finished, summary_with_verdicts)
        if whose:
            saved = saved.assign(user=whose)
        result_table(saved, f"sweep_{over}", shown=readable(table))


def _sweep_controls(work: Workspace) -> tuple[str, bool, tuple[Point, ...]]:
    over, row = _what_to_vary(work)
    return (
        over,
        row is not None,
        plan(work.scenario, work.settings, over, _values_to_try(work, over), row),
    )


def _what_to_vary(work: Workspace) -> tuple[str, int | None]:
    """Its name, and the user's row if it belongs to one user."""
    over = pick(
        "Vary",
        AXIS_CHOICES,
        "load",
        "vary",
        "sweep-over",
        width=190,
        help="“Load” multiplies every arrival chance by the same factor. “Number of users” takes "
        "the first rows of the table, and repeats the rows if more users are needed. “Copies of "
        "everything” multiplies the number of users and the number of beams by the same factor.",
    )
    row = None
    if over == "one":
        user_picker(work, width=150)
        row = work.focus
        over = field_picker("field", "sweep-field")
    return over, row


def _values_to_try(work: Workspace, over: str) -> Sequence[float]:
    def end_box(label: str, usual: float) -> str:
        return page_text_box(
            work,
            label,
            number_text(usual),
            key=f"{OF_THE_SCENARIO}sweep-{label}-{over}",
            link=label.lower(),
            width=90,
            help="The sweep tries values between From and To. The suggested range is based on your "
            "scenario.",
        )

    usual_first, usual_last = usual_range(work.scenario, over, work.focus)
    first_text = end_box("From", usual_first)
    last_text = end_box("To", usual_last)
    points = _USUAL_POINTS
    with suppress(InputError):  # said below, once every box is drawn
        points = usual_count(over, *read_ends(over, first_text, last_text), points)
    count = page_number_box(
        work,
        NumberField("Points", 2, 50),
        points,
        key="sweep-points",
        link="points",
        width=130,
        help="Choose how many values the sweep tries.",
    )
    return spaced(over, *read_ends(over, first_text, last_text), count)
