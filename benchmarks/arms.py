"""The speed of any arm's indices, and of its crowds."""

from collections.abc import Callable, Hashable, Iterator
from functools import partial
from typing import TypeVar

import numpy as np

import beamlib as bl
from beamlib.base.checks import Progress, no_progress
from beamlib.teaching.arm.classic_stories import STORIES, classic_arm
from beamlib.teaching.arm.crowd.view import crowd_parts
from beamlib.teaching.convention import COSTS
from benchmarks.library import peak_megabytes
from benchmarks.report import Row, duration, timed
from tests.oracles import peer_bandit

T = TypeVar("T")


def _dense_arm(states: int) -> list[np.ndarray]:
    rng = np.random.default_rng(0)
    return [*rng.dirichlet(np.ones(states), (2, states)), *rng.random((2, states))]


def _peer_index(arm: list[np.ndarray], discount: float) -> np.ndarray:
    peer = peer_bandit(arm[:2], arm[2:])
    return -peer.whittle_indices(check_indexability=True, discount=discount)


def arms() -> Iterator[Row]:
    for states in (200, 1000):
        pairs = []
        for arm in (_dense_arm(states), list(bl.example_arm("age", states=states))):
            for discount in (0.99, 1):
                ours = partial(bl.solve_arm, *arm, discount=discount)
                peer = partial(_peer_index, arm, discount)
                np.testing.assert_allclose(ours().values, peer(), rtol=1e-6)
                # Not in turns: each side's idle BLAS threads would slow the other.
                repeats = 3000 // states
                pairs.append((timed(peer, repeats=repeats)[0], timed(ours, repeats=repeats)[0]))
        theirs, own = min(pairs, key=lambda pair: pair[0] / pair[1])
        yield Row(
            f"`solve_arm`, {states:,} states, against markovianbandit (worst of a dense arm and "
            "`age`, at discounts of 0.99 and 1)",
            f"{theirs / own:.1f}× ({duration(own)} against {duration(theirs)})",
        )
    largest = partial(bl.solve_arm, *_dense_arm(2000), discount=1)
    yield Row(
        "`solve_arm`, 2,000 dense states",
        f"{duration(timed(largest, repeats=1)[0])}; {peak_megabytes(largest):.0f} MB",
    )


def crowds() -> Iterator[Row]:
    for name in ("cycle", "age"):
        whittle = partial(bl.compare_arms, bl.example_arm(name), policies=["whittle"])
        few, many = timed(partial(whittle, 100, 40), partial(whittle, 10**6, 400_000), repeats=11)
        yield Row(
            f"Whittle on a million copies of `{name}`, against a hundred",
            f"{many / few:.2f}× the time ({duration(many)} against {duration(few)})",
        )
    rng = np.random.default_rng(0)
    different = [(*rng.dirichlet(np.ones(5), (2, 5)), *rng.random((2, 5))) for _ in range(1000)]
    compare = partial(bl.compare_arms, active=200, discount=0.5)  # every arm then has an index
    [alike] = timed(partial(compare, different[0], 1000), repeats=1)
    [apart] = timed(partial(compare, different, [1] * 1000), repeats=1)
    yield Row(
        "Four policies on 1,000 different arms of five states, against 1,000 copies of one",
        f"{apart / alike:.1f}× the time ({duration(apart)} against {duration(alike)})",
    )
    ratios = {}
    for name, story in STORIES.items():
        arm = classic_arm(name, {}, story.discount)
        picture = partial(crowd_parts, arm, story.percent_active, COSTS, _without_memory)
        [usual] = timed(partial(bl.compare, bl.preset()), repeats=11)
        [own] = timed(picture, repeats=3)
        ratios[name] = own / usual, own
    slowest = max(ratios, key=lambda name: ratios[name])
    ratio, seconds = ratios[slowest]
    yield Row(
        "The page's runs of up to 1,000 copies of an arm with their figures, "
        "against one `compare` of Classroom "
        "(worst of the classic arms)",
        f"{ratio:.0f}× the time ({duration(seconds)}, `{slowest}`)",
    )


def _without_memory(
    what: str, compute: Callable[[Progress], T], seconds: float, key: Hashable
) -> T:
    return compute(no_progress)
