"""Computes a comparison for each position of the open slider, nearest first, and sends them."""

import time
from functools import partial
from html import escape
from pathlib import Path
from typing import Any

from beamlib.base.checks import InputError, no_progress
from beamlib.model.scenario import Scenario
from beamlib.model.user import has_budgets
from beamlib.simulation.result import Result
from beamlib.simulation.run import simulate
from beamlib.studies.one_value import MOST_POSITIONS
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.text.caveat_sentences import rare_queues_sentence, unsettled_sentence
from beamlib.text.formatting import trimmed
from beamlib.text.number_parsing import number_text
from beamlib.ui.channel import channel
from beamlib.ui.channel.mount import mount
from beamlib.ui.running import jobs
from beamlib.ui.running.consent import USUAL
from beamlib.ui.session.on_time_target import on_time_target
from beamlib.ui.session.open_slider import OpenSlider
from beamlib.ui.session.workspace import Workspace
from beamlib.ui.streamlit_internals.place import Place
from beamlib.views.comparison.bars import bars_table
from beamlib.views.comparison.on_time import on_time_table
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.scenario_sentences import load_text

_PANEL = Path(__file__).with_name("drag.js")
_FRAMES = Path(__file__).with_name("frames.js")
_FEWEST_POSITIONS = 5  # a scenario that is too slow for these is computed on release
_FIRST_BATCH = 3  # the present value and its neighbours
_SECONDS_A_BATCH = 0.3  # each batch makes the browser draw the page again


def _affordable_positions(work: Workspace) -> int:
    """All of them together may take as long as any work that was not asked for."""
    return min(
        int(USUAL.expected / comparison_seconds(work.scenario, work.settings)), MOST_POSITIONS
    )


def _positions(work: Workspace, slider: OpenSlider) -> list[float]:
    count = _affordable_positions(work)
    usual = slider.value.positions(
        slider.first, count if count >= _FEWEST_POSITIONS else MOST_POSITIONS
    )
    return sorted({*usual, slider.value.now(work.scenario)})


def _scenario_at(work: Workspace, slider: OpenSlider, number: float) -> Scenario | InputError:
    try:
        scenario = slider.value.set_to(work.scenario, number)
        work.settings.check_size(scenario)
    except InputError as error:
        return error
    return scenario


def slider_panel(work: Workspace) -> None:
    """Always one element. Without a slider, it only offers one beside the focused number."""
    if work.slider and (work.slider.latest != work.scenario or work.table_problem):
        work.slider = None
    data: dict[str, Any] = {"applied": channel.current().applied, "slider": None}
    if slider := work.slider:
        numbers = _positions(work, slider)
        scenarios = [_scenario_at(work, slider, number) for number in numbers]
        valid = [each if isinstance(each, Scenario) else None for each in scenarios]
        data["slider"] = {
            "value": slider.value,
            "id": _identity(work, slider),
            "label": slider.value.label(work.scenario),
            "texts": [number_text(number) for number in numbers],
            "shortTexts": [trimmed(number) for number in numbers],
            "loads": [load_text(each.load) if each else "" for each in valid],
            "isOverloaded": [each and each.overloaded for each in valid],
            "start": numbers.index(slider.value.now(work.scenario)),
            "hasFrames": _affordable_positions(work) >= _FEWEST_POSITIONS,
        }
    mount(_PANEL, data, "drag")


def _identity(work: Workspace, slider: OpenSlider) -> str:
    """The same for as long as each position keeps its results."""
    return str(hash((slider.value, slider.first, work.settings, on_time_target(work))))


def send_frames(work: Workspace, result: Result, before: Result | None) -> None:
    """Call last, since nothing else should wait for it."""
    place = Place()
    slider = work.slider
    if not slider or _affordable_positions(work) < _FEWEST_POSITIONS:
        return
    numbers = _positions(work, slider)
    start = numbers.index(slider.value.now(work.scenario))
    scale = _compared(work, slider.first)
    frames: dict[str, str] = {}
    sent_at = time.monotonic()
    for count, at in enumerate(sorted(range(len(numbers)), key=lambda at: abs(at - start)), 1):
        scenario = _scenario_at(work, slider, numbers[at])
        marked = before if at == start or work.baseline else result
        frames[number_text(numbers[at])] = _frame(work, scenario, marked, scale)
        is_due = count == _FIRST_BATCH or time.monotonic() - sent_at > _SECONDS_A_BATCH
        if is_due or count == len(numbers):
            batch = {"id": _identity(work, slider), "frames": frames}
            with place.anew():
                mount(_FRAMES, batch, f"moves-drag-{count}")
            sent_at = time.monotonic()


def _compared(work: Workspace, scenario: Scenario) -> Result:
    """Under the key of an ordinary edit, so that letting go finds its result ready."""
    settings = work.settings
    return jobs.RESULTS.get_once(
        (scenario, settings), partial(simulate, scenario, settings), no_progress
    )


def _frame(
    work: Workspace, scenario: Scenario | InputError, before: Result | None, scale: Result
) -> str:
    if isinstance(scenario, InputError):
        return f'<p class="doubt">{escape(str(scenario))}</p>'
    if comparison_seconds(scenario, work.settings) > USUAL.expected / _FEWEST_POSITIONS:
        return "<p>This value takes longer to simulate. Let go to compute it.</p>"
    try:
        result = _compared(work, scenario)
    except InputError as error:  # such as a rule that divides by zero here
        return f'<p class="doubt">{escape(str(error))}</p>'
    doubts = f"{unsettled_sentence([result])} {rare_queues_sentence([result])}".strip()
    bars = bars_table(result, before, scale_of=scale)
    if has_budgets(scenario.users):
        bars = on_time_table(result, on_time_target(work)) + bars
    winner = f"<p><b>{escape(winner_sentence(result))}</b></p>"
    return bars + winner + (f'<p class="doubt">{escape(doubts)}</p>' if doubts else "")
