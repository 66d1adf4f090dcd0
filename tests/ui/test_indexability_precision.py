"""Where precision is scarce, the page shows the right indices or a message."""

import numpy as np

from arm_oracles import exact_turns
from beamlib.teaching.arm.editor.typed_arm import HIGHEST_DISCOUNT, ArmDraft
from beamlib.teaching.arm.examples import ShownArm
from example import assert_reads
from ui.apps import frame, open_page, words

ARM = (
    [[0, 1, 0], [0.25, 0, 0.75], [0.5, 0.5, 0]],
    [[1, 0, 0], [0, 0, 1], [0, 0, 1]],
    [0, 0, 8],
    [7, 5, 7],
)


def opened(arm):
    app = open_page("Indexability", query={"arm": ArmDraft.of(arm).packed()})
    assert not app.exception
    return app


def test_the_highest_discount_has_the_exact_indices():
    app = opened(ShownArm(*ARM, HIGHEST_DISCOUNT))
    assert_reads(frame(app, "indices"), *np.ravel(exact_turns(ARM, HIGHEST_DISCOUNT)))


def test_a_higher_discount_is_refused_with_the_limit():
    message = opened(ShownArm(*ARM, 1 - 1e-7)).error[0].value
    assert f"at most {HIGHEST_DISCOUNT}" in message.replace("\\", "")


def test_an_average_cost_that_is_lost_in_rounding_is_explained():
    rare = 1e-15
    rest = [[0.5, 0.5, rare, 0], [0.5, 0.5, 0, 0], [0, 0, 0.5, 0.5], [rare, 0, 0.5, 0.5]]
    act = [[0.9, 0.1, rare, 0], [0.9, 0.1, 0, 0], [0, 0, 0.9, 0.1], [rare, 0, 0.9, 0.1]]
    assert "rounding" in words(opened(ShownArm(rest, act, [0, 1, 5, 9], [2, 2, 6, 7], 1, "ABCD")))
