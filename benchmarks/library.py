"""The speed of the indices and the simulator."""

import itertools
import time
import tracemalloc
from collections.abc import Callable, Iterator
from dataclasses import replace
from functools import partial

import numpy as np

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.index.exact import exact_worth, index_by_law
from beamlib.paper.experiments import EXPERIMENTS, reproduce
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import tune
from beamlib.studies.optimum.bracket import LEVELS
from beamlib.studies.optimum.gaps import distance
from benchmarks import numpy_simulator
from benchmarks.report import Row, duration, timed
from tests.oracles import peer_bandit, queue_matrices

USERS = bl.User(0.3, 0.6, 7, 3), bl.User(0.4, 0.4, 1, 2), bl.User(0.55, 0.35, 60, 30)


def peak_megabytes(job: Callable[[], object]) -> float:
    """The kernels allocate nothing, so NumPy's traced arrays are all the memory there is."""
    tracemalloc.start()
    job()
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    return peak / 1e6


def _peer_index(moves: np.ndarray, costs: np.ndarray) -> np.ndarray:
    return -peer_bandit(moves, costs).whittle_indices(check_indexability=True, discount=0.99)


def index() -> Iterator[Row]:
    pairs = []
    for user in USERS:
        peer, ours = (
            partial(_peer_index, *queue_matrices(user, 500)),
            partial(exact_worth, user, 500, 0.99),
        )
        np.testing.assert_allclose(user.beam_cost - ours()[0], peer(), rtol=1e-6)
        # In turns, the peer's idle BLAS threads would spin through our few milliseconds.
        pairs.append((timed(peer)[0], timed(ours, repeats=51)[0]))
    theirs, own = min(pairs, key=lambda pair: pair[0] / pair[1])
    yield Row(
        "`exact`, buffer 500, against markovianbandit (worst of a < d, a = d, a > d)",
        f"{theirs / own:.0f}× ({duration(own)} against {duration(theirs)})",
    )
    slowest = max(timed(*(partial(exact_worth, user, 5000, 0.99) for user in USERS)))
    small, large = (peak_megabytes(partial(exact_worth, USERS[0], n, 0.99)) for n in (500, 5000))
    yield Row(
        "`exact`, buffer 5,000 (worst of the three)",
        f"{duration(slowest)}; {large:.2f} MB, {large / small:.1f}× that of buffer 500",
    )


def simulator() -> Iterator[Row]:
    rng, doubles = np.random.default_rng(0), np.empty(100_000)

    def draw_two_million() -> None:
        for _ in range(20):
            rng.random(out=doubles)

    for name, scenario in (
        ("classroom", bl.preset()),
        ("table2, 25 users", bl.preset("table2", users=25)),
    ):
        summary, plain = bl.compare(scenario).summary, numpy_simulator.simulate(scenario)
        for metric in ("cost", "active_beams", "delay"):
            error = abs(plain[metric].mean(axis=1) - summary[metric])
            assert np.all(error <= 3 * summary[f"{metric}_ci"] + 0.02 * summary[metric]), metric
        theirs, lean, own, one_core, drawing = timed(
            partial(numpy_simulator.simulate, scenario),
            partial(numpy_simulator.simulate, scenario, lean=True),
            partial(bl.compare, scenario),
            partial(bl.compare, scenario, threads=1),
            draw_two_million,
        )
        measured = f"{theirs / own:.1f}× ({duration(own)} against {duration(theirs)})"
        yield Row(f"`compare`, {name}, against NumPy", measured)
        yield Row("The same against lean NumPy", f"{lean / own:.1f}× (against {duration(lean)})")
        each, pair = one_core / (len(scenario.users) * 5 * 16 * 20_000), drawing / 1e6
        yield Row(
            "The same per user-slot on one core, against NumPy drawing two doubles",
            f"{each / pair:.2f}× ({each * 1e9:.1f} ns against {pair * 1e9:.1f} ns)",
        )


def scaling() -> Iterator[Row]:
    def crowd(users: int) -> bl.Scenario:
        repeated = itertools.islice(itertools.cycle(bl.preset().users), users)
        return bl.Scenario(list(repeated), users * 17 // 50, 50)

    usual = partial(bl.compare, bl.preset())
    for what, small, large in (
        ("Ten times the slots", usual, partial(usual, slots=200_000)),
        ("Ten times the replications", usual, partial(usual, replications=160)),
        (
            "500 users for 50, at the same load",
            partial(bl.compare, crowd(50)),
            partial(bl.compare, crowd(500)),
        ),
    ):
        short, long = timed(small, large, repeats=3)
        yield Row(what, f"{long / short:.1f}× the time")
    less, more = (peak_megabytes(partial(usual, slots=n)) for n in (20_000, 2_000_000))
    yield Row("Peak memory at 100 times the slots", f"{more:.1f} MB against {less:.1f} MB")


def solvers() -> Iterator[Row]:
    [paper] = timed(lambda: [reproduce(name, "paper") for name in EXPERIMENTS], repeats=1)
    yield Row("All eight paper experiments", duration(paper))
    for buffer in (20, 57):
        scenario = bl.Scenario(bl.preset("small").users, 1, buffer)
        [seconds] = timed(partial(bl.exact_cost, scenario, "whittle"), repeats=1)
        yield Row(
            f"`exact_cost`, three users, {(buffer + 1) ** 3:,} joint states", duration(seconds)
        )


def bursts() -> Iterator[Row]:
    extras = {"arrival_batch": 4, "service_batch": 2, "blocked_share": 0.1, "blockage_slots": 60}
    users, settings = [replace(user, **extras) for user in bl.preset().users], Settings()
    scenarios = bl.preset(), replace(bl.preset(), users=users)
    plain, bursty = timed(*(partial(simulate, s, settings) for s in scenarios), repeats=21)
    yield Row(
        "`compare`, Classroom with batches of 4 and 2 and blockage, against plain Classroom",
        f"{bursty / plain:.2f}× the time ({duration(bursty)} against {duration(plain)})",
    )
    ours = partial(index_by_law, users[1], discount=0.99, progress=no_progress)
    peer = partial(_peer_index, *queue_matrices(users[1], 250))
    np.testing.assert_allclose(ours(250)[0], peer()[:251], rtol=1e-6)
    theirs, own = timed(peer)[0], timed(partial(ours, 250), repeats=21)[0]
    yield Row(
        "Such a user's index, buffer 250, against markovianbandit",
        f"{theirs / own:.0f}× ({duration(own)} against {duration(theirs)})",
    )
    small, large = (peak_megabytes(partial(ours, buffer)) for buffer in (250, 1000))
    yield Row(
        "Its memory at buffer 1,000", f"{large:.2f} MB, {large / small:.1f}× that of buffer 250"
    )


def tuning() -> Iterator[Row]:
    fresh = itertools.count(1)

    def fit(scenario: bl.Scenario) -> None:
        """A fit is remembered, so each one gets a beam cost that differs in its last digits."""
        first, *others = scenario.users
        first = replace(first, beam_cost=first.beam_cost + 1e-12 * next(fresh))
        tune(replace(scenario, users=[first, *others]), no_progress)

    usual = partial(bl.compare, bl.preset())
    [before], [own], [after] = (
        timed(usual, repeats=21),
        timed(partial(fit, bl.preset()), repeats=3),
        timed(usual, repeats=21),
    )
    comparing = min(before, after)
    yield Row(
        "Fitting Tuned to Classroom, against one `compare`",
        f"{own / comparing:.0f}× the time ({duration(own)} against {duration(comparing)})",
    )
    start = time.perf_counter()
    fit(bl.Scenario(bl.preset().users * 4, 8, 50))
    larger = time.perf_counter() - start
    yield Row("The same for four times the users and beams", f"{larger / own:.1f}× that fit's time")


def certificates() -> Iterator[Row]:
    result = bl.compare(bl.preset())
    bl.lower_bound(bl.preset(), states=100)  # compiling is not part of it
    for states in (200_000, 800_000):
        start = time.perf_counter()
        bound = bl.lower_bound(bl.preset(), states=states)
        yield Row(
            f"`lower_bound`, Classroom, {states:,} states",
            f"{bound:.2f} in {duration(time.perf_counter() - start)}",
        )
    [usual] = timed(partial(bl.compare, bl.preset()))
    goals = [0.03, 0.01]
    for level in range(LEVELS):
        start = time.perf_counter()
        gap = distance(result, level).gaps.at_most["whittle"]
        seconds = time.perf_counter() - start
        while goals and gap <= goals[0]:
            yield Row(
                f"Showing that Whittle is within {goals.pop(0):.0%} of the optimal cost "
                "on Classroom, against one `compare`",
                f"{seconds / usual:.0f}× the time ({duration(seconds)}); it reaches {gap:.2%}",
            )
        if not goals:
            return
    yield Row(
        "Whittle's distance to the optimal cost on Classroom, at the most effort",
        f"it reaches only {gap:.2%}",
    )
