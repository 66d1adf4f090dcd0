"""The runs of the same system, copied ever more often."""

from collections.abc import Sequence

from beamlib.base.checks import Progress
from beamlib.model.scenario import Scenario
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.studies.sweeps import Point, plan, results

_COPIES = (1, 2, 4, 8, 16, 32, 64)
# Together, these keep the runs to a few seconds.
_MOST_USERS = 400
_MOST_STATES = 25_000
_FEWEST_POINTS = 3


def _copies_of(scenario: Scenario) -> list[int]:
    users = len(scenario.users)
    most = min(_MOST_USERS / users, _MOST_STATES / (users * scenario.buffer))
    return [copies for copies in _COPIES if copies <= most]


def can_be_copied(scenario: Scenario) -> bool:
    return len(_copies_of(scenario)) >= _FEWEST_POINTS


def copied(
    scenario: Scenario, control_variates: bool, progress: Progress
) -> tuple[Sequence[Point], list[Result]]:
    settings = Settings(
        ("whittle", "lqf", "mws"), slots=10_000, warmup=2_000, control_variates=control_variates
    )
    points = plan(scenario, settings, "copies", _copies_of(scenario))
    return points, list(results(points, progress))
