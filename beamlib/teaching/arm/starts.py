"""The arms to start from, and the words around them."""

from beamlib.index.methods import IndexOptions
from beamlib.model.presets import PRESETS, preset
from beamlib.simulation.settings import Settings
from beamlib.teaching.arm.classic_stories import STORIES, classic_arm
from beamlib.teaching.arm.editor.typed_arm import HIGHEST_DISCOUNT, MOST_STATES
from beamlib.teaching.arm.examples import ShownArm, buffer_that_fits, queue_arm, search
from beamlib.teaching.context import Context
from beamlib.teaching.convention import COSTS, Convention
from beamlib.views.parts import Part, Text, caption
from beamlib.views.which_index import other_index_note

TITLE = "Break indexability"
STARTS = {
    "counterexample": "The lesson's counterexample",
    "queue": "Your user's queue",
    "bursty": "The bursty queue",
} | {name: story.title for name, story in STORIES.items()}
COLUMN_WIDTHS = (2, 0.95, 2.2)  # the tables, the diagrams, the policy
LARGE_COLUMN_WIDTHS = (1, 2.2)  # the indices, the curve


def lead(convention: Convention) -> str:
    price = "tax on" if convention is COSTS else "subsidy for"
    return (
        "An *arm* is a Markov chain (a random process that moves between states) with two actions. "
        f"Suppose that the {price} staying passive rises. The arm is **indexable** if no "
        f"{convention.high_action} state then becomes {convention.low_action} again."
    )


def criterion(arm: ShownArm, convention: Convention) -> str:
    if arm.discount == 1:
        return f"The policy optimises the long-run average {convention.amount}."
    return f"The discount is {arm.discount:g}."


def starting_arm(name: str, context: Context) -> ShownArm:
    if name in STORIES:
        return classic_arm(name, {}, STORIES[name].discount)
    if name == "queue":
        chosen = context.settings.discount
        discount = 1 if chosen == 1 else min(chosen, HIGHEST_DISCOUNT)
        return queue_arm(context.user, context.scenario.buffer, discount)
    if name == "bursty":
        bursty = preset("not_indexable")
        return queue_arm(bursty.users[0], bursty.buffer, Settings.discount)
    return search()


def about_the_start(name: str | None, arm: ShownArm, context: Context) -> list[Part]:
    if name in STORIES:
        story = STORIES[name]
        cut = story.cut.format(states=len(arm.names))
        return [Text(story.text), caption(f"{story.credit}. {cut}")]
    if name == "bursty":
        title = PRESETS["not_indexable"].title
        return [
            caption(
                f"This arm is the queue of the first user in the example scenario “{title}”. The "
                "arm does not depend on your own scenario or discount."
            )
        ]
    return _about_the_queue(arm, context) if name == "queue" else []


def _about_the_queue(arm: ShownArm, context: Context) -> list[Part]:
    """A queue is on other pages too, and may be another one there."""
    buffer = context.scenario.buffer
    fitted = buffer_that_fits(context.user, buffer)
    shown = IndexOptions("exact", arm.discount)
    note = other_index_note(shown, context.settings.index_options, buffer, cut_to=fitted)
    if fitted < buffer:
        note = (
            f"**The buffer size is reduced to {fitted} here**, because the editor allows only "
            f"{MOST_STATES} states. The result is for this shorter queue. {note}"
        )
    return [Text(note, "notice")] if note else []
