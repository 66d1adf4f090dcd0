"""Running the library for a page: a shared bounded cache, progress, and asking before long work."""

import time
from collections.abc import Callable, Hashable
from functools import lru_cache
from typing import Any, TypeVar

import streamlit as st

from beamlib.checks import Progress
from beamlib.effort import comparison_seconds, index_seconds
from beamlib.index import Index, IndexOptions
from beamlib.model import Scenario
from beamlib.presets import preset
from beamlib.settings import Settings
from beamlib.simulation import simulate
from beamlib.simulation.result import Result

T = TypeVar("T")

LIVE_SECONDS = 4.0
_QUIET_SECONDS = 0.3


class AwaitingConsent(Exception):
    """Ends a page at long work that the visitor has not asked for yet."""


@lru_cache(maxsize=128)
def _shelf(key: Hashable) -> list[Any]:
    """Empty until the result is known. Unlike `st.cache_data`, no session waits on another."""
    return []


def is_done(key: Hashable) -> bool:
    return bool(_shelf(key))


def remembered(key: Hashable, compute: Callable[[], T]) -> T:
    """The key holds every input, so sessions can share results; they must not change them."""
    shelf = _shelf(key)
    if not shelf:
        shelf.append(compute())
    return shelf[0]


def ask_first(what: str, seconds: float) -> None:
    if seconds <= LIVE_SECONDS:
        return
    amount = f"{seconds:.0f} seconds" if seconds < 100 else f"{seconds / 60:.0f} minutes"
    st.info(
        f"{what} may take about {amount}. Changing any control stops it.",
        icon=":material/schedule:",
    )
    if not st.button("Start", key=f"start {what}", type="primary"):
        raise AwaitingConsent


def progress_bar(what: str, place: Any) -> Progress:
    """A bar that appears once work has run for a moment.

    Streamlit abandons a superseded run inside any call that draws, so this also stops the work.
    """
    next_draw = time.monotonic() + _QUIET_SECONDS

    def report(done: float) -> None:
        nonlocal next_draw
        if time.monotonic() >= next_draw:
            place.progress(min(done, 1.0), f"{what}…")
            next_draw = time.monotonic() + 0.1

    return report


def run(what: str, compute: Callable[[Progress], T], seconds: float, key: Hashable = None) -> T:
    """Compute with progress, asking first if it is long; with a `key`, only once."""
    # Always one element, so that what follows keeps its place from run to run.
    place = st.empty()
    if key is not None and is_done(key):
        return remembered(key, lambda: compute(progress_bar(what, place)))
    if seconds > LIVE_SECONDS:
        with place.container():
            ask_first(what, seconds)
    progress = progress_bar(what, place)
    result = compute(progress) if key is None else remembered(key, lambda: compute(progress))
    place.empty()
    return result


def comparison(scenario: Scenario, settings: Settings, what: str = "Simulating") -> Result:
    settings.check_size(scenario)
    return run(
        what,
        lambda progress: simulate(scenario, settings, progress),
        comparison_seconds(scenario, settings),
        key=(scenario, settings),
    )


def indices(scenario: Scenario, options: IndexOptions) -> list[Index]:
    """The library remembers each user's curve; the key only notes that consent was given."""

    def compute(progress: Progress) -> bool:
        return bool(options.indices(scenario, progress))

    run("Computing the indices", compute, index_seconds(scenario, options), key=(scenario, options))
    return options.indices(scenario)


@st.cache_resource(
    show_spinner="Compiling the simulator. This takes a few seconds, on the first start only.",
    max_entries=1,
)
def compile_kernels() -> None:
    simulate(preset("small"), Settings(slots=2, warmup=0, replications=1))
