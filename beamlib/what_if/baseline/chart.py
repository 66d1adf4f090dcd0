"""Each scheduler's move from the baseline."""

import numpy as np
import plotly.graph_objects as go

from beamlib.plots import off_the_scale, style
from beamlib.simulation.metrics import METRICS
from beamlib.simulation.result import Result
from beamlib.text.formatting import number


def baseline_chart(before: Result, after: Result, metric: str, *, height: int = 230) -> go.Figure:
    """Each scheduler's move from the baseline (hollow) to now (filled)."""
    names = list(after.summary.index)
    pairs = np.column_stack([before.summary[metric].reindex(names), after.summary[metric]])
    traces = []
    for row, look in enumerate(style.policy_looks(names).values()):
        symbol = look["marker"]["symbol"]
        traces.append({
            "name": look["name"],
            "x": pairs[row],
            "y": [row, row],
            "mode": "lines+markers",
            "line": look["line"] | {"dash": "solid"},
            "marker": look["marker"] | {"size": [17, 12], "symbol": [f"{symbol}-open", symbol],
                                        "opacity": 1, "line": {"width": [2, 0]}},
            "text": ["Baseline", "Now"],
            "hovertemplate": "%{text}: %{x:,.4~r}",
        })  # fmt: skip
    title = METRICS[metric].title
    x = style.value_axis(title, pairs)
    notes = []
    if x.get("type") == "log" and (off := off_the_scale.far_behind(pairs)).any():
        x = style.axis(title, range=off_the_scale.range_of(pairs[~off]))
        top = x["range"][1]
        for row, (was, now) in enumerate(pairs):
            if was > top and now > top:
                move = f"<b>{number(was)} to {number(now)}</b>"
                notes.append(off_the_scale.row_note(f"{move}<br>{off_the_scale.OFF}", row))
            elif was > top or now > top:  # above the row, which holds the other mark
                when, value = ("was", was) if was > top else ("now", now)
                text = f"off scale: {when} <b>{number(value)}</b>"
                notes.append(off_the_scale.row_note(text, row, yshift=16))
    return style.figure(
        traces,
        x | {"showgrid": True, "nticks": 4},
        style.rows_axis(traces),
        height,
        showlegend=False,
        annotations=notes,
    )
