"""Figures of a crowd of one arm."""

from collections.abc import Sequence
from typing import Any

import numpy as np
import pandas as pd
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.simulation.crowd.policies import POLICIES
from beamlib.simulation.crowd.result import Crowd
from beamlib.teaching.convention import Convention
from beamlib.text.formatting import with_margin
from beamlib.views.slider.frames import plain_figure, short

# Each looks like its relative among the beam schedulers.
_LOOKS_LIKE = {"whittle": "whittle", "myopic": "cmu", "id": "mws", "random": "random"}
_PERCENT_TICKS = np.array([-10, -3, 0, 1, 3, 10, 30, 100, 300, 1000, 10_000])
_SHOWN_SLOTS = 16  # at each end of the run
_BREAK = 3  # the room between the two ends, in slots
_PANEL_GAP = 0.085  # of the height; it holds the next panel's name


def gap_chart(crowds: Sequence[Crowd], convention: Convention, *, height: int = 340) -> go.Figure:
    """How far each policy is from the bound as the crowd grows, in percent if the bound allows."""
    table = pd.concat({crowd.copies: crowd.summary for crowd in crowds}, names=["copies"])
    is_relative = bool(table["gap"].notna().all())
    side = "above" if convention.sign > 0 else "below"
    traces = []
    heights = []
    for policy, rows in table.groupby("policy", sort=False):
        mean = 100 * rows["gap"] if is_relative else rows["difference"]
        margin = 100 * rows["gap_ci"] if is_relative else rows["difference_ci"]
        ends = np.array([mean - margin, mean, mean + margin])
        low, at, high = np.arcsinh(ends) if is_relative else ends  # linear near 0, so that 0 shows
        [look] = style.policy_looks([_LOOKS_LIKE[policy]]).values()
        whiskers = style.error_bars(high - at, look["line"]["color"]) | {"arrayminus": at - low}
        unit = "%" if is_relative else ""
        line = {
            "name": POLICIES[policy].label,
            "x": rows.index.get_level_values("copies").to_numpy(),
            "y": at,
            "error_y": whiskers,
            "mode": "lines+markers",
            "text": [
                with_margin(*pair, zero="0") + unit for pair in zip(mean, margin, strict=True)
            ],
            "hovertemplate": "%{x} arms: %{text}",
        }
        traces.append(look | line)
        heights.append(at)
    style.uncover(traces, heights)
    sizes = [crowd.copies for crowd in crowds]
    ticks = [size for size in sizes if size in (sizes[0], 100, sizes[-1])]
    x = style.axis("Number of arms, N", type="log", tickvals=ticks, tickformat=",")
    amount = convention.amount.capitalize()
    y = style.axis(f"{amount} {side} the bound (per arm and slot)")
    if is_relative:
        y = style.axis(
            f"{amount} {side} the bound (log scale above 1%)",
            tickvals=np.arcsinh(_PERCENT_TICKS),
            ticktext=[f"{tick:,}%".replace("-", "−") for tick in _PERCENT_TICKS],
        )
    y |= {"rangemode": "tozero", "zeroline": True}
    return style.figure(traces, x, y, height, showlegend=True)


def shares_frames(tables: Sequence[pd.DataFrame], *, height: int = 340) -> list[dict[str, Any]]:
    """For each table of shares: a panel for each policy, with the run's first and last slots."""
    policies = tables[0].index.unique("policy")
    slots = tables[0].index.unique("slot").to_numpy()
    shown = np.concatenate([slots[:_SHOWN_SLOTS], slots[-_SHOWN_SLOTS:]])
    empty = plain_figure(_empty_panels(policies, tables[0].columns, shown, height))
    frames = []
    for table in tables:
        columns = np.concatenate([table.loc[policy].loc[shown].to_numpy().T for policy in policies])
        data = [
            trace | {"y": short(column)}
            for trace, column in zip(empty["data"], columns, strict=True)
        ]
        frames.append({"data": data, "layout": empty["layout"]})
    return frames


def _empty_panels(
    policies: Sequence[str], states: Sequence[str], slots: np.ndarray, height: int
) -> go.Figure:
    places = np.arange(len(slots)) + _BREAK * (np.arange(len(slots)) >= _SHOWN_SLOTS)
    traces = []
    axes = {}
    names = []
    for panel, policy in enumerate(policies):
        suffix = str(panel + 1) if panel else ""
        top = 1 - panel / len(policies) - _PANEL_GAP
        bottom = 1 - (panel + 1) / len(policies)
        axes[f"yaxis{suffix}"] = style.axis(
            "",
            domain=[bottom, top],
            range=[0, 1],
            tickvals=[0, 1],
            tickformat=".0%",
            fixedrange=True,
        )
        label = f"<b>{POLICIES[policy].label}</b>"
        names.append(
            style.note(label, 0, top, xref="paper", yref="paper", xanchor="left", yanchor="bottom")
        )
        for state, name in enumerate(style.texts(states)):
            traces.append({
                "type": "bar",
                "name": name,
                "legendgroup": str(state),
                "showlegend": not panel,
                "x": places.tolist(),
                "customdata": slots.tolist(),
                "yaxis": f"y{suffix}",
                "marker": {"color": style.USER_COLOURS[state], "line": {"width": 0}},
                "hovertemplate": "Slot %{customdata:,}: %{y:.1%}",
            })  # fmt: skip
    ticks = [0, _SHOWN_SLOTS - 6, _SHOWN_SLOTS, len(slots) - 1]
    x = style.axis(
        "Slot (start and end of the run)",
        tickvals=places[ticks].tolist(),
        ticktext=[f"{slot:,}" for slot in slots[ticks]],
        tickangle=0,
        anchor=f"y{suffix}",
        fixedrange=True,
    )
    figure = style.figure(
        traces,
        x,
        axes.pop("yaxis"),
        height,
        barmode="stack",
        bargap=0,
        annotations=names,
        **axes,
    )
    return figure.update_layout(legend_traceorder="normal")
