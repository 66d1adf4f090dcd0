"""The six steps of the Learn page. Each has an idea, a control, a picture and a question."""

import itertools
import math
from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
import streamlit as st
from streamlit.delta_generator import DeltaGenerator

from beamlib.index import whittle_index
from beamlib.index.solver import solve_queue
from beamlib.index.taxes import TaxRange, runs_of, tax_range
from beamlib.lesson import lemmas
from beamlib.lesson.convergence import convergence, log10_interpolation_error, log10_steps_needed
from beamlib.lesson.counterexample import STATE_NAMES, search
from beamlib.lesson.relaxation import beam_demand, beams_wanted
from beamlib.model import Scenario, User
from beamlib.plots.lesson import (
    arm_chart,
    convergence_chart,
    demand_chart,
    state_count_chart,
    station_chart,
)
from beamlib.plots.queue import index_chart, value_chart
from beamlib.settings import Settings
from beamlib.studies.allocation import allocate, example_queues, overtaking_length
from beamlib.studies.sweeps import with_user_count
from beamlib.text.formats import counted, index_text, listed, number, percent, power_of_ten, spans
from beamlib.ui import jobs
from beamlib.ui.views import USER_TAX_HELP, marks_of, show_allocation, show_policy_map, tax_slider
from beamlib.ui.widgets import chart, plain

_STRIDE = 5


@dataclass(frozen=True)
class Board:
    """What a step works with, and where it draws."""

    scenario: Scenario
    row: int
    discount: float
    words: DeltaGenerator
    picture: DeltaGenerator

    @property
    def user(self) -> User:
        return self.scenario.users[self.row]

    @property
    def name(self) -> str:
        return plain(self.scenario.labels[self.row])

    def ask(self, question: str, answer: str) -> None:
        with self.words.container(border=True, gap="xsmall"):
            st.markdown(f"**Your turn.** {question}")
            # The key folds the answer away again on the next step.
            st.expander("Show the answer", key=f"answer {question[:12]}", type="compact").markdown(
                answer
            )


def problem(board: Board) -> None:
    scenario = board.scenario
    count, lengths = len(scenario.users), scenario.buffer + 1
    board.words.markdown(
        f"A station has **{counted(count, 'queue')}** of packets but only "
        f"**{counted(scenario.beams, 'beam')}**. In each time slot a beam can try to send one "
        "packet. Waiting packets cost money, and unserved queues keep growing.\n\n"
        "Together the queues form one Markov chain, steered by our choice. To steer it best we "
        "would need an action for every combination of queue lengths."
    )
    most = max(12, count)
    users = board.words.slider(
        "Imagine this many users",
        1,
        most,
        count,
        help="Only the pictures change; your scenario stays.",
    )
    shown = with_user_count(scenario, min(users, 16))
    beams = math.ceil(scenario.beams * len(shown.users) / users)
    station, growth = board.picture.columns(2)
    with station:
        chart(station_chart(shown.labels, example_queues(shown), beams), "station")
        st.caption(
            "One slot: the purple queues have a beam."
            + (" The first 16 users, with their share of the beams." if users > 16 else "")
        )
    with growth:
        chart(state_count_chart(scenario.buffer, most, users), "states")
        st.caption("Each added user multiplies the states.")
    board.ask(
        f"A queue holds 0 to {scenario.buffer:,} packets. How many states are there with "
        f"{counted(users, 'queue')}?",
        f"{lengths:,} to the power {users}, which is "
        f"**{power_of_ten(users * math.log10(lengths))}**. Taken one at a time, the queues have "
        f"only {users * lengths:,} states. The next step takes them apart.",
    )


def relaxation(board: Board) -> None:
    scenario, discount = board.scenario, board.discount
    board.words.markdown(
        "Whittle's idea: let users take a beam whenever they like, but charge a **tax λ** for each "
        "slot spent without one (*passive*). A negative tax is a reward for holding back.\n\n"
        "Now each user can decide alone. We only need the tax at which they take, **on average**, "
        "as many beams as there are."
    )
    with board.picture:
        demand = jobs.run(
            "Solving each user at each tax",
            lambda progress: beam_demand(scenario, discount, progress),
            len(scenario.users) * (0.06 + 3e-5 * scenario.buffer + 2e-4 / (1 - discount)),
            key=("demand", scenario, discount),
        )
    with board.words:
        tax = tax_slider(demand.span, "lesson-demand", "Every user faces this same tax.")
    wanted = beams_wanted(scenario, discount, demand.backlog, tax)
    with board.picture:
        chart(demand_chart(demand, scenario.beams, tax, wanted), "demand")
        st.caption(
            f"At your tax the users take **{wanted:.2f}** beams. Each starts with "
            f"{counted(demand.backlog, 'packet')} and unlimited room, and each slot counts "
            f"{discount:g} times the one before (the *discount*). At the far right the tax exceeds "
            "the cost of a beam, so even empty queues take one."
        )
    board.ask(
        f"At what tax do the users take the {counted(scenario.beams, 'beam')} there are?",
        "At none: there is a beam for everyone, so nothing needs rationing."
        if demand.clearing_tax is None
        else f"The curve crosses the line at **λ = {number(demand.clearing_tax)}**. That one "
        "number is all a user needs to know about the others.",
    )


def one_user(board: Board) -> None:
    user, buffer = board.user, board.scenario.buffer
    board.words.markdown(
        f"Follow one user, {board.name}. The **value V** is the least cost still to come from a "
        "queue length. It rises with the queue, and ever faster: it is *convex*.\n\n"
        "So sending a packet saves more the longer the queue is. The best policy is a "
        "**threshold**: stay passive up to some length, and take a beam (*active*) above it."
    )
    with board.words:
        tax = tax_slider(tax_range(user, buffer, board.discount), "lesson-user", USER_TAX_HELP)
    endless, finite = (
        solve_queue(user, buffer, tax, board.discount, unbounded=flag) for flag in (True, False)
    )
    titles = "With unlimited room", f"With room for {buffer:,}"
    for column, title, solution in zip(
        board.picture.columns(2), titles, (endless, finite), strict=True
    ):
        with column.container(gap=None):
            st.markdown(f"**{title}**")
            flagged = np.flatnonzero(lemmas.concave_at(solution)).tolist()
            chart(value_chart(solution, flagged=flagged, height=370), f"value {title}")

    def checked(failures: np.ndarray) -> str:
        return (
            f":red[✘ fails at {spans(runs_of(failures))}]" if failures.any() else ":green[✔ holds]"
        )

    share = lemmas.unbounded_passive_share(user)
    rows = [
        (claim, checked(check(endless)), checked(check(finite)))
        for claim, check in (
            ("2: V never falls", lemmas.decreasing_at),
            ("3: V is convex", lemmas.concave_at),
            ("4: a threshold is best", lemmas.passive_above_active),
        )
    ]
    rows.append(
        (
            "5: a higher threshold is passive more often",
            "no steady state" if share is None else f"only weakly: always {percent(share)}",
            checked(lemmas.passive_share_falls_at(user, buffer)),
        )
    )
    board.picture.table(
        [dict(zip(("The paper's lemma", *titles), row, strict=True)) for row in rows],
        border="horizontal",
    )
    board.picture.caption(
        "V includes the tax, so a reward makes it negative. The lemmas are from the paper by "
        "Nalavade, Tomar and Kasbekar, and are checked here on the numbers above."
    )
    served = [spans(runs_of(solution.active)) for solution in (endless, finite)]
    board.ask(
        "At your tax, which queue lengths get a beam? Does the limit on room change that?",
        f"With unlimited room: **{served[0]}** of the lengths shown. With the limit: "
        f"**{served[1]}**. A full queue drops new packets and its cost stops growing, "
        "so V flattens near the limit.",
    )


def indexability(board: Board) -> None:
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
    index = whittle_index(user, buffer, "unbounded", board.discount)
    ours, other = board.picture.columns(2)
    with ours.container(gap="xxsmall"):
        tax = own_span.at(share)
        st.markdown(f"**{board.name}: {'indexable' if index.indexable else 'not indexable'}**")
        show_policy_map(user, buffer, board.discount, tax, unbounded=True, height=350)
        st.markdown(f"Passive lengths: **{spans(runs_of(index.values >= tax))}**")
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


def computing(board: Board) -> None:
    user, buffer = board.user, board.scenario.buffer
    board.words.markdown(
        "The paper finds an index by trial: assume the threshold is at this queue length, see "
        "which action is cheaper there, nudge the tax, and repeat.\n\n"
        "A nudge is only as strong as the chance of a full queue. So where packets come slower "
        "than a beam clears them, it **crawls**, and towards a limit that is not the exact index."
    )
    step = board.words.select_slider(
        "Step size",
        [0.01, 0.03, 0.1, 0.3, 1.0, 1.5, 1.9],
        0.1,
        help="How far each nudge moves the tax; β in the paper.",
    )
    run = convergence(user, buffer, step)
    miss = log10_interpolation_error(user, buffer, _STRIDE)
    over_steps, over_states = board.picture.columns(2)
    with over_steps.container(gap="xxsmall"):
        st.markdown(f"**At a queue of {run.state:,}**")
        chart(convergence_chart(run), "convergence")
        st.caption(
            f"The limit is {number(run.limit)}; the exact index is {number(run.exact)}. "
            "Both are for long-run average cost, as in the paper."
        )
    with over_states.container(gap="xxsmall"):
        curves = {
            "Exact index": whittle_index(user, buffer, "exact", 1),
            "After 1,000 steps": whittle_index(user, buffer, "paper", step=step, iterations=1000),
            "Limit": whittle_index(user, buffer, "paper"),
            "Limit, interpolated": whittle_index(user, buffer, "paper", stride=_STRIDE),
        }
        st.markdown("**At every queue length**")
        chart(index_chart(curves, log=True, height=380), "methods")
        error = percent(10**miss - 1) if miss < 0.3 else f"a factor of {power_of_ten(miss)}"
        st.caption(
            f"Computing every {_STRIDE}th length and joining them misses the limit "
            f"by up to {error}."
        )
    needed = [f"**{power_of_ten(log10_steps_needed(user, buffer, x, step))}**" for x in (1, buffer)]
    board.ask(
        "How many steps get within 1% of the limit at a queue of 1?",
        f"About {needed[0]}, against {needed[1]} at a full queue. That is why the other pages "
        "solve for the index directly.",
    )


def policy(board: Board) -> None:
    scenario, settings = board.scenario, Settings(discount=board.discount)
    board.words.markdown(
        "An index is the lowest tax at which a queue still takes a beam, so a **smaller** index "
        f"means a more urgent queue. In each slot, serve the {scenario.beams} smallest.\n\n"
        "Step 2's tax would pick the same users, if reset in each slot to fit the beams. "
        "With many users it would hardly move, and we would be near the best possible. "
        "With few, the policy is usually good, but not optimal."
    )
    queues = example_queues(scenario)
    queues[board.row] = board.words.slider(
        f"Queue of {board.name} (packets)",
        0,
        scenario.buffer,
        queues[board.row],
        help="The other queues stay as they are.",
    )
    with board.picture:
        indices = jobs.indices(scenario, settings.index_options)
        allocation = allocate(scenario, settings, queues)
        drawn = sorted({board.row, *allocation.index[:8]})  # the most urgent users, and ours
        curves = {scenario.labels[row]: indices[row] for row in drawn}
        chart(index_chart(curves, colours=drawn, marks=marks_of(allocation), height=320), "curves")
        st.caption(
            "Filled dots get a beam. A curve turns up where the limit on room is felt (step 3)."
        )
        show_allocation(allocation)
    length = overtaking_length(scenario, settings, queues, board.row)
    board.ask(
        f"How long must the queue of {board.name} be to get a beam?",
        "No length is enough: the others' indices are smaller."
        if length is None
        else f"**{counted(length, 'packet')}**. Its index is then "
        f"{index_text(indices[board.row], length)}, "
        f"among the {scenario.beams} smallest. Costs and channels count, not just length.",
    )


@dataclass(frozen=True)
class Step:
    name: str
    title: str
    draw: Callable[[Board], None]
    follows_one_user: bool = True


STEPS = (
    Step("1 Problem", "Too many states", problem, follows_one_user=False),
    Step("2 Relaxation", "A tax splits the problem", relaxation, follows_one_user=False),
    Step("3 One user", "A threshold is best", one_user),
    Step("4 Indexability", "The passive set shrinks", indexability),
    Step("5 Computing", "Finding the index", computing),
    Step("6 Policy", "The smallest indices win", policy),
)
