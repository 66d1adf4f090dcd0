"""Many comparisons, of which a study keeps only a little each."""

from collections.abc import Callable, Sequence
from functools import partial
from typing import NamedTuple, TypeVar

import numpy as np

from beamlib.base.checks import MAX_USER_SLOTS, InputError, Progress, parts_of
from beamlib.base.memory import BUDGET
from beamlib.base.supervision import checkpoint
from beamlib.base.threads import checked_threads, in_threads
from beamlib.model.scenario import Scenario
from beamlib.simulation.doubts import Doubts, doubts_in
from beamlib.simulation.memory_needed import run_bytes
from beamlib.simulation.metrics import Samples
from beamlib.simulation.run import measure
from beamlib.simulation.samples import Runs
from beamlib.simulation.settings import Settings

T = TypeVar("T")


class Case(NamedTuple):
    scenario: Scenario
    settings: Settings


class Overall(NamedTuple):
    """What is kept of each of many runs: nothing that grows with the users."""

    samples: Samples
    doubts: Doubts
    has_fallen_back: bool  # Tuned, to Whittle

    @classmethod
    def of(cls, runs: Runs) -> "Overall":
        return cls(runs.overall, doubts_in(runs), runs.has_fallen_back)

    def values_of(self, metric: str) -> np.ndarray:
        """Undefined if this case lacks the metric, as when none of its users has a budget."""
        return self.samples.get(metric, self.samples["cost"] * np.nan)


def require_affordable(user_slots: int, what: str, fewer: str) -> None:
    if user_slots > MAX_USER_SLOTS:
        raise InputError(
            f"For the whole {what}, users × slots × replications × schedulers is above the limit "
            f"of {MAX_USER_SLOTS:,}. Use fewer {fewer}, slots or replications."
        )


def measure_each(
    cases: Sequence[Case], keep: Callable[[Runs], T], progress: Progress, threads: int | None = None
) -> list[T]:
    """What `keep` takes from each case. The numbers are those of `compare`."""

    def run(case: Case, own_threads: int | None, report: Progress) -> T:
        return measure(*case, keep, report, own_threads)

    threads = checked_threads(threads)
    if len(cases) >= threads and all(map(_is_small, cases)):
        # One case's Python then runs while another's kernels do.
        return in_threads([partial(run, case, 1) for case in cases], threads, progress)
    # In this thread, where a wait for memory can be told.
    parts = parts_of(progress, len(cases))
    return [run(case, threads, part) for case, part in zip(cases, parts, strict=True)]


def _is_small(case: Case) -> bool:
    checkpoint()
    return BUDGET.is_small(run_bytes(*case))
