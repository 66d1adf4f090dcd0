"""Pictures with their words, which both their own page and the lesson show."""

import math

import pandas as pd
import streamlit as st

from beamlib.index import whittle_index
from beamlib.index.solver import QueueSolution
from beamlib.index.taxes import TaxRange, policy_map, runs_of
from beamlib.model import User
from beamlib.plots.queue import policy_map_chart
from beamlib.text.formats import percent, spans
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


def policy_sentence(solution: QueueSolution) -> str:
    threshold = solution.threshold
    if not solution.active.any():
        return "**Passive at every queue length shown**: the reward beats any beam."
    if threshold == -1:
        return "**Active everywhere**: the tax exceeds the beam cost, even for an empty queue."
    if threshold == 0:
        return "**Threshold 0**: serve whenever a packet waits."
    if threshold is not None:
        return f"**Threshold {threshold}**: wait up to a queue of {threshold}, and serve above it."
    return (
        f"**No single threshold**: serve at {spans(runs_of(solution.active))} only. Near a full "
        "buffer, a packet sent is soon replaced by one that would have been dropped."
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
        None if unbounded or discount == 1 else whittle_index(user, buffer, "unbounded", discount)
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
