"""The lengths on the first page's bars, against the literal simulator."""

import re

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.views.comparison.bars import bars_html
from example import POLICIES, WIDER, assert_reads, result, runs
from literal import interval

METRICS = ["cost", "delay", "active_beams"]
# Random gives the busy user a quarter of the slots, and that is too few.
LOPSIDED = bl.Scenario([bl.User(0.4, 0.9, 0, 1)] + [bl.User(0.03, 0.9, 0, 1)] * 3, 1, 30)
ROUNDING = 0.15  # percent of the track


def column(found, metric, before=None, **options):
    """Each scheduler's cell, as HTML."""
    cells = re.findall(r"<div title=.*?</div></div>", bars_html(found, before, **options))
    return cells[METRICS.index(metric) :: len(METRICS)]


def drawn(cell):
    """Where the interval begins, the bar ends and the interval ends, in percent of the track."""
    [width] = re.findall(r'class="bar" style="width: ([\d.]+)%', cell)
    [(left, right)] = re.findall(r'"interval" style="left: ([\d.]+)%; right: ([\d.]+)%', cell)
    return float(left), float(width), 100 - float(right)


@pytest.mark.parametrize("metric", METRICS)
def test_bars_and_their_intervals_share_one_scale(metric):
    means, margins = np.transpose([interval(runs(policy, metric)) for policy in POLICIES])
    expected = np.column_stack([means - margins, means, means + margins])
    places = np.array([drawn(cell) for cell in column(result(), metric)])
    assert_allclose(places, expected * places[:, 1].max() / means.max(), atol=ROUNDING)
    assert 80 < places.max() < 100


@pytest.mark.parametrize("metric", METRICS)
def test_a_bar_tells_its_interval_on_hover(metric):
    for cell, policy in zip(column(result(), metric), POLICIES, strict=True):
        assert_reads(re.search('title="(.*?)"', cell)[1], *interval(runs(policy, metric)))


def test_a_scheduler_far_behind_does_not_squeeze_the_other_bars():
    cells = column(result(LOPSIDED), "cost")
    assert ["off the scale" in cell for cell in cells] == [False, False, True]
    assert ['class="interval"' in cell for cell in cells] == [True, True, False]
    assert 80 < np.max([drawn(cell) for cell in cells[:2]]) < 100


def place_of(kind, cell):
    return float(re.search(rf'"{kind}" style="[^"]*left: ([\d.]+)%', cell)[1])


@pytest.mark.parametrize("relative", [False, True])
def test_the_bars_the_old_values_and_the_bound_share_one_scale(relative):
    means, olds = (
        np.array([runs(policy, **which).mean() for policy in POLICIES])
        for which in ({}, {"scenario": WIDER})
    )
    whittle = POLICIES.index("whittle")
    bound = means[whittle] / 2
    cells = column(result(), "cost", result(WIDER), relative=relative, bound=bound)
    if relative:
        means, olds = (100 * (each / each[whittle] - 1) for each in (means, olds))
        bound = -50
    zero = place_of("bar", cells[whittle])
    unit = (place_of("bound", cells[0]) - zero) / bound
    for row in {0, 1, 2} - ({whittle} if relative else set()):
        width = float(re.search(r"width: ([\d.]+)%", cells[row])[1])
        assert width == pytest.approx(unit * abs(means[row]), rel=0.02, abs=ROUNDING)
        assert place_of("mark", cells[row]) == pytest.approx(zero + unit * olds[row], abs=1)
        figure = re.sub("<.*?>", " ", cells[row].partition('class="figure">')[2])
        assert_reads(figure, olds[row], means[row])
