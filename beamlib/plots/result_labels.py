"""What the charts of a comparison share: their labels, and which schedulers are off the scale."""

import numpy as np

from beamlib.plots import off_the_scale, style
from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.text.formatting import (
    NONE_SEEN,
    UNDEFINED,
    digits_to_part,
    number,
    percent,
    signed,
)

_MOST_DIGITS = 6


def relative_title(result: Result, metric: str) -> str:
    return f"{METRICS[metric].label} (% above {style.texts([label_of(result.reference)])[0]})"


def schedulers_far_behind(result: Result, metric: str) -> np.ndarray:
    """A share is left alone: it has a natural scale, on which a small one is just small."""
    return off_the_scale.far_behind(result.summary[metric].to_numpy()) & (
        not METRICS[metric].is_share
    )


def value_labels(values: np.ndarray, *, relative: bool, share: bool) -> list[str]:
    """With enough digits to tell the values apart."""
    if relative:
        return [UNDEFINED if np.isnan(value) else f"{signed(value, 2)}%" for value in values]
    digits = min(digits_to_part(values.tolist()), _MOST_DIGITS)
    show = percent if share else number
    return [show(value, digits) if value else NONE_SEEN for value in values]
