"""The proof that a queue is indexable, and an arm for which its last link breaks."""

import math

import numpy as np

from beamlib.teaching.arm.examples import search, tax_span
from beamlib.teaching.arm.proof.envelope import Envelope, arm_envelope, queue_envelope
from beamlib.teaching.arm.proof.reading import proof_picture
from beamlib.teaching.arm.proof.reasons import start_note, why_it_returns
from beamlib.teaching.context import Context
from beamlib.text.formatting import listed, trimmed
from beamlib.views.parts import (
    Columns,
    Folded,
    Guess,
    Link,
    Part,
    Question,
    Text,
    beside,
    caption,
    section,
)
from beamlib.views.slider.frames import Scale

NAME = "Indexability"
TITLE = "The passive set shrinks"
FOLLOWS_ONE_USER = True

# The address holds the tax in percent of each picture's own range, so one value serves both.
_TAX = Scale.of("tax", np.linspace(0, 100, 201), 35)
_HIGHEST_THRESHOLD = 4  # more lines would be hard to tell apart
_MIDDLE_POLICY = 2
_MARGINS = (0.22, 0.14)  # below the first crossing and above the last, as shares of their distance
_NARROWEST = 1e-6  # of the taxes: absolute, and relative to their size


def content(context: Context) -> list[Part]:
    user = context.in_papers_model().user
    envelope = queue_envelope(user, _HIGHEST_THRESHOLD, context.discount)
    taxes = _queue_taxes(envelope)
    picture: list[Part] = [
        *proof_picture("queue", envelope, _TAX, taxes, relative_to=_MIDDLE_POLICY),
        caption(
            f"These are the thresholds of {context.name} up to {_HIGHEST_THRESHOLD}, from an empty "
            "queue. Each line is named by its passive states. The lines are almost parallel, so "
            "one of them is subtracted from all. That does not change which is the lowest."
        ),
    ]
    intro = Text(
        "An arm is **indexable** if its set of passive states only shrinks as the tax rises. Each "
        "state then turns active at one tax, which is its **Whittle index** λ(x)."
    )
    return [
        *context.papers_model_note(),
        intro,
        beside(picture, _proof(envelope)),
        section("An arm that is not indexable"),
        _counterexample(),
    ]


def _rounded_taxes(low: float, high: float) -> list[float]:
    """One for each position of the slider, with no more digits than tell them apart."""
    decimals = 3 - math.floor(math.log10(high - low))
    return (np.linspace(low, high, len(_TAX.values)).round(decimals) + 0.0).tolist()


def _queue_taxes(envelope: Envelope) -> list[float]:
    low, high = envelope.solution.taxes[[0, -1]]
    span = max(high - low, _NARROWEST * abs(high), _NARROWEST)
    return _rounded_taxes(low - _MARGINS[0] * span, high + _MARGINS[1] * span)


def _proof(envelope: Envelope) -> list[Part]:
    index = trimmed(envelope.solution.taxes[_HIGHEST_THRESHOLD - 2])
    crossing = Question(
        "Where in the picture is the index of a queue of 2?",
        (
            Guess(
                "Where the lines 0–3 and 0–2 cross",
                "State 2 is passive in both. State 3 turns active there.",
            ),
            Guess("Where the lines 0–2 and 0–1 cross"),
            Guess(
                "At the highest point of the thick line",
                "That point depends on which line we subtracted, so it has no meaning.",
            ),
        ),
        f"These two policies differ only in state 2. They cost the same at λ(2) = {index}.",
    )
    return [
        Text(
            "**1. Each policy is a line.** It costs C + λT, where C is its cost without the tax. "
            "T is its **passive time**: the share of slots in which it is passive. The best policy "
            "is the lowest line. These pieces form the **lower envelope**, drawn thick."
        ),
        Text(
            "**2. So the passive time only falls.** T is the slope of a line. As the tax rises, "
            "only a line with a smaller slope can become the lowest. This is true of every arm."
        ),
        Text(
            "**3. So the passive set only shrinks.** For this queue the best policy is a "
            "threshold (step 3), and thresholds are **nested**: a higher one has all the passive "
            "states of a lower one. It also has a larger T, because it sends every packet later, "
            "and later slots count less. So when T falls, the threshold falls."
        ),
        crossing,
        _LEMMAS,
    ]


_LEMMAS = Folded(
    "Which of the paper's lemmas gives which part",
    [
        Text(
            "- **Lemma 1** gets the long-run average as the limit when γ tends to 1.\n"
            "- **Lemmas 2 and 3** say that V rises and is convex (step 3).\n"
            "- **Lemma 4** says that a threshold is best. So panel 1 needs only the thresholds' "
            "lines, and the sets in panel 3 are nested.\n"
            "- **Lemma 5** says that a higher threshold has a larger T. It links panels 2 and 3.\n"
            "- **Lemma 7** says that a higher tax hurts a higher threshold more (the cost is "
            "*supermodular*). These are the slopes in panel 1.\n"
            "- **Lemma 6** says that the best threshold then never rises with the tax. This is the "
            "walk along the envelope, and it gives the paper's theorem.\n\n"
            "The paper states the proof for the long-run average. But if *a* < *d*, every "
            "threshold then has the same T = 1 − *a*/*d*, because every packet is sent in the "
            "end. The lines would be parallel. That is why this lesson keeps the discount, which "
            "makes T rise strictly."
        )
    ],
)


def _counterexample() -> Columns:
    arm = search()
    solution = arm.solve()
    span = tax_span([solution])
    taxes = _rounded_taxes(span.low, span.high)
    name = arm.names[solution.returning_states[0]]
    picture = proof_picture("arm", arm_envelope(arm, solution), _TAX, taxes)
    question = Question(
        f"State {name} comes back into the passive set. Which part of the proof fails?",
        (
            Guess("Each policy is a line.", "The cost of any fixed policy is linear in the tax."),
            Guess("The passive time only falls.", "Look at panel 2: T still only falls."),
            Guess("A larger passive set has a larger passive time."),
        ),
        f"Parts 1 and 2 hold for every arm. Part 3 fails here, because adding state {name} to the "
        "passive set lowers T. So the set can grow while T falls. No single tax separates the "
        f"actions of state {name}, so it has no index.",
        key="failing-part",
    )
    words: list[Part] = [
        Text(
            f"Here is the same picture for an arm with the states {listed(list(arm.names))}. "
            f"Raise the tax and watch state {name}. It turns active, then **passive again** (in "
            "red), and then active."
        ),
        question,
        Text(f"**Why state {name} comes back.** {why_it_returns(arm, solution)}"),
        Link("See this arm's matrices", "indexability", {"arm": "counterexample"}),
    ]
    return beside([*picture, start_note(arm)], words)
