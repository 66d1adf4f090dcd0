"""The numbers in the lesson's answers and on the Threshold policy page."""

import re

import numpy as np
import pytest

import beamlib as bl
from beamlib.lesson.arms import search
from beamlib.ui.outline import lesson_steps
from example import assert_reads
from literal import peer_index
from oracles import literal_iteration, queue_matrices, value_iteration
from ui.apps import frame, open_page, sent, words

SCENARIO = bl.Scenario([bl.User(0.3, 0.6, 7, 3), bl.User(0.2, 0.7, 1, 9)], 1, 12)
USER = SCENARIO.users[0]
ENDLESS = peer_index(USER, 120, 0.9)[:13]


def step(number):
    return open_page(
        "Learn", SCENARIO, {"lesson-step": list(lesson_steps())[number - 1]}, discount=0.9
    )


def said(app, pattern):
    return re.search(pattern, words(app))[1]


def test_the_count_of_states():
    assert_reads(said(step(1), r"(13 to the power.*states)"), 13, 2, 169, 26)


def test_the_tax_that_clears_the_market():
    app = step(2)
    tax = float(said(app, r"λ = (\S+)\*\*").replace("−", "-"))
    beams = [
        sum(bl.solve_queue(u, 120, at, 0.9).beam_use[6] for u in SCENARIO.users)
        for at in (1.01 * tax, 0.99 * tax, -100)
    ]
    assert beams[0] <= 1 < beams[1]
    assert_reads(frame(app, "taken", tax=-100), beams[2])


def test_the_lengths_that_are_served():
    app = step(3)
    endless, finite = (np.flatnonzero(x < -200) for x in (ENDLESS, peer_index(USER, 12, 0.9)))
    assert_reads(frame(app, "answer", tax=-200), *endless[[0, -1]], *finite[[0, -1]])


def test_an_index_and_the_turns_of_a_state_without_one():
    app, arm = step(4), search()
    assert_reads(said(app, r"\*\*(\S+)\*\*, where the border"), ENDLESS[12])
    state = "ABC".index(said(app, r"State (.) turns active"))
    taxes = np.arange(-12, 40, 0.13)
    active = [value_iteration(arm[:2], arm[2:4], tax)[1][state] for tax in taxes]
    turns = re.findall(r"−?\d+\.\d+", said(app, r"turns active at a tax of (.*): no single"))
    turns = [float(turn.replace("−", "-")) for turn in turns]
    assert np.searchsorted(taxes, turns).tolist() == (np.flatnonzero(np.diff(active)) + 1).tolist()


def test_the_steps_that_the_iteration_needs():
    steps = int(said(step(5), r"against \*\*(\d+)\*\* at a full queue"))
    before, after, limit = (
        literal_iteration(USER, 12, 12, 0.1, n) for n in (steps - 1, steps, 400)
    )
    assert before / limit < 0.99 <= after / limit


def test_the_length_that_wins_a_beam():
    own, rival = (peer_index(user, 12, 0.9) for user in SCENARIO.users)
    length = np.argmax(own < rival[2])
    assert_reads(
        said(step(6), r"(\*\*\d+ packets?\*\*. Its index is then \S+),"), length, own[length]
    )


def test_the_lemmas_that_fail_at_a_tax():
    values = value_iteration(*queue_matrices(USER, 12), -200)[0]
    dents = np.flatnonzero(np.diff(values, 2) < -1e-6) + 1
    table = frame(step(3), "lemmas", tax=-200)
    assert_reads(
        table.split("convex ✔ holds ✘ fails at")[1].split("4:")[0], *dict.fromkeys(dents[[0, -1]])
    )
    assert "best ✔ holds ✘ fails at 11–12" in table


def test_the_ranking_follows_the_queue():
    app, own = step(6), peer_index(USER, 12, 0.9)
    for length in (1, 9):
        row = frame(app, "ranks", queue=length).split("User 1 ")[1].split()
        assert_reads(" ".join(row[:2]), length, own[length])
        assert (row[2] == "✔") == (own[length] < peer_index(SCENARIO.users[1], 12, 0.9)[2])
        x, y, symbol = (
            m["values"][m["at"][length]][0]
            for m in sent(app, "moves-curves")["layers"][0]["moves"].values()
        )
        assert (x, y, symbol == "circle") == (length, pytest.approx(own[length]), row[2] == "✔")


def test_the_gaps_as_the_system_grows():
    ends = re.findall(r"Whittle goes from (.*?), and LQF from (.*?)\.", words(step(7)))
    found = [[int(n) for n in re.findall(r"\d+", " ".join(line))] for line in ends]
    # From a separate prototype, with other random numbers.
    assert found[0][:2] == pytest.approx([32, 7], abs=2)
    assert found[0][3] == pytest.approx(770, abs=10)
    assert found[1][0] == pytest.approx(54, abs=8)
    assert found[1][1] == found[1][3] == 0
