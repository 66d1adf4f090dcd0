"""The index of the theorem's setting: no buffer limit, and a discount γ below 1.

With z the root in (0, 1) of γm·z² − (1 − γ + γu + γm)·z + γu = 0, where a served queue rises with
chance u and falls with chance m,

    w(x) = γd/(1−γ) · E[H(x+Z) − H(x+Z−1)],   Pr(Z=0) = (1−a)(1−z),  Pr(Z>k+1) = z·Pr(Z>k).

The average cost defines no index here. For a < d, every threshold is passive in the same share of
the slots, 1 − a/d, so a tax adds the same to each and cannot change which is best.
"""

import math

import numpy as np

from beamlib.base.checks import InputError
from beamlib.model.user import User, holding_costs_at
from beamlib.solvers.one_queue.best_policy import TOO_STEEP, require_discounting

# The sum past the buffer is taken in batches, over each of which the weights fall by e².
_FADE_PER_BATCH = 2
_MOST_BATCHES = 500
_MOST_FLAT_BATCHES = 30  # a cost that has not risen by then is taken never to rise
_FADE_PER_TERM = 1e-4  # lengths whose weights differ by less make one term
_NEGLIGIBLE = 1e-15  # of the sum so far


def unbounded_worth(user: User, buffer: int, discount: float) -> tuple[np.ndarray, bool]:
    """w(0..buffer), and whether it never falls: then the passive sets are nested."""
    require_discounting(discount)
    holding = user.holding_costs(buffer)
    mean_step = mean_steps_ahead(user, holding, stop_chance(user, discount))
    mixed = (1 - user.arrival) * mean_step[:-1] + user.arrival * mean_step[1:]
    worth = np.concatenate([[0.0], discount * user.success / (1 - discount) * mixed])
    # That of the sums, and that of the differences of H which went into them.
    rounding = 1e-9 * mixed[1:] + 1e-14 * np.abs(holding).max()
    return worth, bool(np.all(np.diff(mixed) >= -rounding))


def mean_steps_ahead(user: User, holding: np.ndarray, stop: float) -> np.ndarray:
    """Σ_k (1−z)·z^k·(H(x+k+1) − H(x+k)) for each x of `holding`, where `stop` is 1 − z."""
    ahead = [_mean_step_beyond(user, len(holding) - 1, stop)]
    for step in np.diff(holding)[::-1].tolist():
        ahead.append(stop * step + (1 - stop) * ahead[-1])
    return np.array(ahead[::-1])


def stop_chance(user: User, discount: float) -> float:
    """1 − z, from whichever form of the quadratic formula does not cancel."""
    quadratic = discount * user.fall
    linear = 1 - discount + discount * (user.arrival - user.success)
    root = math.sqrt(linear**2 + 4 * quadratic * (1 - discount))
    stop = 2 * (1 - discount) / (linear + root) if linear > 0 else (root - linear) / (2 * quadratic)
    return min(stop, 1 - 1e-16)  # z must have a logarithm


def _mean_step_beyond(user: User, start: int, stop: float) -> float:
    # Where z is very near 1, neighbouring terms share a weight and their steps telescope.
    width = max(1, int(_FADE_PER_TERM / stop))
    count = math.ceil(_FADE_PER_BATCH / (stop * width))
    total = 0.0
    for batch in range(_MOST_BATCHES):
        offsets = float(width) * np.arange(batch * count, (batch + 1) * count + 1)
        lengths = start + offsets
        try:
            costs = holding_costs_at(user, lengths.astype(int) if width == 1 else lengths)
        except InputError as error:
            raise InputError(f"{TOO_STEEP} {error}") from None
        steps = np.diff(costs)
        middles = offsets[:-1] + (width - 1) / 2
        added = float(np.sum(stop * np.exp(middles * math.log1p(-stop)) * steps))
        total += added
        if added < _NEGLIGIBLE * total or (total == 0 and batch >= _MOST_FLAT_BATCHES):
            return total
    raise InputError(TOO_STEEP)
