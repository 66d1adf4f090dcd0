"""Relative value iteration on a joint chain, and two ways to speed it up.

For any values V, the long-run cost lies between the least and the largest entry of TV − V. The
speed-ups only propose values, so they cannot make that bracket wrong.
"""

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
from scipy import sparse

from beamlib.base.checks import TINY
from beamlib.solvers.all_queues.joint_chain import JointChain, sweep, transition_matrix

BEST_POLICY = np.zeros((0, 0))
"""In place of a policy's chances: make the best choice in every state."""

_ROUNDING = 1e-14  # relative to a state's value

_ROUNDS_MIXED = 12
# For each round: its end and its change, and three arrays while their differences are taken.
MIXER_ARRAYS = 5 * _ROUNDS_MIXED
_MIXER_PATIENCE = 4  # rounds without a narrower bracket
_MIXER_CUTOFF = 1e-14  # directions weaker than this, against the strongest, are rounding

_FIRST_ROUND = 25  # sweeps
_ROUNDS_BEFORE_GROWING = 120
_ROUND_GROWTH = 4
_LONGEST_ROUND = 5 * 10**7  # sweeps × states × choices, between two chances to stop

_SWEEPS_BEFORE_SOLVING = 1000
_MOST_SOLVES = 80
_LEAK = 1e-11  # a slight discount keeps a solve regular under any policy; later ones make up for it


class Round(NamedTuple):
    change: np.ndarray  # TV − V
    rounding: np.ndarray  # of each entry
    best: np.ndarray  # the choice that attains it
    swept: int

    def bracket_less_rounding(self) -> tuple[float, float]:
        """The least and the largest change, each with its rounding counted in its favour."""
        low = (self.change + self.rounding).min()
        high = (self.change - self.rounding).max()
        return low, high


def rounds(
    chain: JointChain, chances: np.ndarray, tolerance: float, may_solve: bool = False
) -> Iterator[Round]:
    """Under `chances` (by choice and state), or `BEST_POLICY`. It never ends.

    With `may_solve`, a chain that settles slowly gets steps of policy iteration by sparse LU.
    """
    states = len(chain.holding)
    choices = len(chain.depth)
    stack = np.zeros((chain.depth.max() + 2, states))  # a row for each depth from 0, and a spare
    best = np.zeros(states, np.int64)
    values = np.zeros(states)
    change = np.zeros(states)
    mixer = Mixer()
    repeats = _FIRST_ROUND
    swept = 0
    solves = 0
    while True:
        after = values.copy()
        sweep(chain, chances, after, stack, change, best, repeats)
        swept += repeats
        latest = Round(change, _ROUNDING * np.abs(after), best, swept)
        yield latest

        if may_solve and swept >= _SWEEPS_BEFORE_SOLVING and solves < _MOST_SOLVES:
            solves += 1
            values = after.copy()
            sweep(chain, chances, after, stack, change, best, 1)
            policy = chances if len(chances) else np.equal.outer(range(choices), best).astype(float)
            values += _correction(transition_matrix(chain, policy), change)
            mixer = Mixer()
            continue

        low, high = latest.bracket_less_rounding()
        noise = latest.rounding + tolerance * max(abs(low), abs(high), TINY)
        values = mixer.next_start(values, after, high - low, noise)
        is_slow = swept >= _ROUNDS_BEFORE_GROWING * repeats
        if is_slow and repeats * states * choices < _LONGEST_ROUND:
            repeats *= _ROUND_GROWTH  # a slowly mixing chain gains from longer rounds
            mixer = Mixer()


def _correction(moves: Any, change: np.ndarray) -> np.ndarray:
    """What to add to the values so that this policy's TV − V is the same in every state."""
    from scipy.sparse.linalg import splu  # slow to import, and rarely needed

    system = sparse.eye_array(len(change)) - (1 - _LEAK) * moves
    # The diagonal dominates, so it gives the pivots, and the order can aim at sparsity alone.
    factors = splu(
        system.tocsc(),
        permc_spec="MMD_AT_PLUS_A",
        diag_pivot_thresh=0.0,
        options={"SymmetricMode": True},
    )
    cost = _LEAK * factors.solve(change)[0]
    step = factors.solve(change - cost)
    return step - step[0]


class Mixer:
    """Anderson acceleration: start each round from the mix of recent ones that change least."""

    def __init__(self) -> None:
        self.ends: list[np.ndarray] = []
        self.changes: list[np.ndarray] = []
        self.best_span = math.inf
        self.best_end = np.zeros(0)
        self.rounds_since_best = 0

    def next_start(
        self, start: np.ndarray, end: np.ndarray, span: float, noise: np.ndarray
    ) -> np.ndarray:
        """After a round from `start` to `end`, which left a bracket as wide as `span`."""
        if span <= self.best_span:
            self.best_span = span
            self.best_end = end
            self.rounds_since_best = 0
        else:
            self.rounds_since_best += 1
            if self.rounds_since_best >= _MIXER_PATIENCE:  # mixing leads nowhere
                self._forget()
                return self.best_end
        self.ends = [*self.ends, end][-_ROUNDS_MIXED:]
        self.changes = [*self.changes, end - start][-_ROUNDS_MIXED:]
        if len(self.ends) < 2:
            return end
        trust = noise.min() / noise
        steps = np.diff(self.changes, axis=0) * trust
        latest = self.changes[-1] * trust
        weights, *_ = np.linalg.lstsq(steps @ steps.T, steps @ latest, rcond=_MIXER_CUTOFF)
        return end - weights @ np.diff(self.ends, axis=0)

    def _forget(self) -> None:
        self.ends = []
        self.changes = []
        self.best_span = math.inf
        self.rounds_since_best = 0
