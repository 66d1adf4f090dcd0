"""A public function takes what it is given, or says what to pass."""

import inspect
import itertools
from decimal import Decimal

import numpy as np
import pandas as pd
import pytest

import beamlib as bl
from beamlib import plots
from oracles import DATA

USER = bl.User(0.3, 0.6, 7, 3)
SCENARIO = bl.Scenario([USER, bl.User(0.1, 0.5)], 1, 3)
FRAME = pd.read_csv(DATA / "users.csv")
ODD = [
    None, True, 0, -1, 2, 0.5, np.nan, np.inf, 10**400, 1j, "", "small", b"x", object(),
    len, [], [1, 2], pd.NA,
    [[1], [2, 3]], ["a"], [None], {}, {0.9: 1}, {1, 2}, np.array(2), np.array([1.0, 2]), np.eye(2),
    FRAME, FRAME.arrival, pd.DataFrame(), Decimal("0.5"), USER, [USER], SCENARIO, range(2),
]  # fmt: skip


@pytest.fixture(scope="module")
def good():
    index = bl.whittle_index(USER, 3)
    return {
        "arrival": 0.3, "success": 0.6, "user": USER, "users": [USER], "scenario": SCENARIO,
        "beams": 1, "buffer": 3, "tax": -5, "policy": "lqf", "name": "small",
        "priority": lambda u, x: x,
        "over": "arrival", "values": [0.2], "source": DATA / "users.csv", "path": "saved.csv",
        "passive_moves": np.eye(2), "active_moves": np.eye(2), "passive_costs": [0, 1],
        "active_costs": [1, 1], "curves": {"A": index}, "slots": 20,
        "arm": bl.example_arm("cycle"), "copies": 3, "active": 1,
        "result": bl.compare(SCENARIO, ["lqf"], 20),
        "table": bl.sweep(SCENARIO, "arrival", [0.2], slots=20),
    }  # fmt: skip


RETURNED = (
    "ArmSolution",
    "ConvergenceError",
    "Crowd",
    "Index",
    "InputError",
    "QueueSolution",
    "Result",
)
BRIEF = {"slots": 20, "policies": ["lqf"], "replications": 2}
BY_KEYWORD = {
    bl.sweep: BRIEF,
    bl.sensitivity: BRIEF,
    bl.seek: BRIEF | {"over": "beams", "delay": 3},
    bl.example_arm: {"name": "cycle"},
}
CALLS = [getattr(m, name) for m in (bl, plots) for name in m.__all__ if name not in RETURNED]


@pytest.mark.filterwarnings("ignore::UserWarning")
@pytest.mark.parametrize("call", CALLS, ids=lambda call: call.__name__)
def test_no_argument_gives_a_bare_error(call, good, tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    parameters = [p for p in inspect.signature(call).parameters.values() if p.kind != p.VAR_KEYWORD]
    usual = {p.name: good[p.name] for p in parameters if p.default is p.empty or p.name == "slots"}
    usual |= BY_KEYWORD.get(call, {})
    bare = []
    for parameter, value in itertools.product(parameters, ODD):
        try:
            call(**usual | {parameter.name: value})
        except bl.InputError:
            pass
        except Exception as error:
            if not (parameter.name == "progress" and value is len):  # its own error, passed on
                bare.append(f"{parameter.name}={value!r:.30}: {error!r:.80}")
    assert bare == []


def test_a_dataframe_of_users():
    users = tuple(bl.read_users(DATA / "users.csv"))
    for table in (
        FRAME,
        FRAME.set_index("name"),
        FRAME.to_dict("records"),
        FRAME.assign(exponent=np.nan),
    ):
        assert bl.Scenario(table, 2, 9).users == users
    assert bl.Scenario(USER, 1, 9).users == (USER,)
    with pytest.raises(bl.InputError, match=r"'colour'.*read_users"):
        bl.Scenario(FRAME.assign(colour=1), 2, 9)
    with pytest.raises(bl.InputError, match=r"empty cell.* holding"):
        bl.Scenario(FRAME.assign(holding=[1, None, 2, 3]), 2, 9)


def test_curves_under_any_label_and_a_flattened_sweep(good):
    a, b = (bl.whittle_index(USER, 5, discount=discount) for discount in (0.9, 0.99))
    assert [trace.name for trace in plots.index_chart({0.9: a, 0.99: b}).data] == ["0.9", "0.99"]
    assert [len(plots.index_chart(curves).data) for curves in (a, [a, b], pd.Series([a, b]))] == [
        1,
        2,
        2,
    ]
    table = good["table"]
    assert plots.sweep_chart(table.reset_index(), "arrival") == plots.sweep_chart(table, "arrival")


@pytest.mark.parametrize(
    ("over", "options", "notice"),
    [
        ("exponent", {}, "Patient.*function.*exponent.* not "),
        ("holding", {"user": "Patient"}, "sweep replaces"),
        ("discount", {"policies": ["lqf"]}, "Only Whittle.*discount"),
    ],
)
def test_a_sweep_says_when_its_value_does_not_apply(over, options, notice):
    scenario = bl.Scenario([USER, bl.User(0.1, 0.5, holding=abs, name="Patient")], 1, 3)
    with pytest.warns(UserWarning, match=notice):
        bl.sweep(scenario, over, [1], slots=2000, **options)
