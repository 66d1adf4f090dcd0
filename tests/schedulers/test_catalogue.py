from dataclasses import replace

import pytest

import beamlib as bl
from beamlib import plots
from beamlib.schedulers.catalogue import SCHEDULERS
from oracles import REFERENCE, reference_scenario


def test_cmu_is_its_formula():
    by_hand = bl.Scheduler("mine", lambda u, x: u.success * u.holding * (x**2 - (x - 1) ** 2))
    summary = bl.compare(bl.preset(), ["cmu", by_hand], 3000).summary
    assert summary.loc["cmu"].equals(summary.loc["mine"])


def test_a_priority_that_is_no_number_is_refused():
    with pytest.raises(bl.InputError, match=r"mine: .*priority.* Near .*queue\D* 1\b"):
        bl.compare(bl.preset("small"), [bl.Scheduler("mine", lambda user, x: float("nan"))])


def test_a_new_entry_reaches_the_simulator_the_solver_and_the_charts(monkeypatch):
    monkeypatch.setitem(SCHEDULERS, "twin", replace(SCHEDULERS["lqf"], label="Twin"))
    system = REFERENCE["systems"][1]
    scenario = reference_scenario(system)
    assert bl.exact_cost(scenario, "twin") == pytest.approx(system["long_run"]["lqf"]["cost"])
    assert plots.summary_chart(bl.compare(scenario, ["twin"], 100)).data[0].name == "Twin"


def test_your_own_scheduler_may_be_called_pf():
    system, mine = REFERENCE["systems"][1], bl.Scheduler("pf", lambda user, x: x)
    scenario = reference_scenario(system)
    assert bl.exact_cost(scenario, mine) == pytest.approx(system["long_run"]["lqf"]["cost"])
    assert bl.compare(scenario, ["lqf", mine], 500).differences.cost["pf"] == 0
