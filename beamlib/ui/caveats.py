"""What must be said beside a simulated result."""

from collections.abc import Sequence

import streamlit as st

from beamlib.simulation.result import Result
from beamlib.text.sentences import unsettled_sentence
from beamlib.ui.state import Workspace
from beamlib.ui.widgets import plain


def unsettled_notice(
    work: Workspace, results: Sequence[Result], values: Sequence[float] = ()
) -> None:
    """Always one element, so that what follows keeps its place from run to run."""
    place = st.container(gap="xxsmall")
    if not (sentence := unsettled_sentence(results, values)):
        return
    place.warning(plain(sentence), icon=":material/hourglass_top:")
    if longer := work.settings.longer(sum(len(result.scenario.users) for result in results)):
        place.button(
            f"Run {longer.slots:,} slots",
            key="run-longer",
            on_click=work.configure,
            kwargs={"slots": longer.slots, "warmup": longer.warmup},
            help="Half of them are warm-up. Both numbers are under Run settings.",
        )
