import re
from functools import cache

import pytest

import beamlib as bl
from beamlib.paper.claims import ranking_claim
from beamlib.paper.experiments import EXPERIMENTS, reproduce, title_of
from oracles import ROOT

run = cache(reproduce)


@pytest.mark.parametrize("method", ["paper", "exact"])
def test_table_1_matches_within_three_thousandths(method):
    table = run("table1", method).table
    assert len(table) == 45
    assert table.loc[(8, "whittle"), "printed"] == 7.9989
    assert (table.printed - table.active_beams).abs().max() < 0.003
    assert run("table1", method).claims[0].verdict == "reproduced"


def test_table_2_says_why_it_cannot_match():
    table2 = run("table2", "paper")
    assert table2.table.active_beams.max() <= 15
    demand = 15 * bl.preset("table2").load
    assert table2.table.loc[(16, "lqf"), "active_beams"] == pytest.approx(demand, abs=0.03)
    assert table2.claims[0].verdict == "differs"
    assert re.search(r"more than 15 \D+ 18–25 users", table2.claims[0].evidence)


@pytest.mark.parametrize(
    ("scenario", "method", "verdict"),
    [
        (bl.preset(), "exact", "reproduced"),
        (bl.preset(), "paper", "differs"),
        (bl.preset(beams=6), "exact", "tied"),
    ],
)
def test_verdicts_follow_the_run(scenario, method, verdict):
    assert ranking_claim({2: bl.compare(scenario, method=method)}, "cost", None).verdict == verdict


@pytest.mark.parametrize("name", EXPERIMENTS)
def test_the_findings_page_states_todays_verdicts(name):
    page = (ROOT / "docs" / "findings.md").read_text("utf-8")
    section = page[page.index(f"| **{title_of(name)}**") :].splitlines()
    for claim, line in zip(run(name, "paper").claims, section, strict=False):
        assert f"{claim.statement} | **{claim.verdict}**" in line
