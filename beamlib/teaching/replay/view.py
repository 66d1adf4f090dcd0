"""Two schedulers slot by slot: the words, and the data of the player."""

from collections.abc import Sequence
from dataclasses import replace
from typing import Any

from beamlib.base.checks import no_progress
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import is_fitted
from beamlib.schedulers.own import Scheduler
from beamlib.simulation.tuning.tune import fell_back, tune
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.teaching.context import Context
from beamlib.teaching.replay.recording import MOST_ROWS, recording
from beamlib.views.parts import Text, caption

TITLE = "Watch two schedulers"
ABOUT = (
    "Both schedulers get the same arrivals and the same link conditions. Each row shows one queue: "
    "its length at the start of the slot, its priority, and what happens to it during the slot."
)
_SLOTS = 600


def replay_data(
    context: Context, pair: Sequence[str | Scheduler], skipped: int = 0
) -> dict[str, Any]:
    scenario = context.scenario
    settings = replace(
        context.settings, policies=pair, slots=skipped + _SLOTS, warmup=skipped, replications=1
    )
    settings.check_size(scenario)
    compared = tuple(context.settings.names)
    return context.run(
        "Recording",
        lambda progress: recording(scenario, settings, progress, compared),
        comparison_seconds(scenario, settings),
        key=("recording", scenario, settings, compared),
    )


def fallback_note(context: Context, pair: Sequence[str | Scheduler]) -> list[Text]:
    """Call after `replay_data`, which has fitted it."""
    has_fallen_back = any(map(is_fitted, pair)) and not tune(context.scenario, no_progress).has_won
    return [Text(fell_back(), "notice")] if has_fallen_back else []


def rows_note(scenario: Scenario) -> list[Text]:
    if len(scenario.users) <= MOST_ROWS:
        return []
    return [caption(f"Only the first {MOST_ROWS} users are drawn. The totals include all users.")]
