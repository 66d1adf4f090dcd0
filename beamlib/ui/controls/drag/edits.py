"""What the browser's slider asks of the workspace."""

from beamlib.base.checks import InputError
from beamlib.studies.one_value import Value
from beamlib.text.number_parsing import parse_number
from beamlib.ui.channel.channel import Edit
from beamlib.ui.session.open_slider import OpenSlider
from beamlib.ui.session.workspace import Workspace


def open_slider(work: Workspace, value: Value) -> None:
    if work.table_problem:
        work.paste_notice = "Correct the mistake first, and then drag the number."
        return
    if value.now(work.scenario) is None:
        work.paste_notice = "Type a number first, and then drag it."
        return
    work.slider = OpenSlider(value, work.scenario, work.scenario)


def _user_rows(work: Workspace) -> list[int]:
    """For each user, its row in the table, which may have blank rows too."""
    return [at for at, row in enumerate(work.draft.rows) if any(map(str.strip, row.values()))]


def ask_for_slider(work: Workspace, edit: Edit) -> None:
    """The edit names a box or a cell, or neither to close the slider."""
    work.slider = None
    if "name" in edit:
        open_slider(work, Value(edit["name"]))
    elif "cell" in edit:
        row, column = edit["cell"]
        if row in (rows := _user_rows(work)):
            open_slider(work, Value(work.columns[column], rows.index(row)))


def let_go(work: Workspace, edit: Edit) -> None:
    """One step of Undo. The edit names its value, so it counts in a new session too."""
    value = Value(*edit["value"])
    text = edit["text"]
    if value.row is not None:
        rows = list(work.draft.rows)
        at = _user_rows(work)[value.row]
        rows[at] = {**rows[at], value.name: text}
        work.remember()
        work.edit(rows=rows)
    elif value.name == "load":
        _set_load(work, value, text)
    else:
        work.type_number(value.name, text)
    if work.slider:
        work.slider = work.slider._replace(latest=work.scenario)


def _set_load(work: Workspace, load: Value, text: str) -> None:
    try:
        work.vary(load.set_to(work.scenario, parse_number(text, percent=True)))
    except InputError as error:
        work.paste_notice = f"The load was not changed. {error}"
