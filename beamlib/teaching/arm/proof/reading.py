"""The picture of the proof with its slider, and the best policy's line in numbers."""

from collections.abc import Sequence
from html import escape

import numpy as np

from beamlib.teaching.arm.proof.envelope import Envelope
from beamlib.teaching.arm.proof.figure import proof_chart
from beamlib.teaching.convention import COSTS, Convention
from beamlib.text.formatting import listed, runs_of, trimmed
from beamlib.views.equations import bracketed, equation
from beamlib.views.parts import MovingChart, MovingWords, Part, Slider
from beamlib.views.slider.frames import Scale, changes

_MOST_LISTED = 8  # states; more are written as ranges
_LONGEST_LABEL = 8  # characters
_ROUNDING = 1e-12  # of a passive time: less than this is shown as 0


def _passive_set(names: Sequence[str], passive: np.ndarray) -> list[str]:
    if len(names) <= _MOST_LISTED and not names[0].isdigit():
        return [names[state] for state in np.flatnonzero(passive).tolist()]
    return [
        names[first] if first == last else f"{names[first]}–{names[last]}"
        for first, last in runs_of(passive)
    ]


def _label(names: Sequence[str], passive: np.ndarray) -> str:
    between = "" if names[0].isalpha() and len(names[0]) == 1 else ","
    label = between.join(_passive_set(names, passive)) or "none"
    return label if len(label) <= _LONGEST_LABEL else ""


def _reading(envelope: Envelope, policy: int, tax: float, convention: Convention) -> str:
    cost = envelope.costs[policy]
    passive_time = envelope.passive_times[policy]
    passive_time = passive_time if passive_time > _ROUNDING else 0
    states = _passive_set(envelope.names, envelope.solution.passive[policy])
    line = equation(
        r"C + \lambda T" if convention is COSTS else "R + W T",
        r"= $cost + $tax \times $time",
        "= $total",
        cost=trimmed(cost),
        tax=bracketed(trimmed(tax, 7)),
        time=trimmed(passive_time),
        total=trimmed(cost + tax * passive_time),
    )
    return f"<p>Passive states: <b>{escape(listed(states, _MOST_LISTED)) or 'none'}</b></p>{line}"


def proof_picture(
    key: str,
    envelope: Envelope,
    scale: Scale,
    taxes: Sequence[float],
    convention: Convention = COSTS,
    relative_to: int | None = None,
) -> list[Part]:
    """`taxes` has one for each position of `scale`, which other sliders may share."""
    tax = scale._replace(texts=[trimmed(each, 7) for each in taxes])
    best = envelope.best_at(taxes).tolist()
    policies = envelope.solution.passive
    labels = [_label(envelope.names, passive) for passive in policies]
    if len(set(labels)) < len(labels):
        labels = []
    readings = [
        _reading(envelope, policy, each, convention)
        for policy, each in zip(best, taxes, strict=True)
    ]
    about = f"The orange line marks this {convention.price} in all three panels."
    return [
        Slider(tax, convention.price_label, about, changes(best), is_pinned=False, key=key),
        MovingChart(key, proof_chart(envelope, labels, tax, taxes, convention, relative_to)),
        MovingWords(key, readings, [tax]),
    ]
