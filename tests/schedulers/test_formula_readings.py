"""Formulas that can be read in two ways, and rules that tell no queues apart."""

import json
import math
import re
import warnings

import pytest

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.index.methods import IndexOptions
from beamlib.plots import html_report
from beamlib.schedulers.formula.parser import read
from beamlib.schedulers.formula.tokens import FormulaWarning
from beamlib.schedulers.own import own_priorities
from oracles import DATA, ROOT

USER = bl.User(0.2, 0.5, holding=3)
TWINS = bl.Scenario([USER, USER], 1, 4)
pytestmark = pytest.mark.filterwarnings("ignore::beamlib.schedulers.formula.tokens.FormulaWarning")


def priorities(formula):
    table = own_priorities(bl.Scheduler("mine", formula), TWINS, IndexOptions(), no_progress)
    return table[0, 1:].tolist()


def warnings_of(action):
    with warnings.catch_warnings(record=True) as caught:
        warnings.simplefilter("always")
        action()
    return [each for each in caught if each.category is FormulaWarning]


@pytest.mark.parametrize(
    ("formula", "meaning", "named"),
    [
        ("index = holding*success*x", lambda x: 1.5 * x, "'index ='"),
        ("λ=x^2", lambda x: x * x, "'λ='"),
        ("Whittle = -x", lambda x: -x, "'Whittle ='"),
        ("priority = x > 2", lambda x: x > 2, "'priority ='"),
        ("f(x) = 2*x", lambda x: 2 * x, "'f(x) ='"),
        ("x = holding * x", lambda x: 3 * x, "'x ='"),
        ("index <- holding * x", lambda x: 3 * x, "'index <-'"),
        ("x = buffer", lambda x: x == 4, "comparison"),
        ("(holding * x = 6)", lambda x: x == 2, "comparison"),
        ("holding * x < 7", lambda x: x < 3, "comparison"),
        ("log(x+1,2)", lambda x: math.log2(x + 1), "base 2"),
        ("log(x²,10)", lambda x: math.log10(x * x), "base 10"),
        ("log(x+1,5)", lambda x: math.log(x + 1.5), "1.5"),
        ("log(x*1,2)", lambda x: math.log(x * 1.2), "1.2"),
        ("log(2, x+1)", lambda x: math.log(2, x + 1), "base"),
        ("min(x,1,000)", lambda x: x, "1000"),
        ("min(x*1e6, 2,500,000)", lambda x: min(x, 2.5) * 1e6, "2500000"),
        ("max(x,2,05)", lambda x: max(x, 2.05), "2.05"),
        ("max(x,2,5)", lambda x: 5, "2 and 5"),
        ("min(x,1,500)", lambda x: 1, "1 and 500"),
        ("max(1,2,3;x)", lambda x: max(3, x), "1.2 and 3"),
        ("min(x, 1.000)", lambda x: 1, "1000"),
        ("0·5*x", lambda x: 0, "multiplication"),
        ("x^1/2", lambda x: x / 2, "x^(1/2)"),
        ("2^x^2", lambda x: 2 ** (x * x), "from the right"),
        ("x²^3", lambda x: x**8, "from the right"),
        ("=-x^2", lambda x: -(x * x), "spreadsheet"),
        ("x / 2*holding", lambda x: 1.5 * x, "Spaces"),
        ("x+1 / 2", lambda x: x + 0.5, "Spaces"),
    ],
)
def test_a_guess_is_told_with_the_reading_that_runs(formula, meaning, named):
    expected = pytest.approx([float(meaning(x)) for x in range(1, 5)])
    assert priorities(formula) == expected
    [warning] = warnings_of(lambda: bl.Scheduler("mine", formula))
    shown = read(formula).text
    assert named in str(warning.message)
    assert shown in str(warning.message)
    assert warning.filename == __file__
    assert priorities(shown) == expected


@pytest.mark.parametrize(("formula", "advice"), [("lambda * x", "arrival"), ("whittle", "-index")])
def test_a_likely_mix_up_about_the_index_is_told(formula, advice):
    with pytest.warns(UserWarning, match=advice):
        bl.Scheduler("mine", formula)


@pytest.mark.parametrize(
    "formula",
    [
        *("holding * success * x", "-index", "=holding*x", "-x^2", "x²³", "x^2/2", "1/2*x"),
        *("0,5*x", "max(0,5*x)", "max(0,5; x)", "min(x, 1, 500)", "log(x + 1, 2)", "log(x+0,5)"),
        *("x * (x = 3)", "x == buffer", "index <-5", "2.718^x", "holding * x/2", "x^(2^3)"),
    ],
)
def test_a_clear_formula_gives_no_warning(formula):
    assert not warnings_of(lambda: bl.Scheduler("mine", formula))


def test_a_named_formula_costs_what_the_formula_costs():
    named = bl.Scheduler("named", "index = holding*success*x")
    function = bl.Scheduler("function", lambda user, x: user.holding * user.success * x)
    result = bl.compare(bl.preset("classroom"), [named, function], slots=500)
    assert result.summary.cost["named"] == result.summary.cost["function"]
    assert "read as holding * success * x" in html_report(result)


@pytest.mark.parametrize(
    "formula",
    [
        *("index = holding*success*x", "index = 0", "x = 3", "abs(x) = x", "index <- 1"),
        *("log(x+1,2)", "log(1,2)", "x²³", "x²,5", "x² ³", "max(1,2,3;x)"),
        *("min(x,1,000)", "min(1,000)", "min(1,000,000)", "min(1,000+2,05)", "min(x<1,000<2,x)"),
    ],
)
def test_a_formula_that_a_release_could_save_opens_as_typed_and_runs(formula):
    document = json.loads((DATA / "released" / "scenario-v3.json").read_text("utf-8"))
    document["settings"]["policies"] = [{"name": "Old", "formula": formula}]
    [rule] = bl.load_settings(json.dumps(document).encode())["policies"]
    assert rule.priority == formula
    assert all(map(math.isfinite, priorities(formula)))


@pytest.mark.parametrize(
    "priority",
    ["1", "x - x", "success", "x > buffer", "1e13 + x", "x * 0.1 * 3 / x", lambda user, x: 7],
)
def test_a_rule_that_ranks_all_queues_alike_is_told(priority):
    rule = bl.Scheduler("mine", priority)
    with pytest.warns(UserWarning, match=r"'mine'.*same priority.*at random") as caught:
        cost = bl.exact_cost(TWINS, rule)
    assert caught[0].filename == __file__
    assert cost == pytest.approx(bl.exact_cost(TWINS, "random", skip_empty=True))


@pytest.mark.parametrize("formula", ["1e9 + x", "1e-200 * x", "x == buffer", "success"])
def test_any_difference_that_the_simulator_sees_is_enough(formula):
    unlike = bl.Scenario([USER, bl.User(0.2, 0.6)], 1, 4)
    assert not warnings_of(lambda: bl.exact_cost(unlike, bl.Scheduler("mine", formula)))


@pytest.mark.parametrize(
    "study",
    [
        bl.compare,
        lambda scenario, **options: bl.sweep(scenario, "buffer", [3, 4], **options),
        bl.sensitivity,
    ],
)
def test_every_study_warns_of_such_a_rule(study):
    with pytest.warns(UserWarning, match="same priority"):
        study(TWINS, policies=[bl.Scheduler("mine", "holding")], slots=100)


def test_the_manuals_table_of_readings_is_true():
    manual = (ROOT / "docs" / "rules.md").read_text("utf-8")
    section = manual.partition("## How a formula is read")[2].partition("\n## ")[0]
    rows = re.findall(r"^\| `(.+?)` \| `(.+?)` \|", section, re.MULTILINE)
    assert rows
    for typed, shown in rows:
        assert read(typed).text == shown
        assert read(typed).guesses
