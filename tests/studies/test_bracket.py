import math
import re
from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib import plots
from beamlib.base.memory import SETTING
from beamlib.cli import main
from beamlib.solvers.all_queues import lower_bound, optimal_cost
from beamlib.studies.optimum import bracket, costs
from beamlib.studies.optimum.bracket import State
from beamlib.studies.optimum.gaps import distance
from beamlib.views.optimum.sentences import bracket_sentence, gap_table, gap_text, headline
from example import assert_reads
from facts import says_just, sentence_with
from literal import interval
from oracles import REFERENCE, reference_scenario


@pytest.fixture
def never_solved(monkeypatch):
    monkeypatch.setattr(bracket, "_PATIENT_SOLVE", 0)
    monkeypatch.setattr(costs, "_LONG_USER_SLOTS", 2_000_000)


@pytest.mark.full_effort
def test_classroom_is_certified_and_every_outlet_agrees(capsys):
    result = bl.compare(bl.preset())
    found = distance(result)
    low = bl.lower_bound(bl.preset(), states=200_000)
    assert found.optimum.low == low >= 28.9
    slots = found.optimum.best.slots
    mean, margin = interval(
        bl.compare(bl.preset(), ["whittle"], slots, slots // 50).runs("cost", "whittle")
    )
    assert_reads(bracket_sentence(found.optimum), low, mean + margin)
    most = 100 * ((mean + margin) / low - 1)
    assert says_just(headline(found), "Whittle", f"within {math.ceil(10 * most) / 10}%", "optimal")
    assert most < 5
    lqf, spread = interval(result.runs("cost", "lqf"))
    expected = [(lqf - spread) / (mean + margin) - 1, (lqf + spread) / low - 1]
    assert list(found.gaps.loc["lqf", ["at_least", "at_most"]]) == pytest.approx(expected)
    assert main(["compare", "classroom"]) == 0
    for text in (capsys.readouterr().out, plots.html_report(result)):
        assert bracket_sentence(found.optimum) in text
        assert headline(found) in text


@pytest.mark.full_effort
def test_a_poor_index_is_a_proven_loss_and_no_fault_of_the_bound(capsys):
    assert main(["compare", "classroom", "--method", "paper"]) == 0
    verdict = capsys.readouterr().out.splitlines()[-1]
    loss = sentence_with(verdict, "Whittle", "above", "optimal")
    least, most = re.findall(r"(?<![\d.])(\d+)%", loss)
    # Default Whittle is within 3% of the optimum, so another seed's ratio to it is the gap.
    poor, good = (
        bl.compare(bl.preset(), ["whittle"], 400_000, seed=1, method=method).summary.cost.iloc[0]
        for method in ("paper", "exact")
    )
    assert 250 < int(least) < 100 * (poor / good - 1) < int(most) < 400
    assert "roughly" not in verdict


@pytest.mark.parametrize(
    "choices",
    [
        {"policies": ["lqf", "mws"]},
        {"policies": ["random"], "skip_empty": True},
        {"policies": [bl.Scheduler("shortest", lambda user, x: -x)]},
        {"method": "paper"},
        {"discount": 1},
        {"discount": 0.3, "allow_idle": True},
    ],
)
def test_the_bracket_ignores_what_is_compared(choices):
    usual = distance(bl.compare(bl.preset())).optimum
    assert usual.state is State.BETWEEN
    assert distance(bl.compare(bl.preset(), **choices)).optimum == usual


@pytest.mark.full_effort
def test_other_schedulers_reuse_the_bracket():
    first, second = (distance(bl.compare(bl.preset(), [name])) for name in ("whittle", "lqf"))
    assert first.optimum is second.optimum


def test_a_better_candidate_lowers_the_upper_end(never_solved):
    """Beams so dear that the optimum leaves them off, which Whittle's default never does."""
    dear = bl.Scenario([bl.User(0.3, 0.8, beam_cost=500)] * 3, 1, 4)
    optimum = distance(bl.compare(dear, ["lqf"])).optimum
    always_full = 3 * 4**2
    assert optimum.high == pytest.approx(always_full)
    assert bl.exact_cost(dear, "whittle") > 2 * always_full


@pytest.mark.slow
def test_brackets_hold_the_true_gaps(never_solved, monkeypatch):
    monkeypatch.setattr(costs, "_LONG_USER_SLOTS", 500_000)
    monkeypatch.setattr(costs, "_TRIAL_USER_SLOTS", 100_000)
    system = REFERENCE["systems"][0]
    least = system["optimal_cost"]
    truth = np.array([system["long_run"][p]["cost"] / least - 1 for p in ("whittle", "lqf")])
    held = []
    has_top = []
    for seed in range(1, 61):
        result = bl.compare(reference_scenario(system), ["whittle", "lqf"], 3000, seed=seed)
        found = distance(result)
        assert 0.999 * least < found.optimum.low <= least <= found.optimum.high
        # Where a run is in doubt, a gap claims only "at least".
        held.append((found.gaps.at_least <= truth) & (truth <= found.gaps.at_most.fillna(np.inf)))
        has_top.append(found.gaps.at_most.notna())
    assert np.mean(held) >= 0.92
    assert np.mean(has_top) >= 0.85


def test_both_ends_of_x_to_y_above(never_solved):
    system = REFERENCE["systems"][0]
    scenario = reference_scenario(system)
    result = bl.compare(scenario, ["lqf"], 50_000)
    found = distance(result)
    best = found.optimum.best
    mean, margin = interval(bl.compare(scenario, **vars(best)).runs("cost", best.names[0]))
    lqf, spread = interval(result.runs("cost", "lqf"))
    bottom = 100 * ((lqf - spread) / (mean + margin) - 1)
    top = 100 * ((lqf + spread) / system["optimal_cost"] - 1)
    assert 10 < bottom < top - 2  # so whole percents are shown, and the ends differ
    span = f"{math.floor(bottom)}% to {math.ceil(top)}%"
    assert says_just(headline(found), "LQF", span, "above", "optimal")
    assert list(gap_table(found)["Above the optimum"]) == [span]


@pytest.mark.parametrize(
    ("at_least", "at_most", "text"),
    [
        (0.459, 0.801, "45% to 81%"),
        (0.0129, 0.0131, "1.2% to 1.4%"),
        (0.459, math.nan, "at least 45%"),
        (0, math.nan, "unknown"),
    ],
)
def test_gaps_are_rounded_outwards(at_least, at_most, text):
    assert gap_text(at_least, at_most) == text


def test_the_ends_stay_in_order_under_overload():
    sentence = bracket_sentence(distance(bl.compare(bl.preset("fig3a"))).optimum)
    low, high = (float(end.replace(",", "")) for end in re.findall(r"\d[\d,.]+", sentence))
    assert low == pytest.approx(bl.lower_bound(bl.preset("fig3a")), abs=1)
    assert low < high < 1.001 * low


def test_a_wide_bracket_blames_the_bound_and_not_the_scheduler():
    found = distance(bl.compare(bl.preset(), ["whittle"], seed=77))
    assert "only roughly" in headline(found)
    assert "far apart" in bracket_sentence(found.optimum)
    assert found.gaps.at_least["whittle"] == 0


def test_a_proven_loss_comes_first_even_if_the_bracket_is_wide():
    found = distance(bl.compare(bl.preset(), ["lqf"], seed=77))
    assert found.optimum.is_loose
    [span] = re.findall(r"\b[1-9]\d% to \d+%", headline(found))
    assert says_just(headline(found), "LQF", span, "above", "optimal", "roughly")


def test_a_run_that_has_not_settled_gives_no_upper_end():
    found = distance(bl.compare(replace(bl.preset("overloaded"), buffer=2000), ["lqf"], 2000))
    assert found.optimum.state is State.UNSETTLED
    assert_reads(bracket_sentence(found.optimum), found.optimum.low)
    assert "steady state" in headline(found)


def test_a_solver_that_gives_up_leaves_a_bracket(monkeypatch):
    scenario = replace(bl.preset("small"), buffer=11)
    with monkeypatch.context() as impatient:
        impatient.setattr(optimal_cost, "MAX_SWEEPS", 25)
        with pytest.raises(bl.ConvergenceError) as raised:
            bl.optimal_cost(scenario)
        optimum = distance(bl.compare(scenario, ["lqf"])).optimum
    low, high = map(float, re.search(r"between (\S+) and (\S+)\. ", str(raised.value)).groups())
    assert low < optimum.low <= bl.optimal_cost(scenario) < min(high, optimum.high)


def test_one_scheduler_that_cannot_be_solved_leaves_the_optimum_exact(monkeypatch):
    system = REFERENCE["systems"][0]
    scenario = reference_scenario(system)
    bl.optimal_cost(scenario)  # remembered from here on
    monkeypatch.setattr(optimal_cost, "MAX_SWEEPS", 25)
    found = distance(bl.compare(scenario, ["lqf"]))
    assert found.optimum.high == found.optimum.low == pytest.approx(system["optimal_cost"])
    assert found.gaps.basis["lqf"] == "simulated"


def test_a_small_budget_reports_the_states_that_the_bound_could_use(monkeypatch):
    used = []

    def record_size(scenario, most, floor, progress):
        used.append(most)
        return floor + 1

    monkeypatch.setattr(lower_bound, "_best_of_growing_systems", record_size)
    monkeypatch.setattr(bracket, "_STATES_TIMES_PASSES", 5_600_000)
    monkeypatch.setenv(SETTING, "30")
    scenario = bl.preset()
    optimum = distance(bl.compare(scenario, ["lqf"], 2000)).optimum
    bl.lower_bound(scenario, states=bracket.states_at(scenario, 0))
    assert used == [optimum.joint_states] * 2
    assert optimum.joint_states < bracket.states_at(scenario, 0)
