import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest

import beamlib as bl
from beamlib.base.memory import BUDGET, SETTING, Budget, Memo, on_wait, size_of
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.studies.allocation import allocate

MB = 10**6


def crowd(users, buffer, beams=1):
    return bl.Scenario([bl.User(0.5 + k / 1e4, 0.6) for k in range(users)], beams, buffer)


def traced(job):
    """What the job returns, the bytes still held after it, and the most that it held."""
    tracemalloc.start()
    try:
        return job(), *tracemalloc.get_traced_memory()
    finally:
        tracemalloc.stop()


JOBS = {
    "long buffers": lambda: bl.compare(crowd(40, 3000), slots=4000, method="unbounded"),
    "tables": lambda: bl.compare(crowd(100, 2000), ["whittle"], 60, method="paper"),
    "many runs": lambda: bl.compare(crowd(20, 5), slots=100, replications=300),
    "many users": lambda: bl.compare(crowd(400, 5, 100), slots=300),
    "trace": lambda: trace(crowd(200, 100), Settings(["whittle", "lqf"], 600, 0, 1)),
    "exact cost": lambda: bl.exact_cost(crowd(7, 2, 3), "lqf"),
    "bound": lambda: bl.lower_bound(crowd(100, 2000)),
    "tight bound": lambda: bl.lower_bound(bl.preset(), states=30_000),
    "allocation": lambda: allocate(crowd(100, 2000), Settings(method="paper"), [1] * 100),
}


@pytest.mark.parametrize("name", JOBS)
def test_work_asks_for_what_it_takes(name, monkeypatch):
    bl.compare(crowd(2, 2), ["whittle", "optimal"], 9)  # compiling is not the work's
    asked, reserve = [], BUDGET.reserve
    monkeypatch.setattr(BUDGET, "reserve", lambda n, *rest: asked.append(n) or reserve(n, *rest))
    peak = traced(JOBS[name])[2]
    assert peak <= max(asked) <= 3 * peak


@pytest.mark.parametrize(
    "job", [lambda: np.ones((900, 900))[1:], JOBS["many users"], JOBS["trace"]]
)
def test_a_results_size_is_what_it_keeps_alive(job):
    job()
    value, held, _ = traced(job)
    assert 0.7 * held <= size_of(value) <= 2 * held


@pytest.fixture
def budget(monkeypatch):
    monkeypatch.setenv(SETTING, "80")
    return Budget()


@contextmanager
def held_elsewhere(budget, size):
    taken, done = threading.Event(), threading.Event()

    def hold():
        with budget.reserve(size):
            taken.set()
            done.wait()

    threading.Thread(target=hold, daemon=True).start()
    taken.wait()
    try:
        yield
    finally:
        done.set()


def test_remembered_results_give_way_oldest_first(budget):
    memos, computed = (Memo(9, budget), Memo(2, budget)), []

    def fetch(key):
        return memos[key % 2].get(key, lambda: computed.append(key) or np.zeros(3 * MB, np.uint8))

    for key in (0, 1, 2, 0, 3, 0, 2, 1):
        fetch(key)
    assert computed == [0, 1, 2, 3, 1]
    assert 9 * MB < budget.remembered <= 10 * MB
    with budget.reserve(75 * MB):
        assert 3 * MB < budget.remembered <= 5 * MB


def test_large_work_waits_in_order_and_small_work_passes(budget):
    started, told = [], {name: threading.Event() for name in "AB"}

    def work(name, size):
        on_wait.set(lambda message: "Waiting for memory" in message and told[name].set())
        with budget.reserve(size):
            started.append(name)

    with ThreadPoolExecutor(3) as pool, held_elsewhere(budget, 50 * MB):
        for name, size in (("A", 70 * MB), ("B", 20 * MB)):
            pool.submit(work, name, size)
            assert told[name].wait(60)
        pool.submit(work, "small", MB).result()
    assert started == ["small", "A", "B"]
    assert (budget.working, budget.line) == (0, [])


def test_waiting_work_can_be_stopped(budget, caplog):
    def give_up(done):
        raise TimeoutError

    with (
        held_elsewhere(budget, 50 * MB),
        pytest.raises(TimeoutError),
        budget.reserve(50 * MB, give_up),
    ):
        pass
    assert "needs 50 MB of the 80 MB" in caplog.text
    assert not budget.line


@pytest.mark.usefixtures("budget")
def test_ten_runs_together_stay_within_the_budget():
    def run(seed):
        return bl.compare(
            crowd(40, 3000), ["lqf", "mws", "wfq"], 4000, seed=seed, threads=4
        ).summary

    alone = run(0)
    with ThreadPoolExecutor(10) as pool:
        summaries, _, peak = traced(lambda: list(pool.map(run, range(10))))
    assert 20 * MB < peak < 80 * MB
    assert summaries[0].equals(alone)


def test_work_that_cannot_fit_a_chosen_budget_is_refused(budget, monkeypatch):
    with pytest.raises(bl.InputError, match=r"needs about [\d,]+ MB.*is 80 MB"):
        bl.compare(crowd(500, 5000), ["lqf"])
    monkeypatch.setenv(SETTING, "2 GB")
    with pytest.raises(bl.InputError, match="whole number of megabytes"):
        bl.compare(crowd(2, 2))
