"""One value of a scenario that a slider moves, and the round values that the slider offers."""

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from beamlib.base.checks import MAX_BUFFER, MAX_USERS
from beamlib.model.scenario import Scenario
from beamlib.model.user import FIELDS, MAX_BATCH, MAX_BUDGET, MAX_COST
from beamlib.studies.axes import WHOLE, highest_load, with_load

MOST_POSITIONS = 21
_TIMES_THE_PRESENT = 3  # how far a value without a natural range goes
_TOP_FROM_ZERO = {"beam_cost": 20, "drop_cost": 1000}
_LOAD_DIGITS = 6  # a load that was just set is off by rounding


class Value(NamedTuple):
    """The beams, the buffer or the load, or a field of the user in `row`."""

    name: str
    row: int | None = None

    def label(self, scenario: Scenario) -> str:
        if self.row is None:
            return self.name.capitalize()
        return f"{scenario.labels[self.row]}'s {FIELDS[self.name].label.lower()}"

    def now(self, scenario: Scenario) -> float:
        if self.name == "load":
            return float(f"{scenario.load:.{_LOAD_DIGITS}g}")
        return getattr(scenario if self.row is None else scenario.users[self.row], self.name)

    def set_to(self, scenario: Scenario, number: float) -> Scenario:
        if number == self.now(scenario):
            return scenario
        if self.name == "load":
            return with_load(scenario, number)
        change: dict = {self.name: number}
        if self.row is None:
            return replace(scenario, **change)
        users = list(scenario.users)
        users[self.row] = replace(users[self.row], **change)
        return replace(scenario, users=users)

    def positions(self, scenario: Scenario, most: int = MOST_POSITIONS) -> list[float]:
        """Rising, in round steps, and with the present value among them."""
        now = self.now(scenario)
        low, high = self._ends(scenario, now)
        step = _round_step((high - low) / (most - 1))
        if self.name in WHOLE:
            step = max(1, math.ceil(step))
        counts = np.arange(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return sorted({now, *(float(f"{count * step:.12g}") for count in counts)})

    def _ends(self, scenario: Scenario, now: float) -> tuple[float, float]:
        far = _TIMES_THE_PRESENT * now
        ends = {
            "beams": (1, min(max(len(scenario.users), now + 1), MAX_USERS)),
            "buffer": (1, min(max(2 * now, 10), MAX_BUFFER)),
            "load": (min(0.3, now), min(max(1.3, now), 0.99 * highest_load(scenario))),
            "arrival": (now / 100, min(far, 0.99)),
            "success": (0.01, 0.99),
            "holding": (now / 100, min(far, MAX_COST)),
            "exponent": (1, max(3, now)),
            "arrival_batch": (1, min(max(far, 8), MAX_BATCH)),
            "service_batch": (1, min(max(far, 8), MAX_BATCH)),
            "delay_budget": (1, min(max(far, 10), MAX_BUDGET)),
            "blocked_share": (0, max(0.5, now)),
            "blockage_slots": (1, min(max(far, 100), 1e6)),
        }
        if self.name in ends:
            return ends[self.name]
        return 0, min(far or _TOP_FROM_ZERO[self.name], MAX_COST)


def _round_step(least: float) -> float:
    power = 10.0 ** math.floor(math.log10(least))
    return next(
        digit * power for digit in (1, 2, 2.5, 5, 10) if digit * power >= least * (1 - 1e-9)
    )
