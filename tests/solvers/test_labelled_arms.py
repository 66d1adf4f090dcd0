"""Labels and rounding errors in the arms that people build with pandas."""

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from arm_oracles import exact_turns
from beamlib.teaching.arm.editor.typed_arm import ArmDraft
from beamlib.teaching.arm.examples import ShownArm

pytestmark = pytest.mark.filterwarnings("error::UserWarning")

ORDER = ["good", "fair", "bad"]
ALPHABET = sorted(ORDER)
ARM = (
    [[0.7, 0.3, 0], [0, 0.6, 0.4], [0, 0, 1]],
    [[1, 0, 0], [0.9, 0.1, 0], [0.5, 0.3, 0.2]],
    [0, 2, 9],
    [3, 4, 11],
)
INDICES = np.ravel(exact_turns(ARM, 0.99))


def labelled(labels=ORDER):
    moves = [pd.DataFrame(each, labels, labels) for each in ARM[:2]]
    return [*moves, *(pd.Series(each, labels) for each in ARM[2:])]


def in_order(part, order):
    return part.loc[order, order] if part.ndim == 2 else part.loc[order]


def solve(arm):
    return bl.solve_arm(*arm).values


def crowd(arm):
    return bl.compare_arms(arm, 10, 3, slots=20)


@pytest.mark.parametrize("use", [solve, crowd])
@pytest.mark.parametrize("sorted_parts", [(0, 1), (1,), (2,), (3,)])
def test_parts_in_different_orders_are_refused(sorted_parts, use):
    arm = labelled()
    for place in sorted_parts:
        arm[place] = in_order(arm[place], ALPHABET)
    with pytest.raises(bl.InputError, match="different orders") as refusal:
        use(arm)
    assert "'good'" in str(refusal.value)
    assert "'bad'" in str(refusal.value)
    assert_allclose(solve([in_order(part, ORDER) for part in arm]), INDICES)


def test_the_result_follows_the_common_order():
    assert_allclose(solve([in_order(part, ALPHABET) for part in labelled()]), INDICES[::-1])


@pytest.mark.parametrize("labels", [ORDER, [0, 1, 2], [1, 2, 3]])
def test_columns_are_matched_to_rows(labels):
    arm = labelled(labels)
    arm[0] = arm[0].iloc[:, [1, 2, 0]]
    assert_allclose(solve(arm), INDICES)


@pytest.mark.parametrize("kind", [str, float])
def test_a_number_is_the_same_label_in_any_type(kind):
    arm = labelled([1, 2, 3])
    arm[1] = arm[1].iloc[:, ::-1].rename(columns=kind)
    assert_allclose(solve(arm), INDICES)


@pytest.mark.parametrize(
    ("place", "change", "cause"),
    [
        (2, lambda costs: costs[::-1].to_frame(), "different orders"),
        (2, lambda costs: costs[::-1].to_frame().T, "different orders"),
        (2, lambda costs: costs[::-1].rename(str.title), "different orders"),
        (0, lambda moves: [row[::-1] for _, row in moves.iterrows()], "different orders"),
        (0, lambda moves: moves[ALPHABET].reset_index(drop=True), "different orders"),
        (3, lambda costs: costs.rename({"bad": "poor"}), "different states.*'poor'"),
        (0, lambda moves: moves.rename(columns={"bad": "fair"}), "different states"),
        (1, lambda moves: moves.drop(columns="bad"), "active moves is 3 × 2"),
    ],
)
def test_other_mismatches_are_refused(place, change, cause):
    arm = labelled()
    arm[place] = change(arm[place])
    with pytest.raises(bl.InputError, match=cause):
        solve(arm)


def test_shuffled_numbers_are_not_read_by_position():
    arm = labelled(range(3))
    arm[2] = arm[2].sort_values(ascending=False)
    with pytest.raises(bl.InputError, match="different orders"):
        solve(arm)
    with pytest.warns(UserWarning, match=r"'2', '1', '0'.*passive_moves"):
        solve([*ARM[:2], arm[2], ARM[3]])


@pytest.mark.parametrize("plain", [list, pd.Series])
def test_partly_labelled_arms_are_read_by_position(plain):
    costs = [plain(each) for each in ARM[2:]]
    assert_allclose(solve([*labelled()[:2], *costs]), INDICES)
    with pytest.warns(UserWarning, match=r"'bad', 'fair', 'good'.*passive_costs") as caught:
        assert_allclose(solve([*labelled(ALPHABET)[:2], *costs]), INDICES)
    assert caught[0].filename == __file__


def test_unrelated_labels_are_warned_of():
    with pytest.warns(UserWarning, match="active_costs"):
        assert_allclose(solve([*labelled()[:3], pd.Series(ARM[3], [7, 8, 9])]), INDICES)


@pytest.mark.parametrize("number", [float, np.float32])
def test_a_rounding_error_below_zero_is_zero(number):
    active = np.array(ARM[1], number)
    active[1, 2] = -abs(number(1) - number(0.9) - number(0.1))
    assert active[1, 2] < 0
    assert_allclose(solve([ARM[0], active, *ARM[2:]]), INDICES, rtol=1e-6)
    assert active[1, 2] < 0  # the caller's array is left alone


def test_a_negative_chance_is_named():
    with pytest.raises(bl.InputError, match=r"Row 1 .*active.*negative.*-0\.001"):
        solve([ARM[0], [[1, 0, 0], [0.9, 0.101, -0.001], [0, 0, 1]], *ARM[2:]])


def test_the_editor_takes_a_pasted_rounding_error():
    draft = ArmDraft.of(ShownArm(*ARM, discount=0.99))
    assert_allclose(draft.with_cell(1, 1, 2, str(1 - 0.9 - 0.1)).read().solve().values, INDICES)
    with pytest.raises(bl.InputError, match="0 or more"):
        draft.with_cell(1, 1, 2, "-0.001").read()
