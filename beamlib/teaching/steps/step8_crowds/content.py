"""An indexable arm on which Whittle stays away from the bound, however large the crowd."""

from beamlib.teaching.arm.classic_stories import STORIES, classic_arm
from beamlib.teaching.arm.crowd.view import crowd_parts, distance_text
from beamlib.teaching.context import Context
from beamlib.teaching.convention import COSTS
from beamlib.views.parts import Link, Part, StepContent, Text, ask, caption

NAME = "Enough?"
TITLE = "Is indexable enough?"
FOLLOWS_ONE_USER = False


def content(context: Context) -> StepContent:
    story = STORIES["cycle"]
    arm = classic_arm("cycle", {}, story.discount)
    parts = crowd_parts(
        arm, story.percent_active, COSTS, context.run, policies=("whittle", "id"), height=370
    )
    largest = parts.crowds[-1]
    words: list[Part] = [
        Text(
            f"Take N copies of an indexable arm with three states, and let {story.percent_active}% "
            "act. By step 7, Whittle should reach the relaxation's bound as N grows.\n\n"
            "Its rival, the **ID policy**, uses no index. Each arm asks for what it would do "
            "alone, and they get it in a fixed order while places last."
        ),
        parts.slider,
        ask(
            "Why does a larger crowd not help Whittle here?",
            "The bound is that of a crowd at rest, and this one swings for ever. At "
            f"{largest.copies:,} arms Whittle stays **{distance_text(largest, 'whittle')}** away, "
            f"and the ID policy {distance_text(largest, 'id')}. Indexability gives an order, and "
            "the crowd must also settle under it (Weber and Weiss, 1990).",
        ),
    ]
    picture: list[Part] = [
        parts.charts,
        parts.reading,
        caption(f"The arm: {story.credit}. The ID policy: Hong, Xie, Chen and Wang, 2024."),
        Link("Take this arm apart", "indexability", {"arm": "cycle"}),
    ]
    return StepContent(words, picture)
