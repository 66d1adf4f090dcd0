"""The proof that a queue is indexable, one link at a time."""

from collections.abc import Sequence

from beamlib.teaching.arm.proof.figure import Panel, proof_chart
from beamlib.teaching.context import Context
from beamlib.teaching.convention import COSTS
from beamlib.teaching.small_example.solutions import (
    HIGHEST_THRESHOLD,
    TAXES_OF_THE_LINES,
    threshold_lines,
)
from beamlib.teaching.small_example.users import example_taxes, reminder, tax_slider
from beamlib.teaching.steps.step4_indexability import own
from beamlib.teaching.steps.step4_indexability.counterexample import counterexample
from beamlib.teaching.steps.step4_indexability.same_arrivals import same_arrivals
from beamlib.text.formatting import trimmed
from beamlib.views.parts import Folded, Guess, Idea, MovingChart, Part, Question, Text, caption

NAME = "Indexability"
TITLE = "The passive set shrinks"
FOLLOWS_ONE_USER = True
own_content = own.own_content

_TAX = example_taxes(*TAXES_OF_THE_LINES, -60)
_STOPS = (-108, 10)
_QUESTION = Question(
    "The lines of the thresholds *t* = 3 and *t* = 2 cross at one tax. What happens there, as the "
    "tax rises?",
    (
        Guess("State 2 turns active.", "A queue of 2 packets is passive under both thresholds."),
        Guess("State 3 turns passive.", "The best threshold falls from 3 to 2 as the tax rises."),
        Guess("State 3 turns active."),
    ),
    "The two policies differ only at a queue of 3 packets. The line with the smaller slope, "
    "*t* = 2, becomes the lowest.",
)


def content(context: Context) -> list[Part]:
    return context.run("Drawing", lambda _: _parts(), 0, key="the example's proof")


def _parts() -> list[Part]:
    proof = [_lines(), _passive_time(), same_arrivals(), _passive_set()]
    return [reminder(), *proof, _QUESTION, _LEMMAS, *counterexample()]


def _picture(key: str, panels: Sequence[Panel]) -> list[Part]:
    labels = [f"t = {trimmed(each)}" for each in range(HIGHEST_THRESHOLD, -2, -1)]
    chart = proof_chart(threshold_lines(), labels, _TAX, _TAX.values, COSTS, panels=panels)
    if "lines" in panels:
        [title] = (note for note in chart.figure.layout.annotations if "each policy" in note.text)
        title.text = title.text.replace("each policy", "each threshold t")
    if "states" in panels:
        chart.figure.layout.yaxis2.title.text = "State (queue length)"
    return [tax_slider(_TAX, key), MovingChart(key, chart)]


def _lines() -> Idea:
    words = Text(
        "A policy costs **C + λT**. C is its cost without the tax. The slope T is its **passive "
        "time**: the share of slots in which it is passive. At each tax, the lowest line is best."
    )
    about = caption(
        "Each line is one threshold *t*, and *t* = −1 is never passive. The queue starts with "
        f"0 to {HIGHEST_THRESHOLD} packets, each equally likely."
    )
    title = "Each policy is a line, and the lowest line is best"
    return Idea("lines", title, _picture("lines", ["lines"]), [words], [about], _STOPS)


def _passive_time() -> Idea:
    words = Text(
        "As the tax rises, only a line with a smaller slope can become the lowest. The slope is "
        "the passive time T. This part of the proof is true for every arm."
    )
    title = "So the passive time only falls as the tax rises"
    return Idea("time", title, _picture("time", ["lines", "time"]), [words], (), _STOPS)


def _passive_set() -> Idea:
    words = Text(
        "The **passive set** holds the states in which being passive is best. An arm, such as this "
        "queue, is **indexable** if its passive set only shrinks as the tax rises. No state ever "
        "turns back."
    )
    more = Text(
        "**The proof.** A threshold is best. A higher tax never raises T, and a higher threshold "
        "has a larger T. So a higher tax never raises the threshold."
    )
    title = "Indexable: as the tax rises, the passive set only shrinks"
    return Idea("shrinking", title, _picture("sets", ["states"]), [words], [more], _STOPS)


_LEMMAS = Folded(
    "How the paper's lemmas match this proof",
    [
        Text(
            "- **Lemma 1** says that the discounted problem becomes the long-run average problem "
            "as γ approaches 1.\n"
            "- **Lemmas 2 and 3** say that V rises and is convex (step 3).\n"
            "- **Lemma 4** says that a threshold is best, so only the lines of thresholds matter.\n"
            "- **Lemma 5** says that a higher threshold has a larger T.\n"
            "- **Lemma 7** says that a rise in the tax adds more cost to a higher threshold than "
            "to a lower threshold, so its line has a larger slope. (The paper calls such a cost "
            "*supermodular*.)\n"
            "- **Lemma 6** says that the best threshold then never rises with the tax. The paper's "
            "theorem, that the queue is indexable, follows from this lemma.\n\n"
            "The paper states the proof for the long-run average. But if *a* < *d*, every "
            "threshold then has the same T = 1 − *a*/*d*, because every packet is sent in the end. "
            "All the thresholds' lines would be parallel. This lesson uses a discount, because a "
            "higher threshold then always has a larger T."
        )
    ],
)
