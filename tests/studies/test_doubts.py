"""No verdict claims what is in doubt."""

import re
from dataclasses import replace

import numpy as np
import pytest
from scipy import stats

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.many import Case
from beamlib.simulation.settings import Settings
from beamlib.simulation.settling import is_below_bound
from beamlib.studies import sweeps
from beamlib.studies.axes import with_load
from beamlib.studies.optimum.bracket import Bracket, State
from beamlib.studies.optimum.gaps import distance_from
from beamlib.studies.what_if.grid import filling_in, plan_grid
from beamlib.studies.what_if.ranking import ranking_of
from beamlib.studies.what_if.sensitivity import measure_changes, plan_changes
from beamlib.teaching.arm.crowd.figures import gap_chart
from beamlib.teaching.convention import COSTS
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.optimum.sentences import headline
from beamlib.what_if.sweep.sentences import lead_sentence, sweep_sentence
from beamlib.what_if.what_matters.sentences import ranking_sentences
from beamlib.what_if.who_wins.sentences import metric_sentences, winners_sentences
from example import assert_reads
from facts import line_with, says, sentence_with
from ui.apps import frame, open_page, words

pytestmark = pytest.mark.filterwarnings("ignore:Under .*:UserWarning")

SMALL = bl.preset("small")
EXPENSIVE_DROPS = bl.Scenario([replace(user, drop_cost=1e6) for user in SMALL.users], 1, 7)
FILLING = replace(bl.preset("overloaded"), buffer=1500)
PAIR = bl.Scenario([bl.User(0.2, 0.6, 2, 3), bl.User(0.25, 0.8, 1, 1)], 1, 6)
NAMES_A_WINNER = re.compile("wins|has the lowest")


def map_of(scenario, policies, over, values, **settings):
    grid = plan_grid(Case(scenario, Settings.of(policies=policies, **settings)), over, values)
    *_, finished = filling_in(grid, no_progress)
    return grid, finished


def sentences_of_ranking(scenario, policy, metric, **settings):
    start = Case(scenario, Settings.of(policies=[policy], **settings))
    effects = measure_changes(start, plan_changes(start, [0.1, -0.1]), no_progress)
    return ranking_sentences(ranking_of(effects, metric))


def test_a_map_and_a_sweep_name_no_winner_that_rare_drops_overturn():
    loads = [0.55, 0.58, 0.6]
    scenarios = [with_load(EXPENSIVE_DROPS, load) for load in loads]
    results = [bl.compare(scenario, ["cmu", "lqf"]) for scenario in scenarios]
    for scenario, result in zip(scenarios, results, strict=True):
        assert result.summary.cost.idxmin() == "cmu"
        assert bl.exact_cost(scenario, "lqf") < bl.exact_cost(scenario, "cmu")
    grid, finished = map_of(EXPENSIVE_DROPS, ["cmu", "lqf"], ("load", "buffer"), (loads, [7]))
    for sentence in (
        " ".join(winners_sentences(grid, finished)),
        sweep_sentence("load", loads, results),
    ):
        assert "cμ" not in sentence
        assert "rare long queues" in sentence
    assert lead_sentence("load", loads, results) == ""
    assert "rare long queues" in " ".join(metric_sentences(grid, finished, "cmu", "cost"))
    assert "rare long queues" in sentences_of_ranking(scenarios[0], "cmu", "cost")[0]


def test_queues_that_are_still_filling_give_no_winner():
    run = {"slots": 2000, "replications": 8}
    result = bl.compare(FILLING, ["whittle", "lqf"], **run)
    grid, finished = map_of(FILLING, ["whittle", "lqf"], ("beams", "buffer"), ([2], [1500]), **run)
    for sentence in (
        winner_sentence(result),
        sweep_sentence("load", [1], [result]),
        " ".join(winners_sentences(grid, finished)),
    ):
        assert "steady state" in sentence
        assert not NAMES_A_WINNER.search(sentence)


def test_queues_that_have_settled_give_a_winner():
    result = bl.compare(PAIR, ["whittle", "lqf"])
    grid, finished = map_of(PAIR, ["whittle", "lqf"], ("beams", "buffer"), ([1], [6]))
    assert bl.exact_cost(PAIR, "whittle") < bl.exact_cost(PAIR, "lqf")
    for sentence in (
        winner_sentence(result),
        sweep_sentence("load", [1], [result]),
        " ".join(winners_sentences(grid, finished)),
    ):
        assert says(sentence, "Whittle")
        assert NAMES_A_WINNER.search(sentence)


def test_the_maps_sentences_put_each_end_in_its_own_cell():
    loads = [0.4, 0.6, 0.9]
    grid, finished = map_of(PAIR, ["whittle", "lqf"], ("load", "buffer"), (loads, [6]))
    costs = np.array(
        [[bl.exact_cost(with_load(PAIR, x), name) for x in loads] for name in ("whittle", "lqf")]
    )
    savings = 100 * (1 - costs[0] / costs[1])
    for sentence, exact in (
        (" ".join(metric_sentences(grid, finished, "lqf", "cost")), costs[1]),
        (" ".join(winners_sentences(grid, finished)), savings),
    ):
        ends = np.array(re.findall(r"([\d.]+)%? \(load ([\d.]+)", sentence), float)
        assert list(ends[:, 1]) == [loads[exact.argmin()], loads[exact.argmax()]]
        assert ends[:, 0] == pytest.approx([exact.min(), exact.max()], rel=0.1)


def test_a_map_of_what_cannot_change_is_called_chance():
    """With no drops, the same packets arrive in every cell and all of them leave."""
    grid, finished = map_of(PAIR, ["lqf"], ("success", "buffer"), ([0.7, 0.8, 0.9], [50]))
    assert "chance" in " ".join(metric_sentences(grid, finished, "lqf", "throughput"))
    assert "chance" not in " ".join(metric_sentences(grid, finished, "lqf", "delay"))


@pytest.mark.parametrize("metric", ["fairness", "delivered_share"])
def test_what_is_already_perfect_is_not_improved(metric):
    [sentence] = sentences_of_ranking(bl.preset(), "whittle", metric)
    assert says(sentence, "no change", "improves")


def test_a_search_finds_a_peak_between_its_first_values():
    classroom = bl.preset()
    found = bl.seek(classroom, "load", throughput=1.37, policies=["whittle", "lqf"])
    there = bl.compare(with_load(classroom, found.value["whittle"]), ["whittle"], seed=1).summary
    assert found.value["whittle"] == pytest.approx(2.64, abs=0.05)
    assert (there.throughput + there.throughput_ci).item() > 1.37
    assert np.isnan(found.value["lqf"])


def test_a_search_with_no_answer_says_how_near_it_came():
    query = {"tab": "how-far-can-i-go", "measure1": "throughput", "limit1": "1", "measure2": "none"}
    alone = bl.Scenario([bl.User(0.2, 0.6)], 1, 6)
    text = words(open_page("What if", alone, query=query, policies=["lqf"]))
    assert sentence_with(text, "tried", "none", "targets")
    nearest = re.search(r"throughput ([\d.]+\d)", sentence_with(text, "LQF", "nearest"))
    assert float(nearest[1]) == pytest.approx(0.6, abs=0.01)  # a beam that is never idle


def test_a_crowd_below_its_bound_has_not_settled():
    query = {"arm": "gittins", "success": "0.05", "stages": "7", "crowd": "true", "share": "5"}
    app = open_page("Indexability", query=query)
    assert line_with(words(app), "Not settled", "Whittle", "below", "lower bound")
    assert "Whittle not known" in frame(app, "crowd")
    arm = bl.example_arm("gittins", success=0.05, stages=7)
    crowd = bl.compare_arms(arm, 100, 5, "whittle", 2000, discount=0.9)
    assert crowd.summary.cost["whittle"] < crowd.bound
    assert crowd.unsettled == ("whittle",)


def test_queues_below_their_bound_have_not_settled():
    """A warm-up of 0 leaves the empty start in the mean, too briefly for a drift to show."""
    full = bl.Scenario([bl.User(0.9, 0.2)] * 2, 1, 10)
    settings = Settings(["lqf"], 2000, 0)
    points = sweeps.plan(full, settings, "copies", [1])
    [result] = sweeps.results(points, no_progress)
    bound = bl.lower_bound(full)
    assert not result.unsettled
    assert (result.summary.cost + 2 * result.summary.cost_ci).item() < bound
    found = distance_from(Bracket(State.BETWEEN, bound, 1.01 * bound), result, 0, no_progress)
    assert "steady state" in headline(found)
    assert says(sweeps.below_relaxation_sentence(points, [result]), "LQF", "below", "lower bound")


def test_a_cost_at_its_bound_is_seldom_doubted():
    runs = np.random.default_rng(0).normal(10, 1, (1000, 16))
    assert sum(is_below_bound(costs, 10) for costs in runs) <= 5
    assert all(is_below_bound(costs, 12) for costs in runs)


def test_a_crowds_error_bars_are_as_long_as_its_chance_says():
    """Each slot, every arm lands in either state by a coin, so a run's mean is binomial."""
    coin = np.full((2, 2), 0.5)
    crowd = bl.compare_arms([coin, coin, [0, 1], [0, 1]], 10, 5, "random", 500, 100, 200)
    deviation = np.sqrt(0.25 / (10 * 400))
    margin_in_percent = 100 * stats.t.ppf(0.975, 199) * deviation / np.sqrt(200) / 0.5
    [line] = gap_chart([crowd], COSTS).data
    top = np.sinh(line.y + line.error_y.array)
    bottom = np.sinh(line.y - line.error_y.arrayminus)
    assert [*(top - np.sinh(line.y)), *(np.sinh(line.y) - bottom)] == pytest.approx(
        [margin_in_percent] * 2, rel=0.15
    )
    assert_reads(line.text[0].split("±")[1], (top - bottom).item() / 2)
