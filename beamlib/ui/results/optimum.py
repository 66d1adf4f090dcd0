"""The distance to the optimum on a page: Tighten, the gaps, and whom the optimum serves."""

from collections.abc import Callable
from typing import Any

import streamlit as st

from beamlib.base.checks import ConvergenceError
from beamlib.files.scenario_files_and_links import fingerprint
from beamlib.model.scenario import Scenario
from beamlib.simulation.result import Result
from beamlib.simulation.settings import Settings
from beamlib.studies.optimum.bracket import LEVELS, State
from beamlib.studies.optimum.costs import Sampling
from beamlib.studies.optimum.exact import service_map
from beamlib.studies.optimum.gaps import Distance, distance, solved_distance, usual_level
from beamlib.studies.time_estimates import exact_seconds
from beamlib.text.markdown import plain
from beamlib.ui.channel.buttons import button
from beamlib.ui.controls.choices import choice
from beamlib.ui.results.charts import chart
from beamlib.ui.results.tables import result_table
from beamlib.ui.running import jobs
from beamlib.ui.running.consent import Request
from beamlib.ui.session.workspace import Workspace
from beamlib.views.comparison.sections import gap_line
from beamlib.views.optimum.charts import service_chart
from beamlib.views.optimum.sentences import bracket_sentence, gap_table, headline

_LEVELS_A_PRESS = 2
_BOUNDING = "Computing bounds on the optimal cost"
_LAST_GAP_LINE = "last gap line"


class GapLine:
    """The sentence about the gap. A rerun starts from the last one, so that it does not blink."""

    def __init__(self, result: Result) -> None:
        self._subject = hash((result.scenario, result.settings))
        known = st.session_state.get(_LAST_GAP_LINE, {})
        self._line = st.markdown(known.get(self._subject, f"{_BOUNDING}…"))

    def show(self, found: Distance) -> None:
        text = gap_line(found)
        st.session_state[_LAST_GAP_LINE] = {self._subject: text}
        self._line.markdown(text)


def tightest(result: Result, place: Any, show: Callable[[Distance], None]) -> None:
    """Work through the levels that were asked for, and `show` each as it is reached."""
    for level in range(level_of(result) + 1):
        request = Request(_BOUNDING, ("bracket", result.scenario, result.settings, level), place)
        if level > usual_level(result):  # the visitor has pressed Tighten
            request.grant()
        request.ask_if_overran()
        with jobs.working_on(request, _BOUNDING) as progress:
            found = distance(result, level, progress)
        show(found)


def level_key(result: Result) -> str:
    """The same for every choice of schedulers, as the bracket is."""
    return f"tightened {fingerprint(result.scenario, Sampling.of(result.settings))}"


def level_of(result: Result) -> int:
    return st.session_state.workspace.choices.get(level_key(result), usual_level(result))


def tighten_button(work: Workspace, result: Result) -> None:
    level = level_of(result)
    button(
        "Tighten",
        lambda: work.choices.update({level_key(result): min(level + _LEVELS_A_PRESS, LEVELS - 1)}),
        disabled=level == LEVELS - 1,
        icon=":material/compress:",
        help="Try to bring the lower and upper bounds on the optimal cost closer together. To do "
        "so, the program solves a larger problem, simulates more slots, and searches for a "
        "scheduler that costs less than Whittle. Each press of this button takes about four times "
        "as long as the previous press.",
    )


def exact_view(result: Result, so_far: Distance) -> None:
    """The exact answer where it takes a while, and whom it serves."""
    scenario, settings = result.scenario, result.settings
    if so_far.optimum.state is not State.SOLVED:
        try:
            found = jobs.run(
                "Solving exactly",
                lambda progress: solved_distance(result, progress),
                exact_seconds(scenario) * (len(settings.policies) + 1),
                key=("exact", scenario, settings),
            )
        except ConvergenceError as error:
            st.info(plain(str(error)))
            return
        st.markdown(plain(f"{headline(found)} {bracket_sentence(found.optimum)}"))
        result_table(found.gaps, "exact_gaps", shown=gap_table(found))
    if len(scenario.users) > 1:
        maps = st.columns(2)
        pair, others = _slice_controls(scenario)
        for column, policy in zip(maps, ("whittle", "optimal"), strict=True):
            with column:
                _service_map(scenario, settings, policy, pair, others)


def _slice_controls(scenario: Scenario) -> tuple[tuple[int, int], list[int]]:
    labels = list(scenario.labels)
    if len(labels) == 2:
        return (0, 1), [0, 0]
    across, up, rest = st.columns(3)
    with across:
        first = choice(
            st.selectbox,
            "User on the horizontal axis",
            labels[0],
            key="map-across",
            options=labels,
            help="The maps compare two users. Each cell shows which of the two users is served at "
            "one pair of queue lengths.",
        )
    others = [label for label in labels if label != first]
    with up:
        second = choice(
            st.selectbox,
            "User on the vertical axis",
            others[0],
            key="map-up",
            options=others,
            help="Choose the second of the two users that the maps compare.",
        )
    with rest:
        length = choice(
            st.slider,
            "Length of all other queues (packets)",
            0,
            key=f"map-rest-{scenario.buffer}",
            max_value=scenario.buffer,
            help="In a pale cell, neither of the two users is served. The maps assume that no "
            "link is blocked.",
        )
    return (labels.index(first), labels.index(second)), [length] * len(labels)


def _service_map(
    scenario: Scenario, settings: Settings, policy: str, pair: tuple[int, int], others: list[int]
) -> None:
    st.markdown(f"**Whom {'Whittle' if policy == 'whittle' else 'the optimal scheduler'} serves**")
    served = service_map(scenario, settings, policy, pair, others)
    chart(service_chart(served, *(scenario.labels[row] for row in pair)), f"served-{policy}")
