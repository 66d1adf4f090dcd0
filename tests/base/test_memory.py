import threading
import tracemalloc
from concurrent.futures import ThreadPoolExecutor
from contextlib import contextmanager

import numpy as np
import pytest

import beamlib as bl
from beamlib.base import memory
from beamlib.base.checks import no_progress
from beamlib.base.memo import Memo
from beamlib.base.memory import BUDGET, SETTING, Budget, on_wait
from beamlib.base.object_sizes import size_of
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.simulation.tuning.tune import tune
from beamlib.solvers.all_queues import lower_bound
from beamlib.studies.optimum import bracket, costs
from beamlib.views.who_is_served import allocate
from facts import says

MB = 10**6
CYCLE, AGE = bl.example_arm("cycle"), bl.example_arm("age", states=400)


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
    "many schedulers": lambda: bl.compare(crowd(50, 5), ["lqf", "mws", "cmu"], 2, replications=300),
    "controlled tables": lambda: bl.compare(crowd(40, 2000), ["lqf"], 400, control_variates=True),
    "controlled runs": lambda: bl.compare(
        crowd(60, 5, 50), slots=200, replications=100, control_variates=True
    ),
    "controlled stretches": lambda: bl.compare(
        crowd(2, 5), slots=400, warmup=50, replications=300, control_variates=True
    ),
    "trace": lambda: trace(crowd(200, 100), Settings(["whittle", "lqf"], 600, 0, 1)),
    "exact cost": lambda: bl.exact_cost(crowd(7, 2, 3), "lqf"),
    "bound": lambda: bl.lower_bound(crowd(100, 2000)),
    "tight bound": lambda: bl.lower_bound(bl.preset(), states=30_000),
    "allocation": lambda: allocate(crowd(100, 2000), Settings(method="paper"), [1] * 100),
    "tuned": lambda: tune(crowd(12, 40, 8), no_progress),
    "many arms": lambda: bl.compare_arms(CYCLE, 400_000, 9, ["id"], slots=20),
    "long crowd": lambda: bl.compare_arms(CYCLE, 9, 3, ["myopic"], slots=300_000, replications=2),
    "large arm": lambda: bl.compare_arms(AGE, 9, 3, slots=200),
}


@pytest.mark.slow
@pytest.mark.parametrize("name", JOBS)
def test_work_asks_for_what_it_takes(name, monkeypatch, forget):
    JOBS[name]()  # compiling and importing are not the work's, and each job has its own
    forget()
    asked, reserve = [], BUDGET.reserve

    def noting(size, *rest, **options):
        asked.append(size)
        return reserve(size, *rest, **options)

    monkeypatch.setattr(BUDGET, "reserve", noting)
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


@pytest.mark.parametrize(("first_gives_up", "expected"), [(False, "first"), (True, "second")])
def test_a_thread_waits_for_the_same_result_under_way(first_gives_up, expected, budget):
    memo, started, second_waits = Memo(9, budget), threading.Event(), threading.Event()

    def first():
        started.set()
        assert second_waits.wait(60)
        if first_gives_up:
            raise TimeoutError
        return "first"

    with ThreadPoolExecutor(1) as pool:
        pool.submit(memo.get_once, "key", first, no_progress)
        assert started.wait(60)
        assert memo.get_once("key", lambda: "second", lambda done: second_waits.set()) == expected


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
    assert says(caplog.text, "needs", "50 MB", "80 MB")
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


@pytest.mark.parametrize("blocked_share", [0, 0.1])
def test_schedulers_take_turns_to_fit_the_budget_and_give_the_same_numbers(
    blocked_share, monkeypatch
):
    users = [bl.User(0.5 + k / 100, 0.6, blocked_share=blocked_share) for k in range(20)]
    scenario = bl.Scenario(users, 3, 3000)
    policies = ["lqf", "wfq", "rr", "random", bl.Scheduler("mine", "x * arrival")]

    def run():
        return bl.compare(scenario, policies, 3000, replications=11, threads=1)

    run()
    together, _, peak_together = traced(run)
    monkeypatch.setenv(SETTING, "20")
    in_turns, _, peak_in_turns = traced(run)
    assert peak_in_turns < 15 * MB < peak_together
    for table in ("summary", "differences", "per_user", "series", "delay_distribution"):
        assert getattr(in_turns, table).equals(getattr(together, table))


def test_work_that_cannot_fit_a_chosen_budget_is_refused(budget, monkeypatch):
    with pytest.raises(bl.InputError, match=r"needs.* [\d,]+ MB.*budget.* 80 MB"):
        bl.compare(crowd(500, 5000), ["lqf"])
    monkeypatch.setenv(SETTING, "2 GB")
    with pytest.raises(bl.InputError, match=r"whole number.*megabytes"):
        bl.compare(crowd(2, 2))


@pytest.fixture
def machine_of(monkeypatch):
    monkeypatch.delenv(SETTING, raising=False)
    return lambda megabytes: monkeypatch.setattr(memory, "usable_memory", lambda: megabytes * MB)


@pytest.mark.parametrize(("machine", "total"), [(400, 50), (690, 120), (2000, 1430), (9000, 2000)])
def test_the_default_budget_fits_the_machine(machine, total, machine_of):
    machine_of(machine)
    assert Budget().total == total * MB


def test_work_that_cannot_fit_the_machine_is_refused(machine_of, monkeypatch):
    machine_of(690)
    with pytest.raises(bl.InputError, match=r"needs.* [\d,]+ MB.*machine.* 120 MB"):
        bl.compare(crowd(500, 5000))
    monkeypatch.setenv(SETTING, "5000")
    rules = [bl.Scheduler(f"rule {number}", "x") for number in range(32)]
    with pytest.raises(bl.InputError, match="is 690 MB"):
        bl.compare(crowd(100, 5), rules, replications=1000)


def test_work_beyond_the_default_budget_runs_if_the_machine_has_room(machine_of):
    machine_of(9000)
    with (budget := Budget()).reserve(3000 * MB):
        assert budget.working > budget.total


@pytest.mark.full_effort
def test_only_the_smallest_hosts_cut_classrooms_first_bracket_down(machine_of, monkeypatch):
    sizes = []

    def note_size(scenario, most, floor, progress):
        sizes.append(most)
        return floor

    monkeypatch.setattr(lower_bound, "_best_of_growing_systems", note_size)
    # Each machine must work its bound out, and no other test may be handed this one.
    monkeypatch.setattr(costs, "_remembered", Memo(0, Budget()))
    for megabytes in (690, 800, 9000):
        machine_of(megabytes)
        bracket._lower_end(bl.preset(), 0, no_progress)
    assert 100_000 < sizes[0] < sizes[1] == sizes[2]
