import itertools

import numpy as np
import streamlit as st

from beamlib.index.methods import whittle_index
from beamlib.index.taxes import TaxRange, runs_of, tax_range
from beamlib.lesson.counterexample import STATE_NAMES, search
from beamlib.model.user import is_bursty
from beamlib.plots.lesson import arm_chart
from beamlib.solvers.queue import solve_queue
from beamlib.text.formats import index_text, listed, number, spans
from beamlib.ui.board import Board
from beamlib.ui.views import show_policy_map
from beamlib.ui.widgets import chart

NAME, TITLE, FOLLOWS_ONE_USER = "Indexability", "The passive set shrinks", True


def draw(board: Board) -> None:
    user, buffer = board.user, board.scenario.buffer
    board.words.markdown(
        "Raise the tax, and the set of passive states should only shrink. If it does, the user is "
        "**indexable**: each state leaves the set once, at a tax called its **Whittle index**.\n\n"
        "That sounds obvious, but it can fail. On the right is another controlled chain (an "
        "*arm*) with three states."
    )
    share = (
        board.words.slider(
            "Raise the tax in both pictures",
            0,
            100,
            35,
            format="%d%%",
            help="From the bottom of each picture to its top.",
        )
        / 100
    )
    arm = search()
    solution = arm.solve()
    own_span = tax_range(user, buffer, board.discount)
    arm_span = TaxRange.around(solution.taxes[0] - 2, solution.taxes[-1] + 2, 0)
    index = whittle_index(user, buffer, "exact" if is_bursty(user) else "unbounded", board.discount)
    ours, other = board.picture.columns(2)
    with ours.container(gap="xxsmall"):
        tax = own_span.at(share)
        st.markdown(f"**{board.name}: {'indexable' if index.indexable else 'not indexable'}**")
        show_policy_map(
            user, buffer, board.discount, tax, unbounded=not is_bursty(user), height=350
        )
        active = solve_queue(
            user, buffer, tax, board.discount, unbounded=not is_bursty(user)
        ).active
        st.markdown(f"Passive lengths: **{spans(runs_of(~active))}**")
    with other.container(gap="xxsmall"):
        tax = arm_span.at(share)
        flags = solution.passive[np.searchsorted(solution.taxes, tax)]
        passive = list(itertools.compress(STATE_NAMES, flags))
        st.markdown(f"**The other arm: {'indexable' if solution.indexable else 'not indexable'}**")
        chart(arm_chart(solution, arm_span, tax, height=350), "arm")
        st.markdown(f"Passive states: **{listed(passive) or 'none'}**")
        with st.popover("Its definition", type="tertiary"):
            st.caption(f"Found by random search; the discount is {arm.discount}.")
            st.table(arm.table(), hide_index=True)
    state, length = solution.returning_states[0], min(20, buffer)
    turns = [number(t) for t in solution.taxes[np.diff(solution.passive[:, state])]]
    board.ask(
        f"What is the index of {board.name} at a queue of {length}? And why has state "
        f"{STATE_NAMES[state]} none?",
        f"**{index_text(index, length)}**, where the border crosses that length. State "
        f"{STATE_NAMES[state]} turns active at a tax of {turns[0]}, passive again at {turns[1]}, "
        f"and active at {turns[2]}: no single tax separates its actions.",
    )
