"""The share of packets that the visitor wants on time."""

from beamlib.base.checks import InputError
from beamlib.simulation.on_time import USUAL_TARGET
from beamlib.text.number_parsing import parse_number
from beamlib.ui.session.workspace import Workspace

TARGET_KEY = "on-time-target"
USUAL_TARGET_TEXT = f"{USUAL_TARGET:.0%}"


def typed_target(work: Workspace) -> float | None:
    """99%, 99 and 0.99 all mean the same. None if the box has a mistake."""
    text = work.choices.get(TARGET_KEY, USUAL_TARGET_TEXT)
    try:
        share = parse_number(text, percent=True)
    except InputError:
        return None
    if share >= 1 and "%" not in text:
        share /= 100
    return share if 0 < share < 1 else None


def on_time_target(work: Workspace) -> float:
    return typed_target(work) or USUAL_TARGET
