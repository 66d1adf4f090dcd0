from dataclasses import replace

import pytest

import beamlib as bl
from facts import line_with, sentence_with
from ui.apps import button, open_page, rerun, words

FILLING = replace(bl.preset("overloaded"), buffer=1500)


@pytest.mark.parametrize("name", ["Scenario", "Compare", "What if"])
def test_a_run_that_has_not_settled_says_so_and_offers_a_longer_one(name):
    state = {"sweep-over": "discount"}
    app = open_page(name, FILLING, state, policies=["lqf"], slots=5000, replications=4)
    assert line_with(words(app), "Not settled", "LQF", "queues", "still")
    rerun(button(app, "Run 50,000 slots").click())
    assert app.session_state.workspace.settings.warmup == 25_000
    assert "Not settled" not in words(app)


def test_the_first_page_has_no_caveat():
    assert not open_page("Scenario").warning


def test_tables_say_that_no_drop_was_seen():
    app = open_page("Compare", bl.preset("small"), {"compare-tab": "All numbers"})
    means, differences = (table.value.set_index("Measure") for table in app.dataframe[-2:])
    assert means.loc["Drops (share of arrivals)", "LQF"] == "none seen"
    assert not means.map(lambda cell: cell.endswith("± 0")).any(axis=None)
    assert differences.loc["Drop cost (per slot)", "LQF"] == "same in every run"


@pytest.mark.parametrize(("formula", "is_warned"), [("x * holding", False), ("buffer", True)])
def test_a_linked_rule_that_may_be_misread_is_pointed_out_on_any_page(formula, is_warned):
    rule = bl.Scheduler("Mine", formula)
    app = open_page("Scenario", bl.preset("small"), policies=[rule], slots=100)
    assert bool(sentence_with(words(app), "rules", "meant")) == is_warned
