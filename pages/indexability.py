"""An arm that the student edits, with its policy at every tax, or a crowd of its copies."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.model.classic_arms import parameters_of
from beamlib.teaching.arm.classic_stories import PERCENT_ACTIVE, STORIES
from beamlib.teaching.arm.crowd.view import crowd_method, crowd_parts, crowds_table
from beamlib.teaching.arm.editor.typed_arm import LONGEST_CELL, MOST_STATES
from beamlib.teaching.arm.policy_view import Formula, diagrams_and_policy, table_and_curve
from beamlib.teaching.arm.starts import (
    COLUMN_WIDTHS,
    LARGE_COLUMN_WIDTHS,
    STARTS,
    TITLE,
    about_the_start,
    lead,
    starting_arm,
)
from beamlib.text.markdown import plain
from beamlib.ui.channel.buttons import button
from beamlib.ui.controls.binding import bound
from beamlib.ui.controls.choices import choice
from beamlib.ui.controls.grid.arm_grid import arm_grids
from beamlib.ui.controls.scenario_editor import undo_and_redo
from beamlib.ui.controls.text_box.text_box import text_box
from beamlib.ui.controls.user_picker import user_picker
from beamlib.ui.controls.value_slider.value_slider import value_slider
from beamlib.ui.frame.page import page
from beamlib.ui.results.parts_layout import show
from beamlib.ui.results.tables import csv_download
from beamlib.ui.running import jobs
from beamlib.ui.session.address import publish
from beamlib.ui.session.arm_address import publish_arm, read_arm
from beamlib.ui.session.edited_arm import Bench
from beamlib.ui.session.workspace import Workspace
from beamlib.views.glossary import TERMS


def choose(bench: Bench, work: Workspace) -> bool:
    """The row of controls. Returns whether a crowd is wanted."""

    def begin(name: str | None) -> None:
        if name:
            bench.begin(name, starting_arm(name, jobs.lesson_context(work)))

    with st.container(horizontal=True, vertical_alignment="bottom", gap="xsmall"):
        picker = st.container(width=250)
        if "queue" in (bench.start, work.arriving.get("arm")):
            user_picker(work, width=150)
        read_arm(bench, jobs.lesson_context(work))
        publish_arm(bench)
        with picker:
            bound(
                st.selectbox,
                "Start from",
                bench.start,
                begin,
                "arm-start",
                options=list(STARTS),
                format_func=STARTS.get,
                placeholder="Your own arm",
            )
        if bench.arm.fits_the_editor or bench.start is None:
            bound(
                st.selectbox,
                "States",
                bench.draft.states,
                lambda n: bench.edit(bench.draft._replace(states=n)),
                "arm-states",
                options=range(2, MOST_STATES + 1),
                width=80,
            )
        text_box(
            "Discount",
            bench.draft.discount,
            {"to": "discount", "name": "arm"},
            "arm-discount",
            help=TERMS["Discount"],
            width=90,
            longest=LONGEST_CELL,
        )
        undo_and_redo(bench, "the arm")
        if bench.start is None and (bench.draft.uneven() & (bench.draft.sums() > 0)).any():
            button(
                "Rescale the marked rows",
                lambda: bench.edit(bench.draft.rescaled()),
                type="primary",
            )
        st.space("stretch")
        bound(
            st.toggle,
            "Rewards",
            bench.draft.has_rewards,
            bench.show_rewards,
            "arm-rewards",
            help="Shows the arm as most books do, with rewards instead of costs. A passive arm "
            "then receives a payment, called a subsidy, instead of paying a tax. The arm with "
            "the largest index is served first. This switch changes the sign of the numbers "
            "in the last column, so turn it on before you type rewards from a book.",
        )
        return choice(st.toggle, "Run many copies", False, key="arm-crowd", link="crowd")


def introduce(bench: Bench, work: Workspace) -> None:
    about = about_the_start(bench.start, bench.arm, jobs.lesson_context(work))
    if bench.start not in STORIES:
        show(*about)
        return
    knobs = STORIES[bench.start].knobs
    values = parameters_of(bench.start, bench.step.parameters)
    story, *places = st.columns([5 - len(knobs)] + [1.15] * len(knobs), gap="small")
    with story.container(gap=None):
        show(*about)
    for place, (name, knob) in zip(places, knobs.items(), strict=True):
        with place:
            value_slider(knob, values[name], {"to": "knob", "name": name}, f"{bench.start}-{name}")


def tables_and_mistakes(bench: Bench, *, has_tables: bool) -> None:
    if has_tables:
        arm_grids(bench)
    if bench.paste_notice:
        st.info(plain(bench.paste_notice), icon=":material/content_paste:")
    if bench.problem:
        pictures = (
            "The pictures show the **last valid arm**."
            if bench.has_pictures
            else "The pictures will appear when the arm is valid."
        )
        st.error(f"{plain(bench.problem)} {pictures}")


def one_arm(bench: Bench, *, has_tables: bool) -> None:
    valid = bench.valid_step
    convention = bench.draft.convention
    formula = Formula.of(valid.start, valid.parameters, bench.arm)
    fits = bench.arm.fits_the_editor
    left, *right = st.columns(COLUMN_WIDTHS if fits or has_tables else LARGE_COLUMN_WIDTHS)
    with left.container(gap="xsmall"):
        tables_and_mistakes(bench, has_tables=has_tables)
    if fits:
        parts = diagrams_and_policy(bench.arm, formula, convention, jobs.run)
        places = right
    else:
        parts = table_and_curve(bench.arm, str(valid.start), formula, convention, jobs.run)
        places = [left, right[-1]]
    for place, own in zip(places, (parts.left, parts.policy), strict=True):
        with place.container(gap="xxsmall"):
            show(*own)
    show(*parts.proof)


def crowd(bench: Bench, work: Workspace, *, has_tables: bool) -> None:
    convention = bench.draft.convention
    publish("share", bench.percent_active)
    tables, pictures = st.columns([2, 3.6]) if has_tables else (st.container(), st.container())
    with tables.container(gap="xsmall"):
        tables_and_mistakes(bench, has_tables=has_tables)
    with pictures.container(gap="xxsmall"):
        share, size = st.columns(2)
        with share:
            edit = {"to": "share", "name": "share"}
            value_slider(PERCENT_ACTIVE, bench.percent_active, edit, "share", "%")
        seed = work.settings.seed
        parts = crowd_parts(bench.arm, bench.percent_active, convention, jobs.run, seed=seed)
        with size:
            show(parts.slider)
        with st.container(gap="xxsmall"):
            show(*parts.notices)
        show(parts.reading, parts.charts)
    show(crowd_method(convention))
    csv_download(
        crowds_table(parts.crowds),
        "crowd",
        "These results as CSV (in costs)",
        type="tertiary",
    )


with page("Indexability", TITLE) as work:
    bench = work.open_bench()
    with st.container(gap="xsmall"):
        definition = st.container()  # its words follow the switch below it
        wants_crowd = choose(bench, work)
        definition.markdown(lead(bench.draft.convention))
        introduce(bench, work)
    if bench.problem:
        work.page_problems.append(bench.problem)
    has_tables = bench.arm.fits_the_editor or bench.start is None
    if not bench.has_pictures:
        with st.container(width=520):
            tables_and_mistakes(bench, has_tables=True)
    elif wants_crowd:
        crowd(bench, work, has_tables=has_tables)
    else:
        one_arm(bench, has_tables=has_tables)
