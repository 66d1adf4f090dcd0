"""The least cost of a crowd of one arm, if the share that is active must hold only on average.

It is a linear program over the long-run shares y(action, state): as much flows into each state as
out of it, the shares add up to 1, and the active ones to the given share.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from beamlib.base.checks import ConvergenceError
from beamlib.model.arm import ACTIVE, Arm

_TOLERANCE = 1e-9  # of the flows; the solver's own is a hundred times looser
# The solver drops coefficients below 1e-9. Stretching the flows keeps such rare moves.
_FLOW_SCALE = 1e3


class Relaxation(NamedTuple):
    cost: float  # per arm and slot
    shares: np.ndarray  # by action and state

    def chances_to_act(self) -> np.ndarray:
        """In each state, for an arm left to itself. Where it never is, a coin decides."""
        in_state = self.shares.sum(axis=0)
        even = np.full(len(in_state), 0.5)
        return np.divide(self.shares[ACTIVE], in_state, out=even, where=in_state > 0)


def relax(arm: Arm, share: float) -> Relaxation:
    states = len(arm.passive_costs)
    staying = sparse.eye_array(states)
    net_flow = sparse.hstack(
        [sparse.csr_array(moves).T - staying for moves in (arm.passive_moves, arm.active_moves)]
    ).tocsr()
    by_action = np.kron(np.eye(2), np.ones(states))
    # The first state's balance follows from the others'.
    equations = sparse.vstack([_FLOW_SCALE * net_flow[1:], sparse.csr_array(by_action)])
    totals = np.append(np.zeros(states - 1), [1 - share, share])
    costs = np.concatenate([arm.passive_costs, arm.active_costs])
    tolerances = {f"{side}_feasibility_tolerance": _TOLERANCE for side in ("primal", "dual")}
    # Each method fails on a few ill-conditioned arms that the other solves.
    for method in ("highs-ds", "highs-ipm"):
        found = linprog(
            _standardised(costs), A_eq=equations, b_eq=totals, method=method, options=tolerances
        )
        if found.success:
            shares = np.maximum(found.x, 0)
            return Relaxation(float(shares @ costs) + 0.0, shares.reshape(2, states))
    raise ConvergenceError(
        "The relaxation could not be solved: this arm's chances or costs differ too much in size."
    )


def _standardised(costs: np.ndarray) -> np.ndarray:
    """The same best shares, from costs of about 1, which is what the solver's tolerances expect."""
    centred = costs - np.median(costs)
    sizes = np.abs(centred[centred != 0])
    return centred / max(np.median(sizes), 1e-14 * sizes.max()) if sizes.size else centred
