"""No link starts long work without asking, and no work goes on for nobody."""

import itertools
import threading
from collections import deque
from concurrent.futures import ThreadPoolExecutor
from types import SimpleNamespace

import pytest

import beamlib as bl
from beamlib.base import supervision
from beamlib.base.checks import no_progress
from beamlib.base.memo import Memo
from beamlib.base.memory import BUDGET
from beamlib.base.shared_work import SHARED_WORK
from beamlib.base.threads import in_threads
from beamlib.files.scenario_files_and_links import link_token
from beamlib.schedulers import own
from beamlib.simulation import run
from beamlib.simulation.settings import Settings
from beamlib.ui.running import consent, jobs, watch
from beamlib.ui.streamlit_internals import presence
from ui.apps import bars, button, open_page, rerun, words

USER = bl.User(0.01, 0.5)
LONG_FORMULA = "+".join(["x"] * 99)


def formulas(count, formula=LONG_FORMULA):
    return [bl.Scheduler(f"r{number}", formula) for number in range(count)]


def link(users, buffer=5, **settings):
    return {"s": link_token(bl.Scenario([USER] * users, 2, buffer), Settings.of(**settings))}


def asks(app):
    return any(each.label == "Start" for each in app.button)


@pytest.fixture
def no_work(monkeypatch):
    def fail(*_):
        raise AssertionError("work was started")

    def evaluate_if_short(formula, *rest):
        return fail() if formula == LONG_FORMULA else evaluate(formula, *rest)

    evaluate = own.evaluate
    monkeypatch.setattr(own, "evaluate", evaluate_if_short)
    monkeypatch.setattr(run, "_simulate", fail)


MANY_FORMULAS = link(1000, policies=formulas(32), slots=2)
MANY_RUNS = link(100, policies=formulas(32, "x"), slots=2, replications=1000)
THREE_FORMULAS = link(900, policies=formulas(3), slots=2, replications=2)
HEAVY_LINKS = {
    "formulas": ("Scenario", MANY_FORMULAS),
    "formulas on Compare": ("Compare", MANY_FORMULAS),
    "replications": ("Scenario", MANY_RUNS),
    "replications in a sweep": ("What if", MANY_RUNS | {"vary": "beams", "points": "2"}),
    "map": ("What if", THREE_FORMULAS | {"tab": "who-wins-where"}),
    "sweep": ("What if", THREE_FORMULAS | {"vary": "buffer"}),
    "search": ("What if", THREE_FORMULAS | {"tab": "how-far-can-i-go"}),
    "ranking": ("What if", link(100, policies=formulas(1), slots=2, replications=2)),
}


@pytest.mark.usefixtures("no_work")
@pytest.mark.parametrize("name", HEAVY_LINKS)
def test_a_heavy_link_asks_before_any_work(name, monkeypatch):
    monkeypatch.setattr("beamlib.base.memory.usable_memory", lambda: 9 * 10**9)
    monkeypatch.setattr("beamlib.ui.session.workspace._QUICK_SECONDS", 0.1)
    monkeypatch.setattr("beamlib.ui.session.typed_rules._QUICK_SECONDS", 0.01)
    page, query = HEAVY_LINKS[name]
    app = open_page(page, query=query)
    assert app.title
    assert asks(app)
    assert ("MB of memory" in words(app)) or "replications" not in name


@pytest.mark.usefixtures("no_work")
def test_a_page_without_a_run_does_not_try_out_long_formulas():
    assert open_page("Learn", query=MANY_FORMULAS).title


@pytest.mark.usefixtures("no_work")
def test_work_that_cannot_fit_is_refused_without_asking(monkeypatch):
    monkeypatch.setenv("BEAMLIB_MEMORY_MB", "200")
    app = open_page("Scenario", query=MANY_RUNS)
    assert "200 MB" in app.error[0].value
    assert not asks(app)


@pytest.fixture
def slow_machine(monkeypatch, forget):
    """Set `seconds` to the processor time that passes between any two checkpoints."""
    machine = SimpleNamespace(seconds=0, readings=0)

    def thread_time():
        machine.readings += 1
        return machine.readings * machine.seconds

    monkeypatch.setattr(supervision, "thread_time", thread_time)
    overruns = deque()
    monkeypatch.setattr(consent, "OVERRUNS", overruns)
    monkeypatch.setattr(jobs, "OVERRUNS", overruns)
    forget()
    return machine


def test_work_that_overruns_stops_and_asks_and_then_runs_to_its_end(slow_machine, monkeypatch):
    started = []
    monkeypatch.setattr(
        jobs, "simulate", lambda *given: started.append(given) or run.simulate(*given)
    )
    slow_machine.seconds = 1
    app = open_page("Scenario", bl.preset())
    assert "longer than expected" in words(app)
    assert "Whittle wins" not in words(app)
    assert BUDGET.working == 0

    assert asks(open_page("Scenario", bl.preset()))
    assert len(started) == 1  # the second visitor was asked at once
    assert bars(rerun(button(app, "Start").click())).size
    assert "Whittle wins" in words(app)
    assert not asks(app)


@pytest.mark.parametrize(
    ("page", "query"),
    [
        ("Compare", {}),
        ("What if", {}),
        ("What if", {"tab": "how-far-can-i-go"}),
        ("What if", {"vary": "load"}),
        ("Index curves", {}),
        ("Index curves", {"view": "tuned"}),
        ("Threshold policy", {}),
        ("Watch", {"left": "tuned"}),
        ("Play the game", {}),
        ("Learn", {"step": "2", "case": "own"}),
        ("Learn", {"step": "7"}),
        ("Indexability", {"crowd": "true"}),
        ("Paper", {}),
    ],
)
def test_every_page_stops_what_overruns(page, query, slow_machine):
    slow_machine.seconds = 3
    app = open_page(page, bl.preset(), query=query)
    assert "longer than expected" in words(app)
    assert asks(app)


def test_planning_a_map_stops_when_it_overruns(slow_machine, monkeypatch):
    checked, check_size = [], Settings.check_size
    monkeypatch.setattr(
        Settings, "check_size", lambda *given: checked.append(given) or check_size(*given)
    )
    slow_machine.seconds = 1
    assert asks(open_page("What if", bl.preset(), query={"tab": "who-wins-where"}))
    assert 0 < len(checked) <= consent.USUAL.actual + 1


def test_planning_a_ranking_stops_when_it_overruns(slow_machine):
    slow_machine.seconds = 0.1
    assert asks(open_page("What if", query=link(1000, slots=2, replications=2)))
    assert slow_machine.readings * slow_machine.seconds < 2 * consent.USUAL.actual


def test_work_that_takes_much_memory_asks_whatever_its_estimate_said(monkeypatch):
    monkeypatch.setattr(watch, "_MOST_UNASKED_BYTES", 1000)
    monkeypatch.setattr(consent, "_LIVE_BYTES", 1000)
    app = open_page("Watch", bl.preset())
    assert "MB of memory" in words(app)
    assert not asks(rerun(button(app, "Start").click()))


def test_trying_out_rules_stops_when_it_overruns(slow_machine):
    slow_machine.seconds = 3
    app = open_page("Learn", bl.preset(), policies=formulas(3, "x + 1"))
    assert app.title
    assert asks(app)
    assert not app.subheader


class Ended(BaseException):
    """As Streamlit raises in a run that it has ended."""


@pytest.fixture
def ended_run(monkeypatch):
    """Work whose run has ended. `on_sleep` is told the seconds that it has been paused for."""
    state = SimpleNamespace(now=0, is_disconnected=True, on_sleep=lambda now: None)

    def sleep(_):
        state.now += 1
        state.on_sleep(state.now)

    def leave():
        raise Ended

    def work(compute, memo):
        request = SimpleNamespace(is_granted=True, ask_if_long=lambda *_: None)
        with watch.watched(request):
            return memo.get_once("key", compute, no_progress)

    monkeypatch.setattr(watch, "monotonic", lambda: state.now)
    monkeypatch.setattr(watch, "sleep", sleep)
    monkeypatch.setattr(presence, "has_ended", lambda: True)
    monkeypatch.setattr(presence, "leave_if_ended", leave)
    monkeypatch.setattr(presence, "is_disconnected", lambda: state.is_disconnected)
    state.work = work
    return state


def simulation(progress=None):
    return bl.compare(bl.preset("small"), ["lqf"], 100, progress=progress).summary


@pytest.mark.parametrize(("is_disconnected", "least", "most"), [(True, 30, 70), (False, 1, 5)])
def test_work_that_nobody_comes_back_for_is_dropped(is_disconnected, least, most, ended_run):
    ended_run.is_disconnected = is_disconnected
    with pytest.raises(Ended):
        ended_run.work(simulation, Memo(1))
    assert least <= ended_run.now <= most


def test_paused_work_goes_on_for_whoever_comes_to_wait_for_it(ended_run):
    memo, waiters = Memo(1), []

    def come_back(now):
        if now == 20:
            waiters.append(pool.submit(memo.get_once, "key", lambda: "done twice", no_progress))
            while not SHARED_WORK.is_awaited():
                threading.Event().wait(0.001)

    ended_run.on_sleep = come_back
    with ThreadPoolExecutor(1) as pool:
        result = ended_run.work(simulation, memo)
    assert waiters[0].result() is result
    assert result.equals(simulation())


def test_the_threads_of_paused_work_pause_too(ended_run):
    steps, seen = itertools.count(), []

    def endless(progress):
        while True:
            next(steps)
            progress(0.5)

    def look(now):
        threading.Event().wait(0.02)
        seen.append(next(steps))

    ended_run.is_disconnected = False
    ended_run.on_sleep = look
    with pytest.raises(Ended):
        ended_run.work(lambda: in_threads([endless] * 2, 2, no_progress), Memo(1))
    # Each look takes a step itself, and each thread may finish the step that it had begun.
    assert seen[-1] - seen[0] <= len(seen) + 2


def test_paused_work_gives_its_memory_to_work_that_needs_it(ended_run):
    def need_everything():
        with BUDGET.reserve(BUDGET.total):
            return "had its turn"

    def hold_memory():
        with BUDGET.reserve(BUDGET.total // 2):
            waiting.append(pool.submit(need_everything))
            while not BUDGET.held_up:
                threading.Event().wait(0.001)
            simulation()

    waiting = []
    with ThreadPoolExecutor(1) as pool, pytest.raises(Ended):
        ended_run.work(hold_memory, Memo(1))
    assert ended_run.now == 0
    assert waiting[0].result() == "had its turn"
