"""Whittle's relaxation: at most B beams on average, rather than in every slot.

With a price μ ≥ 0 on a beam the users separate, and each picks its best threshold. For every μ,

    Σ_users min_t (cost(t) + μ·beam_use(t)) − μ·B

is below the cost of any scheduler. It is concave in μ, and largest where beam use crosses B.
"""

import numpy as np

from beamlib.base.memory import BUDGET
from beamlib.model.scenario import Scenario, checked_scenario
from beamlib.solvers.thresholds import threshold_laws


def lower_bound(scenario: Scenario) -> float:
    """A long-run cost per slot that no scheduler can beat, for a scenario of any size."""
    with BUDGET.reserve(56 * (len(checked_scenario(scenario).users) + 4) * (scenario.buffer + 20)):
        return _relaxation(scenario)


def _relaxation(scenario: Scenario) -> float:
    costs, uses = [], []
    for user in scenario.users:
        laws = threshold_laws(user, scenario.buffer)
        drops = user.arrival * np.exp(laws.log_drop_chance)
        costs.append(laws.holding + user.beam_cost * laws.beam_use + user.drop_cost * drops)
        uses.append(laws.beam_use)
    cost, use, rows = np.array(costs), np.array(uses), np.arange(len(costs))

    def line_at(price: float) -> tuple[float, float]:
        """The intercept and slope of the piece that is lowest at this price."""
        best = np.argmin(cost + price * use, axis=1)
        return float(cost[rows, best].sum()), float(use[rows, best].sum() - scenario.beams)

    rising, falling = line_at(0), (float(cost[:, -1].sum()), -float(scenario.beams))
    bound = rising[0]
    # The pieces are finitely many: cut the roof where its two sides meet until it stops falling.
    roof = np.inf
    while rising[1] > 0:
        price = (falling[0] - rising[0]) / (rising[1] - falling[1])
        if (peak := rising[0] + price * rising[1]) >= roof:
            break
        roof, piece = peak, line_at(price)
        bound = max(bound, piece[0] + price * piece[1])
        rising, falling = (piece, falling) if piece[1] > 0 else (rising, piece)
    return bound
