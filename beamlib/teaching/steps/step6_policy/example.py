"""Whittle's policy on the small example, beside the optimal policy."""

from functools import partial

import numpy as np
import plotly.graph_objects as go

from beamlib.plots import style
from beamlib.plots.index_curves import QUEUE_AXIS
from beamlib.teaching.small_example.solutions import optimum, whittle_serves_first
from beamlib.teaching.small_example.users import USERS, indices
from beamlib.text.formatting import trimmed
from beamlib.views.parts import Chart, Idea, MovingChart, Part, Slider, Text
from beamlib.views.slider.frames import Moving, Scale, moving

_LENGTHS = np.arange(6)
_SECOND_QUEUE = 3
_FIRST_QUEUE = Scale.of("example-queue", _LENGTHS[1:], 1)


def smallest_index() -> Idea:
    words = Text(
        "In each slot, look up each user's index at its present queue length. **Whittle's policy** "
        "gives the B beams to the users with the smallest indices. A shorter queue can win, if its "
        "packets cost more."
    )
    about = f"User 2 keeps {_SECOND_QUEUE} packets."
    picture: list[Part] = [
        Slider(_FIRST_QUEUE, "Queue of User 1", about, is_pinned=False),
        MovingChart("two-curves", _two_curves()),
    ]
    title = "The user with the smallest index gets the beam"
    return Idea("smallest", title, picture, [words], stops=[1, 2])


def _two_curves() -> Moving:
    curves = [
        style.curve(user.name, _LENGTHS[1:], indices(user)[_LENGTHS[1:]], colour, 4, dash)
        for user, colour, dash in zip(USERS, style.USER_COLOURS, style.DASHES, strict=False)
    ]

    def traces_at(position: int) -> list[style.Trace]:
        queues = [int(_FIRST_QUEUE.values[position]), _SECOND_QUEUE]
        own = [indices(user)[queue] for user, queue in zip(USERS, queues, strict=True)]
        texts = [trimmed(index) + (": beam" if index == min(own) else "") for index in own]
        return [
            *curves,
            style.dots("Now", queues, own, style.YOURS, 18) | {"showlegend": False},
            style.labels(np.add(queues, [-0.3, 0.4]), np.add(own, [-14, 12]), texts),
        ]

    x = style.axis(QUEUE_AXIS, range=[0.2, _LENGTHS[-1] + 0.6], dtick=1, fixedrange=True)
    y = style.axis("Index", range=[1.2 * indices(USERS[0])[_LENGTHS[-1]], 0], fixedrange=True)
    return moving(_FIRST_QUEUE, traces_at, partial(style.figure, x=x, y=y, height=320))


def against_the_optimum() -> Idea:
    words = Text(
        "Each cell shows which user gets the beam. The optimal policy needs both queues at once, "
        "but Whittle needs only one curve for each user. Here they agree. In other systems, "
        "Whittle's policy is not always optimal."
    )
    title = "In this example, Whittle chooses as the optimal policy does"
    return Idea("optimal", title, [Chart("choices", _choices_chart())], [words])


def _choices_chart() -> go.Figure:
    policies = {"Whittle": whittle_serves_first(), "Optimal": optimum().serves_first}
    colours = [style.translucent(colour, 0.55) for colour in style.USER_COLOURS[:2]]
    traces = []
    axes = []
    notes = []
    for panel, (name, serves_first) in enumerate(policies.items()):
        served = np.where(serves_first[np.ix_(_LENGTHS, _LENGTHS)], 1, 2).T.tolist()
        served[0][0] = None  # both queues are empty
        traces.append({
            "type": "heatmap",
            "name": name,
            "z": served,
            "y": _LENGTHS,
            "text": [[str(user or "") for user in row] for row in served],
            "texttemplate": "%{text}",
            "textfont": {"size": 15},
            "colorscale": list(enumerate(colours)),
            "showscale": False,
            "xgap": 2,
            "ygap": 2,
            "xaxis": f"x{panel + 1}",
            "hoverinfo": "skip",
        })  # fmt: skip
        left = 0.53 * panel
        axes.append(
            style.axis(
                "Queue of User 1", domain=[left, left + 0.47], dtick=1, tickangle=0, fixedrange=True
            )
        )
        place = {"xref": "paper", "yref": "paper", "xanchor": "center", "yanchor": "bottom"}
        notes.append(style.note(f"<b>{name} serves</b>", left + 0.235, 0.92, **place))
    y = style.axis("Queue of User 2", domain=[0, 0.92], dtick=1, showgrid=False, fixedrange=True)
    return style.figure(traces, axes[0], y, 320, xaxis2=axes[1], annotations=notes)
