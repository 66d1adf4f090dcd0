"""The lesson's steps, which are the folders beside this file in the order of their names."""

import importlib
import pkgutil
from typing import Protocol, cast

from beamlib.teaching import steps
from beamlib.teaching.context import Context
from beamlib.views.glossary import term_glossary
from beamlib.views.parts import Folded, Part, Text

GLOSSARY = Folded("Glossary", [Text(term_glossary())])


class StepFile(Protocol):
    NAME: str
    TITLE: str
    FOLLOWS_ONE_USER: bool

    def content(self, context: Context) -> list[Part]: ...


def lesson_steps() -> dict[str, StepFile]:
    """By label, such as "3 One user"."""
    # By length first, so that step10 comes after step9.
    names = [each.name for each in pkgutil.iter_modules(steps.__path__) if each.ispkg]
    names.sort(key=lambda name: (len(name.partition("_")[0]), name))
    modules = [importlib.import_module(f"{steps.__name__}.{name}.content") for name in names]
    found = cast(list[StepFile], modules)
    return {f"{number} {step.NAME}": step for number, step in enumerate(found, 1)}


def step_content(step: StepFile, context: Context) -> list[Part]:
    return [*step_without_glossary(step, context), GLOSSARY]


def step_without_glossary(step: StepFile, context: Context) -> list[Part]:
    """For the handout, which prints the glossary only once."""
    return [*context.discount_note(), *step.content(context)]
