"""Each replication's metrics, before any table is made of them."""

import itertools
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.model.user import has_budgets
from beamlib.simulation import settling
from beamlib.simulation.batch import Batch
from beamlib.simulation.control_variates.adjusting import (
    adjusted,
    is_controlled,
    measured_stretches,
)
from beamlib.simulation.control_variates.fitting import Sums
from beamlib.simulation.intervals import mean_of
from beamlib.simulation.kernels.layout import CONTROLS, DROPS, REPLICATIONS, ROW_WIDTH, SUMS
from beamlib.simulation.metrics import Samples, metrics_of, pooled_fairness, shares_of
from beamlib.simulation.on_time import on_time_with_margin, pooled_on_time
from beamlib.simulation.percentiles import paired_percentiles, values_with
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import Tuning

OF_A_TAIL = ("backlog", "delay", "delay_p95", "drop_rate")  # the metrics that tell of long queues


class Readings(NamedTuple):
    """What is kept of a finished batch. The first axes are replication and scheduler."""

    by_user: np.ndarray
    by_stretch: np.ndarray
    delay_counts: np.ndarray  # of all users, by bin
    control_rows: np.ndarray
    control_drifts: np.ndarray  # by stretch; there are none without control variates

    @classmethod
    def of(cls, batch: Batch, replications: int) -> "Readings":
        """Of the batch's first `replications`."""
        _, policies, _ = batch.shape
        totals = batch.totals
        by_user = totals.by_cell.reshape(*batch.shape, SUMS)
        by_stretch = totals.by_stretch.reshape(-1, policies, REPLICATIONS, SUMS)
        all_delays = totals.delay_counts.reshape(*batch.shape, -1).sum(axis=0, dtype=np.int64)
        rows = batch.controls.rows.reshape(-1, policies, REPLICATIONS, ROW_WIDTH)
        drifts = batch.controls.drifts.reshape(-1, policies, REPLICATIONS, CONTROLS)
        return cls(
            by_user=by_user.swapaxes(0, 2)[:replications],
            by_stretch=by_stretch.swapaxes(0, 2)[:replications],
            delay_counts=all_delays.swapaxes(0, 1)[:replications],
            control_rows=rows.swapaxes(0, 2)[:replications],
            control_drifts=drifts.swapaxes(0, 2)[:replications],
        )

    @classmethod
    def joined(cls, parts: Sequence["Readings"]) -> "Readings":
        """In one memory order, so that sums round alike however the replications were batched."""
        by_field = zip(*parts, strict=True)
        return cls._make(np.ascontiguousarray(np.concatenate(arrays)) for arrays in by_field)


class Plain(NamedTuple):
    """Figures from before the control variates, in which rare events still show."""

    overall: Samples
    user_means: Samples  # by scheduler and user
    drops: np.ndarray  # packets, by replication, scheduler and user


@dataclass(frozen=True, eq=False)
class Runs:
    scenario: Scenario
    settings: Settings
    overall: Samples
    by_user: Samples
    over_time: Samples
    stretch_ends: np.ndarray
    delay_counts: np.ndarray  # by scheduler and bin
    unsettled: tuple[str, ...]
    tuning: Tuning | None
    plain: Plain

    @classmethod
    def of(
        cls,
        scenario: Scenario,
        settings: Settings,
        stretch_edges: np.ndarray,
        parts: Sequence[Readings],
        user_percentiles: np.ndarray,
        tuning: Tuning | None,
    ) -> "Runs":
        """`user_percentiles` holds the percentiles and their margins, by user and scheduler."""
        readings = Readings.joined(parts)
        window = settings.slots - settings.warmup
        user_sums = readings.by_user
        sums = user_sums.sum(axis=2)
        found, margins = user_percentiles.swapaxes(1, 2)
        any_pattern = np.arange(len(sums))[:, None, None] % 2.0
        by_user = metrics_of(user_sums, window) | shares_of(user_sums)
        by_user["delay_p95"] = values_with(found, margins, any_pattern)
        overall = metrics_of(sums, window) | shares_of(sums)
        overall["delay_p95"] = paired_percentiles(readings.delay_counts)
        overall["fairness"] = pooled_fairness(user_sums)
        by_stretch = readings.by_stretch
        over_time = metrics_of(by_stretch, np.diff(stretch_edges)) | shares_of(by_stretch)
        if has_budgets(scenario.users):
            by_user["on_time"] = on_time_with_margin(user_sums)
            overall["on_time"] = on_time_with_margin(sums)
            over_time["on_time"] = pooled_on_time(by_stretch)
        watched = np.stack([over_time[name] for name in settling.WATCHED], axis=-1)
        unsettled = settling.unsettled(np.moveaxis(watched, 2, 0), stretch_edges, settings.warmup)
        user_means = {name: mean_of(by_user[name]) for name in OF_A_TAIL}
        plain = Plain(overall, user_means, user_sums[..., DROPS].copy())
        if is_controlled(scenario, settings):
            stretches = measured_stretches(settings)
            controls = Sums.of(readings.control_rows, readings.control_drifts, stretches)
            user_sums = adjusted(scenario, settings, controls, user_sums, by_stretch)
            by_user = by_user | metrics_of(user_sums, window)
            overall = overall | metrics_of(user_sums.sum(axis=2), window)
        return cls(
            scenario,
            settings,
            overall,
            by_user,
            over_time,
            stretch_edges[1:],
            readings.delay_counts.sum(axis=0),
            tuple(itertools.compress(settings.names, unsettled)),
            tuning,
            plain,
        )

    @property
    def has_fallen_back(self) -> bool:
        """Whether a fitted scheduler is among them, and is Whittle because its fit did not win."""
        return bool(self.tuning and not self.tuning.has_won)
