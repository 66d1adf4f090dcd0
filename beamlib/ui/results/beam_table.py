"""The table of who gets the beams at given queue lengths."""

import pandas as pd

from beamlib.ui.results.tables import copyable_table
from beamlib.views.who_is_served import beam_text

_ROWS_IN_VIEW = 8
_ROW_PIXELS = 32
_HEADING_PIXELS = 36


def marks_of(allocation: pd.DataFrame) -> dict[str, tuple[int, bool]]:
    return {row.user: (row.queue, row.chance > 0) for row in allocation.itertuples()}


def show_allocation(allocation: pd.DataFrame) -> None:
    beam = list(map(beam_text, allocation["chance"]))
    table = allocation.drop(columns="value").assign(chance=beam).rename(columns={"chance": "beam"})
    copyable_table(
        table.rename(columns=str.capitalize),
        allocation.assign(index=allocation["value"]).drop(columns="value").rename_axis(None),
        "allocation",
        height=min(len(table), _ROWS_IN_VIEW) * _ROW_PIXELS + _HEADING_PIXELS,
        row_height=_ROW_PIXELS,
    )
