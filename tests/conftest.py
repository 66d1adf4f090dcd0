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


FOLDERS_OF_PAGES = ("ui", "teaching", "browser")


@pytest.fixture
def usual_patch():
    """For the patches that all tests get. `monkeypatch` then tells which tests patch more."""
    with pytest.MonkeyPatch.context() as patch:
        yield patch


@pytest.fixture(autouse=True)
def no_time_limit_for_pages(request, usual_patch):
    """A page stops work that has used too much processor time, which depends on the machine.

    The tests of that limit bring a clock of their own.
    """
    if request.path.parent.name in FOLDERS_OF_PAGES:
        usual_patch.setattr("beamlib.base.supervision.thread_time", lambda: 0)


@pytest.fixture(autouse=True)
def light_brackets(request, usual_patch):
    """Every Compare page and report brackets the optimum. Few tests need that at full effort."""
    # Only now, as NumPy must load after the line above.
    from beamlib.base.memo import Memo
    from beamlib.base.memory import Budget
    from beamlib.studies.optimum import bracket, costs

    if not request.node.get_closest_marker("full_effort"):
        usual_patch.setattr(costs, "_remembered", Memo(0, Budget()))
        usual_patch.setattr(costs, "_LONG_USER_SLOTS", 1)
        usual_patch.setattr(costs, "_TRIAL_USER_SLOTS", 2_000_000)
        usual_patch.setattr(bracket, "_STATES_TIMES_PASSES", 60_000)


@pytest.fixture(autouse=True)
def light_tuning(request, usual_patch, light_fits):
    """A fit on runs a twentieth as long still finds the large savings."""
    from beamlib.simulation.tuning import tune

    if not request.node.get_closest_marker("full_effort"):
        unit = tune._unit
        usual_patch.setattr(tune, "_unit", lambda scenario: unit(scenario) // 20)
        usual_patch.setattr(tune, "_remembered", light_fits)


@pytest.fixture(scope="session")
def light_budget():
    from beamlib.base.memory import Budget

    return Budget()


@pytest.fixture(scope="session")
def light_fits(light_budget):
    from beamlib.base.memo import Memo

    return Memo(32, light_budget)


@pytest.fixture
def forget(light_budget):
    """Call it to forget every remembered result. What is compiled stays."""
    from beamlib.base.memory import BUDGET

    def forget_all():
        BUDGET.forget_all()
        light_budget.forget_all()

    return forget_all


@pytest.fixture(autouse=True)
def fresh_start(request, forget):
    """A test finds no remembered result and leaves none, so the order of tests does not matter.

    Only tests of pages share results, as visitors do, unless they change how those are computed.
    """
    is_of_pages = request.path.parent.name in FOLDERS_OF_PAGES
    patches = "monkeypatch" in request.fixturenames  # itself, or through any of its fixtures
    if is_of_pages and not patches and not request.node.get_closest_marker("full_effort"):
        yield
        return
    forget()
    yield
    forget()
