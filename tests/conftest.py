import os

import pytest
from hypothesis import HealthCheck, settings

# The tests already run on every core.
os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")

settings.register_profile(
    "seeded",
    derandomize=True,
    database=None,
    deadline=None,
    suppress_health_check=list(HealthCheck),
)
settings.load_profile("seeded")


@pytest.fixture(autouse=True)
def light_brackets(request, monkeypatch):
    """Every Compare page and report brackets the optimum. Few tests need that at full effort."""
    # Only now, as NumPy must load after the line above.
    from beamlib.base.memory import Budget, Memo
    from beamlib.studies.optimum import bracket, costs

    if not request.node.get_closest_marker("full_effort"):
        monkeypatch.setattr(costs, "_remembered", Memo(0, Budget()))
        monkeypatch.setattr(costs, "_LONG_USER_SLOTS", 1)
        monkeypatch.setattr(costs, "_TRIAL_USER_SLOTS", 2_000_000)
        monkeypatch.setattr(bracket, "_STATES_TIMES_PASSES", 60_000)


@pytest.fixture(autouse=True)
def light_tuning(request, monkeypatch, light_fits):
    """A fit on runs a twentieth as long still finds the large savings."""
    from beamlib.simulation.tuning import tune

    if not request.node.get_closest_marker("full_effort"):
        unit = tune._unit
        monkeypatch.setattr(tune, "_unit", lambda scenario: unit(scenario) // 20)
        monkeypatch.setattr(tune, "_remembered", light_fits)


@pytest.fixture(scope="session")
def light_fits():
    from beamlib.base.memory import Budget, Memo

    return Memo(32, Budget())
