import json

import pytest

import beamlib as bl
from oracles import DATA

CAPTIONS = json.loads((DATA / "captions.json").read_text())


def row(user):
    return (user.success, user.arrival, user.beam_cost, user.holding)


@pytest.mark.parametrize(
    ("name", "beams", "buffer"),
    [
        ("fig3a", 4, 400),
        ("fig3b", 3, 500),
        ("fig4a", 4, 200),
        ("fig4b", 4, 200),
        ("fig5a", 4, 200),
        ("fig5b", 4, 200),
        ("table1", 8, 100),
        ("table2", 15, 100),
    ],
)
def test_presets_are_the_captions(name, beams, buffer):
    scenario = bl.preset(name)
    assert [row(user) for user in scenario.users] == list(
        zip(*CAPTIONS[name].values(), strict=True)
    )
    assert (scenario.beams, scenario.buffer) == (beams, buffer)
    assert {(user.exponent, user.drop_cost) for user in scenario.users} == {(2, 0)}


def fig4a_user(i):
    return 0.28 * (i % 2) + 0.29 * ((i + 1) % 2), 0.53 - 0.01 * i, 63 - 3 * i, 85 - 5 * i


def fig5a_user(i):
    return 0.295 - 0.005 * i, 0.59 - 0.03 * i, 60 - 4 * i, 86 - 4 * i


def table2_user(i):
    k = (i - 1) % 5
    return 0.74 - 0.005 * k, 0.64 - 0.005 * k, 60 - 5 * k, 40 - 5 * k


@pytest.mark.parametrize(
    ("name", "added", "formula"),
    [
        ("fig4a", range(6, 11), fig4a_user),
        ("fig5a", range(6, 10), fig5a_user),
        ("table2", range(17, 26), table2_user),
    ],
)
def test_added_users_follow_the_captions_formulas(name, added, formula):
    for i in added:
        assert row(bl.preset(name, users=i).users[-1]) == pytest.approx(formula(i))


def test_the_default_is_the_classroom():
    assert bl.preset() == bl.preset("classroom")
    assert bl.preset().load == pytest.approx(0.84, abs=0.005)


def test_unknown_presets_and_sizes_are_refused():
    with pytest.raises(bl.InputError, match="classroom"):
        bl.preset("fig9")
    with pytest.raises(bl.InputError, match="from 5 to 10"):
        bl.preset("fig4a", users=11)
