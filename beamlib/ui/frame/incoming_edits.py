"""Takes in all that the browser has sent, and confirms it."""

from functools import partial
from typing import Any

from beamlib.base.checks import InputError
from beamlib.ui.channel import channel
from beamlib.ui.controls import binding
from beamlib.ui.controls.drag.edits import ask_for_slider, let_go
from beamlib.ui.controls.grid.arm_grid import edit_arm
from beamlib.ui.controls.grid.users_grid import edit_users
from beamlib.ui.controls.upload.upload import take_upload
from beamlib.ui.results.presenting import leave_presentation
from beamlib.ui.session.address import read_address
from beamlib.ui.session.clicked_change import apply_change
from beamlib.ui.session.snapshot import restore, snapshot
from beamlib.ui.session.workspace import Workspace


def take_edits(work: Workspace, page: str) -> None:
    """Call first in each run. Any page takes any edit: the visitor may have moved on since."""
    channel.receive(partial(_restore, work))
    read_address(work, page)
    handlers: dict[str, channel.Handler] = {
        "users": partial(edit_users, work),
        "number": lambda edit: work.type_number(edit["name"], edit["text"]),
        "choice": lambda edit: work.choices.update({edit["name"]: edit["text"]}),
        "rule": lambda edit: work.type_rule(edit["row"], edit["part"], edit["text"]),
        "change": partial(apply_change, work),
        "slider": partial(ask_for_slider, work),
        "let-go": partial(let_go, work),
        "upload": partial(take_upload, work),
        "arm": lambda edit: edit_arm(work.open_bench(), edit),
        "discount": lambda edit: work.open_bench().type_discount(edit["text"]),
        "knob": lambda edit: work.open_bench().slide(edit["name"], edit["value"]),
        "share": lambda edit: work.open_bench().set_percent_active(edit["value"]),
        "leave-presentation": partial(leave_presentation, work),
        "game": lambda edit: setattr(work, "played", edit),
    }
    channel.apply_edits(handlers, binding.take_changes)


def confirm_edits(work: Workspace, *, is_last: bool) -> None:
    def whole() -> dict[str, Any]:
        return {"work": snapshot(work), "widgets": binding.snapshot()}

    channel.send_receipt(whole, is_last=is_last)


def _restore(work: Workspace, saved: dict[str, Any]) -> None:
    try:
        restore(work, saved["work"])
        binding.restore(saved["widgets"])
    except (InputError, LookupError, TypeError, ValueError):
        # As when the server came back as another version. The address still has the scenario.
        work.is_restored_in_part = True
