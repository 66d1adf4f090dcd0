import threading
from concurrent.futures import ThreadPoolExecutor

import numba
import pytest

import beamlib as bl
from beamlib.base import supervision
from beamlib.base.checks import no_progress
from beamlib.base.memo import Memo
from beamlib.base.memory import Budget
from beamlib.base.shared_work import SHARED_WORK
from beamlib.base.supervision import Supervisor, checkpoint, supervised
from beamlib.base.threads import in_threads


class Clock(threading.local):
    """Each thread's processor time, which passes only when a test says so."""

    now = 0

    def spend(self, seconds):
        self.now += seconds


@pytest.fixture
def clock(monkeypatch):
    clock = Clock()
    monkeypatch.setattr(supervision, "thread_time", lambda: clock.now)
    return clock


def test_time_is_charged_to_the_innermost_work(clock):
    outer, inner = Supervisor(), Supervisor()
    clock.spend(100)
    with supervised(outer):
        clock.spend(1)
        with supervised(inner):
            clock.spend(20)
        clock.spend(2)
    assert (outer.seconds, inner.seconds) == (3, 20)


def test_threads_side_by_side_count_as_one(clock):
    with supervised(supervisor := Supervisor()):
        in_threads([lambda progress: clock.spend(3)] * 4, 2, no_progress)
    assert supervisor.seconds == 6


@pytest.mark.skipif(numba.config.DISABLE_JIT, reason="nothing is compiled")
def test_compiling_is_not_charged(clock):
    def slow_to_compile():
        pass

    @numba.extending.overload(slow_to_compile)
    def compile_it():
        clock.spend(50)
        return lambda: None

    with supervised(supervisor := Supervisor()):
        clock.spend(1)
        numba.njit(lambda: slow_to_compile())()
        clock.spend(2)
    assert clock.now >= 53
    assert supervisor.seconds == 3


def test_work_without_a_progress_callback_can_be_stopped():
    class Strict(Supervisor):
        def check(self):
            raise TimeoutError

    with pytest.raises(TimeoutError), supervised(Strict()):
        bl.lower_bound(bl.preset(), states=1000)
    checkpoint()  # outside, it does nothing


@pytest.mark.parametrize("threads", [1, 2])
def test_work_knows_when_another_thread_waits_for_its_result(threads):
    budget = Budget()
    memo, started, finish = Memo(9, budget), threading.Event(), threading.Event()

    def look(done):
        if started.is_set() and SHARED_WORK.may_be_awaited() and SHARED_WORK.is_awaited():
            finish.set()

    def job(progress):
        def compute_and_report():
            started.set()
            for _ in range(6000):
                progress(0.5)
                if finish.wait(0.01):
                    return "first"
            return "nobody was seen to wait"

        return memo.get_once("key", compute_and_report, progress)

    def work():
        with supervised(Supervisor()):
            in_threads([job], threads, look)
        return SHARED_WORK.may_be_awaited()

    with ThreadPoolExecutor(1) as pool:
        afterwards = pool.submit(work)
        assert started.wait(60)
        assert not SHARED_WORK.may_be_awaited()
        assert memo.get_once("key", lambda: "computed twice", no_progress) == "first"
    assert not afterwards.result()
