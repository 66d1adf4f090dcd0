"""Each user's index against queue length, and whom it picks."""

from collections.abc import Sequence

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.base.checks import InputError
from beamlib.index.methods import METHODS, PAPER_CONVERGED, Index, method_curves
from beamlib.model.user import is_bursty
from beamlib.plots.index_curve_range import usual_reach
from beamlib.plots.index_curves import index_chart
from beamlib.text.markdown import plain
from beamlib.text.result_tables import index_table
from beamlib.ui.channel.save_and_download import download
from beamlib.ui.controls.choices import choice
from beamlib.ui.controls.run_settings import METHOD_HELP, discount_slider, method_picker
from beamlib.ui.controls.text_box.text_box import page_text_box
from beamlib.ui.controls.user_picker import highlighted_user, user_picker
from beamlib.ui.frame.page import page
from beamlib.ui.results.beam_table import marks_of, show_allocation
from beamlib.ui.results.charts import chart
from beamlib.ui.results.tables import spreadsheet
from beamlib.ui.results.tuned import tuned_view
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import OF_THE_SCENARIO, Workspace
from beamlib.views.index_shape import agreement_sentence, turning_sentence
from beamlib.views.indexability_sentences import indexability_sentence
from beamlib.views.who_is_served import allocate, example_queues, parse_queues

VIEWS = ("Compare users", "Compare methods", "Whittle and Tuned")
LEAD = (
    "Each user has an index λ for each queue length. The index is smaller when a beam would save "
    "more cost. The beams go to the users with the **smallest** indices."
)

Marks = dict[str, tuple[int, bool]]  # by user: the queue length, and whether it gets a beam


def controls(work: Workspace, method_name: str) -> tuple[str, list[str]]:
    """The view, and the users chosen, if any."""
    chosen = []
    view, who, method, discount = st.columns([2.3, 1.1, 0.9, 1], gap="medium")
    with view:
        shown = choice(
            st.segmented_control,
            "Show",
            VIEWS[0],
            key="curves-view",
            link="show",
            options=VIEWS,
            required=True,
            help=METHOD_HELP,
        )
    by_method = shown == "Compare methods"
    with who:
        if by_method:
            user_picker(work)
        else:
            chosen = choice(
                st.multiselect,
                "Users",
                [],
                key="curves-users",
                options=work.scenario.labels,
                placeholder="All users",
                help="Choose the users whose curves are drawn. If you choose no user, all the "
                "curves are drawn.",
            )
    if shown == VIEWS[2]:  # Tuned has no options
        return shown, chosen
    with method:
        method_picker(work, "curves")
    with discount:
        discount_slider(work, "curves", disabled=method_name == "paper" and not by_method)
    return shown, chosen


def beams_view(work: Workspace) -> Marks | None:
    """Who is served at the typed queues. None if they cannot be read."""
    scenario = work.scenario
    st.subheader("Who gets the beams?", anchor=False)
    typed = page_text_box(
        work,
        "Queue lengths, one per user",
        ", ".join(map(str, example_queues(scenario))),
        key=f"{OF_THE_SCENARIO}queues of {len(scenario.labels)}",
        link="queues",
        help="Type one whole number for each user, in the order of the table of users. Separate "
        "the numbers with commas or spaces.",
    )
    try:
        allocation = allocate(scenario, work.settings, parse_queues(typed, scenario))
    except InputError as error:
        st.error(plain(str(error)))
        return None
    show_allocation(allocation)
    return marks_of(allocation)


def indexability_notice(labels: Sequence[str], indices: list[Index]) -> None:
    sentence = plain(indexability_sentence(labels, indices))
    verdicts = {index.indexable for index in indices}
    if False in verdicts:
        st.warning(sentence)
    elif None in verdicts:
        st.info(sentence)
    else:
        st.success(sentence)


def opening_reach(work: Workspace, indices: list[Index], marks: Marks | None) -> int:
    """How far the curves go at first: the usual queues, and past every turn and typed queue."""
    lengths = [length for index in indices for length in index.turns]
    if marks:
        lengths += [int(length) for length, _ in marks.values()]
    return max([usual_reach(work.scenario), *(length + 1 for length in lengths)])


def whole_buffer_switch(is_whole_already: bool) -> bool:
    return choice(
        st.toggle,
        "Whole buffer",
        False,
        key="curves-whole",
        link="whole",
        disabled=is_whole_already,
        help="When this switch is on, the chart shows every queue length up to the buffer size. "
        "When the switch is off, the chart shows only the queue lengths that are usual at this "
        "load. If the base station is overloaded, the chart always shows every queue length.",
    )


def methods_view(work: Workspace, upto: int | None, subject: object) -> dict[str, Index]:
    """One user's index by each method. Returns the curves drawn."""
    user = work.scenario.users[work.focus]
    curves = method_curves(user, work.scenario.buffer, work.settings.index_options)
    exact, unbounded = (curves.get(METHODS[method]) for method in ("exact", "unbounded"))
    agreement = agreement_sentence(exact, unbounded) if exact and unbounded else ""
    drawn = choice(
        st.pills,
        "Methods",
        list(curves),
        key=f"curves-methods {' '.join(curves)}",
        options=list(curves),
        selection_mode="multi",
        label_visibility="collapsed",
    )
    curves = {name: curves[name] for name in drawn or curves}
    figure = index_chart(curves, log=PAPER_CONVERGED in curves, upto=upto, height=380)
    chart(figure, "curves", subject)
    if is_bursty(user):
        st.caption(
            f"{plain(work.scenario.labels[work.focus])} has batches or blockage. Only the Exact "
            "method can compute the index of such a user."
        )
    else:
        st.caption(
            f"{agreement} The paper's iteration converges to a value that is often huge. To see "
            "the other curves better, hide the paper's curve with its button above the chart."
        )
    return curves


def users_view(
    work: Workspace,
    indices: list[Index],
    chosen: list[str],
    marks: Marks | None,
    focus: int | None,
    upto: int | None,
    subject: object,
) -> dict[str, Index]:
    """The chosen users' indices, or everyone's. Returns the curves drawn."""
    labels = work.scenario.labels
    options = work.settings.index_options
    rows = [row for row, label in enumerate(labels) if label in chosen or not chosen]
    curves = {labels[row]: indices[row] for row in rows}
    log = options.method == "paper" and options.iterations is None
    lit = None if focus is None else labels[focus]
    figure = index_chart(
        curves, log=log, colours=rows, marks=marks, upto=upto, focus=lit, height=410
    )
    chart(figure, "curves", subject)
    caption = (
        "The dots mark the queue lengths that you typed. A filled dot means that the user gets a "
        "beam. Drag to zoom in, and double-click to zoom out."
    )
    # With batches or blockage, the buffer is not the only cause of a turn.
    simple = {labels[row]: indices[row] for row in rows if not is_bursty(work.scenario.users[row])}
    if options.method == "exact":
        caption += f" {plain(turning_sentence(simple))}"
    if any(user.blocked_share for user in work.scenario.users):
        caption += (
            " The curves show each user's index while its link is not blocked. A user whose link "
            "is blocked gets no beam."
        )
    st.caption(caption)
    return curves


def whittle_view(work: Workspace, chosen: list[str], *, by_method: bool) -> None:
    options = work.settings.index_options
    picture, beams = st.columns([1.25, 1], gap="medium")
    with picture:
        indices = jobs.indices(work.scenario, options)
    with beams:
        marks = beams_view(work)
        indexability_notice(work.scenario.labels, indices)
    reach = opening_reach(work, indices, marks)
    with picture:
        with st.container(horizontal=True, vertical_alignment="bottom"):
            focus = None if by_method or chosen else highlighted_user(work)
            whole = whole_buffer_switch(reach >= work.scenario.buffer)
        upto = None if whole else reach
        subject = (by_method, whole)  # a zoom is kept until one of these changes
        if by_method:
            curves = methods_view(work, upto, subject)
        else:
            curves = users_view(work, indices, chosen, marks, focus, upto, subject)
        download(
            "These curves as CSV",
            lambda: spreadsheet(index_table(curves)),
            "indices.csv",
            type="tertiary",
        )


with page("Index curves", "Index curves", LEAD) as work:
    view, chosen = controls(work, work.settings.method)
    if view == VIEWS[2]:
        tuned_view(work, chosen)
    else:
        whittle_view(work, chosen, by_method=view == VIEWS[1])
