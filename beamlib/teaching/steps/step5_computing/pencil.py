"""An index by pencil, for a queue that holds one packet."""

from fractions import Fraction
from typing import NamedTuple

from beamlib.teaching.steps.step5_computing.figures import crossing_chart
from beamlib.views.equations import equation
from beamlib.views.parts import Chart, Guess, Idea, Part, Question, Text, still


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


def by_pencil() -> list[Part]:
    queue = _WORKED
    arrival, success, holding = queue
    full = queue.full_share
    lines = {
        f"Active at 1: C = {holding * full}, T = {1 - full}": (
            float(holding * full),
            float(1 - full),
        ),
        f"Passive at 1: C = {holding}, T = 1": (float(holding), 1.0),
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
            f"This queue holds one packet, with *a* = {arrival}, *d* = {success}, H(1) = {holding} "
            "and no discount."
        ),
        still("pencil-ratio", ratio),
    ]
    more = Text(
        f"**Active at 1 packet.** The queue fills with probability *a* = {arrival}, and empties "
        f"with probability *d*(1 − *a*) = {queue.empties}. So it is full for {arrival} ÷ "
        f"({arrival} + {queue.empties}) = {full} of the time, which gives C = {holding * full} and "
        f"T = {1 - full}.\n\n"
        f"**Passive at 1 packet.** The queue stays full, so C = {holding} and T = 1."
    )
    title = "A new example by hand: a queue with room for one packet"
    return [Idea("pencil", title, picture, words, [more]), _question()]


def _question() -> Question:
    queue = _ASKED
    arrival, success, holding = queue
    full = queue.full_share
    return Question(
        f"Calculate by hand: what is the index λ(1) of a queue of one packet with *a* = {arrival}, "
        f"*d* = {success} and H(1) = {holding}?",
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
        f"When served, the queue is full for {full} of the time, so C = {holding * full} and T = "
        f"{1 - full}. So λ(1) = −({holding} − {holding * full}) ÷ (1 − {1 - full}) = "
        f"{_text(queue.whittle_index)}.",
    )
