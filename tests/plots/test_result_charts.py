"""Every number in a figure of simulated results, against the literal simulator."""

import html
from dataclasses import replace

import numpy as np
import pandas as pd
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib import plots
from beamlib.paper.charts import experiment_charts
from beamlib.paper.experiments import reproduce
from beamlib.plots.sweeps import relative_sweep_chart, scale_chart
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.gaps import distance
from beamlib.studies.sweeps import plan
from beamlib.views.comparison.bars import costs_are_close
from beamlib.views.optimum.charts import gap_chart
from beamlib.views.optimum.sentences import gap_table
from example import POLICIES, RUN, SCENARIO, WIDER, assert_reads, band_of, log, result, runs
from facts import sentence_with
from literal import interval, percent_above
from oracles import REFERENCE, reference_scenario

LABELS = {"lqf": "LQF", "whittle": "Whittle", "random": "Random"}
METRICS = ["cost", "delay", "active_beams", "drop_rate", "backlog"]


@pytest.mark.parametrize("metric", METRICS)
def test_summary_dots_whiskers_and_labels(metric):
    figure, scale = plots.summary_chart(result(), metric), 100 if metric == "drop_rate" else 1
    assert list(figure.layout.yaxis.ticktext) == list(LABELS.values())
    for row, policy in enumerate(POLICIES):
        mean, margin = interval(runs(policy, metric))
        dot, label = figure.data[row], figure.layout.annotations[row]
        assert_allclose([*dot.x, *dot.error_x.array, *dot.y, label.y], [mean, margin, row, row])
        assert_reads(label.text, scale * mean)
        assert_reads(dot.hovertemplate, scale * mean, scale * margin)


@pytest.mark.parametrize("metric", METRICS)
def test_relative_summary(metric):
    figure = plots.summary_chart(result(), metric, relative=True)
    assert "% above Whittle" in figure.layout.xaxis.title.text
    for row, policy in enumerate(POLICIES):
        expected = percent_above(runs(policy, metric), runs("whittle", metric))
        assert_allclose([*figure.data[row].x, *figure.data[row].error_x.array], expected, atol=1e-5)
        assert_reads(figure.layout.annotations[row].text, expected[0])


def test_the_bound_is_drawn_in_the_charts_own_units():
    half = runs("whittle").mean() / 2
    for relative, expected in ((False, half), (True, -50)):
        [line] = plots.summary_chart(result(), relative=relative, bound=half).layout.shapes
        assert (line.x0, line.x1) == pytest.approx((expected, expected))


def test_series_lines_and_bands():
    figure, relative = plots.series_chart(result()), plots.series_chart(result(), relative=True)
    assert (figure.layout.shapes[0].x0, figure.layout.shapes[0].x1) == (0, 200)
    slots, means, lower, upper = band_of(figure, "LQF")
    assert list(slots) == list(range(20, 1001, 20))
    for at in (0, 10, 49):
        where = f"{20 * at} <= slot < {20 * at + 20}"
        mean, margin = interval(runs("lqf", where=where))
        assert_allclose([lower[at], means[at], upper[at]], [mean - margin, mean, mean + margin])
    slots, percents, *_ = band_of(relative, "LQF")
    assert slots[0] == 220
    assert percents[-1] == pytest.approx(100 * (mean / runs("whittle", where=where).mean() - 1))


@pytest.mark.parametrize("metric", METRICS)
def test_per_user_dots_and_whiskers(metric):
    figure = plots.per_user_chart(result(), metric)
    assert list(figure.layout.xaxis.ticktext) == ["Near", "Middle", "Far"]
    for trace, policy in zip(figure.data, POLICIES, strict=True):
        expected = [
            interval(runs(policy, metric, where=f"slot >= 200 and user == {k}")) for k in range(3)
        ]
        assert_allclose(np.column_stack([trace.y, trace.error_y.array]), expected)


def test_only_the_user_in_focus_has_whiskers():
    figure = plots.per_user_chart(result(), focus=2)
    for trace, policy in zip(figure.data, POLICIES, strict=True):
        _, margin = interval(runs(policy, where="slot >= 200 and user == 2"))
        assert_allclose(np.nan_to_num(trace.error_y.array), [0, 0, margin])


def test_delay_distribution():
    figure = plots.delay_chart(result())
    assert figure.layout.shapes[0].y0 == 0.95
    for trace, policy in zip(figure.data, POLICIES, strict=True):
        delays = log().query(f"policy == '{policy}' and slot >= 200").delay.dropna()
        assert_allclose(trace.y, [(delays <= x).mean() for x in trace.x])


def test_sweep_lines_and_bands():
    points = plan(SCENARIO, Settings(**RUN), "beams", [2, 1])
    plain = plots.sweep_chart(bl.sweep(SCENARIO, "beams", [2, 1], **RUN), "beams", "delay")
    relative = relative_sweep_chart(points, [result(WIDER), result()], "beams", "delay")
    for policy, label in LABELS.items():
        for at, scenario in enumerate([SCENARIO, WIDER]):
            own, whittle = (runs(name, "delay", scenario) for name in (policy, "whittle"))
            for figure, (mean, margin) in (
                (plain, interval(own)),
                (relative, percent_above(own, whittle)),
            ):
                drawn = [part[at] for part in band_of(figure, label)]
                assert_allclose(drawn, [at + 1, mean, mean - margin, mean + margin], atol=1e-5)


def test_discounts_stand_over_their_own_ticks():
    figure = plots.sweep_chart(bl.sweep(SCENARIO, "discount", [0.99, 0.5], **RUN), "discount")
    places, costs, *_ = band_of(figure, "Whittle")
    ticks = dict(zip(figure.layout.xaxis.tickvals, figure.layout.xaxis.ticktext, strict=True))
    assert [ticks[place] for place in places] == ["0.5", "0.99"]
    assert costs[1] == pytest.approx(runs("whittle").mean())


def sweep_of(means, margins):
    index = pd.MultiIndex.from_product([[1, 2, 3], ["lqf"]], names=["value", "policy"])
    return plots.sweep_chart(pd.DataFrame({"cost": means, "cost_ci": margins}, index), "beams")


def test_a_band_is_cut_only_where_a_log_axis_cannot_show_it():
    assert list(band_of(sweep_of([1, 2, 3], [4, 1.9, 1]), "LQF")[2]) == pytest.approx([-3, 0.1, 2])
    figure = sweep_of([1, 100, 1000], [4, 99, 1])
    lower, (foot, top) = band_of(figure, "LQF")[2], 10 ** np.array(figure.layout.yaxis.range)
    assert figure.layout.yaxis.type == "log"
    assert 0 < lower[0] < foot < 1 < 1001 < top
    assert list(lower[1:]) == [1, 999]


def test_a_tie_in_the_papers_figure_has_a_band_across_zero():
    run = reproduce("fig5a", "paper")
    users, _, lower, upper = band_of(experiment_charts(run)[1], "MWS")
    mean, margin = percent_above(*(run.results[-1].runs("delay", p) for p in ("mws", "whittle")))
    assert (users[-1], lower[-1], upper[-1]) == pytest.approx((9, mean - margin, mean + margin))
    assert lower[-1] == pytest.approx(-0.78, abs=0.02)


def test_the_papers_printed_values_are_drawn():
    printed = experiment_charts(reproduce("table1", "paper"))[0].data[-1]
    assert (printed.x[0], printed.y[0], printed.x[-1], printed.y[-1]) == (8, 7.9989, 16, 15.9968)


def test_gaps_are_solid_where_certain_and_pale_where_possible():
    gaps = pd.DataFrame({"at_least": [0, 0.451, 70], "at_most": [0.0312, 0.809, np.nan]}, POLICIES)
    figure = gap_chart(gaps)
    assert_allclose(
        [[*bar.base, *bar.x] for bar in figure.data],
        [[0, 0, 0, 3.12], [0, 45.1, 45.1, 35.8], [0] * 4],
    )
    assert [note.text for note in figure.layout.annotations] == [
        "<b>0% to 3.2%</b>",
        "<b>45% to 81%</b>",
        "off the scale: <b>at least 7,000%</b>",
    ]


def test_exact_gaps():
    system = REFERENCE["systems"][0]
    found = distance(bl.compare(reference_scenario(system), slots=100))
    figure, table = gap_chart(found.gaps), gap_table(found).to_numpy()
    for row, name in enumerate(found.gaps.index):
        cost = system["long_run"][name]["cost"]
        expected = 100 * (cost / system["optimal_cost"] - 1)
        assert figure.data[row].x[0] == pytest.approx(expected * (expected < 300), rel=1e-4)
        assert_reads(figure.layout.annotations[row].text, expected)
        assert float(table[row, 1]) == pytest.approx(cost, rel=1e-5)
        assert_reads(table[row, 2], expected)


def test_copies_against_the_relaxation():
    system = REFERENCE["systems"][1]
    points = plan(reference_scenario(system), Settings(["lqf"], 3000, 500), "copies", [1, 3])
    assert (points[1].scenario.users, points[1].scenario.beams) == (points[0].scenario.users * 3, 6)
    finished = [bl.compare(point.scenario, ["lqf"], 3000, 500) for point in points]
    [line] = scale_chart(points, finished).data
    for at, copies in enumerate(line.x):
        mean, margin = interval(
            100 * finished[at].runs("cost", "lqf") / (copies * system["lower_bound"]) - 100
        )
        ends = line.y[at] + np.array([-line.error_y.arrayminus[at], 0, line.error_y.array[at]])
        assert_allclose(np.sinh(ends), [mean - margin, mean, mean + margin], rtol=1e-5)
        assert_reads(line.text[at], mean)


def test_a_rare_event_that_never_came_is_not_called_zero():
    rare = bl.compare(bl.preset("small"), ["lqf"], slots=2000)
    assert rare.runs("drop_rate", "lqf").max() == 0
    figure = plots.summary_chart(rare, "drop_rate")
    assert figure.data[0].hovertemplate == "none seen"
    assert "none seen" in figure.layout.annotations[0].text
    assert "0 ± 0<" not in plots.html_report(rare)


def test_only_close_costs_open_the_relative_view():
    assert not costs_are_close(result())
    assert costs_are_close(bl.compare(bl.preset("fig3a")))


def test_the_report_states_the_results():
    page = html.unescape(plots.html_report(result())).split("<body>")[1]
    costs = page.split("<td>Cost (per slot)</td>")[1].split("</tr>")[0]
    assert_reads(costs, *np.ravel([interval(runs(policy)) for policy in POLICIES]))
    assert sentence_with(page, "means", "6 runs", 201, "1,000")
    assert "Not settled" not in page
    system = REFERENCE["systems"][0]
    page = plots.html_report(bl.compare(reference_scenario(system), ["lqf"], 2000))
    assert_reads(page.split("long-run cost is ")[1].split()[0], system["optimal_cost"])
    filling = bl.compare(replace(bl.preset("overloaded"), buffer=2000), ["lqf"], 2000)
    assert "Not settled" in plots.html_report(filling)


def test_no_charset_of_a_server_can_change_the_report():
    page = plots.html_report(result())
    assert page.isascii()
    assert " ± " in html.unescape(page)
