"""A crowd of one arm: how far each policy is from the bound, and where the arms are."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial
from html import escape
from typing import NamedTuple

import numpy as np
import pandas as pd

from beamlib.simulation.caveats import COST_DRIFTS, Doubt, caveat
from beamlib.simulation.crowd.policies import POLICIES, RANKS_ALIKE
from beamlib.simulation.crowd.result import Crowd
from beamlib.teaching.arm.crowd.figures import gap_chart, shares_frames
from beamlib.teaching.arm.crowd.runs import RUNS, growing_crowds, named_shares, still_swings
from beamlib.teaching.arm.examples import ShownArm
from beamlib.teaching.context import Runner
from beamlib.teaching.convention import Convention
from beamlib.text.formatting import listed, number, trimmed
from beamlib.text.markdown import plain
from beamlib.views.parts import (
    Chart,
    ChartFrames,
    Columns,
    MovingWords,
    Part,
    Slider,
    Text,
    caption,
    heading,
)
from beamlib.views.slider.frames import Scale


class CrowdParts(NamedTuple):
    crowds: list[Crowd]
    notices: list[Part]
    reading: MovingWords
    shares: ChartFrames
    gaps: Chart
    slider: Slider

    @property
    def charts(self) -> Columns:
        return Columns([
            [heading("Share of the N arms in each state"), self.shares],
            [heading("Gap to the bound as N grows"), self.gaps],
        ])  # fmt: skip


def crowd_parts(
    arm: ShownArm,
    percent_active: int,
    convention: Convention,
    run: Runner,
    *,
    policies: Sequence[str] = tuple(POLICIES),
    seed: int = 0,
    height: int = 360,
) -> CrowdParts:
    settings = replace(RUNS, policies=policies, seed=seed, discount=arm.discount)
    crowds = run(
        "Simulating many copies of the arm",
        partial(growing_crowds, arm, percent_active, settings),
        0,
        key=("crowds", repr(arm), percent_active, settings),
    )
    sizes = [crowd.copies for crowd in crowds]
    size = Scale.of("copies", sizes, sizes[-1])
    frames = shares_frames(named_shares(crowds, arm.names), height=height)
    gaps = Chart("crowd-gaps", gap_chart(crowds, convention, height=height))
    return CrowdParts(
        crowds,
        _notices(crowds),
        MovingWords("crowd", [_reading(crowd, convention) for crowd in crowds], [size]),
        ChartFrames("crowd-shares", frames, size),
        gaps,
        Slider(size, "Number of arms, N", "The share of active arms is the same at every N."),
    )


def distance_text(crowd: Crowd, policy: str) -> str:
    """From the bound: in percent, or as a difference where the bound is near zero."""
    row = crowd.summary.loc[policy]
    column = "difference" if np.isnan(row["gap"]) else "gap"
    value = row[column]
    margin = row[f"{column}_ci"]

    def text(distance: float) -> str:
        return f"{number(100 * distance, 2)}%" if column == "gap" else number(distance, 2)

    if policy in crowd.unsettled:
        return "not known"
    if abs(value) + margin <= 1e-9 * abs(crowd.bound):  # rounding only
        return "0"
    # No long-run cost lies below the bound, so a negative distance is sampling error.
    return f"within {text(abs(value) + margin)}" if value <= margin else text(value)


def _reading(crowd: Crowd, convention: Convention) -> str:
    distances = [
        f"{POLICIES[policy].label} <b>{distance_text(crowd, policy)}</b>"
        for policy in crowd.summary.index
    ]
    bound = trimmed(convention.sign * crowd.bound + 0.0)
    side = "above" if convention.sign > 0 else "below"
    words = (
        f"With {crowd.active:,} of {crowd.copies:,} arms active, the bound is {bound}. Each "
        f"policy's {convention.amount} is {side} the bound by this much: {listed(distances)}."
    )
    if crowd.unsettled:
        words += f" “Not known” means that {Doubt.UNSETTLED.reason}."
    elif not crowd.summary["difference"].any():
        words += (
            " The policies are equal in the long run. This happens, for example, if every arm "
            "finally stops earning rewards."
        )
    elif crowd.summary["gap"].isna().any():
        words += (
            " These numbers are differences and not percentages, because the bound is too close to "
            "0."
        )
    swinging = [POLICIES[each].label for each in crowd.summary.index if still_swings(crowd, each)]
    if swinging:
        words += (
            f" Under {escape(listed(swinging))}, the shares of arms in the states <b>keep "
            "oscillating</b> (rising and falling) in this run."
        )
    return f'<div class="reading">{words}</div>'


def _notices(crowds: Sequence[Crowd]) -> list[Part]:
    notices: list[Part] = [
        Text(f"**{POLICIES[policy].label} is left out.** {plain(reason)}", "notice")
        for policy, reason in crowds[0].left_out.items()
    ]
    notices += [
        Text(f"**{POLICIES[policy].label}** {RANKS_ALIKE}", "notice")
        for policy in crowds[0].ranks_alike
    ]
    unsettled = dict.fromkeys(POLICIES[each].label for crowd in crowds for each in crowd.unsettled)
    if unsettled:
        words = caveat(Doubt.UNSETTLED, listed(list(unsettled)), sign=COST_DRIFTS)
        slow = f"This arm needs more than {RUNS.slots:,} slots to reach steady state."
        notices.append(Text(f"{words} {slow}", "warning"))
    return notices


def crowd_method(convention: Convention, policies: Sequence[str] = tuple(POLICIES)) -> Text:
    meanings = " ".join(f"**{POLICIES[each].label}** {POLICIES[each].about}." for each in policies)
    return caption(
        f"The **bound** is the best long-run {convention.amount} per arm and slot in the "
        f"relaxation, where the chosen share of arms must be active only on average. {meanings} If "
        "two states have the same priority, their arms are picked at random. Each "
        f"point is the average of {RUNS.replications} runs of {RUNS.slots:,} slots. All arms start "
        f"in the first state, and the first {RUNS.warmup} slots are not measured. The error bars "
        "are 95% confidence intervals."
    )


def crowds_table(crowds: Sequence[Crowd]) -> pd.DataFrame:
    summaries = {each.copies: each.summary.assign(bound=each.bound) for each in crowds}
    return pd.concat(summaries, names=["copies"])
