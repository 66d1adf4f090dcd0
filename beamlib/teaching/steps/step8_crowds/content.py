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
        "them active in each slot. Step 7 suggests that Whittle's cost approaches the relaxation's "
        "lower bound as N grows. For this arm, the cost stays above the bound."
    )
    rival = Text(
        "The **ID policy** uses no index. Each arm has a fixed number (its ID), and asks for the "
        "action that it would take in the relaxation. The policy accepts these requests in the "
        "order of the IDs, until one action has reached its share of the arms. All remaining arms "
        "get the other action."
    )
    question = Question(
        "Why does Whittle stay above the bound here, even with many arms?",
        (
            Guess("The arm has no index.", "The arm is indexable, so every state has an index."),
            Guess("The share of arms in each state keeps rising and falling."),
            Guess(
                "There is too much random noise.",
                "Random noise gets smaller as N grows, but the gap to the bound remains.",
            ),
        ),
        "To reach the bound, the share of arms in each state must become constant. Under Whittle, "
        f"these shares oscillate (rise and fall) for ever. With {largest.copies:,} arms, Whittle's "
        f"gap to the bound is **{distance_text(largest, 'whittle')}**, and the ID policy's gap is "
        f"{distance_text(largest, 'id')}. So indexability is not enough: the shares must also "
        "approach constant values (Weber and Weiss, 1990).",
    )
    return [
        intro,
        parts.slider,
        parts.charts,
        parts.reading,
        rival,
        question,
        caption(f"{story.credit}. The ID policy is from Hong, Xie, Chen and Wang, 2024."),
        Link("See this arm's matrices", "indexability", {"arm": "cycle"}),
    ]
