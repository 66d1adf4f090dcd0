"""Whittle-index beam scheduling: indices, simulation and yardsticks.

The names in `__all__` are the public interface; the modules behind them may change.
"""

from beamlib.checks import ConvergenceError, InputError
from beamlib.index import Index, whittle_index
from beamlib.index.arm import ArmSolution, solve_arm
from beamlib.index.solver import QueueSolution, solve_queue
from beamlib.model import Scenario, User
from beamlib.policies import Scheduler
from beamlib.presets import preset
from beamlib.simulation import compare
from beamlib.simulation.result import Result
from beamlib.sweeps import sweep
from beamlib.yardsticks import exact_cost, optimal_cost
from beamlib.yardsticks.bound import lower_bound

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
    "lower_bound",
    "optimal_cost",
    "preset",
    "solve_arm",
    "solve_queue",
    "sweep",
    "whittle_index",
]
