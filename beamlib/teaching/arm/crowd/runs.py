"""Crowds of one arm at several sizes, and what their runs show."""

from collections.abc import Sequence

import numpy as np
import pandas as pd

from beamlib.base.checks import Progress
from beamlib.model.kinds_of_arms import Kinds
from beamlib.simulation.crowd.one_run import KEPT_SLOTS
from beamlib.simulation.crowd.result import Crowd
from beamlib.simulation.crowd.run import simulate_crowds
from beamlib.simulation.crowd.settings import CrowdSettings
from beamlib.teaching.arm.examples import STATE_NAMES, ShownArm

SIZES = (10, 20, 40, 100, 200, 400, 1000)
RUNS = CrowdSettings(slots=2_000, warmup=500, replications=8)
_BANDS = 6  # into which a large arm's states are gathered
# Independent arms would make a share vary with a deviation of at most 1 / (2·√N).
_SWING_OVER_CHANCE = 2.5


def growing_crowds(
    arm: ShownArm, percent_active: int, settings: CrowdSettings, progress: Progress
) -> list[Crowd]:
    """Of each size that has a whole number of active arms."""
    sizes = [size for size in SIZES if size * percent_active % 100 == 0]
    arrays = arm.arrays()
    crowds = [Kinds([arrays], [copies]) for copies in sizes]
    return simulate_crowds(crowds, percent_active / 100, settings, progress)


def still_swings(crowd: Crowd, policy: str) -> bool:
    """Whether some state's share moves, in the last slots, far more than chance would move it."""
    late = crowd.shares.loc[policy].to_numpy()[-KEPT_SLOTS:]
    return bool(late.std(axis=0).max() > _SWING_OVER_CHANCE / (2 * np.sqrt(crowd.copies)))


def named_shares(crowds: Sequence[Crowd], names: Sequence[str]) -> list[pd.DataFrame]:
    """A column for each state. Of many, neighbours share one, so that each holds about as much."""
    if len(names) <= len(STATE_NAMES):
        return [crowd.shares.set_axis(list(names), axis=1) for crowd in crowds]
    up_to = crowds[-1].shares.mean().cumsum().to_numpy()
    ends = np.searchsorted(up_to, np.arange(1, _BANDS) / _BANDS) + 1
    firsts = np.unique([0, *ends[ends < len(names)]])
    lasts = np.append(firsts[1:], len(names)) - 1
    labels = [
        names[first] if first == last else f"{names[first]}–{names[last]}"
        for first, last in zip(firsts, lasts, strict=True)
    ]
    return [
        pd.DataFrame(
            np.add.reduceat(crowd.shares.to_numpy(), firsts, axis=1), crowd.shares.index, labels
        )
        for crowd in crowds
    ]
