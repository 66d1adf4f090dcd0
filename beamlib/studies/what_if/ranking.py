"""One scheduler's effects on one metric, ranked.

A change is recommended only if some improvement also passes Bonferroni's correction for the number
of values tried. Of those, the one whose interval promises the most at its worse end is chosen. For
measures of deliveries, an effect below 0.1% is left out, since the packets that still wait at the
end of a run can cause as much.
"""

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from beamlib.model.user import PARAMETERS
from beamlib.simulation.caveats import Doubt
from beamlib.simulation.doubts import most_serious
from beamlib.simulation.intervals import level_among, mean_and_margin
from beamlib.studies.what_if.sensitivity import Change, Effects
from beamlib.text.formatting import trimmed

_ROUNDING = 1e-9  # of the metric: a smaller move is none
NEGLIGIBLE = 0.001  # of the metric: no sentence announces a smaller gain
# The packets that still wait when a run ends move these a little, although their long-run value
# does not move at all. So a negligible effect on them is not even ranked.
_OF_DELIVERIES = ("throughput", "delivered_share", "fairness")


class Effect(NamedTuple):
    change: Change
    user: str  # empty for the beams
    runs: np.ndarray  # after minus before, in each replication
    mean: float
    margin: float
    is_clear: bool  # of zero
    is_sure: bool  # not negligible, and clear although some of so many changes look so by chance
    doubt: Doubt | None  # about the figure before the change, or after it

    @property
    def name(self) -> str:
        field = self.change.field
        return f"{self.user}: {PARAMETERS[field].label.lower()}" if self.user else "Beams"

    @property
    def step(self) -> str:
        return f"{trimmed(self.change.value)} to {trimmed(self.change.new_value)}"


class Ranking(NamedTuple):
    policy: str
    metric: str
    level: float  # the metric as it is
    ranked: list[list[Effect]]  # each value's effects, with the largest clear one first
    unclear: list[list[Effect]]
    unmade: list[Effect]


def ranking_of(effects: Effects, metric: str) -> Ranking:
    """Of the first policy."""
    scenario, settings = effects.start
    policy = settings.names[0]
    before = effects.before.samples[metric][:, 0]
    level = float(mean_and_margin(before)[0])
    strict_level = level_among(max(1, sum(each is not effects.before for each in effects.after)))
    least_ranked = NEGLIGIBLE if metric in _OF_DELIVERIES else _ROUNDING
    by_value: dict[tuple[int | None, str], list[Effect]] = {}
    unmade = []
    for change, after in zip(effects.changes, effects.after, strict=True):
        runs = after.samples[metric][:, 0] - before
        mean, margin = map(float, mean_and_margin(runs))
        _, strict_margin = mean_and_margin(runs, strict_level)
        is_clear = abs(mean) > margin and abs(mean) > least_ranked * abs(level)
        is_sure = bool(abs(mean) > strict_margin) and abs(mean) > NEGLIGIBLE * abs(level)
        user = "" if change.row is None else scenario.labels[change.row]
        doubt = most_serious(each.doubts.about(policy, metric) for each in (effects.before, after))
        effect = Effect(change, user, runs, mean, margin, is_clear, is_sure, doubt)
        if after is effects.before:
            unmade.append(effect)
        else:
            by_value.setdefault((change.row, change.field), []).append(effect)
    values = sorted(by_value.values(), key=_largest_clear, reverse=True)
    ranked = [each for each in values if _largest_clear(each)]
    return Ranking(policy, metric, level, ranked, values[len(ranked) :], unmade)


def _largest_clear(effects: Sequence[Effect]) -> float:
    return max((abs(each.mean) for each in effects if each.is_clear), default=0)
