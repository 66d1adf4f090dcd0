"""One small comparison, run by the library and by the literal simulator."""

import re
from dataclasses import replace
from functools import cache

import numpy as np
import pytest

import beamlib as bl
import literal

POLICIES = ["lqf", "whittle", "random"]
RUN = {"policies": POLICIES, "slots": 1000, "warmup": 200, "replications": 6}
SCENARIO = bl.Scenario([replace(u, drop_cost=9) for u in bl.preset("small").users], 1, 4)
WIDER = replace(SCENARIO, beams=2)


@cache
def result(scenario=SCENARIO):
    return bl.compare(scenario, **RUN)


@cache
def log(scenario=SCENARIO):
    return literal.log(scenario, POLICIES, RUN["slots"], RUN["replications"])


def runs(policy, metric="cost", scenario=SCENARIO, where="slot >= 200"):
    return literal.per_run(log(scenario).query(f"policy == '{policy}' and {where}"), metric)


def assert_reads(text, *values):
    """The numbers in a text are these values, each rounded as far as it is written."""
    written = re.findall(r"[−+]?\d[\d,]*(?:\.\d+)?(?:e−?\d+)?", text)
    assert len(written) == len(values), text
    for word, value in zip(written, values, strict=True):
        digits, _, power = word.replace(",", "").replace("−", "-").partition("e")
        last_place = 10.0 ** (int(power or 0) - len(digits.partition(".")[2]))
        assert float(f"{digits}e{power or 0}") == pytest.approx(value, abs=0.51 * last_place), text
        assert last_place <= abs(value) or not value, text


def band_of(figure, name):
    """A line's x and y, and the lower and upper edge of the band drawn behind it."""
    at = [trace.name for trace in figure.data].index(name)
    band, line = figure.data[at - 1], figure.data[at]
    upper, lower = np.split(np.array(band.y), 2)
    assert list(band.x) in ([*line.x, *line.x[::-1]], [])
    return np.array(line.x), np.array(line.y), lower[::-1], upper
