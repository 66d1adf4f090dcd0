"""A visitor's work as the browser keeps it, so that it outlives the session.

It passes through the browser, and so is checked on its return as a link is.
"""

import base64
import json
from collections.abc import Callable, Sequence
from dataclasses import asdict, replace
from typing import Any, TypeVar

from beamlib.files.scenario_files_and_links import document_of, pack, parse_document, unpack
from beamlib.model.scenario import Scenario
from beamlib.simulation.settings import Settings
from beamlib.teaching.arm.classic_stories import PERCENT_ACTIVE, slider_values
from beamlib.teaching.arm.editor.typed_arm import ArmDraft
from beamlib.ui.session.draft import Draft, UndoStep
from beamlib.ui.session.edited_arm import ArmStep, Bench
from beamlib.ui.session.typed_rules import TypedRule
from beamlib.ui.session.undo import History
from beamlib.ui.session.workspace import Upload, Workspace

T = TypeVar("T")

# It travels with every page, so it leaves out the far steps of Undo and a large file's bytes.
_HISTORY_CHARACTERS = 30_000
_UPLOAD_BYTES = 100_000
_LONGEST = 5_000_000
_AS_THEY_ARE = (
    "page",
    "focus_row",
    "wants_extras",
    "wants_budgets",
    "choices",
    "played",
    "link_problem",
    "last_moment",
    "last_move",
)


def snapshot(work: Workspace) -> dict[str, Any]:
    present = {name: getattr(work, name) for name in _AS_THEY_ARE} | {
        "valid": document_of(work.scenario, work.chosen_settings),
        "draft": vars(work.draft),
        "baseline": work.baseline and document_of(*work.baseline),
        "upload": work.upload and _upload_fields(work.upload),
        "bench": work.bench and _bench_fields(work.bench),
    }
    return {
        "present": _packed(present),
        "past": _nearest(work.history.past, _packed_step),
        "future": _nearest(work.history.future, _packed_step),
    }


def restore(work: Workspace, saved: dict[str, Any]) -> None:
    """In place, since the page's buttons hold on to `work`. A damaged snapshot changes nothing."""
    present = _unpacked(saved["present"])
    scenario, settings = parse_document(present["valid"])
    assert settings
    restored = Workspace(scenario, settings)
    restored.draft = _draft(present["draft"])
    restored.edit()
    restored.configure()
    for name in _AS_THEY_ARE:
        setattr(restored, name, present.get(name, getattr(restored, name)))  # or it is new
    restored.baseline = _baseline(present["baseline"])
    restored.upload = present["upload"] and _upload(present["upload"])
    restored.bench = present["bench"] and _bench(present["bench"])
    restored.history = History(list(map(_step, saved["past"])), list(map(_step, saved["future"])))
    restored.has_run = True
    vars(work).update(vars(restored))


def _packed(fields: Any) -> str:
    return pack(json.dumps(fields, separators=(",", ":")))


def _unpacked(token: str) -> Any:
    return json.loads(unpack(token, _LONGEST))


def _nearest(steps: Sequence[T], packed: Callable[[T], str]) -> list[str]:
    """As many as fit, and always the nearest."""
    kept: list[str] = []
    for step in reversed(steps):
        if sum(map(len, kept)) > _HISTORY_CHARACTERS:
            break
        kept.insert(0, packed(step))
    return kept


def _packed_step(step: UndoStep) -> str:
    if not step.packed:
        baseline = step.baseline and document_of(*step.baseline)
        step.packed = _packed(
            [document_of(step.scenario, step.settings), vars(step.draft), baseline]
        )
    return step.packed


def _step(token: str) -> UndoStep:
    document, draft, baseline = _unpacked(token)
    scenario, settings = parse_document(document)
    return UndoStep(scenario, _draft(draft), settings, _baseline(baseline), token)


def _baseline(document: Any) -> tuple[Scenario, Settings] | None:
    if not document:
        return None
    scenario, settings = parse_document(document)
    return scenario, settings or Settings()


def _draft(fields: dict[str, Any]) -> Draft:
    draft = Draft(**fields)
    draft.options["policies"] = tuple(draft.options["policies"])
    draft.rules = tuple(TypedRule(str(name), str(formula)) for name, formula in draft.rules)
    draft.restored_rules = tuple(TypedRule(*rule) for rule in draft.restored_rules)
    draft.order = tuple(map(str, draft.order))
    return draft


def _upload_fields(upload: Upload) -> dict[str, Any]:
    if len(upload.data) > _UPLOAD_BYTES:
        upload = Upload(upload.name, messages=upload.messages)
    return asdict(upload) | {"data": base64.b64encode(upload.data).decode()}


def _upload(fields: dict[str, Any]) -> Upload:
    return replace(Upload(**fields), data=base64.b64decode(fields["data"]))


def _bench_fields(bench: Bench) -> dict[str, Any]:
    return {
        "valid": bench.valid_step,
        "present": bench.step,
        "percent_active": bench.percent_active,
        "has_pictures": bench.has_pictures,
        "past": bench.history.past,
        "future": bench.history.future,
    }


def _bench(fields: dict[str, Any]) -> Bench:
    def step(draft: Any, start: str | None, parameters: Any) -> ArmStep:
        return ArmStep(ArmDraft.checked(draft), start, slider_values(start, parameters))

    bench = Bench(step(*fields["valid"]), int(PERCENT_ACTIVE.nearest(fields["percent_active"])))
    bench.show(step(*fields["present"]))
    bench.has_pictures = bool(fields.get("has_pictures", True))
    bench.history = History(
        [step(*each) for each in fields["past"]], [step(*each) for each in fields["future"]]
    )
    return bench
