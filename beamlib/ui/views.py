"""Pictures with their words, which both their own page and the lesson show."""

import math

import pandas as pd
import streamlit as st

from beamlib.index.methods import whittle_index
from beamlib.index.taxes import TaxRange, policy_map
from beamlib.model.user import User, is_bursty
from beamlib.plots.queue import policy_map_chart
from beamlib.text.formats import percent
from beamlib.ui import jobs
from beamlib.ui.tables import csv_download
from beamlib.ui.widgets import chart


def tax_slider(span: TaxRange, key: str, about: str) -> float:
    return st.slider(
        "Tax λ on each slot without a beam",
        span.low,
        span.high,
        span.start,
        span.step,
        format=f"%,.{max(0, -math.floor(math.log10(span.step)))}f" if span.step < 1e9 else "%.3g",
        key=f"{key} {span}",
        persist_state="session",
        help=about,
    )


USER_TAX_HELP = (
    "The user pays λ in each slot without a beam. A negative tax is a reward for leaving the "
    "beam to others: the further left, the longer a queue must be before a beam is worth taking."
)


def show_policy_map(
    user: User, buffer: int, discount: float, tax: float, *, unbounded: bool, height: int
) -> None:
    policies = jobs.run(
        "Solving the queue at each tax",
        lambda progress: policy_map(user, buffer, discount, unbounded, progress),
        seconds=1e-3 / (1 - discount) if unbounded else 0,
        key=("map", user, buffer, discount, unbounded),
    )
    index = whittle_index(user, buffer, "unbounded" if unbounded else "exact", discount)
    beside = (
        None
        if unbounded or discount == 1 or is_bursty(user)
        else whittle_index(user, buffer, "unbounded", discount)
    )
    chart(policy_map_chart(policies, index, tax, unbounded_index=beside, height=height), "map")


def marks_of(allocation: pd.DataFrame) -> dict[str, tuple[int, bool]]:
    return {row.user: (row.queue, row.chance > 0) for row in allocation.itertuples()}


def show_allocation(allocation: pd.DataFrame) -> None:
    beam = [{0: "–", 1: "✔ yes"}.get(chance, percent(chance)) for chance in allocation["chance"]]
    table = allocation.assign(chance=beam).rename(columns={"chance": "beam"})
    st.dataframe(
        table.rename(columns=str.capitalize),
        hide_index=True,
        height=min(len(table), 8) * 32 + 36,
        row_height=32,
    )
    csv_download(allocation.rename_axis(None), "allocation", "CSV", type="tertiary")
