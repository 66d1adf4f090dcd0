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
            f"Each line is a threshold policy of {context.name}, with a threshold up to "
            f"{_HIGHEST_THRESHOLD}, starting from an empty queue. A line's label lists its passive "
            "states. The lines are almost parallel, so we subtract one line from all of them. The "
            "subtraction does not change which line is the lowest."
        ),
    ]
    intro = Text(
        "An arm is **indexable** if its set of passive states only shrinks as the tax rises. Each "
        "state then becomes active at exactly one tax, called its **Whittle index** λ(x)."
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
        "Where in the picture is the index of state 2 (a queue of 2 packets)?",
        (
            Guess(
                "Where the lines 0–3 and 0–2 cross",
                "State 2 is passive in both policies. These lines cross at the index of state 3.",
            ),
            Guess("Where the lines 0–2 and 0–1 cross"),
            Guess(
                "At the highest point of the thick line",
                "That point depends on which line we subtracted, so it has no meaning.",
            ),
        ),
        f"The policies 0–2 and 0–1 differ only in state 2. They cost the same at λ(2) = {index}.",
    )
    return [
        Text(
            "**1. Each policy is a line.** A policy costs C + λT, where C is its cost without the "
            "tax. T is its **passive time**: the share of slots in which it is passive. At each "
            "tax, the best policy is the lowest line. The lowest parts of the lines form the thick "
            "line, called the **lower envelope**."
        ),
        Text(
            "**2. So the passive time only falls.** T is the slope of a line. As the tax rises, "
            "only a line with a smaller slope can become the lowest. Part 2 is true for every arm."
        ),
        Text(
            "**3. So the passive set only shrinks.** The *passive set* is the set of passive "
            "states. The queue's best policy is a threshold (step 3). A higher threshold has all "
            "the passive states of a lower threshold. A higher threshold also has a larger T, "
            "because it sends every packet later, and later slots count less. So when T falls, the "
            "threshold falls."
        ),
        crossing,
        _LEMMAS,
    ]


_LEMMAS = Folded(
    "How the paper's lemmas match this proof",
    [
        Text(
            "- **Lemma 1** says that the discounted problem becomes the long-run average problem "
            "as γ approaches 1.\n"
            "- **Lemmas 2 and 3** say that V rises and is convex (step 3).\n"
            "- **Lemma 4** says that a threshold is best. So panel 1 needs only the lines of "
            "threshold policies. In panel 3, each passive set then lies inside the larger ones.\n"
            "- **Lemma 5** says that a higher threshold has a larger T. So a lower T in panel 2 "
            "means a smaller passive set in panel 3.\n"
            "- **Lemma 7** says that a rise in the tax adds more cost to a higher threshold than "
            "to a lower threshold. (The paper calls such a cost *supermodular*.) In panel 1, a "
            "higher threshold therefore has a larger slope.\n"
            "- **Lemma 6** says that the best threshold then never rises with the tax. You can see "
            "this when you follow the thick line from left to right. The paper's theorem, that the "
            "queue is indexable, follows from this lemma.\n\n"
            "The paper states the proof for the long-run average. But if *a* < *d*, every "
            "threshold then has the same T = 1 − *a*/*d*, because every packet is sent in the end. "
            "All the thresholds' lines would be parallel. This lesson uses a discount, because a "
            "higher threshold then always has a larger T."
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
        f"State {name} becomes passive again as the tax rises. Which part of the proof fails?",
        (
            Guess("Each policy is a line.", "The cost of any fixed policy is linear in the tax."),
            Guess(
                "The passive time only falls.",
                "Panel 2 shows that the passive time of this arm only falls as the tax rises.",
            ),
            Guess("A larger passive set has a larger passive time."),
        ),
        f"Parts 1 and 2 are true for every arm. Part 3 fails here, because adding state {name} to "
        "the passive set lowers T. So the passive set can grow while T falls. The best action in "
        f"state {name} changes at more than one tax, so this state has no index.",
        key="failing-part",
    )
    words: list[Part] = [
        Text(
            f"Here is the same picture for an arm with the states {listed(list(arm.names))}. Raise "
            f"the tax and watch state {name}. This state becomes active, then **passive again** "
            "(in red), and then active again."
        ),
        question,
        Text(f"**Why state {name} becomes passive again.** {why_it_returns(arm, solution)}"),
        Link("See this arm's matrices", "indexability", {"arm": "counterexample"}),
    ]
    return beside([*picture, start_note(arm)], words)
