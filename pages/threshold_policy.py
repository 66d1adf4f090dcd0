"""One user alone, under a tax on staying passive."""

import streamlit as st

from beamlib.index.methods import whittle_index
from beamlib.index.taxes import runs_of, tax_range
from beamlib.model.user import User, is_bursty
from beamlib.plots.queue import action_strip, value_chart
from beamlib.solvers.queue import QueueSolution, solve_queue
from beamlib.text.formats import spans
from beamlib.text.sentences import indexability_sentence
from beamlib.ui.page import page
from beamlib.ui.run_settings import discount_slider
from beamlib.ui.views import USER_TAX_HELP, show_policy_map, tax_slider
from beamlib.ui.widgets import chart, plain, user_picker

LEAD = (
    "Give one user a beam of their own, and tax each slot in which they leave it off (a negative "
    "tax is a reward). At which queue lengths should they use it?"
)


def policy_sentence(solution: QueueSolution, user: User) -> str:
    threshold = solution.threshold
    if not solution.active.any():
        return "**Passive at every queue length shown**: the reward beats any beam."
    if threshold == -1:
        return "**Active everywhere**: the tax exceeds the beam cost, even for an empty queue."
    if threshold == 0:
        return "**Threshold 0**: serve whenever a packet waits."
    if threshold is not None:
        return f"**Threshold {threshold}**: wait up to a queue of {threshold}, and serve above it."
    if is_bursty(user):
        return (
            "**No single threshold**: with a clear link, serve at "
            f"{spans(runs_of(solution.active))} only."
        )
    return (
        f"**No single threshold**: serve at {spans(runs_of(solution.active))} only. Near a full "
        "buffer, a packet sent is soon replaced by one that would have been dropped."
    )


with page("Threshold policy", "Threshold policy", LEAD) as work:
    user, buffer = work.scenario.users[work.focus], work.scenario.buffer
    discount = work.settings.discount
    who, taxed, horizon, limit = st.columns(
        [1, 2.2, 1, 0.95], gap="medium", vertical_alignment="center"
    )
    with who:
        user_picker(work)
    with horizon:
        discount_slider(work, "threshold")
    with taxed:
        tax = tax_slider(tax_range(user, buffer, discount), "threshold-tax", USER_TAX_HELP)
    needs_buffer = discount == 1 or is_bursty(user)
    finite = limit.toggle(
        "Finite buffer",
        needs_buffer,
        key=f"threshold-finite{'-only' * needs_buffer}",
        persist_state="session",
        disabled=needs_buffer,
        help=f"Off: the theorem's queue, which can grow without limit. On: the simulated one, "
        f"which drops packets beyond {buffer:,}. Batches, blockage and a discount of 1 need it on.",
    )
    index, label = whittle_index(user, buffer, "exact", discount), work.scenario.labels[work.focus]
    if not index.indexable:
        st.warning(plain(indexability_sentence([label], [index])))
    solution = solve_queue(user, buffer, tax, discount, unbounded=not finite)
    with st.container(gap="xxsmall"):
        st.markdown(policy_sentence(solution, user))
        chart(action_strip(solution, height=112), "actions")
    by_tax, by_state = st.columns(2, gap="medium")
    with by_state.container(gap="xxsmall"):
        chart(value_chart(solution, height=340), "values")
        st.caption(
            "The value V: the least cost to come from each queue length, with your tax included."
        )
    with by_tax.container(gap="xxsmall"):
        show_policy_map(user, buffer, discount, tax, unbounded=not finite, height=340)
        st.caption(
            "The best action at every tax. The border is the index: "
            "the tax at which both actions are equally good."
        )
