"""An index by pencil, for a queue that holds one packet."""

from fractions import Fraction
from typing import NamedTuple

from beamlib.teaching.steps.step5_computing.figures import crossing_chart
from beamlib.views.equations import equation
from beamlib.views.parts import Chart, Columns, Guess, Part, Question, Text, beside, still


class TinyQueue(NamedTuple):
    """It holds at most one packet, its beam is free, and its costs are long-run averages."""

    arrival: Fraction
    success: Fraction
    holding: Fraction

    @property
    def empties(self) -> Fraction:
        """The probability for a full queue with a beam."""
        return self.success * (1 - self.arrival)

    @property
    def full_share(self) -> Fraction:
        """Of the slots, if the queue is served."""
        return self.arrival / (self.arrival + self.empties)

    @property
    def extra_cost(self) -> Fraction:
        return self.holding * (1 - self.full_share)

    @property
    def whittle_index(self) -> Fraction:
        return -self.extra_cost / self.full_share


_WORKED = TinyQueue(Fraction(1, 2), Fraction(1, 2), Fraction(6))
_ASKED = TinyQueue(Fraction(1, 4), Fraction(1, 2), Fraction(10))


def _text(value: Fraction) -> str:
    return str(value).replace("-", "−")


def by_pencil() -> Columns:
    queue = _WORKED
    arrival, success, holding = queue
    full = queue.full_share
    lines = {
        "Active at 1": (float(holding * full), float(1 - full)),
        "Passive at 1": (float(holding), 1.0),
    }
    picture: list[Part] = [
        Chart("pencil", crossing_chart(lines, float(queue.whittle_index))),
    ]
    ratio = equation(
        r"\lambda(1) = -\frac{\Delta C}{\Delta T}",
        r"= -\frac{$passive - $active}{1 - $time}",
        "= $index",
        passive=_text(holding),
        active=_text(holding * full),
        time=_text(1 - full),
        index=_text(queue.whittle_index),
    )
    words: list[Part] = [
        Text(
            f"Consider a queue with a buffer size of 1, and with *a* = {arrival}, *d* = {success}, "
            f"H(1) = {holding} and P = 0. Use long-run averages, with no discount. An empty queue "
            "is always passive."
        ),
        Text(
            f"**Active at 1 packet.** The queue fills with probability *a* = {arrival}, and "
            f"empties with probability *d*(1 − *a*) = {queue.empties}. So the queue is full for "
            f"{arrival} ÷ ({arrival} + {queue.empties}) = {full} of the time. Then C = {holding} × "
            f"{full} = {holding * full}, and T = {1 - full}."
        ),
        Text(
            f"**Passive at 1 packet.** The queue fills and stays full. Then C = {holding}, and T = "
            "1."
        ),
        Text("**The index** is the tax at which the two lines cross:"),
        still("pencil-ratio", ratio),
        _question(),
    ]
    return beside(picture, words)


def _question() -> Question:
    queue = _ASKED
    arrival, success, holding = queue
    full = queue.full_share
    return Question(
        f"Calculate by hand: what is the index λ(1) of the same queue with *a* = {arrival}, *d* = "
        f"{success} and H(1) = {holding}?",
        (
            Guess(
                _text(-queue.extra_cost),
                "This number is only −ΔC. You must still divide it by the extra passive time ΔT.",
            ),
            Guess(_text(queue.whittle_index)),
            Guess(
                _text(-queue.whittle_index),
                "Being passive costs more than being active. The two actions are equally good only "
                "if being passive is rewarded, so the tax must be negative.",
            ),
        ),
        f"The queue empties with probability {queue.empties}, so it is full for {full} of the "
        f"time. Being active gives C = {holding * full} and T = {1 - full}. Being passive gives C "
        f"= {holding} and T = 1. So λ(1) = −{queue.extra_cost} ÷ ({full}) = "
        f"{_text(queue.whittle_index)}.",
    )
