"""A faster road to the fixed point of value iteration."""

import math

import numpy as np

ROUNDS_MIXED = 12


class Mixer:
    """Anderson acceleration: start each round from the mix of recent ones that would change least.

    It only proposes starting points, so it cannot make the stopping rule wrong.
    """

    def __init__(self) -> None:
        self.ends: list[np.ndarray] = []
        self.changes: list[np.ndarray] = []
        self.best_span, self.best_end, self.pause = math.inf, np.zeros(0), 0

    def next_start(
        self, start: np.ndarray, end: np.ndarray, span: float, noise: np.ndarray
    ) -> np.ndarray:
        if span <= self.best_span:
            self.best_span, self.best_end, self.pause = span, end, 0
        else:
            self.pause += 1
            if self.pause >= 4:  # mixing leads nowhere: go on from the best
                self.ends, self.changes, self.pause = [], [], 0
                self.best_span = math.inf
                return self.best_end
        self.ends = [*self.ends[1 - ROUNDS_MIXED :], end]
        self.changes = [*self.changes[1 - ROUNDS_MIXED :], end - start]
        if len(self.ends) < 2:
            return end
        steps = np.diff(self.changes, axis=0) * (trust := noise.min() / noise)
        weights, *_ = np.linalg.lstsq(steps @ steps.T, steps @ (self.changes[-1] * trust), 1e-14)
        return end - weights @ np.diff(self.ends, axis=0)
