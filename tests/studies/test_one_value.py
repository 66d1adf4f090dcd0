"""The positions that a slider offers for one value."""

import numpy as np
import pytest

import beamlib as bl
from beamlib.model.user import PARAMETERS
from beamlib.studies.one_value import MOST_POSITIONS, Value

CLASSROOM = bl.preset("classroom")
VALUES = [*map(Value, ("beams", "buffer", "load")), *(Value(field, 0) for field in PARAMETERS)]


def test_a_success_chance_moves_in_steps_of_five_hundredths():
    assert Value("success", 5).positions(CLASSROOM) == [n / 20 for n in range(1, 20)]


def test_the_beams_go_from_one_to_one_for_each_user():
    assert Value("beams").positions(CLASSROOM) == [1, 2, 3, 4, 5, 6]


@pytest.mark.parametrize("preset", ["classroom", "street", "small", "table1"])
@pytest.mark.parametrize("value", VALUES, ids=lambda value: value.name)
def test_positions_rise_and_include_the_present_value(preset, value):
    scenario = bl.preset(preset)
    positions = value.positions(scenario)
    assert value.now(scenario) in positions
    assert 2 <= len(positions) <= MOST_POSITIONS + 1
    assert np.all(np.diff(positions) > 0)


def test_the_load_multiplies_every_arrival_chance_by_one_factor():
    needed = sum(user.arrival / user.success for user in CLASSROOM.users)
    lighter = Value("load").set_to(CLASSROOM, 0.5)
    for old, new in zip(CLASSROOM.users, lighter.users, strict=True):
        assert new.arrival == pytest.approx(old.arrival * 0.5 * 2 / needed, rel=1e-3)
