"""The lengths, bands and shades in the pictures of What if, against the literal simulator."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
from numpy.testing import assert_allclose

import beamlib as bl
import literal
from beamlib.base.checks import no_progress
from beamlib.simulation.many import Case
from beamlib.simulation.settings import Settings
from beamlib.studies.what_if.grid import filling_in, plan_grid
from beamlib.studies.what_if.limits import Limits
from beamlib.studies.what_if.ranking import ranking_of
from beamlib.studies.what_if.seek import Answer, plan_search, search
from beamlib.studies.what_if.sensitivity import measure_changes, plan_changes
from beamlib.what_if.how_far.charts import answers_chart, limit_chart
from beamlib.what_if.what_matters.bars import ranking_html
from beamlib.what_if.who_wins.map_cells import map_html, metric_looks, winner_looks
from example import assert_reads, band_of
from literal import interval

PAIR = bl.Scenario([bl.User(0.3, 0.6, 2, 3, name="A"), bl.User(0.25, 0.8, 1, 1, name="B")], 1, 3)
START = Case(PAIR, Settings(["lqf"], 600, 100, 6))


@cache
def log(scenario):
    return literal.log(scenario, ["lqf"], 600, 6).query("slot >= 100")


def runs(scenario, metric="cost"):
    return literal.per_run(log(scenario), metric)


def with_first_user(**fields):
    return replace(PAIR, users=[replace(PAIR.users[0], **fields), PAIR.users[1]])


def ranked_bars(metric, *fields):
    """For each change to these fields of A: its side, its HTML, and its effect with the margin."""
    changes = [
        change
        for change in plan_changes(START, [0.1, -0.1])
        if change.row == 0 and change.field in fields
    ]
    markup, picks = ranking_html(
        ranking_of(measure_changes(START, changes, no_progress), metric), 9
    )
    bars = []
    for halves in re.findall(r"</span><div>(.*?)</div><div>(.*?)</div>", markup):
        for side, half in zip((-1, 1), halves, strict=True):
            for pick, inner in re.findall(r'data-pick="(\d+)".*?>(.*?)</button>', half):
                change = picks[int(pick)].change
                after = with_first_user(**{change.field: change.new_value})
                bars.append((side, inner, *interval(runs(after, metric) - runs(PAIR, metric))))
    assert len(bars) == 2 * len(fields)
    return bars


def test_a_ranked_bar_and_its_whisker_are_the_effect_and_its_interval():
    drawn, expected = [], []
    for side, inner, mean, margin in ranked_bars("cost", "arrival", "success"):
        outer, bar, whisker = map(float, re.findall(r"width: ([\d.]+)%", inner))
        # The whisker is laid out from the far end of the outer element.
        drawn.append(side * outer * np.array([100 - whisker, bar, 100]))
        expected.append(mean + np.sign(mean) * np.array([-margin, 0, margin]))
    scale = np.abs(expected).max() / np.abs(drawn).max()
    assert_allclose(scale * np.array(drawn), expected, atol=2e-3)


def test_an_effect_on_a_share_is_written_in_percentage_points():
    clear = [bar for bar in ranked_bars("drop_rate", "arrival") if "unclear" not in bar[1]]
    assert clear
    for _, inner, mean, margin in clear:
        assert_reads(inner.partition("</b>")[2], 100 * mean, 100 * margin)


def search_for_a_buffer():
    limits = Limits.of({"drop_rate": 0.05}, every_user=False)
    start = Case(replace(PAIR, buffer=2), START.settings)
    return search(start, "buffer", limits, plan_search(start, "buffer"), no_progress)


def test_the_band_of_a_search_is_the_interval_at_each_value_tried():
    buffers, means, lower, upper = band_of(limit_chart(search_for_a_buffer(), "drop_rate"), "LQF")
    for at in range(2):
        mean, margin = interval(runs(replace(PAIR, buffer=int(buffers[at])), "drop_rate"))
        assert_allclose([lower[at], means[at], upper[at]], [mean - margin, mean, mean + margin])


def test_an_answers_whiskers_reach_each_end_of_an_uneven_range():
    found = replace(search_for_a_buffer(), answers={"lqf": Answer(4, 3, 7, "", [], [])})
    [dot] = answers_chart(found).data
    assert (*dot.error_x.arrayminus, *dot.x, *dot.error_x.array) == (1, 4, 3)


def finished_map(start, over, values):
    grid = plan_grid(start, over, values)
    *_, finished = filling_in(grid, no_progress)
    return grid, finished


def opacity(colour):
    return float(re.search(r"([\d.]+)\)", colour)[1])


def test_each_cell_of_a_map_stands_at_its_headings_and_is_deeper_for_a_larger_value():
    grid, finished = finished_map(START, ("beams", "buffer"), ([1, 2], [2, 3]))
    markup, _ = map_html(grid, metric_looks(grid, finished, "lqf", "cost"))
    columns = re.findall(r'<th scope="col">(\d)', markup)
    rows = re.findall(r'<th scope="row">(\d)</th>(.*?)</tr>', markup)
    assert (columns, [buffer for buffer, _ in rows]) == (["1", "2"], ["3", "2"])
    means, opacities = [], []
    for buffer, row in rows:
        cells = re.findall(r'color: (.*?)" title="(.*?)">(.*?)<', row)
        for beams, (colour, title, text) in zip(columns, cells, strict=True):
            mean, margin = interval(runs(replace(PAIR, beams=int(beams), buffer=int(buffer))))
            assert_reads(text, mean)
            assert_reads(title, int(beams), int(buffer), mean, margin)
            means.append(mean)
            opacities.append(opacity(colour))
    assert np.all(np.diff(np.array(opacities)[np.argsort(means)]) > 0)


def test_a_larger_lead_has_a_deeper_colour():
    start = Case(PAIR, Settings(["whittle", "lqf"]))
    grid, finished = finished_map(start, ("beams", "buffer"), ([1], [2, 6]))
    looks = winner_looks(grid, finished)
    small, large = (
        1 - bl.exact_cost(scenario, "whittle") / bl.exact_cost(scenario, "lqf")
        for scenario in (replace(PAIR, buffer=2), replace(PAIR, buffer=6))
    )
    assert 0 < 2 * small < large
    assert 0 < opacity(looks[0, 0].colour) < opacity(looks[0, 1].colour)
