"""Precision for the time that it takes, with and without control variates, on Whittle's cost."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.paper.findings.page import precision_section
from beamlib.simulation.intervals import mean_and_margin
from benchmarks import numpy_simulator
from benchmarks.report import Row, duration, timed

_WANTED = 0.01  # the margin, as a share of the cost
_WARMUP = 10_000
_FIRST_MEASURED = 10_000
_GROWTH = math.sqrt(2)  # of the measured slots, from each try to the next
_RANKING_SEEDS = range(20_000, 20_100)  # the method's constants were chosen on smaller seeds


def _numpy_costs(slots: int) -> np.ndarray:
    return numpy_simulator.simulate(bl.preset(), slots, _WARMUP, lean=True)["cost"][0]


def _own_costs(slots: int, control_variates: bool) -> np.ndarray:
    result = bl.compare(bl.preset(), slots=slots, warmup=_WARMUP, control_variates=control_variates)
    return result.runs("cost", "whittle")


def _time_to_reach(costs_of: partial[np.ndarray]) -> tuple[float, int]:
    """The seconds and slots of the first run that is precise enough. Earlier tries do not count."""
    measured = float(_FIRST_MEASURED)
    while True:
        slots = _WARMUP + round(measured)
        mean, margin = mean_and_margin(costs_of(slots))
        if margin <= _WANTED * mean:
            return timed(partial(costs_of, slots), repeats=1 if slots > 50_000 else 15)[0], slots
        measured *= _GROWTH


def _ranking_ratios(seed: int) -> np.ndarray:
    """Each paired margin with control variates, as a share of the plain one."""
    plain, controlled = (
        bl.sensitivity(bl.preset(), policies=["whittle"], seed=seed, control_variates=on).cost_ci
        for on in (False, True)
    )
    return (controlled / plain).dropna().to_numpy()


def precision() -> Iterator[Row]:
    baseline, baseline_slots = _time_to_reach(partial(_numpy_costs))
    for name, is_on in (("with control variates", True), ("with plain means", False)):
        seconds, slots = _time_to_reach(partial(_own_costs, control_variates=is_on))
        yield Row(
            f"Time to reach ±1% on Classroom {name}, against lean NumPy",
            f"{baseline / seconds:.0f}× ({duration(seconds)} for {slots:,} slots, against "
            f"{duration(baseline)} for {baseline_slots:,})",
        )
    for name in ("classroom", "street"):
        runs = [partial(bl.compare, bl.preset(name), control_variates=on) for on in (False, True)]
        plain, controlled = (run().summary.cost_ci for run in runs)
        short, long = timed(*runs, repeats=41)
        shares = ", ".join(
            f"{policy} {share:.2f}" for policy, share in (controlled / plain).items()
        )
        yield Row(
            f"The cost's margin on {name.capitalize()}, as a share of the plain one",
            f"{shares}; in {long / short:.2f}× the time",
        )
    ratios = _ranking_ratios(seed=0)
    yield Row(
        "The paired margins in Classroom's ranking, likewise",
        f"median {np.median(ratios):.2f}, largest {ratios.max():.2f}; {(ratios <= 1 / 3).sum()} of "
        f"{len(ratios)} are at most a third",
    )
    by_seed = np.array([_ranking_ratios(seed) for seed in _RANKING_SEEDS])
    is_narrow = by_seed <= 1 / 3
    yield Row(
        f"The same on {len(by_seed)} other seeds",
        f"median {np.median(by_seed):.2f}, largest {by_seed.max():.2f}; {is_narrow.mean():.1%} are "
        f"at most a third, and on {is_narrow.all(axis=1).sum()} seeds all are",
    )


if __name__ == "__main__":
    print(precision_section(no_progress))
