"""The speed of What if's three questions, each against one comparison of Classroom."""

import itertools
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.simulation.many import Case
from beamlib.simulation.settings import Settings
from beamlib.studies.what_if.grid import filling_in, plan_grid
from beamlib.studies.what_if.ranking import ranking_of
from beamlib.studies.what_if.sensitivity import measure_changes, plan_changes
from benchmarks.report import Row, duration, timed

AXES = ("load", "buffer")
VALUES = (np.linspace(0.4, 1.3, 10), range(10, 101, 10))
_fresh = itertools.count(1)


def _classroom() -> bl.Scenario:
    """Indices are remembered, so each call's beam costs differ in their last digits."""
    nudge = 1e-12 * next(_fresh)
    users = [replace(user, beam_cost=user.beam_cost + nudge) for user in bl.preset().users]
    return replace(bl.preset(), users=users)


def _ranking() -> None:
    start = Case(_classroom(), Settings(["whittle"]))
    ranking_of(measure_changes(start, plan_changes(start, [0.1, -0.1]), no_progress), "cost")


def _pictures() -> Iterator[object]:
    return filling_in(plan_grid(Case(_classroom(), Settings()), AXES, VALUES), no_progress)


def what_if() -> Iterator[Row]:
    jobs: dict[str, Callable[[], object]] = {
        "The page's ranking: one scheduler, each value up and down": _ranking,
        "`sensitivity`: five schedulers, each value up": lambda: bl.sensitivity(_classroom()),
        "`seek` of the most load, for five schedulers": lambda: bl.seek(
            _classroom(), "load", delay_p95=20, drop_rate=0.01
        ),
        "`seek` of the most users": lambda: bl.seek(_classroom(), "users", delay=10),
        "The page's map of 100 cells": lambda: list(_pictures()),
        "Its first cells": lambda: next(_pictures()),
        "`sweep` of the same pair": lambda: bl.sweep(_classroom(), AXES, VALUES),
    }
    usual = partial(bl.compare, bl.preset())
    for what, job in jobs.items():
        [comparing] = timed(usual, repeats=15)
        [own] = timed(job, repeats=3)
        yield Row(
            what,
            f"{own / comparing:.0f}× one `compare` ({duration(own)})",
        )
