"""The share of packets that are delivered within their user's delay budget.

A packet is counted at the moment when its fate is certain: when it is delivered in time, when it is
dropped, or when its budget runs out. So the end of a run cuts off neither kind of packet.
"""

import numpy as np

from beamlib.simulation.intervals import mean_and_margin
from beamlib.simulation.kernels.layout import LATE, ON_TIME
from beamlib.simulation.metrics import pooled_ratio, ratio

USUAL_TARGET = 0.99  # 3GPP's studies of extended reality call such a user satisfied (TR 38.838)
# Late packets come in clumps. Where there are few clumps, Student's interval is too narrow, and has
# no width at all if none was seen. A Poisson count of 0 still allows a mean of 3, so we add those.
_UNSEEN_CLUMPS = 3
_GRID = 2.0**-40  # deviations on it add up without rounding, so a share of 1 stays 1
_LEAST_CLUMP = 3  # packets; a few late packets tell little about the size of a clump


def pooled_on_time(sums: np.ndarray) -> np.ndarray:
    """From the kernels' sums, by replication first. It is NaN for a user without a budget."""
    return pooled_ratio(sums[..., ON_TIME], sums[..., ON_TIME] + sums[..., LATE])


def on_time_with_margin(sums: np.ndarray) -> np.ndarray:
    """The same, spread out so that their interval allows for clumps that no run has seen."""
    shares = pooled_on_time(sums)
    runs = len(shares)
    if runs < 2:
        return shares
    mean, margin = mean_and_margin(shares)
    packets = (sums[..., ON_TIME] + sums[..., LATE]).sum(axis=0)
    # For a count of clumps, the variance divided by the mean is the size of a clump.
    clump = ratio(packets * shares.var(axis=0, ddof=1) / runs, np.minimum(mean, 1 - mean))
    wanted = margin + ratio(_UNSEEN_CLUMPS * np.fmax(clump, _LEAST_CLUMP), packets)
    # Where all runs agree, any pattern will do that has a mean of exactly 0.
    any_pattern = np.zeros_like(shares)
    any_pattern[0], any_pattern[1] = 1, -1
    pattern = np.where(margin > 0, shares - mean, any_pattern)
    deviations = pattern * ratio(wanted, mean_and_margin(pattern)[1])
    return mean + (deviations / _GRID).round() * _GRID
