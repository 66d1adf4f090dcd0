"""Whittle-index beam scheduling: indices, simulation and yardsticks.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from beamlib.checks import ConvergenceError, InputError
from beamlib.files.scenarios import load_scenario, load_settings, save_scenario
from beamlib.files.tables import read_users, write_users
from beamlib.index import Index, whittle_index
from beamlib.index.arm import ArmSolution, solve_arm
from beamlib.index.solver import QueueSolution, solve_queue
from beamlib.model import Scenario, User
from beamlib.policies import Scheduler
from beamlib.presets import preset
from beamlib.simulation import compare
from beamlib.simulation.result import Result
from beamlib.studies.sweeps import sweep
from beamlib.yardsticks import exact_cost, optimal_cost
from beamlib.yardsticks.bound import lower_bound

__version__ = "0.1.0"

__all__ = [
    "ArmSolution",
    "ConvergenceError",
    "Index",
    "InputError",
    "QueueSolution",
    "Result",
    "Scenario",
    "Scheduler",
    "User",
    "compare",
    "exact_cost",
    "load_scenario",
    "load_settings",
    "lower_bound",
    "optimal_cost",
    "preset",
    "read_users",
    "save_scenario",
    "solve_arm",
    "solve_queue",
    "sweep",
    "whittle_index",
    "write_users",
]
