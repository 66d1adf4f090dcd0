"""What each of the catalogue's preparations asks of a scenario and of the machine."""

from collections.abc import Callable
from functools import partial
from typing import NamedTuple

from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import Preparation, preparation_of
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.tuning.tune import TUNING_LIMITS, is_tunable, require_tunable
from beamlib.solvers.all_queues.optimal_cost import is_solvable, require_solvable, solver_bytes


class Needs(NamedTuple):
    allows: Callable[[Scenario], bool]
    require: Callable[[Scenario], None]  # raises, and says why, where `allows` is False
    why_left_out: str  # a clause, for a page that goes on without the scheduler
    held_bytes: Callable[[Scenario], int]  # of the run's own share of the memory budget


NEEDS = {
    Preparation.EXACT_SOLUTION: Needs(
        is_solvable,
        require_solvable,
        "this scenario is too large to solve exactly",
        partial(solver_bytes, choices=False),
    ),
    # A fit reserves its own memory, and gives it back before the run starts.
    Preparation.FIT: Needs(is_tunable, require_tunable, f"it allows {TUNING_LIMITS}", lambda _: 0),
}


def why_it_cannot_run(policy: str | Scheduler, scenario: Scenario) -> str:
    """A clause, which is empty if the scheduler can run on this scenario."""
    preparation = preparation_of(policy)
    if preparation is None or NEEDS[preparation].allows(scenario):
        return ""
    return NEEDS[preparation].why_left_out
