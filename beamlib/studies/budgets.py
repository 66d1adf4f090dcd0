"""Who meets their delay budget, and the holding costs with which Whittle's policy minds them."""

import math
from dataclasses import replace
from enum import Enum, auto
from typing import NamedTuple

from beamlib.model.scenario import Scenario
from beamlib.model.user import MAX_COST, User
from beamlib.simulation.result import Result

_DIGITS = 3  # of a holding cost


class Verdict(Enum):
    MEETS = auto()
    TOO_CLOSE = auto()
    MISSES = auto()


class UserOnTime(NamedTuple):
    label: str
    share: float
    margin: float

    def verdict(self, target: float) -> Verdict:
        """Only the whole 95% interval decides."""
        if self.share - self.margin >= target:
            return Verdict.MEETS
        return Verdict.MISSES if self.share + self.margin < target else Verdict.TOO_CLOSE


def users_on_time(result: Result, policy: str) -> list[UserOnTime]:
    """Those with a budget, the worst first."""
    table = result.per_user.loc[policy]
    rows = zip(table.index, table["on_time"], table["on_time_ci"], strict=True)
    found = [
        UserOnTime(*row)
        for row, user in zip(rows, result.scenario.users, strict=True)
        if user.delay_budget
    ]
    return sorted(found, key=lambda each: (math.isnan(each.share), each.share))


def with_costs_from_budgets(scenario: Scenario) -> Scenario:
    """Whittle then ranks a queue by its length, as a share of the arrivals in one budget.

    The smallest holding cost equals the largest beam cost, or 1. So the beam costs stay too small
    to change that ranking much.
    """
    weights = [_weight(user, scenario.buffer) for user in scenario.users]
    scale = max(1, *(user.beam_cost for user in scenario.users)) / min(weights)
    users = [
        replace(user, holding=min(float(f"{scale * weight:.{_DIGITS}g}"), MAX_COST))
        for user, weight in zip(scenario.users, weights, strict=True)
    ]
    return replace(scenario, users=users)


def _weight(user: User, buffer: int) -> float:
    """Whittle ranks almost by link rate × H′(x). This makes that 1 at the longest safe queue."""
    # A dropped packet is late too, and a user without a budget minds only drops.
    safe_queue = min(user.arrival * user.arrival_batch * (user.delay_budget or math.inf), buffer)
    link_rate = user.success * user.service_batch
    # A linear cost has the same slope everywhere, so the shorter safe queue simply goes first.
    power = user.exponent - 1 or 1
    return 1 / (link_rate * user.exponent * safe_queue**power)
