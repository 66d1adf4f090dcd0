from dataclasses import replace

import pytest
from pandas.testing import assert_frame_equal

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.studies.axes import spaced, usual_range
from beamlib.studies.sweeps import above_relaxation, plan
from beamlib.views.comparison.changes import input_changes, result_changes
from oracles import REFERENCE, reference_scenario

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
        ("copies", 2, None, replace(SMALL, users=SMALL.users * 2, beams=2), {}),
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
        ("beams", [1], 0, r"\buser\b.*\bnot\b.* beams"),
        ("load", [9], None, r"arrival chance\D* 1\b"),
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


def test_each_change_reads_from_the_baseline_to_now():
    one, two = (
        bl.compare(scenario, policies, 10, 0, 2)
        for scenario, policies in (
            (with_users(NEAR, MIDDLE), ["lqf"]),
            (bl.Scenario([MIDDLE, NEAR, FAR], 2, 5), ["lqf", "mws"]),
        )
    )
    changes = {row[0]: row[1:] for row in input_changes(one, two).itertuples(index=False)}
    assert changes == {
        "Beams": ("1", "2"),
        "Buffer": ("12", "5"),
        "Load": ("0.583", "0.417"),
        "Scheduler MWS": ("absent", "present"),
        "Order of the users": ("as before", "changed"),
        "Far": ("absent", "arrival 0.1, success 0.4"),
    }
    undone = input_changes(two, one).set_index("input")
    assert list(undone.loc["Far"]) == ["arrival 0.1, success 0.4", "removed"]


@pytest.mark.parametrize("copies", [[2, 5], [5, 2], [3]])
def test_the_relaxation_grows_with_the_copies_wherever_they_start(copies):
    system = REFERENCE["systems"][1]
    points = plan(reference_scenario(system), Settings(["lqf"], 300, 100, 3), "copies", copies)
    finished = [bl.compare(point.scenario, ["lqf"], 300, 100, 3) for point in points]
    gaps = above_relaxation(points, finished)
    for count, result in zip(copies, finished, strict=True):
        cost, margin = result.summary.loc["lqf", ["cost", "cost_ci"]]
        bound = count * system["lower_bound"]
        assert list(gaps.loc[count, "lqf"]) == pytest.approx(
            [cost / bound - 1, margin / bound], abs=1e-5
        )


def test_copies_are_spaced_by_factors_and_other_counts_by_steps():
    assert spaced("copies", 2, 32, 5) == [2, 4, 8, 16, 32]
    assert spaced("beams", 2, 32, 4) == [2, 12, 22, 32]
    assert spaced("buffer", 3, 1, 9) == [1, 2, 3]


@pytest.mark.parametrize(
    ("over", "now"),
    [("users", 3), ("buffer", 12), ("load", SMALL.load), ("discount", 0.99), ("holding", 50)],
)
def test_a_first_look_lies_around_the_current_value(over, now):
    low, high = usual_range(with_users(NEAR, replace(MIDDLE, holding=50), FAR), over, 1)
    assert low < now < high
