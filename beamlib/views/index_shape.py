"""Where a finite buffer changes the index, in words."""

from collections.abc import Mapping

import numpy as np

from beamlib.index.methods import Index
from beamlib.text.formatting import counted, listed

_AGREEMENT = 0.05  # of the unbounded index
_ROUNDING = 1e-9
_MOST_NAMED = 3
WHY_IT_RISES = (
    "The longer the queue, the sooner the buffer will be full anyway. Sending a packet then mostly "
    "makes space for a new packet that would have been dropped, so it saves less."
)


def agreement_sentence(exact: Index, unbounded: Index) -> str:
    apart = np.flatnonzero(~np.isclose(exact.values, unbounded.values, rtol=_AGREEMENT))
    buffer = len(exact.values) - 1
    if not apart.size:
        return f"The Exact and Unbounded indices differ by at most {_AGREEMENT:.0%} for this user."
    return (
        f"The Exact and Unbounded indices first differ by more than {_AGREEMENT:.0%} at "
        f"{counted(int(apart[0]), 'packet')}, in a buffer of {buffer:,}. Only the Exact index "
        "takes into account that the buffer can become full."
    )


def turning_sentence(curves: Mapping[str, Index]) -> str:
    """Empty if no curve rises after its lowest point."""
    turns = []
    for label, curve in curves.items():
        lowest = 1 + int(curve.values[1:].argmin())
        if curve.values[-1] - curve.values[lowest] > _ROUNDING * abs(curve.values[lowest]):
            turns.append(f"{lowest:,} for {label}")
    if not turns:
        return ""
    return (
        f"The index is lowest at a queue length of {listed(turns, _MOST_NAMED)}, and is higher "
        f"for longer queues. {WHY_IT_RISES}"
    )
