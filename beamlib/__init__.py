"""Whittle-index beam scheduling: indices, simulation and yardsticks.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from beamlib.base.checks import ConvergenceError, InputError
from beamlib.base.version import VERSION as _VERSION
from beamlib.files.scenario_files_and_links import load_scenario, load_settings, save_scenario
from beamlib.files.user_tables.read_and_write import read_users, write_users
from beamlib.index.methods import Index, whittle_index
from beamlib.model.classic_arms import example_arm
from beamlib.model.presets import preset
from beamlib.model.scenario import Scenario
from beamlib.model.user import User
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.crowd.result import Crowd
from beamlib.simulation.crowd.run import compare_arms
from beamlib.simulation.result import Result
from beamlib.simulation.run import compare
from beamlib.solvers.all_queues.lower_bound import lower_bound
from beamlib.solvers.all_queues.optimal_cost import optimal_cost
from beamlib.solvers.any_arm.indices import ArmSolution, solve_arm
from beamlib.solvers.one_queue.best_policy import QueueSolution, solve_queue
from beamlib.studies.optimum.exact import exact_cost
from beamlib.studies.sweeps import sweep
from beamlib.studies.what_if.seek import seek
from beamlib.studies.what_if.sensitivity import sensitivity

__version__ = _VERSION

__all__ = [
    "ArmSolution",
    "ConvergenceError",
    "Crowd",
    "Index",
    "InputError",
    "QueueSolution",
    "Result",
    "Scenario",
    "Scheduler",
    "User",
    "compare",
    "compare_arms",
    "exact_cost",
    "example_arm",
    "load_scenario",
    "load_settings",
    "lower_bound",
    "optimal_cost",
    "preset",
    "read_users",
    "save_scenario",
    "seek",
    "sensitivity",
    "solve_arm",
    "solve_queue",
    "sweep",
    "whittle_index",
    "write_users",
]
