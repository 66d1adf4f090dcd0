"""Who wins where?"""

from collections.abc import Mapping
from functools import partial
from typing import NamedTuple

import streamlit as st

from beamlib.base.checks import InputError, Progress
from beamlib.schedulers.catalogue import name_of
from beamlib.simulation.caveats import marks_explained
from beamlib.simulation.many import Case, Overall
from beamlib.studies.axes import current_value, spaced_through, usual_count, usual_map_range
from beamlib.studies.what_if.grid import (
    Cell,
    Grid,
    filling_in,
    grid_notices,
    grid_table_with_verdicts,
    plan_grid,
)
from beamlib.studies.what_if.study_caveats import fallback_notices
from beamlib.studies.what_if.telling_axis import CANDIDATES, telling_axis
from beamlib.text.markdown import plain
from beamlib.text.number_parsing import number_text
from beamlib.ui.controls.text_box.text_box import page_text_box
from beamlib.ui.controls.user_picker import user_picker
from beamlib.ui.frame.page import before_long_work
from beamlib.ui.results.tables import csv_download
from beamlib.ui.running import jobs
from beamlib.ui.session.clicked_change import change_edit
from beamlib.ui.session.workspace import OF_THE_SCENARIO, Workspace
from beamlib.ui.streamlit_internals.place import Place
from beamlib.ui.streamlit_internals.presence import unless_ended
from beamlib.what_if.controls import (
    AXIS_CHOICES,
    field_picker,
    long_study,
    metric_choices,
    pick,
    policy_picker,
    read_ends,
    require_intervals,
)
from beamlib.what_if.picture.picture import picture, undo_row
from beamlib.what_if.who_wins.map_cells import (
    Look,
    current_cell,
    map_html,
    metric_looks,
    winner_looks,
)
from beamlib.what_if.who_wins.sentences import (
    metric_sentences,
    traffic_sentence,
    where,
    winners_sentences,
)

_STEPS = 10
_END_LABELS = {
    ("x", "from"): "Left",
    ("x", "to"): "Right",
    ("y", "from"): "Bottom",
    ("y", "to"): "Top",
}
_WINNER = "winner"
# A click on a number of copies would multiply the scenario again each time.
_AXES = {over: label for over, label in AXIS_CHOICES.items() if over != "copies"}


class _Axis(NamedTuple):
    over: str
    is_of_one_user: bool
    ends: dict[str, str]  # as typed, by the key of each box


def _usual_up(work: Workspace) -> str:
    """It stays through edits, or a click on a cell could turn the map."""
    kept_as = f"{OF_THE_SCENARIO}usual axis"
    is_chosen = "y" in work.arriving or "map-y" in work.choices
    with st.container(gap=None):  # always one element
        if not is_chosen and kept_as not in work.choices:
            start = Case(work.scenario, work.settings)
            choose = partial(telling_axis, start)
            work.choices[kept_as] = jobs.run("Choosing the axes", choose, 0, ("axis", start))
    return work.choices.get(kept_as, CANDIDATES[0])


def who_wins_view(work: Workspace) -> None:
    usual_up = _usual_up(work)
    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        has_rivals = len(work.settings.policies) > 1
        shows = ({_WINNER: "Lowest cost"} if has_rivals else {}) | metric_choices(work)
        shown = pick("Show", shows, next(iter(shows)), "show", "map-show", width=170)
        policy = "" if shown == _WINNER else name_of(policy_picker(work))
        across = _axis_controls(work, "Across", "x", "load", "arrival", has_picker=False)
        up = _axis_controls(work, "Up", "y", usual_up, "success", has_picker=across.is_of_one_user)
    before_long_work(work)
    if not policy:
        require_intervals(work)
    grid = _grid(work, across, up)
    with st.container(gap="xxsmall"):
        status = st.empty()
        verdict = Place()
        undo_row(work, "Click a cell to give your scenario the values of that cell.")
    place = Place()

    def draw(finished: Mapping[Cell, Overall]) -> Mapping[Cell, Look]:
        looks = (
            metric_looks(grid, finished, policy, shown) if policy else winner_looks(grid, finished)
        )
        html, cells = map_html(grid, looks)
        # The axes are kept, or they would move with the scenario that a click opens.
        ends = across.ends | up.ends
        edits = [change_edit(grid.at(cell), grid.row, where(grid, [cell]), ends) for cell in cells]
        with place.anew():
            picture(html, edits, f"map-{len(finished)}")
        return looks

    def compute(progress: Progress) -> dict[Cell, Overall]:
        verdict.clear()  # it is about the map before
        for finished in filling_in(grid, progress):
            if len(finished) < len(grid.cases):
                with unless_ended():
                    draw(finished)
        return finished

    key = ("grid", grid.start, grid.axes, grid.values, grid.row)
    finished = long_study("The map", "Filling in", key, grid.cases.values, compute, status)
    looks = draw(finished)
    answer, *details = (
        metric_sentences(grid, finished, policy, shown)
        if policy
        else winners_sentences(grid, finished)
    )
    details.append(traffic_sentence(grid, current_cell(grid)))
    verdict.anew().markdown(f"**{plain(answer)}** {plain(' '.join(details))}")
    with st.container(gap="xxsmall"):
        for notice in grid_notices(grid):
            st.info(plain(notice))
        aid = _reading_aid(grid, finished, is_of_winners=not policy)
        aid += marks_explained({look.doubt for look in looks.values()}, "cells")
        st.caption(plain(" ".join(aid)))
        csv_download(
            lambda: grid_table_with_verdicts(grid, finished),
            "map",
            "Every cell and measure as CSV",
            type="tertiary",
        )


def _axis_controls(
    work: Workspace, label: str, name: str, default: str, usual_field: str, *, has_picker: bool
) -> _Axis:
    """`name` starts its parameters in the address."""
    over = pick(label, _AXES, default, name, f"map-{name}", width=180)
    is_of_one_user = over == "one"
    if is_of_one_user:
        if not has_picker:
            user_picker(work, width=150)
        over = field_picker(f"{name}field", f"map-{name}-field", usual_field)
    ends = {}
    for end, usual in zip(
        ("from", "to"), usual_map_range(work.scenario, over, work.focus), strict=True
    ):
        key = f"{OF_THE_SCENARIO}map-{name}-{end}-{over}"
        ends[key] = page_text_box(
            work, _END_LABELS[name, end], number_text(usual), key=key, link=f"{name}{end}", width=85
        )
    return _Axis(over, is_of_one_user, ends)


def _grid(work: Workspace, across: _Axis, up: _Axis) -> Grid:
    axes = (across, up)
    row = work.focus if any(axis.is_of_one_user for axis in axes) else None
    if row is not None and any(
        axis.over == "drop_cost" and not axis.is_of_one_user for axis in axes
    ):
        raise InputError(
            "One axis varies a single user, so the other axis cannot vary the drop cost of "
            "everyone. Choose that user's drop cost instead."
        )
    start = Case(work.scenario, work.settings)
    values = []
    for axis in axes:
        ends = read_ends(axis.over, *axis.ends.values())
        steps = usual_count(axis.over, *ends, _STEPS)
        values.append(spaced_through(axis.over, *ends, steps, current_value(start, axis.over, row)))
    return plan_grid(start, [axis.over for axis in axes], values, row)


def _reading_aid(grid: Grid, finished: Mapping[Cell, Overall], *, is_of_winners: bool) -> list[str]:
    sentences = [
        "The cell with a frame around it is your current scenario."
        if current_cell(grid)
        else "Your scenario is not on this map."
    ]
    if is_of_winners:
        sentences.append(
            "“=” means a statistical tie. “Or” and “one of” mean that more runs are needed to find "
            "the scheduler with the lowest cost."
        )
    if grid.refusals:
        sentences.append(
            f"Cells marked “n/a” cannot be simulated. {next(iter(grid.refusals.values()))}"
        )
    return sentences + fallback_notices(finished.values(), "cell")
