"""An indexable arm on which Whittle stays away from the bound, however large the crowd."""

from beamlib.teaching.arm.classic_stories import STORIES, classic_arm
from beamlib.teaching.arm.crowd.view import crowd_parts, distance_text
from beamlib.teaching.context import Context
from beamlib.teaching.convention import COSTS
from beamlib.views.parts import Guess, Link, Part, Question, Text, caption

NAME = "Enough?"
TITLE = "Is indexable enough?"
FOLLOWS_ONE_USER = False


def content(context: Context) -> list[Part]:
    story = STORIES["cycle"]
    arm = classic_arm("cycle", {}, story.discount)
    parts = crowd_parts(
        arm, story.percent_active, COSTS, context.run, policies=("whittle", "id"), height=320
    )
    largest = parts.crowds[-1]
    intro = Text(
        f"Take N copies of an indexable arm with three states, with {story.percent_active}% of "
        "them active in each slot. Step 7 suggests that Whittle reaches the relaxation's bound as "
        "N grows. Here it does not."
    )
    rival = Text(
        "The **ID policy** uses no index. Each arm asks for the action that it would take in the "
        "relaxation. The arms get their wish in the order of their ID numbers, for as long as "
        "the constraint allows."
    )
    question = Question(
        "Why do more arms not help Whittle here?",
        (
            Guess("The arm has no index.", "It is indexable, so every state has an index."),
            Guess("The shares of the states keep oscillating."),
            Guess(
                "There is too much random noise.",
                "Noise fades as N grows, but the gap does not.",
            ),
        ),
        "To reach the bound, the share of arms in each state must become constant. Under Whittle "
        f"these shares oscillate for ever. At {largest.copies:,} arms, Whittle's gap is "
        f"**{distance_text(largest, 'whittle')}**, and the ID policy's is "
        f"{distance_text(largest, 'id')}. So indexability is not enough: the shares must also "
        "converge (Weber and Weiss, 1990).",
    )
    return [
        intro,
        parts.slider,
        parts.charts,
        parts.reading,
        rival,
        question,
        caption(f"The arm: {story.credit}. The ID policy: Hong, Xie, Chen and Wang, 2024."),
        Link("See this arm's matrices", "indexability", {"arm": "cycle"}),
    ]
