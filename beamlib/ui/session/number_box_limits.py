"""What each number box accepts, and how its text is read."""

import re
from dataclasses import dataclass

from beamlib.base.checks import (
    MAX_BUFFER,
    MAX_REPLICATIONS,
    MAX_SEED,
    MAX_SLOTS,
    MAX_USERS,
    InputError,
    quoted,
)
from beamlib.index.methods import MAX_ITERATIONS
from beamlib.text.number_parsing import parse_number

_THOUSANDS = re.compile(r"\s*[1-9]\d{0,2},\d{3}\s*")


@dataclass(frozen=True)
class NumberField:
    label: str
    low: float
    high: float
    step: float = 1
    whole: bool = True
    optional: bool = False

    def read(self, text: str) -> float | None:
        if self.optional and not text.strip():
            return None
        try:
            return self._number(text)
        except InputError as error:
            kind = "a whole number" if self.whole else "a number"
            raise InputError(
                f"{self.label}: {error} The value must be {kind} from {self.low:,} to "
                f"{self.high:,}."
            ) from None

    def _number(self, text: str) -> float:
        if not text.strip():
            raise InputError("the box is empty.")
        # The dashboard itself writes counts as 20,000. But 20.000 must not pass for 20.
        bare = text.replace(",", "") if self.whole and _THOUSANDS.fullmatch(text) else text
        number = parse_number(bare, decimal_commas=self.whole)
        if not self.low <= number <= self.high:
            side = "small" if number < self.low else "large"
            raise InputError(f"{quoted(text.strip())} is too {side}.")
        if self.whole and not number.is_integer():
            raise InputError(f"{quoted(text.strip())} is not a whole number.")
        return int(number) if self.whole else number


SIZES = {
    "beams": NumberField("Beams", 1, MAX_USERS),
    "buffer": NumberField("Buffer (packets)", 1, MAX_BUFFER),
}
FIELDS = SIZES | {
    "iterations": NumberField("Iterations", 0, MAX_ITERATIONS, 100, optional=True),
    "step": NumberField("Step size", 1e-12, 2, 0.05, whole=False),
    "stride": NumberField("Compute every n-th state", 1, MAX_BUFFER),
    "slots": NumberField("Slots", 1, MAX_SLOTS, 10_000),
    "warmup": NumberField("Warm-up (slots)", 0, MAX_SLOTS, 1_000),
    "replications": NumberField("Replications", 1, MAX_REPLICATIONS),
    "seed": NumberField("Seed", 0, MAX_SEED),
}
