import re

import numpy as np
import pytest

import beamlib as bl
from beamlib.files.scenario_files_and_links import pack
from beamlib.teaching.arm.editor.typed_arm import ArmDraft
from beamlib.teaching.arm.examples import search
from beamlib.teaching.arm.state_diagram import state_diagram
from example import assert_reads
from facts import says, says_just
from oracles import BURSTY, peer_bandit, queue_matrices, value_iteration
from ui.apps import button, control, frame, open_page, rerun, words


def opened(arm, scenario=None, **query):
    return open_page("Indexability", scenario, query={"arm": arm, **query})


def test_machine_repair_has_the_peers_indices():
    app = opened("repair")
    assert frame(app, "verdict").startswith("Indexable.")
    wear = [[0.7, 0.3, 0, 0], [0, 0.7, 0.3, 0], [0, 0, 0.7, 0.3], [0, 0, 0, 1]]
    peer = peer_bandit(np.array([wear, [[1, 0, 0, 0]] * 4]), [[0.0, 1, 3, 6], [4, 5, 7, 10]])
    assert_reads(frame(app, "indices"), *-peer.whittle_indices(discount=0.9))


@pytest.mark.parametrize(("preset", "buffer"), [("classroom", 7), ("street", 3)])
def test_the_users_own_queue(preset, buffer):
    app = opened("queue", bl.preset(preset), user="2")
    peer = peer_bandit(*queue_matrices(bl.preset(preset).users[1], buffer))
    assert_reads(frame(app, "indices").split("Index")[1], *-peer.whittle_indices(discount=0.99))


def test_the_bursty_queue_turns_at_the_reference_taxes():
    assert_reads(frame(opened("bursty"), "verdict"), 3, *BURSTY["not_indexable"]["switches"])


def test_the_blend_breaks_where_the_peer_says():
    app, arm = opened("counterexample"), search()
    share = float(re.search(r"indexable.* \*\*(.*)%", words(app))[1])
    for at, holds in ((share - 0.2, True), (share + 0.2, False)):
        moves = np.array(arm.passive_moves) * (1 - at / 100) + np.array(arm.active_moves) * at / 100
        assert (
            bool(peer_bandit([arm.passive_moves, moves], arm[2:4]).is_indexable(discount=0.9))
            == holds
        )
    assert frame(app, "verdict", blend=share - 1).startswith("Indexable")
    assert frame(app, "verdict", blend=share + 1).startswith("Not indexable")
    for tax in (-5, 7, 15):
        active = frame(app, "fills", tax=tax).split("diagram-act")[1]
        expected = np.flatnonzero(value_iteration(arm[:2], arm[2:4], tax)[1]).tolist()
        assert list(map(int, re.findall(r"--s(\d)", active))) == expected


def test_an_uneven_row_is_named_and_rescaled_and_no_edit_is_lost():
    draft = ArmDraft.of(search()).with_cell(0, 1, 0, "1,3").with_cell(1, 2, -1, "1/4")
    app = opened(draft.packed())
    assert says_just(app.error[0].value, 1, "passive", "B", 2)
    rerun(button(app, "Rescale the marked rows").click())
    for states in (2, 8, 3):
        rerun(control(app.selectbox, "States").select(states))
    arm = app.session_state.workspace.bench.arm
    assert not app.error
    assert (arm.passive_moves[1], arm.active_costs[2]) == ([0.65, 0.15, 0.2], 0.25)
    for _ in range(4):
        rerun(button(app, "Undo").click())
    assert app.session_state.workspace.bench.draft == draft


@pytest.mark.parametrize(
    ("text", "cause"),
    [
        ("x", "'x'.*not a number"),
        ("-1", "0 or more"),
        ("1/0", "must be"),
        ("1e999", "must be"),
    ],
)
def test_a_wrong_cell_is_named(text, cause):
    with pytest.raises(bl.InputError, match=f"Active, from C to A: .*{cause}"):
        ArmDraft.of(search()).with_cell(1, 2, 0, text).read()


@pytest.mark.parametrize(
    "token",
    ["zzz", pack("[1,2,3,4]"), pack("{}"), ArmDraft.of(search())._replace(states=9).packed()],
)
def test_a_damaged_arm_in_a_link_says_so(token):
    assert "damaged" in opened(token).toast[0].value


def test_the_diagram_has_an_arrow_for_each_move():
    svg = state_diagram(["<", "B"], np.array([[0.25, 0.75], [0, 1]]), "#000000")
    assert re.findall(r'fill="none" stroke="#000000" stroke-width="(.*?)"', svg) == [
        "1.7",
        "3.7",
        "4.7",
    ]
    assert ">&lt;<" in svg


def test_a_queue_that_fits_is_whole_and_has_the_verdict_of_index_curves():
    app = opened("queue", bl.preset("not_indexable"))
    assert_reads(frame(app, "verdict"), 3, *BURSTY["not_indexable"]["switches"])
    assert not app.info


def test_a_queue_that_is_cut_says_so():
    [notice] = opened("queue").info
    assert says(notice.value, "buffer", "reduced", 7)
    assert says(notice.value, "simulations", "exact index", "buffer", 50)


@pytest.mark.parametrize(
    ("page", "query", "settings", "shown"),
    [
        ("Indexability", {"arm": "queue"}, {"discount": 0.99999}, "discount of 0.9999"),
        ("Threshold policy", {}, {}, "unlimited buffer"),
        ("Threshold policy", {"finite": "true"}, {}, None),
        ("Threshold policy", {"finite": "true"}, {"method": "paper"}, "exact index"),
    ],
)
def test_a_page_says_when_its_index_is_not_that_of_the_simulations(page, query, settings, shown):
    scenario = bl.Scenario(bl.preset().users[:2], 1, 4)
    note = re.search(
        r"This page(.*)The simulations use",
        words(open_page(page, scenario, query=query, **settings)),
    )
    assert shown in note[1] if shown else not note
