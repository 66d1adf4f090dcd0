"""The users' index curves, with a dot at each one's queue."""

from collections.abc import Mapping, Sequence
from typing import Any

import numpy as np
import pandas as pd

from beamlib.index.methods import Index
from beamlib.plots import style
from beamlib.plots.index_curves import index_chart
from beamlib.views.slider.frames import Move, Moving, Scale


def allocation_chart(
    queue: Scale, curves: Mapping[int, tuple[str, Index]], allocations: Sequence[pd.DataFrame]
) -> Moving:
    """Index curves by row, with a dot at each queue that is filled where it gets a beam."""
    figure = index_chart(dict(curves.values()), colours=list(curves), height=360)
    rows = list(curves)
    indices = [index for _, index in curves.values()]
    lengths = [table.loc[rows, "queue"].tolist() for table in allocations]
    heights = [
        [float(index.values[length]) for index, length in zip(indices, frame, strict=True)]
        for frame in lengths
    ]
    symbols = [
        np.where(table.loc[rows, "chance"] > 0, "circle", "circle-open").tolist()
        for table in allocations
    ]
    colours = [style.USER_COLOURS[row % len(style.USER_COLOURS)] for row in rows]
    at = queue.start
    marker = {
        "color": colours,
        "size": 16,
        "symbol": symbols[at],
        "opacity": 1,
        "line": {"width": 3, "color": colours},
    }
    figure.add_scatter(
        x=lengths[at],
        y=heights[at],
        mode="markers",
        marker=marker,
        showlegend=False,
        hoverinfo="skip",
    )
    # The race is between the dots, far from the curves' lowest reaches.
    room = 0.1 * np.ptp(heights) or 1
    figure.update_layout(yaxis_range=[np.min(heights) - 2 * room, np.max(heights) + room])
    frames: dict[str, list[Any]] = {"x": lengths, "y": heights, "symbol": symbols}
    return Moving(
        figure, [Move(queue, len(figure.data) - 1, path, frames[path]) for path in frames]
    )
