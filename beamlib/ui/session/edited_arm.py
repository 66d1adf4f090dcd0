"""The arm that a visitor is working on."""

from dataclasses import dataclass, field
from typing import NamedTuple

from beamlib.base.checks import InputError
from beamlib.teaching.arm.classic_stories import (
    PERCENT_ACTIVE,
    STORIES,
    USUAL_PERCENT_ACTIVE,
    classic_arm,
)
from beamlib.teaching.arm.editor.typed_arm import ArmDraft
from beamlib.teaching.arm.examples import ShownArm, search
from beamlib.text.number_parsing import number_text
from beamlib.ui.session.undo import History


class ArmStep(NamedTuple):
    """A classic arm too large for the draft leaves its cells alone, and uses only the rest."""

    draft: ArmDraft
    start: str | None  # the starting point, until a cell is edited
    parameters: dict[str, float]  # of a classic arm: those that were moved

    def read(self) -> ShownArm:
        if self.start in STORIES:
            return classic_arm(self.start, self.parameters, self.draft.read_discount())
        return self.draft.read()


@dataclass
class Bench:
    step: ArmStep
    valid_step: ArmStep = field(init=False)  # the last one that could be read
    arm: ShownArm = field(init=False)  # its reading
    percent_active: int = USUAL_PERCENT_ACTIVE  # of a crowd
    problem: str = ""
    # After a link to an arm with a mistake, the last valid arm has nothing to do with that arm.
    has_pictures: bool = True
    paste_notice: str = ""
    sliding: str = ""  # the parameter that was moved last, whose further moves are one change
    history: History[ArmStep] = field(default_factory=History)

    def __post_init__(self) -> None:
        self.valid_step = self.step
        self.arm = self.step.read()

    @classmethod
    def with_counterexample(cls) -> "Bench":
        return cls(ArmStep(ArmDraft.of(search()), "counterexample", {}))

    @property
    def draft(self) -> ArmDraft:
        return self.step.draft

    @property
    def start(self) -> str | None:
        return self.step.start

    def begin(self, start: str, arm: ShownArm) -> None:
        self._change(ArmStep(self._draft_of(arm), start, {}))
        if start in STORIES:
            self.percent_active = STORIES[start].percent_active

    def edit(self, draft: ArmDraft) -> None:
        if draft != self.draft:
            self._change(ArmStep(draft, None, {}))

    def type_discount(self, text: str) -> None:
        draft = self.draft._replace(discount=text)
        if self.start in STORIES:
            self._change(self.step._replace(draft=draft))
        else:
            self.edit(draft)

    def show_rewards(self, has_rewards: bool) -> None:
        self._change(self.step._replace(draft=self.draft.with_rewards(has_rewards)))

    def slide(self, name: str, value: float) -> None:
        """A late move of a slider that has left the page does nothing."""
        if self.start not in STORIES or name not in STORIES[self.start].knobs:
            return
        parameters = self.step.parameters | {name: STORIES[self.start].knobs[name].nearest(value)}
        arm = classic_arm(self.start, parameters, self.arm.discount)
        draft = self._draft_of(arm)._replace(discount=self.draft.discount)
        step = ArmStep(draft, self.start, parameters)
        (self.show if self.sliding == name else self._change)(step)
        self.sliding = name

    def set_percent_active(self, value: float) -> None:
        self.percent_active = int(PERCENT_ACTIVE.nearest(value))

    def undo(self) -> None:
        if self.history.past:
            self._return_to(self.history.undo(self.step))

    def redo(self) -> None:
        if self.history.future:
            self._return_to(self.history.redo(self.step))

    def show(self, step: ArmStep) -> None:
        self.step = step
        self.problem = ""
        self.paste_notice = ""
        self.sliding = ""
        try:
            self.arm = step.read()
            self.valid_step = step
            self.has_pictures = True
        except InputError as error:
            self.problem = str(error)

    def _return_to(self, step: ArmStep) -> None:
        """A step with a mistake gets back the pictures that it had: those of the last valid one."""
        for earlier in (step, *reversed(self.history.past)):
            self.show(earlier)
            if not self.problem:
                break
        self.show(step)

    def _change(self, step: ArmStep) -> None:
        if step != self.step:
            self.history.record(self.step)
            self.show(step)

    def _draft_of(self, arm: ShownArm) -> ArmDraft:
        if arm.fits_the_editor:
            return ArmDraft.of(arm).with_rewards(self.draft.has_rewards)
        return self.draft._replace(discount=number_text(arm.discount))
