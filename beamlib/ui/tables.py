"""Result tables on a page."""

import pandas as pd
import streamlit as st

from beamlib.tables import readable


def result_table(table: pd.DataFrame, name: str, *, shown: pd.DataFrame | None = None) -> None:
    shown = readable(table) if shown is None else shown
    st.dataframe(shown, hide_index=True, height="content" if len(shown) <= 12 else "auto")
