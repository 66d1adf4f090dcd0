"""The editor of an arm's two tables, and the arm that a visitor is working on."""

from dataclasses import dataclass, field
from typing import Any

import numpy as np

from beamlib.base.checks import InputError
from beamlib.lesson.arm_draft import ACTIONS, ArmDraft
from beamlib.lesson.arms import Arm
from beamlib.ui.binding import listen
from beamlib.ui.components import component


@dataclass
class Bench:
    draft: ArmDraft
    arm: Arm  # the last valid reading of the draft
    start: str | None  # the starting point, until it is edited
    problem: str = ""
    version: int = 0  # the browser keeps its own cells until this changes
    history: list[tuple[ArmDraft, str | None]] = field(default_factory=list)

    def edit(self, draft: ArmDraft, start: str | None = None) -> None:
        if draft != self.draft:
            self.history = [*self.history[-49:], (self.draft, self.start)]
            self._take(draft, start)

    def replace(self, draft: ArmDraft, start: str | None = None) -> None:
        self.version += draft != self.draft
        self.edit(draft, start)
        self.start = start or self.start

    def undo(self) -> None:
        if self.history:
            self.version += 1
            self._take(*self.history.pop())

    def _take(self, draft: ArmDraft, start: str | None) -> None:
        self.draft, self.start = draft, start
        try:
            self.arm, self.problem = draft.read(), ""
        except InputError as error:
            self.problem = str(error)


def matrix_editor(bench: Bench) -> None:
    def store(state: Any) -> None:
        typed, draft = state.get("typed") or {}, bench.draft
        if typed.get("version") == bench.version:
            for cell in typed["cells"]:
                draft = draft.with_cell(*cell)
            bench.edit(draft)

    listen("arm-tables", store)
    draft = bench.draft
    data = {
        "actions": ACTIONS,
        "names": draft.names[: draft.states],
        "cells": draft.cells,
        "version": bench.version,
        "sums": ["?" if np.isnan(total) else f"{total:.4g}" for total in draft.sums().ravel()],
        "uneven": draft.uneven().ravel().tolist(),
    }
    component("matrix")(data=data, key="arm-tables", on_typed_change=lambda: None)
