import numpy as np
import streamlit as st

from beamlib.index.taxes import runs_of, tax_range
from beamlib.lesson import lemmas
from beamlib.plots.queue import value_chart
from beamlib.solvers.queue import solve_queue
from beamlib.text.formats import percent, spans
from beamlib.ui.board import Board
from beamlib.ui.views import USER_TAX_HELP, tax_slider
from beamlib.ui.widgets import chart

NAME, TITLE, FOLLOWS_ONE_USER = "One user", "A threshold is best", True


def draw(board: Board) -> None:
    user, buffer = board.papers_user("The theorem"), board.scenario.buffer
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
