"""Whether queues that the runs seldom or never reach may change a measure.

A steep holding cost or a dear drop can put most of the long-run cost on events that no run sees.
The runs then agree on a mean that is too low, so their spread cannot show it. Instead, each queue's
tail is extended geometrically,

    Pr(queue ≥ k) = height · ratio^(k − start),

from the lengths and delays that were measured, and from what arrives while the user is blocked or
waits for a slower one. The cost, the backlog and the drops of the lengths that are reached too
seldom to be measured are then set against the margins of the measures that they would change. Runs
that did see a few such events give themselves away by differing widely. This is an estimate: it
errs towards doubt, and a run that passes is not proved.
"""

import itertools
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from beamlib.model.scenario import Scenario
from beamlib.model.user import beam_share
from beamlib.simulation.intervals import mean_and_margin, mean_of
from beamlib.simulation.metrics import ratio
from beamlib.simulation.samples import Runs
from beamlib.simulation.settings import Settings

_FEWEST_VISITS = 5  # in all runs together; a length reached less often has not been measured
_SHARE_OF_MARGIN = 0.5  # a larger bias makes the interval miss far more often than 5%
_NEGLIGIBLE = 0.01  # of a mean, however narrow the interval
_DOMINANT = 0.25  # of a mean, however wide the interval
_NEGLIGIBLE_LOSS = 1e-4  # of the packets; a smaller drop rate has its own doubt, that of few drops
_CAUTION = 1.15  # real tails can be this much longer than the fitted ones
_ERRATIC = 0.7  # the runs' standard deviation over their mean: a few events carry the cost
_LENGTHS = 100  # at which a tail is evaluated
# The metrics that share one doubt.
_OF_COSTS = ("cost", "holding_cost", "drop_cost")
_OF_WAITING = ("backlog", "delay", "delay_p95")
_OF_LOSSES = ("drop_rate", "delivered_share", "fairness")
_OF_SENDING = ("throughput", "active_beams", "beam_cost")


class _Tail(NamedTuple):
    """Arrays run by scheduler and user, with a last axis of one for the lengths."""

    height: np.ndarray
    start: np.ndarray
    scale: np.ndarray  # 1 / (1 − ratio): the packets in which the chance falls by about 1/e
    spell: np.ndarray  # the slots that one visit to a long queue lasts

    def chances(self, lengths: np.ndarray) -> np.ndarray:
        beyond = lengths - self.start
        falling = self.height * (1 - 1 / self.scale) ** np.maximum(beyond, 0)
        return np.where(beyond < 0, 1.0, falling)


class _Unseen(NamedTuple):
    """By policy and per slot, what the queue lengths that are seen too seldom may add."""

    cost: np.ndarray
    backlog: np.ndarray
    drops: np.ndarray


def understated(runs: Runs) -> dict[str, tuple[str, ...]]:
    """By metric, the settled policies whose long-run value may lie outside the interval.

    Control variates can add a doubt, by narrowing the interval, but never remove one.
    """
    unseen = _unseen(runs)
    plain = runs.plain.overall

    def is_spoiled(metric: str, amount: np.ndarray) -> np.ndarray:
        return amount > np.fmin(_bearable(plain[metric]), _bearable(runs.overall[metric]))

    def is_erratic(metric: str) -> np.ndarray:
        # Short runs differ widely too, and many of them make up for that.
        most = _ERRATIC * np.sqrt(max(1, runs.settings.replications / Settings.replications))
        return plain[metric].std(axis=0) > most * abs(mean_of(plain[metric]))

    lost_share = unseen.drops / _offered(runs.scenario).sum()
    _, margin_of_drops = mean_and_margin(plain["drop_rate"])
    doubted = {
        _OF_COSTS: is_spoiled("cost", unseen.cost) | is_erratic("cost"),
        _OF_WAITING: is_spoiled("backlog", unseen.backlog) | is_erratic("backlog"),
        _OF_LOSSES: lost_share > np.fmax(_SHARE_OF_MARGIN * margin_of_drops, _NEGLIGIBLE_LOSS),
        _OF_SENDING: is_spoiled("throughput", unseen.drops),
    }
    names = runs.settings.names
    return {
        metric: tuple(
            name for name in itertools.compress(names, flags) if name not in runs.unsettled
        )
        for metrics, flags in doubted.items()
        for metric in metrics
    }


def drops_in_a_clump(runs: Runs) -> np.ndarray:
    """By scheduler and user, about how many packets one visit to a full buffer may lose."""
    shape = (len(runs.settings.policies), len(runs.scenario.users), 1)
    return np.max([np.broadcast_to(tail.scale, shape) for tail in _tails(runs)], axis=0)[..., 0]


def _bearable(samples: np.ndarray) -> np.ndarray:
    """The unmeasured amount that would not yet spoil the interval."""
    mean, margin = mean_and_margin(samples)
    size = abs(mean)
    return np.fmax(np.fmin(_SHARE_OF_MARGIN * margin, _DOMINANT * size), _NEGLIGIBLE * size)


def _unseen(seen: Runs) -> _Unseen:
    scenario = seen.scenario
    settings = seen.settings
    slots = (settings.slots - settings.warmup) * settings.replications
    lengths, cost_steps = _cost_steps(scenario)
    dropped = slots * _offered(scenario) * _measured(seen, "drop_rate")
    totals = np.zeros((len(_Unseen._fields), len(settings.policies)))
    for tail in _tails(seen):
        chances = tail.chances(lengths)
        # A visit to a full buffer loses about `scale` packets.
        is_often_full = dropped >= _FEWEST_VISITS * tail.scale
        is_rare = (slots * chances / tail.spell < _FEWEST_VISITS) & ~is_often_full
        rare = (chances * is_rare)[..., :-1]
        # Had there been more visits than a few, they would have been seen.
        overflows = np.minimum(chances[..., -1:] / tail.spell, _FEWEST_VISITS / slots)
        drops = overflows * tail.scale * ~is_often_full
        cost = (rare * cost_steps[:, :-1]).sum(axis=2, keepdims=True)
        cost += drops * _field(scenario, "drop_cost")
        totals += [each.sum(axis=(1, 2)) for each in (cost, rare * np.diff(lengths), drops)]
    return _Unseen(*totals)


def _offered(scenario: Scenario) -> np.ndarray:
    return _field(scenario, "arrival") * _field(scenario, "arrival_batch")


def _field(scenario: Scenario, name: str) -> np.ndarray:
    """Of every user, shaped like the arrays of a `_Tail`."""
    return np.array([[[getattr(user, name)] for user in scenario.users]], float)


def _measured(seen: Runs, metric: str) -> np.ndarray:
    return seen.plain.user_means[metric].reshape(-1, len(seen.scenario.users), 1)


def _cost_steps(scenario: Scenario) -> tuple[np.ndarray, np.ndarray]:
    """The first length of each stretch up to one past the buffer, and by user what it adds."""
    buffer = scenario.buffer
    ends = np.unique(np.geomspace(1, buffer, _LENGTHS).round().astype(int))
    edges = np.concatenate([[0], ends, [buffer]])
    steps = np.diff([user.holding_costs(buffer)[edges] for user in scenario.users])
    steps[:, 0] += [user.beam_cost for user in scenario.users]
    return edges[:-1] + 1, steps


def _tails(seen: Runs) -> Iterator[_Tail]:
    scenario = seen.scenario
    yield _measured_tail(seen)
    if any(user.blocked_share for user in scenario.users):
        blocked = _field(scenario, "blocked_share")
        yield _outage_tail(scenario, blocked, _field(scenario, "blockage_slots"))
    if scenario.beams < len(scenario.users):
        # Even a user who is nearly always served at once may have to wait for the slowest.
        stay = _stay(scenario)
        slowest = int(stay.argmax())
        share = np.full(stay.shape, min(1.0, beam_share(scenario.users[slowest])))
        share[0, slowest] = 0
        yield _outage_tail(scenario, share, stay.max())


def _stay(scenario: Scenario) -> np.ndarray:
    """About how many slots a packet stays, with a beam of its own and no earlier batch."""
    sendings = _field(scenario, "arrival_batch") / _field(scenario, "service_batch")
    return np.maximum((sendings + 1) / 2, 1) / _field(scenario, "success")


def _measured_tail(seen: Runs) -> _Tail:
    """Fitted to the mean backlog, and to how far the long delays lie above the mean delay."""
    scenario = seen.scenario
    arrival = _field(scenario, "arrival")
    success = _field(scenario, "success")
    batch = _field(scenario, "arrival_batch")
    service = _field(scenario, "service_batch")
    stay = _stay(scenario)
    # No scheduler gives a shorter tail than a beam of one's own does.
    odds = arrival * (1 - success) / ((1 - arrival) * success) * batch / service
    own_spread = np.nan_to_num(ratio(odds, 1 - odds))
    mean = np.maximum(_measured(seen, "backlog"), np.minimum(arrival * batch * stay, 1))
    # An exponential's 95th percentile is three times its mean; a queue held level has no excess.
    excess = ratio(_measured(seen, "delay_p95"), _measured(seen, "delay")) - 1
    shape = np.nan_to_num(excess / 2).clip(min=0)
    level = np.floor(mean * (1 - shape).clip(min=0))
    spread = _CAUTION * np.maximum(shape * mean, own_spread)
    scale = np.minimum((batch + 1) / 2 + spread, scenario.buffer + 1)
    height = np.minimum((mean - level) / scale, 1)
    spell = scale**2 / np.maximum(arrival * batch**2, batch / stay)
    return _Tail(height, level + 1, scale, spell)


def _outage_tail(scenario: Scenario, share: np.ndarray, spell: np.ndarray) -> _Tail:
    """What piles up if a user goes unserved for a `share` of the time, `spell` slots at a go."""
    batches = _field(scenario, "arrival") * spell
    scale = _field(scenario, "arrival_batch") * (1 + batches)
    height = share * batches / (1 + batches)
    return _Tail(height, np.ones(1), scale, spell)
