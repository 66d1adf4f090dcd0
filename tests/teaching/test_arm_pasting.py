import pytest

import beamlib as bl
from beamlib.teaching.arm.editor.pasting import pasted_into
from beamlib.teaching.arm.editor.typed_arm import COST, ArmDraft
from beamlib.teaching.arm.examples import search

START = ArmDraft.of(search())
MOVES = [[0.5, 0.5, 0], [0, 0.25, 0.75], [1, 0, 0]]


@pytest.mark.parametrize(
    "text",
    [
        "0.5\t0.5\t0\r\n0\t25%\t75%\r\n1\t\t\r\n",
        "\tA\tB\tC\nA\t0,5\t0,5\t0\nB\t0\t0,25\t0,75\nC\t1\t0\t0",
        "0,5 0,5 0\n0 0,25 0,75\n1 0 0",
        "1/2  1/2  0\n0  1/4  3/4\n1  0  0\n\n",
        "0.5,0.5,0\n0,0.25,0.75\n1,0,0",
        "0,5;0,5;0\n0;0,25;0,75\n1;0;0",
        "[[0.5,0.5,0],[0,0.25,0.75],[1,0,0]]",
        "array([[0.5 , 0.5 , 0.  ],\n       [0.  , 0.25, 0.75],\n       [1.  , 0.  , 0.  ]])",
        "P = [.5 .5 0; 0 .25 .75; 1 0 0]",
        "\\begin{pmatrix} .5 & .5 & 0 \\\\\n 0 & .25 & .75 \\\\ 1 & 0 & 0 \\end{pmatrix}",
        "| A | B | C |\n|---|---|---|\n| .5 | .5 | 0 |\n| 0 | .25 | .75 |\n| 1 | 0 | 0 |",
    ],
)
def test_a_matrix_as_people_copy_it(text):
    arm = pasted_into(START, text, 1, 0, 0)[0].read()
    assert arm == search()._replace(active_moves=MOVES, names=list("ABC"))


@pytest.mark.parametrize("text", ["5\n100\n200", "5\t100\t200", "5, 100, 200", "Cost\n5\n100\n200"])
def test_costs_as_a_column_or_a_row(text):
    assert pasted_into(START, text, 0, 0, COST)[0].read().passive_costs == [5, 100, 200]


def test_a_block_with_costs_and_more_states_grows_the_arm():
    rows = "\n".join(f"0 0 0 1 {cost}" for cost in range(4))
    draft, notice = pasted_into(START, rows, 0, 0, 0)
    assert draft.read().passive_costs == [0, 1, 2, 3]
    assert "now has 4 states" in notice


@pytest.mark.parametrize(
    ("text", "state", "cause"),
    [
        ("5 100 200", 0, "one number.*several"),
        ("5,100,200", 0, "one number.*several"),
        ("1\n2\n3", 1, "3 × 1.*only 2 × 1"),
        ("\t\n", 0, "no numbers"),
        ("1\n" * 9000, 0, "far too long"),
    ],
)
def test_what_is_unclear_or_too_large_is_refused(text, state, cause):
    with pytest.raises(bl.InputError, match=cause):
        pasted_into(START, text, 0, state, COST)


def test_a_long_number_is_rounded_and_not_cut():
    draft = START.with_cell(0, 0, COST, "1." + "0" * 40 + "e-3")
    assert draft.read().passive_costs[0] == 0.001
