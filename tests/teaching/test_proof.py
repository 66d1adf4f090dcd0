"""The lines of the proof's picture, for a queue and for any arm."""

import itertools

import numpy as np
import pytest
from numpy.testing import assert_allclose

import beamlib as bl
from beamlib.teaching.arm.classic_stories import STORIES, classic_arm
from beamlib.teaching.arm.examples import ShownArm, search, tax_span
from beamlib.teaching.arm.proof.envelope import arm_envelope, first_return, queue_envelope
from beamlib.teaching.arm.proof.reading import proof_picture
from beamlib.teaching.arm.proof.reasons import why_it_returns
from beamlib.teaching.convention import COSTS, REWARDS
from beamlib.views.slider.frames import Scale
from example import assert_reads
from facts import says
from oracles import policy_averages, queue_matrices, random_user


def test_downloads_lines_are_the_reference_ones():
    envelope = queue_envelope(bl.preset().users[0], 3, 0.9)
    assert_allclose(envelope.costs, [4.549, 2.984, 1.573, 0.764, 2.271], atol=5e-4)
    assert_allclose(envelope.passive_times, [0.918, 0.882, 0.829, 0.754, 0], atol=5e-4)
    assert_allclose(envelope.solution.taxes, [-43.08, -26.88, -10.68, 2], atol=5e-4)


@pytest.mark.parametrize("seed", range(10))
def test_a_queues_lines_against_its_matrices(seed):
    user = random_user(np.random.default_rng(seed))
    envelope = queue_envelope(user, 4, 0.8)
    queue, lengths = queue_matrices(user, 160), np.arange(161)
    lines = [policy_averages(*queue, lengths <= t, lengths == 0, 0.8) for t in range(4, -2, -1)]
    costs, times = np.transpose(lines)
    assert_allclose([envelope.costs, envelope.passive_times], [costs, times], rtol=1e-8)
    assert_allclose(envelope.solution.taxes, -np.diff(costs) / np.diff(times), rtol=1e-6)


@pytest.mark.parametrize("subtracted", [0, 2])
def test_lines_relative_to_a_policy_are_the_differences_from_its_line(subtracted):
    user = bl.preset().users[0]
    queue, lengths = queue_matrices(user, 160), np.arange(161)
    costs, times = np.transpose(
        [policy_averages(*queue, lengths <= t, lengths == 0, 0.8) for t in range(3, -2, -1)]
    )
    taxes = np.linspace(-25, -5, 21)
    totals = costs + taxes[:, None] * times
    differences = totals - totals[:, [subtracted]]
    envelope, scale = queue_envelope(user, 3, 0.8), Scale.of("tax", taxes, taxes[0])
    _, chart, _ = proof_picture("proof", envelope, scale, taxes, relative_to=subtracted)
    traces = {trace.name: trace for trace in chart.picture.figure.data}
    ends_of_lines = np.array(traces["Policies"].y, float).reshape(-1, 3)[:, :2]
    assert_allclose(ends_of_lines.T, differences[[0, -1]], atol=1e-8)
    lowest = np.interp(taxes, traces["Envelope"].x, traces["Envelope"].y)
    assert_allclose(lowest, differences.min(axis=1), atol=1e-8)
    panel = chart.picture.figure.layout.yaxis2
    dots = [height for height, _ in chart.picture.moves[2].frames]
    assert_allclose(np.interp(dots, panel.domain, panel.range), differences.min(axis=1), atol=1e-3)
    steps = np.interp(taxes, traces["Passive time"].x, traces["Passive time"].y)
    assert_allclose(steps, times[totals.argmin(axis=1)])


def random_arm(seed, discount):
    rng = np.random.default_rng(seed)
    moves = rng.dirichlet([0.4] * 3, size=(2, 3))
    return ShownArm(*moves.tolist(), *rng.uniform(0, 9, (2, 3)).tolist(), discount)


@pytest.mark.parametrize("convention", [COSTS, REWARDS])
@pytest.mark.parametrize("arm", [search(), search(1), random_arm(0, 1), random_arm(1, 0.5)])
def test_the_drawn_envelope_is_the_best_of_all_policies(arm, convention):
    solution, sign = arm.solve(), convention.sign
    price = Scale.of("tax", *convention.prices(tax_span([solution])))
    envelope = arm_envelope(arm, solution).mirrored(convention)
    _, chart, _ = proof_picture("proof", envelope, price, price.values, convention)
    traces = {trace.name: trace for trace in chart.picture.figure.data}
    policies = np.array([*itertools.product([True, False], repeat=3)])
    start = np.ones(3) / 3
    costs, times = np.transpose(
        [policy_averages(arm[:2], arm[2:4], each, start, arm.discount) for each in policies]
    )
    layout = chart.picture.figure.layout
    for at in range(3, len(price.values), 9):
        value = price.values[at]
        totals = costs + sign * value * times
        best = totals.argmin()
        expected = [sign * totals[best], times[best]]
        on_lines = [
            np.interp(value, traces[n].x, traces[n].y) for n in ("Envelope", "Passive time")
        ]
        assert_allclose(on_lines, expected, atol=1e-9)
        dots = zip(chart.picture.moves[2].frames[at], (layout.yaxis2, layout.yaxis3), strict=True)
        assert_allclose([np.interp(y, on.domain, on.range) for y, on in dots], expected, atol=1e-3)
        turned = "Passive" if sign > 0 else "Active"
        for state, is_passive in enumerate(policies[best]):
            kind = bar_at(traces, value, state).replace("Turned back", turned)
            assert kind == ("Passive" if is_passive else "Active")
    assert ("Turned back" in traces) != solution.indexable


def bar_at(traces, value, state):
    [kind] = [
        name
        for name, trace in traces.items()
        if trace.yaxis == "y4"
        for x, y in zip(*np.reshape([trace.x, trace.y], (2, -1, 5)), strict=True)
        if x[0] < value <= x[1] and y[0] < state < y[2]
    ]
    return kind


@pytest.mark.parametrize("name", STORIES)
def test_passive_time_only_falls_for_the_classic_arms(name):
    arm = classic_arm(name, {}, STORIES[name].discount)
    times = arm_envelope(arm, arm.solve()).passive_times
    assert np.all(np.diff(times) < 1e-9)
    assert times[[0, -1]] == pytest.approx([1, 0], abs=1e-9)


@pytest.mark.parametrize("arm", [*map(search, range(4)), search()._replace(discount=0.97)])
def test_being_passive_in_a_returning_state_lowers_the_passive_time(arm):
    found = first_return(arm, arm.solve())
    for action, slots in enumerate([found.passive_slots, found.active_slots]):
        later = policy_averages(
            arm[:2], arm[2:4], found.passive, arm[action][found.state], arm.discount
        )
        assert slots == pytest.approx(1 - action + arm.discount / (1 - arm.discount) * later[1])
    assert found.passive_slots < found.active_slots


def test_the_reason_under_average_cost_and_with_rewards():
    # A little noise leaves one recurrent class under every policy.
    moves = 0.97 * np.array(search()[:2]) + 0.01
    arm = ShownArm(*moves.tolist(), *search()[2:4], discount=1)
    nearly = arm._replace(discount=1 - 1e-6)
    limit = first_return(nearly, nearly.solve())
    reason = why_it_returns(arm, arm.solve(), REWARDS)
    assert_reads(reason, -limit.tax, limit.active_slots - limit.passive_slots)
    assert says(reason.partition("*lowers*")[2], "active", "collect", "subsidy")
