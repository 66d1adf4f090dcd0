"""Rough running times on a modest two-core machine, to decide what is too long to be live."""

import math
from collections.abc import Sequence

from beamlib.base.supervision import checkpoint
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS, User, is_bursty
from beamlib.schedulers.catalogue import Preparation, preparations_of
from beamlib.schedulers.formula.parser import parse
from beamlib.schedulers.own import Scheduler, formula_of, needs_index
from beamlib.simulation.control_variates.adjusting import is_controlled
from beamlib.simulation.control_variates.tables import table_rows
from beamlib.simulation.memory_needed import result_bytes
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import is_remembered, is_tunable, tuning_user_slots
from beamlib.solvers.one_queue.bursty import solve_work
from beamlib.studies.optimum.exact import solver_work

_STEP_SECONDS = 6e-9  # one pass of a compiled inner loop
_TRIAL_SECONDS = 1.8e-9  # one user's slot under one of the rules that Tuned tries
_RUN_SECONDS = 2e-3  # the Python around any run, however short
_TABLE_ROW_SECONDS = 1e-5  # one user's row in one scheduler's table
_TABLE_ENTRY_SECONDS = 1e-7  # one queue length in that row, with its sorting
_FORMULA_STEP_SECONDS = 1.2e-5  # one number, variable or operation of a formula, for one user
_FORMULA_ENTRY_SECONDS = 3e-9  # and for each of that user's queue lengths
_RESULT_BYTE_SECONDS = 3e-9  # from each replication's sums to the means and intervals
_CONTROLS_SLOWDOWN = 0.6  # what control variates add to the time of a measured slot
_CONTROL_USER_SECONDS = 4e-4  # one user's table for them
_CONTROL_ROW_SECONDS = 1e-6  # and each row of it
_BURSTS_SLOWDOWN = 2
_BATCH = 8  # replications that run at once on a core
_CORES = 2


def index_seconds(scenario: Scenario, options: IndexOptions) -> float:
    # Users with the same parameters share an index.
    distinct = {
        tuple(getattr(user, field) for field in PARAMETERS): user for user in scenario.users
    }
    return sum(_one_index_seconds(user, scenario.buffer, options) for user in distinct.values())


def _one_index_seconds(user: User, buffer: int, options: IndexOptions) -> float:
    """A fixed cost, and one for each queue length."""
    if is_bursty(user):
        return 5e-4 + 2e-9 * buffer * solve_work(user, buffer)
    seconds = 3e-4 + 5e-7 * buffer
    if options.method == "exact" and options.discount < 1:
        seconds += _STEP_SECONDS * buffer**2
    return seconds


def comparison_seconds(scenario: Scenario, settings: Settings) -> float:
    checkpoint()  # a study adds up thousands of these
    # A batch takes as long when it is part empty, and a lone batch leaves a core idle.
    batches = max(_CORES, math.ceil(settings.replications / _BATCH))
    padding = batches * _BATCH / settings.replications
    simulating = _STEP_SECONDS * padding * settings.user_slots(scenario)
    rows = len(scenario.users) * len(settings.policies)
    building_tables = rows * (_TABLE_ROW_SECONDS + _TABLE_ENTRY_SECONDS * scenario.buffer)
    summing_up = _RESULT_BYTE_SECONDS * result_bytes(scenario, settings)
    seconds = _RUN_SECONDS + building_tables + simulating + summing_up
    if is_controlled(scenario, settings):
        seconds += _CONTROLS_SLOWDOWN * simulating * (1 - settings.warmup / settings.slots)
        seconds += _CONTROL_USER_SECONDS * len(scenario.users)
        seconds += _CONTROL_ROW_SECONDS * table_rows(scenario)
    seconds += formula_seconds(scenario, settings.policies)
    for preparation in preparations_of(settings.policies):
        seconds += _PREPARATION_SECONDS[preparation](scenario)
    if needs_index(settings.policies):
        seconds += index_seconds(scenario, settings.index_options)
    return seconds


def formula_seconds(scenario: Scenario, policies: Sequence[str | Scheduler]) -> float:
    """To work out the formulas among these policies, for every user and queue length."""
    steps = sum(len(parse(formula)) for formula in map(formula_of, policies) if formula)
    each = _FORMULA_STEP_SECONDS + _FORMULA_ENTRY_SECONDS * scenario.buffer
    return steps * len(scenario.users) * each


def tuning_seconds(scenario: Scenario) -> float:
    if not is_tunable(scenario) or is_remembered(scenario):
        return 0
    is_general = any(map(is_bursty, scenario.users))
    return _TRIAL_SECONDS * (_BURSTS_SLOWDOWN if is_general else 1) * tuning_user_slots(scenario)


def exact_seconds(scenario: Scenario) -> float:
    """For one solve of the joint system; longer buffers take more sweeps."""
    return _STEP_SECONDS * solver_work(scenario)


_PREPARATION_SECONDS = {Preparation.EXACT_SOLUTION: exact_seconds, Preparation.FIT: tuning_seconds}
