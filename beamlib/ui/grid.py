"""The table of users. `st.data_editor` numbers no rows, and hides an open cell from the page."""

from collections.abc import Sequence

from beamlib.model.user import PARAMETERS
from beamlib.ui.binding import listen
from beamlib.ui.components import component
from beamlib.ui.state import Workspace
from beamlib.ui.table_edits import apply_edits

_KEY = "users-table"


def _headings(fields: Sequence[str]) -> list[dict[str, str]]:
    headings = [{"label": "Name", "help": "Any text; it may be empty."}]
    for parameter in map(PARAMETERS.__getitem__, fields):
        empty = "" if parameter.default is None else f" Empty means {parameter.default:g}."
        symbol = parameter.symbol and f" ({parameter.symbol})"
        about = f"{parameter.meaning}{symbol}: {parameter.allowed}.{empty}"
        headings.append({"label": parameter.label, "help": about})
    return headings


def grid(work: Workspace) -> None:
    listen(_KEY, lambda state: apply_edits(work, state.get("edits") or []))
    columns = work.columns
    data = {
        "headings": _headings(columns[1:]),
        "rows": [[row.get(column, "") for column in columns] for row in work.draft.rows],
        "applied": work.last_edit,
    }
    component("grid")(data=data, key=_KEY, on_edits_change=lambda: None)
