"""The runs of the same system, copied ever more often."""

from collections.abc import Sequence

from beamlib.base.checks import Progress
from beamlib.model.presets import preset
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.studies.sweeps import Point, plan, results

COPIES = (1, 2, 4, 8, 16, 32, 64)


def copied(
    name: str, control_variates: bool, progress: Progress
) -> tuple[Sequence[Point], list[Result]]:
    settings = Settings(
        ("whittle", "lqf", "mws"), slots=10_000, warmup=2_000, control_variates=control_variates
    )
    points = plan(preset(name), settings, "copies", COPIES)
    return points, list(results(points, progress))
