"""An arm's two tables, and what the visitor does in them."""

from typing import Any

import numpy as np

from beamlib.base.checks import InputError
from beamlib.teaching.arm.editor.pasting import pasted_into
from beamlib.teaching.arm.editor.typed_arm import ACTIONS, COST, ArmDraft
from beamlib.ui.channel import channel
from beamlib.ui.channel.mount import mount
from beamlib.ui.controls.grid.rounding import rounded_texts
from beamlib.ui.controls.grid.users_grid import SCRIPT
from beamlib.ui.session.edited_arm import Bench


def arm_grids(bench: Bench) -> None:
    for action, doing in enumerate(ACTIONS):
        data = arm_data(bench.draft, action, channel.current().applied)
        mount(SCRIPT, data, f"arm-{doing.lower()}")


def arm_data(draft: ArmDraft, action: int, applied: int) -> dict[str, Any]:
    doing = ACTIONS[action]
    amount = draft.convention.amount
    names = draft.names[: draft.states]
    rows = draft.cells[action][: draft.states]
    return {
        # With the number of states, since that says which column holds the costs.
        "edit": {"to": "arm", "action": action, "states": draft.states},
        "applied": applied,
        "kind": "arm-grid",
        "isNumeric": True,
        "title": f"{doing}: chance of moving",
        "corner": "from",
        "headings": [{"label": label} for label in (*names, amount.capitalize())],
        "rowLabels": names,
        "cellLabels": [
            [*(f"{doing} from {name} to {to}" for to in names), f"{doing} {amount} of {name}"]
            for name in names
        ],
        "rows": [[*row[: draft.states], row[COST]] for row in rows],
        "rounded": rounded_texts(text for row in rows for text in row),
        "notes": {
            "heading": "Sum",
            "before": draft.states,
            "texts": ["?" if np.isnan(total) else f"{total:.4g}" for total in draft.sums()[action]],
            "wrong": draft.uneven()[action].tolist(),
        },
    }


def edit_arm(bench: Bench, edit: channel.Edit) -> None:
    if "history" in edit:
        (bench.undo if edit["history"] == "undo" else bench.redo)()
        return

    def in_draft(column: int) -> int:
        return COST if column == edit["states"] else column

    draft = bench.draft
    for state, column, text in edit.get("cells", ()):
        draft = draft.with_cell(edit["action"], state, in_draft(column), text)
    notice = ""
    if "pasted" in edit:
        state, column = edit["at"]
        try:
            draft, notice = pasted_into(
                draft, edit["pasted"], edit["action"], state, in_draft(column)
            )
        except InputError as error:
            notice = f"Nothing was pasted. {error}"
    bench.edit(draft)
    bench.paste_notice = notice
