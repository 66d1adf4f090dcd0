"""The baseline: the five schedulers in plain NumPy, vectorised over policies and replications.

It is written to be fast: randomness is drawn in blocks and shared, and all accounting is done a
block at a time. In full it measures what `compare` does, with each packet's delay and sums over the
whole run. `lean` keeps only means after the warm-up, and so is a harder yardstick.
"""

import numpy as np

import beamlib as bl

_BLOCK = 250
_LONGEST_DELAY = 1024


def simulate(
    scenario: bl.Scenario,
    slots: int = 20_000,
    warmup: int = 10_000,
    replications: int = 16,
    lean: bool = False,
) -> dict[str, np.ndarray]:
    """Metrics by policy (whittle, lqf, mws, wfq, random) and replication."""
    users, buffer = scenario.users, scenario.buffer
    count, lengths = len(users), np.arange(buffer + 1)
    a, d, beam_cost, drop_cost = (
        np.array([getattr(user, field) for user in users])
        for field in ("arrival", "success", "beam_cost", "drop_cost")
    )
    holding = np.array([user.holding_costs(buffer) for user in users])
    priority = np.zeros((5, count, buffer + 1))
    priority[0] = [-bl.whittle_index(user, buffer).values for user in users]
    priority[1], priority[2] = lengths, np.round(d[:, None] * lengths, 9)
    ranks = np.unique(priority, return_inverse=True)[1].reshape(priority.shape) + 1.0
    ranks[:3, :, 0] = 0
    table = ranks.ravel()
    offsets = (np.arange(5)[:, None, None] * count + np.arange(count)) * (buffer + 1)
    place = count - min(scenario.beams, count)

    rng = np.random.default_rng(0)
    shape = (5, replications, count)
    queues = np.zeros(shape, np.intp)
    seen, served = np.zeros((_BLOCK, *shape), np.intp), np.zeros((_BLOCK, *shape), bool)
    noise = np.zeros((_BLOCK, *shape))
    delays, series = _Delays(queues.size, buffer), []
    for first in range(0, slots, _BLOCK):
        draws = rng.random((4, _BLOCK, 1, replications, count))
        arrived, good = (draws[0] < a).astype(np.intp), draws[1] < d
        noise[:] = draws[2]
        noise[:, 3] = np.log(draws[3, :, 0]) / holding[:, 1]
        start = queues
        for slot in range(_BLOCK):
            keys = table.take(offsets + queues) + noise[slot]
            active = (keys >= np.sort(keys)[..., place, None]) & (queues > 0)
            seen[slot], served[slot] = queues, active
            queues = np.minimum(queues - (active & good[slot]) + arrived[slot], buffer)
        if lean and first < warmup:
            continue
        sent = served & good
        beams, delivered = served.sum(axis=0), sent.sum(axis=0)
        dropped = arrived.sum(axis=0) - delivered - (queues - start)
        cost = holding.take(seen + offsets[0]).sum(axis=0) + beams * beam_cost + dropped * drop_cost
        series.append([cost, beams, seen.sum(axis=0), delivered, dropped])
        if not lean:
            admitted = (arrived > 0) & ((seen < buffer) | sent)
            delays.record(first, admitted, sent, measured=first >= warmup)

    sums = np.sum(series[-(slots - warmup) // _BLOCK :], axis=(0, -1)) / (slots - warmup)
    means = dict(zip(("cost", "active_beams", "backlog", "throughput", "drops"), sums, strict=True))
    if not lean:
        counts = delays.counts.reshape(*shape, -1).sum(axis=2)
        means["delay"] = delays.totals.reshape(shape).sum(axis=2) / counts.sum(axis=2)
        means["delay_p95"] = np.argmax(
            counts.cumsum(axis=2) >= 0.95 * counts.sum(axis=2, keepdims=True), axis=2
        )
    return means


class _Delays:
    """First-in, first-out delays of all queues at once. Long ones share the last bin."""

    def __init__(self, queues: int, buffer: int) -> None:
        self.size = 1 << (buffer + _BLOCK).bit_length()
        self.ring = np.zeros(queues * self.size, np.intp)
        self.heads, self.tails, self.totals = np.zeros((3, queues), np.intp)
        self.counts = np.zeros(queues * _LONGEST_DELAY, np.intp)

    def _events(self, flags: np.ndarray, ends: np.ndarray) -> tuple[np.ndarray, ...]:
        """Each event's queue, slot and place in the ring."""
        by_queue = flags.reshape(_BLOCK, -1).T
        queue, slot = np.divmod(np.flatnonzero(by_queue), _BLOCK)
        counts = np.bincount(queue, minlength=len(ends))
        ends += counts
        place = (ends - counts.cumsum())[queue] + np.arange(len(queue))
        return queue, slot, queue * self.size + (place & self.size - 1)

    def record(self, first: int, admitted: np.ndarray, sent: np.ndarray, measured: bool) -> None:
        _, slot, place = self._events(admitted, self.tails)
        self.ring[place] = first + slot
        queue, slot, place = self._events(sent, self.heads)
        delay = first + slot - self.ring[place]
        if measured:
            np.add.at(self.totals, queue, delay)
            np.add.at(
                self.counts, queue * _LONGEST_DELAY + np.minimum(delay, _LONGEST_DELAY - 1), 1
            )
