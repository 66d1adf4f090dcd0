"""The simulator, one slot and one packet at a time, on the same random numbers.

It shares no code with the library's, so every mean and interval can be worked out a second way.
"""

from collections import deque

import numpy as np
import pandas as pd
from scipy import stats

from oracles import peer_bandit, queue_matrices


def splitmix(stream, position):
    bits = (stream + position * 0x9E3779B97F4A7C15) % 2**64
    bits = (bits ^ bits >> 30) * 0xBF58476D1CE4E5B9 % 2**64
    bits = (bits ^ bits >> 27) * 0x94D049BB133111EB % 2**64
    return bits ^ bits >> 31


def peer_index(user, buffer, discount=0.99):
    return -peer_bandit(*queue_matrices(user, buffer)).whittle_indices(discount=discount)


def priorities(scenario, policy):
    lengths = np.arange(scenario.buffer + 1)
    row = {
        "whittle": lambda user: -peer_index(user, scenario.buffer),
        "lqf": lambda user: lengths,
        "mws": lambda user: np.round(lengths * user.success, 9),
        "random": lambda user: 0 * lengths,
    }[policy]
    return [row(user).tolist() for user in scenario.users]


def luck(users, slots, seed, run):
    """For each slot: who gets a packet, whose channel is good, and the order that breaks ties."""
    streams = np.random.SeedSequence([seed, run]).generate_state(len(users), np.uint64).tolist()
    for slot in range(slots):
        draws, order = [splitmix(stream, 2 * slot) for stream in streams], []
        for k, stream in enumerate(streams):
            other = (splitmix(stream, 2 * slot + 1) >> 32) * (k + 1) >> 32
            order.append(k)
            order[k], order[other] = order[other], k
        yield (
            [draw >> 32 < int(u.arrival * 2**32) for draw, u in zip(draws, users, strict=True)],
            [draw % 2**32 < int(u.success * 2**32) for draw, u in zip(draws, users, strict=True)],
            order,
        )


def log(scenario, policies, slots, replications, seed=0):
    """A row for each policy, run, slot and user."""
    users, rows = scenario.users, []
    for policy in policies:
        table = priorities(scenario, policy)
        for run in range(replications):
            queues = [deque() for _ in users]
            for slot, (comes, good, order) in enumerate(luck(users, slots, seed, run)):
                keen = [k for k, queue in enumerate(queues) if queue or policy == "random"]
                keen.sort(key=lambda k: (table[k][len(queues[k])], order[k]))
                for k, (user, queue) in enumerate(zip(users, queues, strict=True)):
                    length = len(queue)
                    active = k in keen[-scenario.beams :] and length > 0
                    delay = slot - queue.popleft() if active and good[k] else np.nan
                    dropped = comes[k] and len(queue) == scenario.buffer
                    if comes[k] and not dropped:
                        queue.append(slot)
                    cost = user.holding * length**user.exponent + active * user.beam_cost
                    cost += dropped * user.drop_cost
                    rows.append(
                        (policy, run, slot, k, length, active, comes[k], dropped, delay, cost)
                    )
    columns = "policy run slot user backlog active_beams came dropped delay cost"
    return pd.DataFrame(rows, columns=columns.split())


def pooled(top, bottom):
    """The ratio of the totals, plus each run's first-order effect on it."""
    with np.errstate(all="ignore"):
        return (
            top.sum() / bottom.sum() * (1 + len(top) * -bottom / bottom.sum()) + top / bottom.mean()
        )


def per_run(rows, metric):
    """The metric of each run in these rows of one policy's log."""
    runs = rows.groupby("run")
    if metric == "delay":
        return pooled(runs.delay.sum().to_numpy(), runs.delay.count().to_numpy())
    if metric == "drop_rate":
        return pooled(runs.dropped.sum().to_numpy(), runs.came.sum().to_numpy())
    return (runs[metric].sum() / runs.slot.nunique()).to_numpy()


def interval(values):
    """The mean and its 95% margin."""
    return values.mean(), stats.t.ppf(0.975, len(values) - 1) * stats.sem(values)


def percent_above(values, base):
    """By the delta method, written with covariances."""
    (xx, xw), (_, ww) = np.cov(values, base) / len(base)
    x, w = values.mean(), base.mean()
    variance = max(0, xx / w**2 - 2 * x * xw / w**3 + x**2 * ww / w**4)
    return 100 * (x / w - 1), 100 * stats.t.ppf(0.975, len(base) - 1) * np.sqrt(variance)
