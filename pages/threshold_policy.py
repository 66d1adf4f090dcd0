"""One user alone, under a tax on staying passive."""

import streamlit as st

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
from beamlib.views.indexability_sentences import indexability_sentence
from beamlib.views.parts import MovingChart, MovingWords, Slider
from beamlib.views.slider.frames import Scale, action_strip, changes
from beamlib.views.which_index import other_index_note

LEAD = (
    "One user has its own beam, and pays a tax in each slot in which it does not use the beam. A "
    "negative tax is a reward. At which queue lengths should it use the beam?"
)


def policy_sentence(solution: QueueSolution, user: User) -> str:
    threshold = solution.threshold
    if not solution.active.any():
        return "<b>Passive at every queue length shown</b>: the reward is worth more than a beam."
    if threshold == -1:
        return "<b>Active everywhere</b>, even at an empty queue: the tax is above the beam cost."
    if threshold == 0:
        return "<b>Threshold 0</b>: serve whenever a packet is waiting."
    if threshold is not None:
        return (
            f"<b>Threshold {threshold}</b>: serve only when the queue is longer than {threshold}."
        )
    if is_bursty(user):
        return (
            "<b>No single threshold</b>: when the link is not blocked, serve at queue lengths "
            f"{spans(runs_of(solution.active))} only."
        )
    return (
        f"<b>No single threshold</b>: serve at lengths {spans(runs_of(solution.active))} only. "
        "Near a full buffer, sending saves little, because a new packet soon takes the free place."
    )


def finite_switch(buffer: int, needs_buffer: bool) -> bool:
    return choice(
        st.toggle,
        "Finite buffer",
        needs_buffer,
        key="threshold-only" if needs_buffer else "threshold-finite",
        link="" if needs_buffer else "finite",
        disabled=needs_buffer,
        help="When this is off, the buffer is unlimited, as in the paper's theorem. When it is on, "
        f"the buffer size is {buffer:,} and further packets are dropped, as in the simulation. It "
        "must be on for batches, blockage or a discount of 1.",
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
            "The colours show the best action. The line is the index: the tax at which both "
            f"actions are equally good. {note}"
        )
    with by_state.container(gap="xxsmall"):
        show(MovingChart("values", value_chart(tax, policies.solutions, height=height)))
        st.caption(
            "The value V is the lowest expected future cost from a queue length. The chart "
            "subtracts the value of an empty queue."
        )


with page("Threshold policy", "Threshold policy", LEAD) as work:
    buffer = work.scenario.buffer
    discount = work.settings.discount
    who, taxed, horizon, limit = st.columns(
        [1, 2.2, 1, 0.95], gap="medium", vertical_alignment="center"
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
