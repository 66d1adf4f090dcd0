from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib.base.checks import MAX_SEED, no_progress
from beamlib.base.memo import Memo
from beamlib.base.memory import Budget
from beamlib.paper.findings.tuned_gaps import random_system
from beamlib.schedulers.rule import Rule
from beamlib.simulation.rules import rule_for
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning import search, trials, tune
from beamlib.studies.axes import with_load
from beamlib.studies.optimum.gaps import distance
from beamlib.views.optimum.sentences import headline, method_sentence
from beamlib.views.tuned.sentences import tuning_sentence
from example import assert_reads
from facts import says_just, sentence_with

SMALL = bl.preset("small")
BUSY = with_load(bl.preset(), 1.05)


@pytest.fixture
def forgetful(monkeypatch):
    monkeypatch.setattr(tune, "_remembered", Memo(0, Budget()))


@pytest.mark.slow
@pytest.mark.full_effort
@pytest.mark.parametrize(
    "scenario",
    [SMALL, random_system(np.random.default_rng(7), (4, 2, 10), 1.1)],
)
def test_tuned_is_near_the_exact_optimum_and_its_saving_is_true(scenario):
    tuned, whittle = (bl.exact_cost(scenario, policy) for policy in ("tuned", "whittle"))
    assert tuned < 1.015 * bl.optimal_cost(scenario) < whittle
    tuning = tune.tune(scenario, no_progress)
    assert abs(tuning.saving - (1 - tuned / whittle)) < 1.5 * tuning.margin < 0.01
    sentence = tuning_sentence(bl.compare(scenario, ["tuned"], 100))
    assert_reads(sentence.split("less")[0], 100 * tuning.saving, 100 * tuning.margin)


def test_it_wins_with_batches_too():
    scenario = bl.preset("not_indexable")
    assert bl.exact_cost(scenario, "tuned") < 1.02 * bl.optimal_cost(scenario)


@pytest.mark.usefixtures("forgetful")
def test_no_random_numbers_serve_twice_or_belong_to_a_comparison(monkeypatch):
    seeds, real = [], trials.Batch

    def batch(scenario, system, rules, first, seed, *rest, **options):
        seeds.append(seed)
        return real(scenario, system, rules, first, seed, *rest, **options)

    monkeypatch.setattr(trials, "Batch", batch)
    tune.tune(SMALL, no_progress, threads=1)
    assert min(seeds) > MAX_SEED
    assert seeds == sorted(seeds)
    assert seeds.count(seeds[-1]) == tune._TEST_BATCHES  # the test's own


@pytest.mark.usefixtures("forgetful")
def test_the_same_scenario_gives_the_same_curves_with_progress():
    shares = []
    first = tune.tune(SMALL, shares.append, threads=1)
    renamed = replace(SMALL, users=[replace(user, name="") for user in SMALL.users])
    assert first.has_won
    assert np.array_equal(first.rule.priority, tune.tune(renamed, no_progress, 3).rule.priority)
    assert (sorted(shares), shares[-1]) == (shares, 1)
    assert np.diff(shares).max() < 0.1


def test_a_fit_can_be_stopped_and_is_remembered(monkeypatch):
    def stop(share):
        if share > 0.3:
            raise KeyboardInterrupt

    scenario = replace(SMALL, buffer=7)
    with pytest.raises(KeyboardInterrupt):
        bl.compare(scenario, ["tuned"], progress=stop)
    cost = bl.exact_cost(scenario, "tuned")
    monkeypatch.delattr(search, "best_rule")
    assert bl.exact_cost(scenario, "tuned", discount=0.5, seed=3) == cost


@pytest.mark.usefixtures("forgetful")
def test_curves_that_do_not_win_give_way_to_whittle(monkeypatch):
    lqf = rule_for("lqf", SMALL, Settings().rule_options)
    monkeypatch.setattr(search, "best_rule", lambda *_: lqf)
    with pytest.warns(UserWarning, match="^Tuned is Whittle"):
        result = bl.compare(SMALL, ["whittle", "tuned"], 500)
    assert result.differences.cost["tuned"] == 0
    assert says_just(tuning_sentence(result), "Tuned is Whittle")
    with pytest.warns(UserWarning, match="^Tuned is Whittle"):
        assert bl.exact_cost(SMALL, "tuned") == bl.exact_cost(SMALL, "whittle")
    with pytest.warns(UserWarning, match=r"^Tuned is Whittle\D* 1 and 2\b"):
        bl.sweep(SMALL, "beams", [1, 2], policies=["tuned"], slots=100)


def test_a_full_queue_that_runs_never_saw_is_not_left_without_a_beam():
    scenario = bl.Scenario([bl.User(0.05, 0.9), bl.User(0.5, 0.5)], 2, 12)
    eligible = np.array([np.arange(13) < 10, np.arange(13) < 2]) & (np.arange(13) > 0)
    runs = trials.Trials(scenario, 1, 1, no_progress)
    mended = search._without_traps(Rule(np.ones((2, 13)), eligible), runs, 50).eligible
    assert mended[0, 1:].all()
    assert np.array_equal(mended[1], eligible[1])  # that user is given up in plain sight


def test_your_own_scheduler_may_be_called_tuned(monkeypatch):
    monkeypatch.delattr(search, "best_rule")
    for priority in (lambda user, x: x, "x"):
        mine = bl.Scheduler("tuned", priority)
        result = bl.compare(SMALL, ["lqf", mine], 500)
        assert (result.differences.cost["tuned"], tuning_sentence(result)) == (0, "")
        assert bl.exact_cost(SMALL, mine) == bl.exact_cost(SMALL, "lqf")


@pytest.mark.parametrize(("users", "buffer"), [(300, 20), (3, 5000)])
def test_a_scenario_too_large_to_fit_is_refused_at_once(users, buffer):
    with pytest.raises(bl.InputError, match="Leave Tuned out"):
        bl.compare(bl.Scenario([bl.User(0.1, 0.5)] * users, 1, buffer), ["tuned"])


@pytest.mark.parametrize(
    "scenario",
    [
        bl.Scenario([bl.User(0.5, 0.5)], 3, 1),
        bl.Scenario([bl.User(1e-9, 0.01, 1e12, 1e-9)] * 2, 1, 3),
        bl.Scenario([bl.User(0.4, 0.6, 0, 1e12, 10, 1e12)] * 2, 1, 9),
        bl.Scenario([bl.User(0.4, 0.6, 1, lambda x: max(0, x - 2) - 50)] * 2, 1, 5),
    ],
)
def test_on_odd_scenarios_it_is_no_worse_than_whittle(scenario):
    assert bl.exact_cost(scenario, "tuned") <= bl.exact_cost(scenario, "whittle")


@pytest.mark.full_effort
def test_the_words_say_who_pays():
    result = bl.compare(BUSY, ["whittle", "tuned"])
    sentence, drops = tuning_sentence(result), result.per_user.drop_rate
    assert sentence_with(sentence, "Tuned", "Download loses")
    assert sentence_with(sentence, "lose less", "Backup", "under Whittle")
    # What the beams cannot carry falls on that one user.
    lacking = 2 * 0.05 / np.array([user.arrival / user.success for user in BUSY.users])
    assert [drops["tuned", "Download"], drops["whittle", "Backup"]] == pytest.approx(
        lacking[[0, 4]], abs=0.04
    )
    assert_reads(
        sentence[sentence.index("Download") :],
        100 * drops["tuned", "Download"],
        0.1,
        max(100 * drops["tuned", "Backup"], 0.1),  # a smaller share is "under 0.1%"
        100 * drops["whittle", "Backup"],
    )


def test_tighten_proves_whittles_loss():
    result = bl.compare(BUSY, ["whittle"], 100_000)
    assert distance(result, 0).optimum.best.policies != ("tuned",)
    found = distance(result, 1)
    assert found.gaps.at_least["whittle"] > 0.1
    assert "% to " in headline(found)
    assert "Tuned" in method_sentence(found.optimum)
