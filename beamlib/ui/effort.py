"""Rough running times on a modest two-core machine, to decide what is too long to be live."""

from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS
from beamlib.simulation.settings import Settings
from beamlib.solvers.joint import count_choices, joint_states


def index_seconds(scenario: Scenario, options: IndexOptions) -> float:
    distinct = {tuple(getattr(user, field) for field in PARAMETERS) for user in scenario.users}
    quadratic = options.method == "exact" and options.discount < 1
    return len(distinct) * (3e-4 + 5e-7 * scenario.buffer + 6e-9 * quadratic * scenario.buffer**2)


def comparison_seconds(scenario: Scenario, settings: Settings) -> float:
    # Replications run eight at a time, and a lone batch has one core.
    padded = max(16, -(-settings.replications // 8) * 8) / settings.replications
    seconds = (
        6e-9 * padded * settings.user_slots(scenario) + 2e-7 * len(scenario.users) * scenario.buffer
    )
    if "whittle" in settings.policies:
        seconds += index_seconds(scenario, settings.index_options)
    if "optimal" in settings.policies:
        seconds += exact_seconds(scenario)
    return seconds


def exact_seconds(scenario: Scenario) -> float:
    """For one solve of the joint system; longer buffers take more sweeps."""
    work = joint_states(scenario) * count_choices(len(scenario.users), scenario.beams)
    return 6e-9 * work * (150 + 20 * scenario.buffer)
