"""The table of users. `st.data_editor` numbers no rows, and hides an open cell from the page."""

from beamlib.files.rows import COLUMNS
from beamlib.model.user import PARAMETERS
from beamlib.ui.binding import listen
from beamlib.ui.components import component
from beamlib.ui.state import Workspace
from beamlib.ui.table_edits import apply_edits

_KEY = "users-table"


def _headings() -> list[dict[str, str]]:
    headings = [{"label": "Name", "help": "Any text; it may be empty."}]
    for parameter in PARAMETERS.values():
        empty = "" if parameter.default is None else f" Empty means {parameter.default:g}."
        about = f"{parameter.meaning} ({parameter.symbol}): {parameter.allowed}.{empty}"
        headings.append({"label": parameter.label, "help": about})
    return headings


def grid(work: Workspace) -> None:
    listen(_KEY, lambda state: apply_edits(work, state.get("edits") or []))
    data = {
        "headings": _headings(),
        "rows": [[row.get(column, "") for column in COLUMNS] for row in work.draft.rows],
        "applied": work.last_edit,
    }
    component("grid")(data=data, key=_KEY, on_edits_change=lambda: None)
