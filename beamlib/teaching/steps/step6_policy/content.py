"""Serving the smallest indices: on the small example, and then on the visitor's scenario."""

from beamlib.teaching.context import Context
from beamlib.teaching.steps.step6_policy.example import against_the_optimum, smallest_index
from beamlib.teaching.steps.step6_policy.finite_buffer import finite_buffer
from beamlib.teaching.steps.step6_policy.race import race
from beamlib.teaching.steps.step6_policy.rivals import against_the_others, simple_rule
from beamlib.views.parts import Folded, Guess, Part, Question, section

NAME = "Policy"
TITLE = "Serve the smallest indices"
FOLLOWS_ONE_USER = True

_QUESTION = Question(
    "User 1 has the index −24x, and User 2 has −14x − 1.4. User 1 has 3 packets, and User 2 has 4. "
    "Who gets the beam?",
    (
        Guess("User 1"),
        Guess("User 2", "Its queue is longer, but its index is larger."),
        Guess("Neither user", "Both indices are negative, so a beam is worth using for either."),
    ),
    "The indices are −72 and −57.4. The smaller one wins, although that queue is shorter.",
)


def presented_content(context: Context) -> list[Part]:
    return [
        context.run("Drawing", lambda _: smallest_index(), 0, key="the example's policy"),
        context.run("Drawing", lambda _: against_the_optimum(), 0, key="the example's optimum"),
        _QUESTION,
        against_the_others(context),
    ]


def content(context: Context) -> list[Part]:
    return [
        *presented_content(context),
        section("The same choice among your users"),
        *context.discount_note(),
        *context.papers_model_note(),
        race(context.in_papers_model()),
        simple_rule(context),
        Folded("What a finite buffer changes", [finite_buffer(context)]),
    ]
