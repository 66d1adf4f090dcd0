import streamlit as st

from beamlib.plots.queue import index_chart
from beamlib.simulation.settings import Settings
from beamlib.studies.allocation import allocate, example_queues, overtaking_length
from beamlib.text.formats import counted, index_text
from beamlib.ui import jobs
from beamlib.ui.board import Board
from beamlib.ui.views import marks_of, show_allocation
from beamlib.ui.widgets import chart

NAME, TITLE, FOLLOWS_ONE_USER = "Policy", "The smallest indices win", True


def draw(board: Board) -> None:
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
