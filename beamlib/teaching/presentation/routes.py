"""Which ideas and questions a presentation shows, in order."""

from collections.abc import Iterator
from typing import NamedTuple

from beamlib.teaching.context import Context
from beamlib.teaching.steps.outline import lesson_steps
from beamlib.views.parts import Idea, Question

# By their name in the address: the label of the button.
ROUTES = {"full": "Present", "short": "Present in 5 minutes"}
_SHORT = (  # the step's number, and the idea's key
    (1, "problem"),
    (2, "tax"),
    (3, "threshold"),
    (4, "shrinking"),
    (5, "index"),
    (4, "failing"),
    (6, "against"),
)


class Screen(NamedTuple):
    step: int
    subject: Idea | Question


def screens_of(route: str, context: Context) -> list[Screen]:
    if route == "full":
        return list(_in_steps(set(range(1, len(lesson_steps()) + 1)), context))
    found = _in_steps({step for step, _ in _SHORT}, context)
    by_place = {(screen.step, screen.subject.key): screen for screen in found}
    return [by_place[place] for place in _SHORT]


def _in_steps(numbers: set[int], context: Context) -> Iterator[Screen]:
    for number, step in enumerate(lesson_steps().values(), 1):
        if number in numbers:
            parts = getattr(step, "presented_content", step.content)(context)
            yield from (Screen(number, part) for part in parts if isinstance(part, Idea | Question))
