"""A scenario, its load and its run settings, in words."""

from beamlib.model.scenario import Scenario
from beamlib.model.user import beam_share, is_bursty, is_swamped
from beamlib.simulation.settings import Settings
from beamlib.text.formatting import (
    counted,
    digits_to_part,
    listed,
    number,
    trimmed,
)

_NEAR_THE_LIMIT = 0.9  # from this share of busy slots on, a single queue averages many packets


def load_text(load: float) -> str:
    """Two decimals, or more where those would hide on which side of 0 or 1 the load lies."""
    return f"{load:.2f}" if f"{load:.2f}" not in ("0.00", "1.00") else trimmed(load, 6)


def scenario_line(scenario: Scenario) -> str:
    return (
        f"{counted(len(scenario.users), 'user')}, {counted(scenario.beams, 'beam')}, "
        f"buffer {scenario.buffer:,}, load {load_text(scenario.load)}"
    )


def run_line(settings: Settings) -> str:
    method = (
        " Control variates are used if they improve precision." if settings.control_variates else ""
    )
    return (
        f"Values are means of {counted(settings.replications, 'run')} over slots "
        f"{settings.warmup + 1:,} to {settings.slots:,}.{method}"
    )


def load_meaning(scenario: Scenario) -> str:
    beams = scenario.load * scenario.beams
    digits = digits_to_part([round(beams, 9), scenario.beams]) - 1
    shown = number(beams, max(3, digits))
    noun = "beam" if shown == "1" else "beams"
    needed = f"The traffic needs {shown} {noun} and the station has {scenario.beams}"
    if not scenario.overloaded and any(map(is_bursty, scenario.users)):
        return f"{needed}. Bursts and blockages can still make queues long."
    if not scenario.overloaded:
        busiest = max(scenario.load, *map(beam_share, scenario.users))
        if busiest < _NEAR_THE_LIMIT:
            return f"{needed}, which is enough on average."
        if scenario.load < _NEAR_THE_LIMIT:
            return f"{needed}. One user needs a beam in most slots, so its queue can grow long."
        return f"{needed}. That is only just enough, so queues can grow long."
    swamped = [
        label
        for label, user in zip(scenario.labels, scenario.users, strict=True)
        if is_swamped(user)
    ]
    if scenario.load < 1 and swamped:
        return f"Overloaded: a beam in every slot is not enough for {listed(swamped, most=3)}."
    return f"Overloaded. {needed}, so queues fill up."
