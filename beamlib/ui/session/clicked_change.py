"""A change of the scenario that a click on a picture asks for."""

from collections.abc import Mapping
from typing import Any

from beamlib.base.checks import InputError
from beamlib.simulation.many import Case
from beamlib.studies.axes import case_at, row_of
from beamlib.text.formatting import listed
from beamlib.ui.session.workspace import Workspace

Edit = dict[str, Any]


def change_edit(
    values: Mapping[str, float],
    row: int | None,
    what: str,
    choices: Mapping[str, str] | None = None,
) -> Edit:
    """It names the new values, so a second click changes nothing. It sets `choices` too."""
    return {"to": "change", "values": values, "row": row, "what": what, "choices": choices or {}}


def apply_change(work: Workspace, edit: Edit) -> None:
    if work.table_problem:  # the picture is of the last valid table, and would replace this one
        work.change_notice = "Nothing was changed. Correct the mistake in the table of users first."
        return
    labels = work.scenario.labels
    try:
        row = row_of(work.scenario, edit["row"])
        changed = case_at(Case(work.scenario, work.settings), edit["values"], row)
    except InputError as error:  # the scenario was edited meanwhile
        work.change_notice = f"Nothing was changed. {error}"
        return
    work.choices.update(edit["choices"])
    if changed.settings != work.settings:
        work.vary(changed.scenario, discount=changed.settings.discount)
    elif changed.scenario != work.scenario:
        work.vary(changed.scenario)
    work.change_notice = f"This change was made: {edit['what']}."
    if removed := labels[len(work.scenario.users) :]:
        work.change_notice += f" The change removed {listed(removed, 3)}."
