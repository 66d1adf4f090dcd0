"""Precision for the time that it takes, with and without control variates, on Whittle's cost."""

import math
from collections.abc import Iterator
from functools import partial

import numpy as np

import beamlib as bl
from beamlib.base.checks import no_progress
from beamlib.paper.findings.every_measure import measure_rows
from beamlib.paper.findings.page import markdown_table
from beamlib.paper.findings.precision import precision_rows
from beamlib.simulation.intervals import mean_and_margin
from benchmarks import numpy_simulator
from benchmarks.report import Row, duration, timed

_WANTED = 0.01  # the margin, as a share of the cost
_WARMUP = 10_000
_FIRST_MEASURED = 10_000
_GROWTH = math.sqrt(2)  # of the measured slots, from each try to the next
_RANKING_SEEDS = range(20_000, 20_020)  # the method's constants were chosen on smaller seeds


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
    ratios = np.median([_ranking_ratios(seed) for seed in _RANKING_SEEDS])
    yield Row("The paired margins in Classroom's ranking, likewise", f"median {ratios:.2f}")


if __name__ == "__main__":
    for rows in (precision_rows, measure_rows):
        print(markdown_table(rows(no_progress)))
