"""The lesson's steps, which are the folders beside this file in the order of their names."""

import importlib
import pkgutil
from typing import Protocol, cast

from beamlib.teaching import steps
from beamlib.teaching.context import Context
from beamlib.views.glossary import term_glossary
from beamlib.views.parts import Folded, Part, Text

# The address calls this choice `case`. Without it, a link that names one of these parameters is
# from before the small example, and shows the visitor's own users.
CASES = {"example": "Small example", "own": "Your users"}
OF_OWN_USERS = ("user", "tax", "length", "nudge")
GLOSSARY = Folded("Glossary", [Text(term_glossary())])


class StepFile(Protocol):
    """A step on the small example also has `own_content`: its pictures for the visitor's users.

    A step may have `presented_content`: the start of its content, which is all that a presentation
    needs to compute.
    """

    NAME: str
    TITLE: str
    FOLLOWS_ONE_USER: bool  # where it shows the visitor's own users

    def content(self, context: Context) -> list[Part]: ...


def lesson_steps() -> dict[str, StepFile]:
    """By label, such as "3 One user"."""
    # By length first, so that step10 comes after step9.
    names = [each.name for each in pkgutil.iter_modules(steps.__path__) if each.ispkg]
    names.sort(key=lambda name: (len(name.partition("_")[0]), name))
    modules = [importlib.import_module(f"{steps.__name__}.{name}.content") for name in names]
    found = cast(list[StepFile], modules)
    return {f"{number} {step.NAME}": step for number, step in enumerate(found, 1)}


def has_own_view(step: StepFile) -> bool:
    return hasattr(step, "own_content")


def follows_one_user(step: StepFile, *, is_own: bool) -> bool:
    return step.FOLLOWS_ONE_USER and (is_own or not has_own_view(step))


def step_content(step: StepFile, context: Context, *, is_own: bool = False) -> list[Part]:
    if is_own and (own_content := getattr(step, "own_content", None)):
        return [
            *context.discount_note(),
            *context.papers_model_note(),
            *own_content(context),
            GLOSSARY,
        ]
    return [*step.content(context), GLOSSARY]
