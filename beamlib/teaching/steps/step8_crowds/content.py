"""An indexable arm on which Whittle stays away from the bound, however large the crowd."""

from beamlib.teaching.arm.classic_stories import STORIES, classic_arm
from beamlib.teaching.arm.crowd.view import crowd_parts, distance_text
from beamlib.teaching.context import Context
from beamlib.teaching.convention import COSTS
from beamlib.views.parts import Folded, Guess, Idea, Link, Part, Question, Text, caption, still

NAME = "Enough?"
TITLE = "Is indexable enough?"
FOLLOWS_ONE_USER = False

_ID_POLICY = Folded(
    "How the ID policy works",
    [
        Text(
            "Each arm has a fixed number (its ID), and asks for the action that it would take in "
            "the relaxation. The policy accepts these requests in the order of the IDs, until one "
            "action has reached its share of the arms. All remaining arms get the other action "
            "(Hong, Xie, Chen and Wang, 2024)."
        )
    ],
)
_QUESTION = Question(
    "Whittle's gap stays as N grows. What does that tell you about its cause?",
    (
        Guess("It is random noise in small systems.", "Noise gets smaller as N grows."),
        Guess("The arm has no index.", "The arm is indexable, so every state has an index."),
        Guess("It is not random noise."),
    ),
    "Noise would shrink as N grows. So something else must keep the arms from behaving as they do "
    "in the relaxation.",
)


def content(context: Context) -> list[Part]:
    story = STORIES["cycle"]
    arm = classic_arm("cycle", {}, story.discount)
    parts = crowd_parts(
        arm, story.percent_active, COSTS, context.run, policies=("whittle", "id"), height=320
    )
    largest = parts.crowds[-1]
    gap = Idea(
        "gap",
        "For this indexable arm, Whittle stays above the bound",
        [parts.gaps],
        [
            Text(
                f"Take N copies of an arm with three states, with {story.percent_active}% of them "
                f"active. With {largest.copies:,} arms, Whittle's gap is "
                f"**{distance_text(largest, 'whittle')}**. The gap of the **ID policy**, which "
                f"uses no index, is {distance_text(largest, 'id')}."
            )
        ],
        [
            _ID_POLICY,
            caption(f"{story.credit}."),
            Link("See this arm's matrices", "indexability", {"arm": "cycle"}),
        ],
    )
    swinging = Idea(
        "swinging",
        "Under Whittle, the shares of the states never settle",
        [parts.slider._replace(is_pinned=False), parts.shares],
        [
            Text(
                "Each bar shows which share of the arms is in each state. To reach the bound, "
                "these shares must become constant. So indexability alone is not enough (Weber and "
                "Weiss, 1990)."
            )
        ],
        [Folded("The gaps at this N", [parts.reading])],
    )
    return [gap, _QUESTION, swinging, _summary()]


def _summary() -> Idea:
    links = (
        "A <b>tax</b> splits the problem into single users.",
        "For one queue, a <b>threshold</b> is best.",
        "A higher tax never raises the <b>passive time</b>.",
        "So the passive set shrinks: the queue is <b>indexable</b>.",
        "Serving the <b>smallest indices</b> is simple, but not always optimal.",
    )
    chain = "".join(f"<li>{link}</li>" for link in links)
    picture = [still("summary", f'<ol class="chain">{chain}</ol>')]
    return Idea("summary", "The whole argument has five parts", picture, [])
