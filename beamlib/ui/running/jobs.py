"""Running the library for a page: a shared bounded cache, progress, and asking before long work."""

import gc
import time
from collections.abc import Callable, Hashable, Iterator
from contextlib import contextmanager
from typing import Any, TypeVar

import streamlit as st

from beamlib.base.checks import Progress
from beamlib.base.jit import is_compiling
from beamlib.base.memo import Memo
from beamlib.base.memory import BUDGET
from beamlib.base.supervision import checkpoint
from beamlib.index.methods import Index, IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.schedulers.catalogue import is_fitted
from beamlib.simulation.memory_needed import run_bytes
from beamlib.simulation.result import Result
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import is_remembered
from beamlib.studies.time_estimates import comparison_seconds, index_seconds
from beamlib.teaching.context import Context
from beamlib.ui.running.consent import OVERRUNS, Request
from beamlib.ui.running.watch import Overrun, watched
from beamlib.ui.session.workspace import Workspace
from beamlib.ui.streamlit_internals.presence import unless_ended

T = TypeVar("T")

_QUIET_SECONDS = 0.3  # quicker work shows no bar
_REDRAW_SECONDS = 0.1
_COMPILING = " The first run takes a few seconds longer, because the simulator must be compiled."
# Sessions share this: a key holds every input of its result, and no page changes a result.
RESULTS = Memo(128)
# The share that is done of each result under way, for those who wait for it in another run.
_shares_done: dict[int, float] = {}


def _progress_bar(what: str, place: Any) -> Progress:
    """A bar that appears once work has run for a moment. The work can be stopped at each report."""
    next_draw = time.monotonic() + _QUIET_SECONDS

    def report(done: float) -> None:
        nonlocal next_draw
        checkpoint()
        if time.monotonic() >= next_draw:
            remark = _COMPILING if is_compiling() else ""
            with unless_ended():
                place.progress(min(done, 1.0), f"{what}…{remark}")
            next_draw = time.monotonic() + _REDRAW_SECONDS

    return report


@contextmanager
def working_on(request: Request, doing: str) -> Iterator[Progress]:
    """Gives the work inside a progress bar. If that work overruns, it stops and asks."""
    try:
        with watched(request):
            yield _progress_bar(doing, request.place)
    except Overrun:
        OVERRUNS.append(request.identity)
        request.ask_after_overrun()


def once(
    request: Request,
    doing: str,
    key: Hashable,
    compute: Callable[[Progress], T],
    needs: Callable[[], tuple[float, int]],
) -> T:
    """Compute once for each `key`. `needs` estimates the seconds and the bytes that it takes."""
    identity = request.identity

    def with_consent(bar: Progress) -> T:
        def report(done: float) -> None:
            _shares_done[identity] = done
            bar(done)

        request.ask_if_overran()
        seconds, size = needs()
        BUDGET.refuse_too_large(size)  # before the visitor is asked in vain
        request.ask_if_long(seconds, size)
        try:
            return compute(report)
        finally:
            _shares_done.pop(identity, None)

    with working_on(request, doing) as bar:
        result = RESULTS.get_once(
            key, lambda: with_consent(bar), lambda _: bar(_shares_done.get(identity, 0.0))
        )
    request.place.empty()
    return result


def run(
    what: str,
    compute: Callable[[Progress], T],
    seconds: float,
    key: Hashable,
    *,
    size: int = 0,
    is_asked_for: bool = False,
) -> T:
    """Compute once for each `key`, with progress, asking first if it is long or large."""
    # Always one element, so that what follows keeps its place from run to run.
    request = Request(what, key, st.empty())
    if is_asked_for:
        request.grant()
    return once(request, what, key, compute, lambda: (seconds, size))


def lesson_context(work: Workspace) -> Context:
    return Context(work.scenario, work.settings, work.focus, run)


def comparison(
    scenario: Scenario, settings: Settings, what: str = "Simulating", *, is_asked_for: bool = False
) -> Result:
    settings.check_size(scenario)
    if any(map(is_fitted, settings.policies)) and not is_remembered(scenario):
        what = "Fitting Tuned"
    result = run(
        what,
        lambda progress: simulate(scenario, settings, progress),
        comparison_seconds(scenario, settings),
        key=(scenario, settings),
        size=run_bytes(scenario, settings),
        is_asked_for=is_asked_for,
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
