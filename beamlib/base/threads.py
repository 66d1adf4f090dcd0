"""Running jobs on several cores, with progress and a way to stop."""

import threading
from collections.abc import Callable, Sequence
from concurrent.futures import CancelledError, ThreadPoolExecutor, wait
from functools import partial
from typing import TypeVar

from beamlib.base.checks import Progress, parts_of, whole_number
from beamlib.base.machine import usable_cores
from beamlib.base.supervision import checkpoint, for_worker

T = TypeVar("T")

_USUAL_MOST_THREADS = 8
_MAX_THREADS = 256
_SECONDS_PER_REPORT = 0.1


def checked_threads(threads: int | None) -> int:
    if threads is None:
        return min(usable_cores(), _USUAL_MOST_THREADS)
    return whole_number("threads", threads, 1, _MAX_THREADS)


def in_threads(
    jobs: Sequence[Callable[[Progress], T]], threads: int, progress: Progress
) -> list[T]:
    """Each job's result. `progress` is called in this thread; if it raises, the jobs stop.

    A job stops at its next report, so it should make one every few hundredths of a second.
    """
    if threads == 1:  # handing over to another thread would only add waits for the GIL
        results = [job(part) for job, part in zip(jobs, parts_of(progress, len(jobs)), strict=True)]
        progress(1.0)
        return results
    shares_done = [0.0] * len(jobs)
    abandoned = threading.Event()

    def report(job: int, share: float) -> None:
        checkpoint()
        if abandoned.is_set():
            raise CancelledError
        shares_done[job] = share

    def run(job: int) -> T:
        report(job, 0.0)
        result = jobs[job](partial(report, job))
        shares_done[job] = 1.0
        return result

    run_in_worker = for_worker(run, min(threads, max(1, len(jobs))))
    pool = ThreadPoolExecutor(threads)
    try:
        futures = [pool.submit(run_in_worker, job) for job in range(len(jobs))]
        while wait(futures, timeout=_SECONDS_PER_REPORT).not_done:
            progress(sum(shares_done) / len(jobs))
    finally:
        abandoned.set()
        pool.shutdown(cancel_futures=True)  # the workers' memory is in use until they stop
    progress(1.0)
    return [future.result() for future in futures]
