"""What must be said beside a simulated result."""

from collections.abc import Sequence

import streamlit as st

from beamlib.schedulers.own import needs_index
from beamlib.simulation.result import Result, tuning_of
from beamlib.simulation.settings import Settings
from beamlib.text.caveat_sentences import (
    fallback_sentence,
    rare_queues_sentence,
    unsettled_sentence,
)
from beamlib.text.markdown import plain
from beamlib.ui.channel.buttons import button
from beamlib.ui.controls.run_settings import switch_for
from beamlib.ui.results.parts_layout import show
from beamlib.ui.session.workspace import Workspace
from beamlib.views.comparison.drops_and_waste import RANDOMISED, waste_sentence
from beamlib.views.parts import Link
from beamlib.views.tuned.sentences import tuning_sentence
from beamlib.views.which_index import changed_index_note


def index_notice(work: Workspace) -> None:
    """The index can be changed on Index curves, far from the results that it changes."""
    settings = work.settings
    if not needs_index(settings.policies):
        return
    if sentence := changed_index_note(settings.index_options, work.scenario.buffer):
        with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
            with st.container(key="wide-index"):
                st.info(sentence, icon=":material/tune:")
            button(
                "Use the usual index",
                lambda: work.configure(method=Settings.method, discount=Settings.discount),
            )


def waste_notice(work: Workspace, result: Result, place: str, *, in_a_row: bool = False) -> None:
    """Why WFQ and Random trail, and the switch that helps them. Always one element."""
    row = st.container(horizontal=in_a_row, gap="small" if in_a_row else "xxsmall")
    sentence = waste_sentence(result)
    if work.draft.options["skip_empty"] and set(RANDOMISED) & set(result.settings.names):
        sentence = sentence or "WFQ and Random now choose only among users with packets waiting."
    if sentence:
        with row:
            # First, so that it stays under the pointer when the words change.
            switch_for(work, "skip_empty", place)
            st.markdown(plain(sentence), width="content")


def long_run_notice(
    work: Workspace, results: Sequence[Result], values: Sequence[float] = ()
) -> None:
    """How Tuned fared, and why the figures may not be the long run's.

    Always one element, so that what follows keeps its place from run to run.
    """
    place = st.container(gap="xxsmall")
    with place:
        _tuning_notice(work, results, values)
    if rare := rare_queues_sentence(results, values):
        place.warning(plain(rare), icon=":material/visibility_off:")
    if not (sentence := unsettled_sentence(results, values)):
        return
    with place.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(key="wide-unsettled"):
            st.warning(plain(sentence), icon=":material/hourglass_top:")
        if longer := work.settings.longer(sum(len(result.scenario.users) for result in results)):
            button(
                f"Run {longer.slots:,} slots",
                lambda: work.configure(slots=longer.slots, warmup=longer.warmup),
                "run-longer",
                help="The first half of these slots is the warm-up, which is not measured. You can "
                "change the number of slots and the warm-up under Run settings.",
            )


def _tuning_notice(work: Workspace, results: Sequence[Result], values: Sequence[float]) -> None:
    sentence = fallback_sentence(results, values) if values else tuning_sentence(results[0])
    if not sentence:
        return
    with st.container(horizontal=True, vertical_alignment="center", gap="xsmall"):
        with st.container(key="wide-tuning"):
            st.info(plain(sentence), icon=":material/auto_fix_high:")
        tuning = tuning_of(results[0])
        if tuning and tuning.has_won and not values and work.page != "Index curves":
            show(Link("See why", "index_curves", {"show": "whittle-and-tuned"}))
