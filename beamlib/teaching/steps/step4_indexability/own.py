"""The proof's three panels for one of the visitor's own users, and for the counterexample."""

import math

import numpy as np

from beamlib.teaching.arm.examples import search, tax_span
from beamlib.teaching.arm.proof.envelope import Envelope, arm_envelope, queue_envelope
from beamlib.teaching.arm.proof.reading import proof_picture
from beamlib.teaching.arm.proof.reasons import start_note
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.thresholds import comparisons
from beamlib.views.parts import Columns, Part, caption, heading
from beamlib.views.slider.frames import Scale

# The address holds the tax in percent of each picture's own range, so one value serves both.
_TAX = Scale.of("tax", np.linspace(0, 100, 201), 35)
_HIGHEST_THRESHOLD = 4  # more lines would be hard to tell apart
_MIDDLE_POLICY = 2
_MARGINS = (0.22, 0.14)  # below the first crossing and above the last, as shares of their distance
_NARROWEST = 1e-6  # of the taxes: absolute, and relative to their size


def own_content(context: Context) -> list[Part]:
    user = context.in_papers_model().user
    envelope = queue_envelope(user, _HIGHEST_THRESHOLD, context.discount)
    lowest = comparisons(user, _HIGHEST_THRESHOLD + 1, context.discount).indices[-1]
    taxes = _queue_taxes(envelope, lowest)
    queue: list[Part] = [
        heading(context.name),
        *proof_picture("queue", envelope, _TAX, taxes, relative_to=_MIDDLE_POLICY),
        caption(
            f"Each line is a threshold up to {_HIGHEST_THRESHOLD}, starting from an empty queue "
            "with an unlimited buffer. A line's label lists its passive states. One line is "
            "subtracted from all of them, so a slope in panel 1 is a difference of two passive "
            "times."
        ),
    ]
    arm = search()
    solution = arm.solve()
    span = tax_span([solution])
    failing: list[Part] = [
        heading("An arm that is not indexable"),
        *proof_picture(
            "arm", arm_envelope(arm, solution), _TAX, _rounded_taxes(span.low, span.high)
        ),
        start_note(arm),
    ]
    return [Columns([queue, failing])]


def _rounded_taxes(low: float, high: float) -> list[float]:
    """One for each position of the slider, with no more digits than tell them apart."""
    decimals = 3 - math.floor(math.log10(high - low))
    return (np.linspace(low, high, len(_TAX.values)).round(decimals) + 0.0).tolist()


def _queue_taxes(envelope: Envelope, lowest: float) -> list[float]:
    """Below the tax `lowest`, a threshold that is not drawn would be best."""
    low, high = envelope.solution.taxes[[0, -1]]
    span = max(high - low, _NARROWEST * abs(high), _NARROWEST)
    taxes = _rounded_taxes(max(lowest, low - _MARGINS[0] * span), high + _MARGINS[1] * span)
    return [taxes[1] if taxes[0] < lowest else taxes[0], *taxes[1:]]
