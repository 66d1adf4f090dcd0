"""Running the library for a page: a shared bounded cache, progress, and asking before long work."""

import gc
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

from beamlib.base.checks import Progress
from beamlib.base.jit import is_compiling
from beamlib.base.memory import Memo, on_wait
from beamlib.index.methods import Index, IndexOptions
from beamlib.lesson_content.context import Context
from beamlib.model.scenario import Scenario
from beamlib.simulation.result import Result
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import is_remembered
from beamlib.studies.time_estimates import comparison_seconds, index_seconds
from beamlib.ui.channel.buttons import button
from beamlib.ui.session.workspace import Workspace

T = TypeVar("T")

_QUIET_SECONDS = 0.3  # quicker work shows no bar
_REDRAW_SECONDS = 0.1
_COMPILING = " The first start also compiles, for a few seconds."
# Sessions share this: a key holds every input of its result, and no page changes a result.
RESULTS = Memo(128)


class AwaitingConsent(Exception):
    """Ends a page at long work that the visitor has not asked for yet."""


def ask_first(what: str, seconds: float, place: Any, live_seconds: float = 4) -> None:
    if seconds <= live_seconds:
        return
    work = st.session_state.workspace
    # It holds through a reconnection or a download, but not for other inputs.
    consent = hash((what, seconds, work.scenario, work.settings))
    amount = f"{seconds:.0f} seconds" if seconds < 100 else f"{seconds / 60:.0f} minutes"
    with place.container():
        st.info(
            f"{what} may take about {amount}. Changing any control stops it.",
            icon=":material/schedule:",
        )
        if consent not in work.consents:
            button("Start", lambda: work.consents.add(consent), f"start {what}", type="primary")
            raise AwaitingConsent


def progress_bar(what: str, place: Any) -> Progress:
    """A bar that appears once work has run for a moment.

    Streamlit abandons a superseded run inside any call that draws, so this also stops the work.
    """
    next_draw = time.monotonic() + _QUIET_SECONDS

    def report(done: float) -> None:
        nonlocal next_draw
        if time.monotonic() >= next_draw:
            remark = _COMPILING if is_compiling() else ""
            place.progress(min(done, 1.0), f"{what}…{remark}")
            next_draw = time.monotonic() + _REDRAW_SECONDS

    return report


@contextmanager
def saying_why_it_waits(place: Any) -> Iterator[None]:
    """Work inside that must wait for memory says so in `place`, and stops if a control changes."""

    def say(message: str) -> None:
        place.info(f"{message} Changing any control stops it.", icon=":material/hourglass_top:")

    token = on_wait.set(say)
    try:
        yield
    finally:
        on_wait.reset(token)


def run(what: str, compute: Callable[[Progress], T], seconds: float, key: Hashable) -> T:
    """Compute once for each `key`, with progress, asking first if it is long."""
    # Always one element, so that what follows keeps its place from run to run.
    place = st.empty()

    def with_progress() -> T:
        ask_first(what, seconds, place)
        with saying_why_it_waits(place):
            return compute(progress_bar(what, place))

    result = RESULTS.get_once(key, with_progress, progress_bar(what, place))
    place.empty()
    return result


def lesson_context(work: Workspace) -> Context:
    return Context(work.scenario, work.settings, work.focus, run)


def comparison(scenario: Scenario, settings: Settings, what: str = "Simulating") -> Result:
    settings.check_size(scenario)
    if "tuned" in settings.policies and not is_remembered(scenario):
        what = "Fitting Tuned"
    result = run(
        what,
        lambda progress: simulate(scenario, settings, progress),
        comparison_seconds(scenario, settings),
        key=(scenario, settings),
    )
    spare_the_collector()
    return result


def indices(scenario: Scenario, options: IndexOptions) -> list[Index]:
    return run(
        "Computing the indices",
        lambda progress: options.indices(scenario, progress),
        index_seconds(scenario, options),
        key=(scenario, options),
    )


@st.cache_resource(show_spinner=False)
def spare_the_collector() -> None:
    """Streamlit collects garbage after every run, holding the GIL. Hide the libraries' objects."""
    gc.collect()
    gc.freeze()
