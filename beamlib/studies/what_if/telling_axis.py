"""Which value, beside the load, changes the answer to "who wins?" the most.

The rule treats all schedulers alike: it would choose the same if their names were swapped.
"""

from dataclasses import replace

import numpy as np

from beamlib.base.checks import InputError, Progress
from beamlib.schedulers.catalogue import preparation_of
from beamlib.simulation.many import Case, Overall, measure_each
from beamlib.simulation.metrics import ratio
from beamlib.studies.axes import spaced, usual_map_range
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.studies.what_if.grid import Grid, plan_grid, standing_in

# Not the discount, which only some schedulers have.
CANDIDATES = ("buffer", "beams", "users", "drop_cost")
_POINTS = 3  # along each side of a trial map
_MOST_SLOTS = 6_000
_REPLICATIONS = 8
_MOST_SECONDS = 2  # if the trial maps would take longer, the first candidate is used


def telling_axis(start: Case, progress: Progress) -> str:
    """From a small trial map for each candidate."""
    scenario, settings = start
    quick = [policy for policy in settings.policies if not preparation_of(policy)]
    if len(quick) < 2:
        return CANDIDATES[0]
    slots = min(settings.slots, _MOST_SLOTS)
    settings = replace(
        settings, policies=quick, slots=slots, warmup=slots // 2, replications=_REPLICATIONS
    )
    if comparison_seconds(scenario, settings) * len(CANDIDATES) * _POINTS**2 > _MOST_SECONDS:
        return CANDIDATES[0]
    scores = {}
    for done, over in enumerate(CANDIDATES):
        progress(done / len(CANDIDATES))
        axes = ("load", over)
        values = [spaced(each, *usual_map_range(scenario, each, 0), _POINTS) for each in axes]
        try:
            grid = plan_grid(Case(scenario, settings), axes, values)
        except InputError:
            continue
        scores[over] = _variety(grid)
    return max(scores, key=scores.__getitem__, default=CANDIDATES[0])


def _variety(grid: Grid) -> tuple[int, float]:
    """At each load: how many different verdicts there are, and how far the winner's lead moves."""
    measured = measure_each(list(grid.cases.values()), Overall.of, lambda _: None)
    verdicts = 0
    movement = 0.0
    for load in range(len(grid.values[0])):
        column = [each for cell, each in zip(grid.cases, measured, strict=True) if cell[0] == load]
        standings = [standing_in(grid, each) for each in column]
        known = {frozenset([each.best, *each.tied]) for each in standings if not each.undecided}
        verdicts += max(0, len(known) - 1)
        costs = [np.sort(each.samples["cost"].mean(axis=0)) for each in column]
        leads = np.nan_to_num([ratio(each[0], each[1]) for each in costs])
        movement += float(np.ptp(leads)) if column else 0
    return verdicts, movement
