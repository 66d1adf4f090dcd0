"""The range and the positions of a tax slider."""

import math
from typing import NamedTuple

from beamlib.index.methods import whittle_index
from beamlib.model.user import User, is_bursty

_FEWEST_STEPS = 200  # rounding the step down makes more
_MARGIN_STEPS = 8
_NARROWEST = 1e-6  # of a range: absolute, and relative to its top


class TaxRange(NamedTuple):
    low: float
    high: float
    step: float
    start: float

    @classmethod
    def around(cls, low: float, high: float, start: float) -> "TaxRange":
        """Round numbers that cover low..high with a margin, in a few hundred steps."""
        rough = max(high - low, _NARROWEST * abs(high), _NARROWEST) / _FEWEST_STEPS
        decimals = -math.floor(math.log10(rough))
        leading = rough * 10.0**decimals + 1e-9  # so that 1.999… counts as 2
        step = 10.0**-decimals * max(digit for digit in (1, 2, 5) if digit <= leading)
        margin = _MARGIN_STEPS * rough

        def snapped(tax: float) -> float:
            return round(round(tax / step) * step, decimals) + 0.0  # no negative zero

        return cls(snapped(low - margin), snapped(high + margin), step, snapped(start))

    def positions(self, stride: int = 1) -> list[float]:
        first = round(self.low / self.step / stride)
        last = round(self.high / self.step / stride)
        # Twelve digits turn 3 × 0.1 into 0.3.
        return [float(f"{n * stride * self.step:.12g}") for n in range(first, last + 1)]

    def at(self, share: float) -> float:
        return self.low + share * (self.high - self.low)


def tax_range(user: User, buffer: int, discount: float) -> TaxRange:
    """From all passive to all active, with and without the buffer.

    It starts where the buffer matters: a full queue is passive there, and some shorter one is not.
    """
    exact = whittle_index(user, buffer, "exact", discount)
    low = exact.values.min()
    if discount < 1 and not is_bursty(user):
        low = min(low, whittle_index(user, buffer, "unbounded", discount).values.min())
    if exact.turns:  # start instead where the shortest such queue has turned back
        _, passive_again, active_again, *_ = exact.turns[min(exact.turns)]
        start = (passive_again + active_again) / 2
    else:
        start = float(exact.values.min() + exact.values[-1]) / 2
    return TaxRange.around(float(low), user.beam_cost, start)
