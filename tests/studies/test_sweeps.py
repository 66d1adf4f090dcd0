from dataclasses import replace

import pytest
from pandas.testing import assert_frame_equal

import beamlib as bl
from beamlib.studies.baseline import input_changes, result_changes

SMALL = bl.preset("small")
NEAR, MIDDLE, FAR = SMALL.users


def with_users(*users):
    return replace(SMALL, users=users)


@pytest.mark.parametrize(
    ("over", "value", "user", "scenario", "options"),
    [
        ("beams", 2, None, replace(SMALL, beams=2), {}),
        ("buffer", 4, None, replace(SMALL, buffer=4), {}),
        ("users", 2, None, with_users(NEAR, MIDDLE), {}),
        ("users", 4, None, with_users(NEAR, MIDDLE, FAR, NEAR), {}),
        ("discount", 0.5, None, SMALL, {"discount": 0.5}),
        (
            "load",
            SMALL.load / 2,
            None,
            with_users(*(replace(u, arrival=u.arrival / 2) for u in SMALL.users)),
            {},
        ),
        ("drop_cost", 90, None, with_users(*(replace(u, drop_cost=90) for u in SMALL.users)), {}),
        ("success", 0.3, 1, with_users(NEAR, replace(MIDDLE, success=0.3), FAR), {}),
        ("holding", 9, "Far", with_users(NEAR, MIDDLE, replace(FAR, holding=9)), {}),
    ],
)
def test_a_point_is_the_comparison_of_the_changed_scenario(over, value, user, scenario, options):
    table = bl.sweep(SMALL, over, [value], user=user, slots=1000)
    assert_frame_equal(table.loc[value], bl.compare(scenario, slots=1000, **options).summary)


@pytest.mark.parametrize(
    ("over", "values", "user", "cause"),
    [
        ("colour", [1], None, "beams, users"),
        ("beams", [], None, "from 1 to 200"),
        ("beams", [1, 0], None, "At beams = 0"),
        ("beams", [1], 0, "not to beams"),
        ("load", [9], None, "arrival chance would reach 1"),
        ("arrival", [0.2], 3, "from 0 to 2"),
    ],
)
def test_wrong_sweeps_are_refused(over, values, user, cause):
    with pytest.raises(bl.InputError, match=cause):
        bl.sweep(SMALL, over, values, user=user)


def test_changes_from_a_baseline():
    before = bl.compare(SMALL, slots=1000)
    after = bl.compare(
        with_users(
            replace(MIDDLE, holding=6), replace(FAR, name="Edge"), replace(NEAR, name="New")
        ),
        slots=1000,
        seed=3,
    )
    same_rows = bl.compare(with_users(NEAR, replace(MIDDLE, name="Mid", holding=6)), slots=1000)
    changes = {row[0]: row[1:] for row in input_changes(before, same_rows).itertuples(index=False)}
    assert changes["Middle: name"] == ("Middle", "Mid")
    assert changes["Middle: holding"] == ("5", "6")
    assert changes["Load"] == ("0.833", "0.583")
    assert changes["Far"][1] == "removed"
    assert "Seed" in input_changes(before, after)["input"].tolist()
    assert input_changes(before, before).empty
    moved = result_changes(before, after, ("cost",))["cost"]
    assert list(moved) == pytest.approx(list(after.summary.cost - before.summary.cost))
