import math
import random

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.index.methods import IndexOptions
from beamlib.schedulers.formula.parser import read
from beamlib.schedulers.own import own_priorities
from oracles import REFERENCE, reference_scenario

USER = bl.User(0.2, 0.5, 7, 3, drop_cost=11, name="Ann", service_batch=2)
SCENARIO = bl.Scenario([USER], 1, 4)
SUGGESTION = "Did you mean"
# Many of these formulas are constant for one user. test_formula_readings.py has the warnings.
pytestmark = pytest.mark.filterwarnings("ignore::beamlib.schedulers.formula.tokens.FormulaWarning")


def priorities(formula, scenario=SCENARIO):
    rule = bl.Scheduler("mine", formula)
    return own_priorities(rule, scenario, IndexOptions(), no_progress)[0, 1:].tolist()


@pytest.mark.parametrize(
    ("formula", "at_3"),
    [
        ("holding * success * x", 4.5),
        ("arrival + beam_cost + drop_cost + exponent + service_batch + buffer", 26.2),
        ("-x^2", -9),
        ("2^x^2", 512),
        ("2^-x", 0.125),
        ("2 * x^2 - 1", 17),
        ("12 / x / 2 - 1 - 1", 0),
        ("x ** 2", 9),
        ("(x > 2) + (x >= 4) + (x = 3) + (x <> 3) + (x ≤ 3)", 3),
        ("-(x < 4) - (x < 5)", -2),
        ("1 + x > 2 * 2", 0),
        ("min(x, 9, 2) + max(0,x) + max(1,5-x)", 7),
        ("sqrt(x + 1) * abs(-2) + log(exp(x)) + ln(1)", 7),
        ("=Holding × X² ÷ 2 − 1", 12.5),
        ("０.５＊ｘ", 1.5),
        ("\u200b 0,5*x\n", 1.5),
        ("max(0,5; x/9) + sqrt(0,25)", 1),
        ("1e-1 * x + .5", 0.8),
        ("x²³", 3**23),
        ("x¹⁰ * x⁻⁸", 9),
        ("𝑥⁴", 81),
        ("log(x + 1, 2) + log(1000; 10)", 5),
        ("log(x + 0,5)", math.log(3.5)),
    ],
)
def test_a_formula_as_people_type_it(formula, at_3):
    assert priorities(formula)[2] == pytest.approx(at_3)


@pytest.mark.parametrize(
    ("formula", "cause"),
    [
        ("holding * sucess * x", "character 11: 'sucess'.*not.*known.*mean success"),
        ("q * x", r" q .* holding\b.*queue.* x\b"),
        ("if(x > 3, 1, 0)", "(?i:multiply).* add"),
        ("sqr(x)", "mean sqrt"),
        ("queue", "mean x"),
        ("zzz", "Use x, arrival"),
        ("2x", r"character 2: .*\*.*before 'x'"),
        ("x *", "character 4: .*ends"),
        ("x * * 2", "character 5"),
        ("2 * (x + 1", "character 5: .*bracket.*never closed"),
        ("x + 1)", "character 6: .*bracket.*never opened"),
        ("  ", "empty"),
        ("sqrt x", "needs brackets"),
        ("min(x)", "two values"),
        ("sqrt(x, 2)", "only min.*max.*log"),
        ("log(x, 2, 3)", "log.*one base"),
        ("log10(x)", r"log\(x, 10\)"),
        ("holdingx", r"mean holding \* x"),
        ("logx", r"mean log\(x\)"),
        ("mxa(x, 1)", "mean max"),
        ("service_rate", "mean success"),
        ("2 * \u0445", "cyrillic"),
        ("50% * x", "write 0.5"),
        ("1 000 * x", "without spaces"),
        ("1/2x", r"sign.*\*.*before"),
        ("x²⁻¹", "brackets"),
        ("sucess = 1", "mean success"),
        ("1 < x < 3", "multiply them"),
        ("x > 1 and x < 3", "(?i:multiply).* add"),
        ("1,000 * x", "comma.*thousands.*decimal.*remove"),
        ("max(0,5, x)", "character 6: .*comma.*decimal mark.*thousands"),
        ("1e999", "too large"),
        ("1 / (x - 2)", r"character 3: .*'Ann'.*queue\D* 2, .*by zero"),
        ("log(x - 1)", r"queue\D* 1, .*log of 0"),
        ("(2 - x)^0.5", r"queue\D* 3, .* -1 .*power 0\.5"),
        ("9^9^9^9", "too large"),
        ("(" * 21 + "x" + ")" * 21, "at most 20 levels"),
        ("-" * 150 + "x", "at most 20 levels"),
        ("x+" * 10**6, "at most 200 characters"),
        ("x.real", "'.' has no meaning"),
        ("__import__('os')", "has no meaning"),
        ("eval(x)", "not.*known name"),
        ("x(1)", r"sign.*\*.*before"),
        ("[x]", "has no meaning"),
        ("lambda: 1", "has no meaning"),
    ],
    ids=lambda value: value[:25],
)
def test_a_mistake_is_named_where_it_stands(formula, cause):
    with pytest.raises(bl.InputError, match=f"'mine'.*{cause}"):
        priorities(formula)


@pytest.mark.parametrize(
    "formula",
    [
        *(f"{name}(x)" for name in ("floor", "sin", "sign", "mod", "exp2", "exponential", "log1p")),
        *("cost", "beams", "drop_rate", "service_time", "weight", "age", "lambda_i"),
    ],
)
def test_another_word_is_not_taken_for_a_slip(formula):
    with pytest.raises(bl.InputError, match=r"not.*known name") as refusal:
        priorities(formula)
    assert SUGGESTION not in str(refusal.value)


def test_a_slip_gets_a_suggestion():
    with pytest.raises(bl.InputError, match=f"{SUGGESTION} success"):
        priorities("sucess")


def test_the_stated_length_and_depth_are_allowed():
    assert priorities("(" * 20 + "x" + ")" * 20) == [1, 2, 3, 4]
    assert priorities("x+" * 99 + " x") == [100, 200, 300, 400]


def random_formula(rng, depth):
    """As a formula, and as Python. The brackets are left to chance in both alike."""
    if not depth or rng.random() < 0.2:
        return rng.choice(["x", "x", "success", "2.0", "0.5", "3.0"])
    one, other = random_formula(rng, depth - 1), random_formula(rng, depth - 1)
    forms = [f"{one} {rng.choice('+-*/^')} {other}"] * 4 + [f"({one})", f"-{one}", f"abs({one})"]
    return rng.choice([*forms, f"max({one}, {other})", f"({one} < {other})"])


def test_random_formulas_agree_with_python():
    rng, compared = random.Random(0), 0
    for formula in (random_formula(rng, 4) for _ in range(500)):
        try:
            ours = priorities(formula)
        except bl.InputError:
            continue
        names = [{"x": float(x), "success": 0.5} for x in range(1, 5)]
        assert ours == pytest.approx(
            [1.0 * eval(formula.replace("^", "**"), each) for each in names]
        ), formula
        shown = read(formula).text.replace("^", "**")
        assert ours == pytest.approx([1.0 * eval(shown, each) for each in names]), formula
        compared += 1
    assert compared > 300


PIECES = [
    *"x()+-*/^,;<>=. 019²⁻e_'[",
    "min(",
    "log(",
    "index",
    "success",
    "1e300",
    "**",
    "٣",
    "\ud800",
    "½",
]


@settings(max_examples=1500)
@given(st.one_of(st.lists(st.sampled_from(PIECES), max_size=12).map("".join), st.text(max_size=20)))
def test_any_text_gives_finite_numbers_or_a_refusal(text):
    try:
        values = priorities(text)
    except bl.InputError as error:
        assert "at character" in str(error)  # noqa: PT017
    else:
        assert all(map(math.isfinite, values))


@pytest.mark.parametrize(
    ("formula", "twin"), [("x", "lqf"), ("x * success", "mws"), ("-index", "whittle")]
)
def test_a_formula_has_the_reference_cost_of_the_scheduler_that_it_spells(formula, twin):
    system, rule = REFERENCE["systems"][1], bl.Scheduler("mine", formula)
    scenario = reference_scenario(system)
    assert bl.exact_cost(scenario, rule) == pytest.approx(bl.exact_cost(scenario, twin))
    assert bl.compare(scenario, [twin, rule], 500).differences.cost["mine"] == 0
    if twin != "whittle":
        assert bl.exact_cost(scenario, rule) == pytest.approx(system["long_run"][twin]["cost"])


def test_the_index_follows_the_runs_options():
    rule = bl.Scheduler("mine", "-whittle")
    table = bl.sweep(
        bl.preset("small"), "discount", [0.5, 1], policies=["whittle", rule], slots=500
    )
    costs = table.cost.unstack()
    assert np.array_equal(costs.mine, costs.whittle)
    assert costs.mine[0.5] != costs.mine[1]


def test_a_holding_function_is_no_number():
    scenario = bl.Scenario([bl.User(0.2, 0.5, holding=lambda x: x)], 1, 4)
    assert priorities("success", scenario) == [0.5] * 4
    with pytest.raises(bl.InputError, match=r"a function.*not a number"):
        priorities("holding", scenario)


@pytest.mark.parametrize("name", ["Whittle", "a\nb", " ", "n" * 41])
def test_a_name_that_charts_could_not_show_is_refused(name):
    with pytest.raises(bl.InputError, match=r"name must|both be shown"):
        bl.compare(SCENARIO, ["whittle", bl.Scheduler(name, "x")], 10)
