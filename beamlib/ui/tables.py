"""Result tables on a page."""

import pandas as pd
import streamlit as st

from beamlib.tables import by_scheduler, readable


def result_table(table: pd.DataFrame, name: str, *, transposed: bool = False) -> None:
    shown = by_scheduler(table) if transposed else readable(table)
    st.dataframe(shown, hide_index=True, height="content" if len(shown) <= 12 else "auto")
