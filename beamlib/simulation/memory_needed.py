"""The most memory that a run holds at once, in bytes.

Each size is an allowance for what its comment lists. Tests hold the sums to traced peaks.
"""

from dataclasses import replace

from beamlib.base.memory import BUDGET
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import preparations_of
from beamlib.simulation.batch import delay_bins, ring_length
from beamlib.simulation.control_variates.adjusting import is_controlled
from beamlib.simulation.control_variates.tables import tables_bytes
from beamlib.simulation.kernels.layout import BLOCK_SLOTS, CONTROLS, REPLICATIONS, ROW_WIDTH
from beamlib.simulation.preparation import NEEDS
from beamlib.simulation.settings import STRETCHES, Settings

_WORD = 4  # a 32-bit number
_NUMBER = 8  # a float, or a 64-bit whole number

# For one user at one queue length.
_SORTING_ENTRY = 9 * _NUMBER  # holding costs, the index, and the copies that ranking makes
_RULE_ENTRY = 22  # each scheduler's priority, shown value, eligibility and key, rounded up
_USER_OBJECTS = 2_000  # the Python objects around one user's tables

_CELL_STATE = 560  # a cell's amounts for a block, its counts, sums and marks, and their copies
_USER_DRAWS = 2 * _WORD + _NUMBER + _WORD  # a slot's two tie-breaks and counter, and a spare word
_POOLED_BIN = 3 * _NUMBER  # a lane's delay counts over all users, and two copies
_BATCH_OVERHEAD = 500_000  # the schedule, the sums by stretch, and other small arrays

_RESULT_ROW = 65 * _NUMBER  # a lane's sums and metrics for a user or stretch, with working copies
_MOST_STRETCHES = STRETCHES + 1  # the end of the warm-up may cut one in two
_RESULT_BIN = 4 * _NUMBER  # a lane's delay counts over all users, with working copies
_SURPLUS_BIN = 2 * _NUMBER  # two sums for a user and scheduler

# Only with control variates.
_CELL_HISTORY = BLOCK_SLOTS * _WORD
_LANE_DRIFTS = (_MOST_STRETCHES * CONTROLS + 2 * ROW_WIDTH) * _NUMBER
_ADJUSTING_ROW = 75 * _NUMBER  # working copies of the sums, or the fit's matrices


def run_bytes(scenario: Scenario, settings: Settings) -> int:
    """The need of a run on one thread, whose schedulers take `turns`."""
    largest_turn = max(_turn_bytes(scenario, turn) for turn in turns(scenario, settings))
    return result_bytes(scenario, settings) + largest_turn


def turns(scenario: Scenario, settings: Settings) -> list[Settings]:
    """The schedulers in groups that run one after the other, if together they crowd the budget.

    That changes no number, but each group draws the random numbers again, which takes time.
    """
    policies = settings.policies
    results = result_bytes(scenario, settings)
    groups = [settings]
    for size in range(len(policies) - 1, 0, -1):
        if all(BUDGET.leaves_room(results + _turn_bytes(scenario, each)) for each in groups):
            break
        firsts = range(0, len(policies), size)
        groups = [replace(settings, policies=policies[first : first + size]) for first in firsts]
    return groups


def _turn_bytes(scenario: Scenario, settings: Settings) -> int:
    return rules_bytes(scenario, settings) + batch_bytes(scenario, settings)


def rules_bytes(scenario: Scenario, settings: Settings) -> int:
    """The schedulers' tables, with the room that sorting one of them takes."""
    users = len(scenario.users)
    entries = users * (scenario.buffer + 1)
    tables = entries * (_SORTING_ENTRY + _RULE_ENTRY * len(settings.policies))
    preparing = sum(NEEDS[each].held_bytes(scenario) for each in preparations_of(settings.policies))
    if is_controlled(scenario, settings):
        tables += tables_bytes(scenario)
    surpluses = users * len(settings.policies) * delay_bins(settings.slots) * _SURPLUS_BIN
    return tables + _USER_OBJECTS * users + preparing + surpluses


def batch_bytes(scenario: Scenario, settings: Settings) -> int:
    """What each thread needs: mostly the arrival slot of every waiting packet."""
    users = len(scenario.users)
    lanes = len(settings.policies) * REPLICATIONS
    bins = delay_bins(settings.slots)
    ring = ring_length(scenario.buffer, settings.slots)
    cells = users * lanes * (_WORD * (ring + bins) + _CELL_STATE)
    if is_controlled(scenario, settings):
        cells += lanes * (users * _CELL_HISTORY + _LANE_DRIFTS)
    draws = users * BLOCK_SLOTS * REPLICATIONS * _USER_DRAWS
    percentiles = lanes * bins * _POOLED_BIN
    return cells + draws + percentiles + _BATCH_OVERHEAD


def result_bytes(scenario: Scenario, settings: Settings) -> int:
    """Each replication's sums by user and by stretch of time, and the tables made of them."""
    lanes = len(settings.policies) * max(settings.replications, REPLICATIONS)
    stretches = min(_MOST_STRETCHES, settings.slots)
    rows = len(scenario.users) + stretches + 1  # the last is of all users together
    row = _RESULT_ROW + (_ADJUSTING_ROW if is_controlled(scenario, settings) else 0)
    return lanes * (row * rows + _RESULT_BIN * delay_bins(settings.slots))
