"""One user alone, under a tax on staying passive."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.index.methods import Index, IndexOptions, whittle_index
from beamlib.model.user import User, is_bursty
from beamlib.solvers.one_queue.best_policy import QueueSolution
from beamlib.teaching.one_queue.across_taxes import AcrossTaxes
from beamlib.teaching.one_queue.figures import policy_map_chart, value_chart
from beamlib.teaching.one_queue.tax_slider import TAX_LABEL, USER_TAX_HELP, solved, user_taxes
from beamlib.text.formatting import runs_of, spans
from beamlib.text.markdown import plain
from beamlib.ui.controls.choices import choice
from beamlib.ui.controls.run_settings import discount_slider
from beamlib.ui.controls.user_picker import user_picker
from beamlib.ui.frame.page import page
from beamlib.ui.results.parts_layout import show
from beamlib.ui.running import jobs
from beamlib.ui.session.workspace import Workspace
from beamlib.views.index_shape import WHY_IT_RISES
from beamlib.views.indexability_sentences import indexability_sentence
from beamlib.views.parts import MovingChart, MovingWords, Slider
from beamlib.views.slider.frames import Scale, action_strip, changes
from beamlib.views.which_index import other_index_note

LEAD = (
    "One user has its own beam. The user pays a tax in each slot in which the beam is not used. A "
    "negative tax is a reward. At which queue lengths should the user use the beam?"
)


def policy_sentence(solution: QueueSolution, user: User) -> str:
    threshold = solution.threshold
    if not solution.active.any():
        return (
            "<b>Passive at every queue length shown</b>: the reward for being passive is larger "
            "than the cost that a beam would save."
        )
    if threshold == -1:
        return (
            "<b>Active everywhere</b>: the beam is used even when the queue is empty, because the "
            "tax is higher than the beam cost."
        )
    if threshold == 0:
        return "<b>Threshold 0</b>: use the beam whenever a packet is waiting."
    if threshold is not None:
        return (
            f"<b>Threshold {threshold}</b>: use the beam only when the queue is longer than "
            f"{threshold}."
        )
    if is_bursty(user):
        return (
            "<b>No single threshold</b>: when the link is not blocked, use the beam only at queue "
            f"lengths {spans(runs_of(solution.active))}."
        )
    return (
        "<b>No single threshold</b>: use the beam only at lengths "
        f"{spans(runs_of(solution.active))}. {WHY_IT_RISES}"
    )


def finite_switch(buffer: int, needs_buffer: bool) -> bool:
    return choice(
        st.toggle,
        "Finite buffer",
        needs_buffer,
        key="threshold-only" if needs_buffer else "threshold-finite",
        link="" if needs_buffer else "finite",
        disabled=needs_buffer,
        help="When this switch is off, the queue can grow to any length, as the paper's theorem "
        f"assumes. When the switch is on, the queue holds at most {buffer:,} packets, as in the "
        "simulation. The switch must be on if the user has batches or blockage, or if the discount "
        "is 1.",
    )


def pictures_view(
    work: Workspace,
    tax: Scale,
    policies: AcrossTaxes,
    index: Index,
    *,
    finite: bool,
    needs_buffer: bool,
) -> None:
    """The best action at every tax, beside the values at the slider's."""
    user = work.scenario.users[work.focus]
    buffer = work.scenario.buffer
    discount = work.settings.discount
    endless = None if needs_buffer else whittle_index(user, buffer, "unbounded", discount)
    border = index if finite or endless is None else endless
    beside = endless if finite else None
    by_tax, by_state = st.columns(2, gap="medium")
    height = 350 if index.indexable else 290  # leaving room for the warning
    with by_tax.container(gap="xxsmall"):
        picture = policy_map_chart(tax, policies, border, unbounded_index=beside, height=height)
        show(MovingChart("map", picture))
        shown = IndexOptions("exact" if finite else "unbounded", discount)
        note = other_index_note(shown, work.settings.index_options, buffer)
        st.caption(
            "The colours show the best action. The line shows the index, which is the tax at which "
            f"both actions are equally good. {note}"
        )
    with by_state.container(gap="xxsmall"):
        show(MovingChart("values", value_chart(tax, policies.solutions, height=height)))
        st.caption(
            "The value V of a queue length is the lowest expected future cost when the queue "
            "starts at that length. The chart shows each value minus the value of an empty queue."
        )


with page("Threshold policy", "Threshold policy", LEAD) as work:
    buffer = work.scenario.buffer
    discount = work.settings.discount
    row = st.container(horizontal=True, vertical_alignment="center", key="threshold-controls")
    who, taxed, horizon, limit = (
        row.container(width=width) for width in (160, "stretch", 160, 150)
    )
    with who:
        user_picker(work)
    user = work.scenario.users[work.focus]  # only now, since the picker reads the address
    with horizon:
        discount_slider(work, "threshold")
    needs_buffer = discount == 1 or is_bursty(user)
    with limit:
        finite = finite_switch(buffer, needs_buffer)
    index = whittle_index(user, buffer, "exact", discount)
    label = work.scenario.labels[work.focus]
    if not index.indexable:
        st.warning(plain(indexability_sentence([label], [index])))
    tax = user_taxes(user, buffer, discount)
    policies = solved(jobs.run, user, buffer, discount, tax.values, unbounded=not finite)
    strips = [action_strip(solution.active) for solution in policies.solutions]
    with taxed:
        show(Slider(tax, TAX_LABEL, USER_TAX_HELP, changes(strips)))
    with st.container(gap="xxsmall"):
        sentences = [policy_sentence(solution, user) for solution in policies.solutions]
        show(MovingWords("strip", strips, [tax]), MovingWords("policy", sentences, [tax]))
    pictures_view(work, tax, policies, index, finite=finite, needs_buffer=needs_buffer)
