"""Result tables on a page."""

import re
from collections.abc import Callable
from typing import Any

import pandas as pd
import streamlit as st

from beamlib.base.memory import BUDGET
from beamlib.files.user_tables.read_and_write import table_csv
from beamlib.text.markdown import WORD_JOINER
from beamlib.text.result_tables import readable
from beamlib.ui.channel.save_and_download import download
from beamlib.ui.results.copy_button.copy_button import copy_button

_ROWS_IN_VIEW = 12
_FORMULA_STARTS = ("=", "+", "-", "−", "@")
_NUMBER = re.compile(r"[-+−][\d.,]+(e[-+−]?\d+)?%?( ± \S+| in every run)?")
_BYTES_PER_CELL = 120  # as a Python string, as text and encoded


def result_table(table: pd.DataFrame, name: str, *, shown: pd.DataFrame | None = None) -> None:
    shown = readable(table) if shown is None else shown
    copyable_table(shown, table, name, height="content" if len(shown) <= _ROWS_IN_VIEW else "auto")


def copyable_table(shown: pd.DataFrame, table: pd.DataFrame, name: str, **options: Any) -> None:
    """`shown` is for the screen and the clipboard, and `table` for the file."""
    shown = shown.rename(columns=_inert).map(_inert)
    with st.container(gap="xxsmall"):
        st.dataframe(shown, hide_index=True, **options)
        with st.container(horizontal=True, vertical_alignment="center"):
            csv_download(table, name, "CSV", type="tertiary")
            copy_button(shown, name)


def _inert(cell: Any) -> Any:
    """Copied into a spreadsheet, a name such as =1+1 must stay text. An unseen mark sees to it."""
    is_formula = isinstance(cell, str) and cell.startswith(_FORMULA_STARTS) and len(cell) > 1
    return WORD_JOINER + cell if is_formula and not _NUMBER.fullmatch(cell) else cell


def spreadsheet(table: pd.DataFrame) -> bytes:
    """The byte-order mark tells Excel that the file is UTF-8."""
    with BUDGET.reserve(_BYTES_PER_CELL * (table.size + len(table) * table.index.nlevels)):
        return table_csv(table).encode("utf-8-sig")


def csv_download(
    table: pd.DataFrame | Callable[[], pd.DataFrame], name: str, label: str, **options: Any
) -> None:
    """Pass a function for a table that is slow to make: it is called on a press."""

    def content() -> bytes:
        return spreadsheet(table if isinstance(table, pd.DataFrame) else table())

    # The paper's experiments have their own users and settings.
    options.setdefault("despite_mistakes", st.session_state.workspace.page == "Paper")
    download(label, content, f"{name}.csv", key=f"csv-{name}", **options)
