"""Delay budgets, and the share of packets on time."""

import io
import json
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest

import beamlib as bl
from beamlib.files.python_export import python_script
from beamlib.files.scenario_files_and_links import parse_link
from beamlib.files.user_tables.cell_checks import USUAL_COLUMNS, rows_of, users_of
from beamlib.files.user_tables.pasting import paste
from beamlib.paper.findings.exact_measures import exact_measures
from beamlib.studies.budgets import UserOnTime, Verdict, with_costs_from_budgets
from oracles import DATA

PAIR = bl.Scenario([bl.User(0.3, 0.8, delay_budget=3), bl.User(0.2, 0.5, delay_budget=12)], 1, 4)
# From a chain that was written apart from beamlib.
EXACT = {"lqf": [0.68157435, 0.92123681], "mws": [0.80192545, 0.88702696]}
pytestmark = pytest.mark.filterwarnings("ignore::UserWarning")


def with_budgets(scenario, *budgets):
    pairs = zip(scenario.users, budgets, strict=True)
    return replace(scenario, users=[replace(user, delay_budget=each) for user, each in pairs])


SOME = with_budgets(bl.preset("small"), 30, None, 60)


@pytest.mark.parametrize("policy", EXACT)
def test_the_shares_match_the_exact_chain(policy):
    assert exact_measures(PAIR, policy)[1]["on_time"] == pytest.approx(EXACT[policy], abs=1e-8)
    result = bl.compare(PAIR, [policy], slots=200_000)
    users = result.per_user.loc[policy]
    assert (abs(users["on_time"] - EXACT[policy]) < 1.5 * users["on_time_ci"]).all()
    assert users["on_time_ci"].max() < 0.003
    total = np.average(EXACT[policy], weights=[0.3, 0.2])
    assert result.summary.loc[policy, "on_time"] == pytest.approx(total, abs=0.002)


@pytest.mark.parametrize("budget", [1, 5, 129, 130])
def test_a_user_alone_has_geometric_delays(budget):
    a, d = (0.3, 0.6) if budget < 100 else (0.49, 0.5)
    alone = bl.Scenario([bl.User(a, d, delay_budget=budget)], 1, 2000)
    row = bl.compare(alone, ["lqf"], slots=400_000, warmup=40_000).summary.iloc[0]
    assert abs(row["on_time"] - (1 - ((1 - d) / (1 - a)) ** budget)) < 1.5 * row["on_time_ci"]


@pytest.mark.parametrize("batch", [1, 3])
def test_a_starved_users_waiting_packets_are_late(batch):
    starved = bl.User(0.1, 0.5, delay_budget=50, arrival_batch=batch, name="starved")
    scenario = bl.Scenario([bl.User(0.9, 0.1), starved], 1, 5000)
    rule = bl.Scheduler("first", "arrival")
    row = bl.compare(scenario, [rule], slots=4000, warmup=500).per_user.loc["first", "starved"]
    assert row["drop_rate"] == 0
    assert row["on_time"] == pytest.approx(0, abs=1e-9)
    late_packets = 16 * 3500 * 0.1 * batch
    assert row["on_time_ci"] == pytest.approx(9 / late_packets, rel=0.05)


def test_a_budget_changes_no_other_number_and_others_are_left_out():
    plain = bl.compare(bl.preset("small"), slots=3000)
    result = bl.compare(SOME, slots=3000)
    assert "on_time" not in plain.summary
    pd.testing.assert_frame_equal(result.per_user[plain.per_user.columns], plain.per_user)
    assert result.per_user.loc["lqf", "on_time"].isna().tolist() == [False, True, False]
    with pytest.raises(bl.InputError, match="needs a delay budget"):
        plain.runs("on_time", "lqf")
    with pytest.raises(bl.InputError, match="needs a delay budget"):
        bl.seek(bl.preset("small"), "load", on_time=0.99)


def test_no_late_packet_is_a_share_of_exactly_one_with_some_margin():
    row = bl.compare(bl.Scenario([bl.User(0.1, 0.9, delay_budget=999)], 1, 50), ["lqf"]).summary
    assert row["on_time"].item() == 1
    assert 0 < row["on_time_ci"].item() < 1e-3


def test_the_highest_load_respects_each_users_own_budget():
    users = [bl.User(0.2, 0.6, delay_budget=8), bl.User(0.2, 0.6, delay_budget=30)]
    scenario = bl.Scenario([*users, bl.User(0.2, 0.6)], 3, 100)  # a beam for each
    found = bl.seek(scenario, "load", on_time=0.99, every_user=True, policies=["lqf"])
    arrival = 1 - 0.4 / 0.01 ** (1 / 8)  # solves ((1 − d) / (1 − a))^8 = 1%
    assert found["value"].item() == pytest.approx(arrival / 0.6, rel=0.03)
    assert found["stopped_by"].item() == "on_time"


def test_studies_have_the_measure():
    options = {"policies": ["lqf"], "slots": 3000}
    swept = bl.sweep(SOME, "delay_budget", [2, 20], user=0, **options)["on_time"]
    assert swept.iloc[0] < swept.iloc[1]
    assert bl.sensitivity(SOME, **options).loc[("lqf", "Near", "arrival"), "on_time"] < 0
    last_only = with_budgets(SOME, None, None, 60)
    by_users = bl.sweep(last_only, "users", [1, 3], **options)["on_time"]
    assert by_users.isna().tolist() == [True, False]
    mapped = bl.sweep(last_only, ("users", "beams"), ([1, 3], [1, 2]), **options)["on_time"]
    assert mapped.isna().tolist() == [True, True, False, False]
    assert bl.seek(last_only, "users", on_time=0.99999, **options)["value"].item() == 2


@pytest.mark.parametrize("bad", [0, -3, 2.5, "six", float("inf"), 1e9, True])
def test_a_bad_budget_is_refused(bad):
    with pytest.raises(bl.InputError, match="delay_budget must be a whole number of slots"):
        bl.User(0.2, 0.5, delay_budget=bad)


def test_budgets_survive_files_tables_and_code():
    file = io.BytesIO()
    bl.save_scenario(SOME, file)
    assert json.loads(file.getvalue())["version"] == 5
    assert bl.load_scenario(file.getvalue()) == SOME
    table = io.BytesIO()
    bl.write_users(SOME.users, table)
    assert tuple(bl.read_users(table.getvalue())) == SOME.users
    frame = pd.read_csv(io.BytesIO(table.getvalue()))
    assert bl.Scenario(frame, 1, 12) == SOME
    code = python_script(SOME, bl.compare(SOME, slots=100).settings)
    assert code.count("delay_budget=") == 2


def test_released_version_5_opens_whole():
    released = DATA / "released"
    assert bl.load_scenario(released / "scenario-v5.json") == SOME
    assert parse_link((released / "link-v5.txt").read_text().strip())[0] == SOME
    assert tuple(bl.read_users(released / "users-v5.csv")) == SOME.users


def test_budgets_as_people_type_them():
    columns = (*USUAL_COLUMNS, "delay_budget")
    rows, _ = paste(
        rows_of(bl.preset("small").users),
        "30 slots\n–\n60,0",
        0,
        7,
        in_editor=False,
        columns=columns,
    )
    assert tuple(users_of(dict(enumerate(rows)))) == SOME.users


def test_a_column_in_milliseconds_is_not_taken_for_slots():
    table = "a,d,P,q,Delay budget ({})\n0.2,0.5,1,1,10\n"
    assert bl.read_users(table.format("slots").encode())[0].delay_budget == 10
    with pytest.warns(UserWarning, match="Delay budget"):
        assert bl.read_users(table.format("ms").encode())[0].delay_budget is None


def test_a_formula_knows_the_budget():
    by_hand = bl.Scheduler("rule", lambda user, x: x / user.delay_budget)
    formula = bl.Scheduler("rule", "x / budget")
    first, second = (bl.compare(PAIR, [rule], slots=2000).summary for rule in (by_hand, formula))
    pd.testing.assert_frame_equal(first, second)


def test_holding_costs_from_budgets_by_hand():
    scenario = with_budgets(bl.preset("classroom"), 60, 6, 30, 12, 200, 16)
    inverse = np.array([13.5, 1.2, 3.78, 1.296, 12, 0.768])  # a · d · budget
    changed = with_costs_from_budgets(scenario)
    costs = [user.holding for user in changed.users]
    assert costs == pytest.approx(2 * 13.5 / inverse, rel=0.005)  # the beam costs are 2
    assert with_costs_from_budgets(changed) == changed


def test_holding_costs_from_budgets_with_batches_and_other_exponents():
    users = [
        bl.User(0.1, 0.5, exponent=3, arrival_batch=4, service_batch=2, delay_budget=10),
        bl.User(0.2, 0.5, exponent=1, delay_budget=10),
        bl.User(0.2, 0.5),
    ]
    costs = [user.holding for user in with_costs_from_budgets(bl.Scenario(users, 1, 96)).users]
    assert costs == [2, 96, 1]  # 1 / (1 · 3 · 4²), 1 / (0.5 · 2) and 1 / (0.5 · 2 · 96)


@pytest.mark.parametrize(
    ("share", "verdict"),
    [
        (0.993, Verdict.MEETS),
        (0.991, Verdict.TOO_CLOSE),
        (0.989, Verdict.TOO_CLOSE),
        (0.987, Verdict.MISSES),
    ],
)
def test_only_the_whole_interval_decides(share, verdict):
    assert UserOnTime("", share, 0.002).verdict(0.99) is verdict


def test_a_search_tells_when_a_user_without_a_budget_pays_for_the_others():
    cell = bl.Scenario([bl.User(0.3, 0.9, delay_budget=8), bl.User(0.7, 0.8)], 1, 20)
    found = bl.seek(cell, "beams", on_time=0.99, policies=[bl.Scheduler("rule", "x / budget")])
    assert found["value"].item() == 1
    assert "overloaded" in found["note"].item()
