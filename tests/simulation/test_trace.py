from dataclasses import replace

import numpy as np
import pytest

import beamlib as bl
from beamlib.simulation.run import simulate
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace

SCENARIO = bl.Scenario([replace(u, drop_cost=7) for u in bl.preset("overloaded").users], 2, 9)


@pytest.fixture(params=[0, 250], ids=["from empty", "later"])
def settings(request):
    return Settings(slots=request.param + 600, warmup=request.param, replications=1, seed=4)


def test_the_trace_obeys_the_queue_equation(settings):
    run = trace(SCENARIO, settings)
    before, after = run.queues[:, :-1], run.queues[:, 1:]
    arrived, good, chosen = run.arrived, run.good_channel, run.chosen
    assert np.array_equal(after, np.minimum(9, np.maximum(before - (good & chosen), 0) + arrived))
    assert np.array_equal(run.active, chosen & (before > 0))
    assert chosen.sum(axis=2).max() == 2
    assert (arrived == arrived[0]).all()
    assert (good == good[0]).all()
    lqf = settings.names.index("lqf")
    shortest_served = np.where(chosen[lqf], before[lqf], 99).min(axis=1)
    assert np.all(shortest_served >= np.where(chosen[lqf], 0, before[lqf]).max(axis=1))


def test_the_trace_adds_up_to_the_reported_metrics(settings):
    run, summary = trace(SCENARIO, settings), simulate(SCENARIO, settings).summary
    arrived = run.arrived
    totals = {
        "cost": run.costs.sum(axis=(1, 2)) / 600,
        "backlog": run.queues[:, :-1].sum(axis=(1, 2)) / 600,
        "active_beams": run.active.sum(axis=(1, 2)) / 600,
        "throughput": run.delivered.sum(axis=(1, 2)) / 600,
        "drop_rate": run.dropped.sum(axis=(1, 2)) / arrived[0].sum(),
    }
    for metric, expected in totals.items():
        np.testing.assert_allclose(summary[metric], expected, err_msg=metric)


def test_reported_delays_are_those_of_the_traces_packets():
    settings = Settings(["mws"], slots=3000, warmup=0, replications=1)
    run, row = trace(SCENARIO, settings), simulate(SCENARIO, settings).summary.iloc[0]
    delays = []
    for came, left in zip((run.arrived - run.dropped)[0].T, run.delivered[0].T, strict=True):
        delays += list(np.flatnonzero(left) - np.flatnonzero(came)[: left.sum()])
    assert row["delay"] == pytest.approx(np.mean(delays))
    assert row["delay_p95"] == np.percentile(delays, 95, method="inverted_cdf") < 128
