"""The least cost of a crowd of arms, if the share that is active must hold only on average.

It is a linear program over each kind's long-run shares y(action, state): as much flows into each
state as out of it, each kind's shares add up to 1, and the crowd's active ones to the given share.
"""

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.optimize import linprog

from beamlib.base.checks import ConvergenceError
from beamlib.model.arm import ACTIVE, PASSIVE
from beamlib.model.kinds_of_arms import Kinds

_TOLERANCE = 1e-9  # of the flows; the solver's own is a hundred times looser
# The solver drops coefficients below 1e-9. Stretching the flows keeps such rare moves.
_FLOW_SCALE = 1e3


class Relaxation(NamedTuple):
    cost: float  # per arm and slot
    shares: np.ndarray  # of the whole crowd, by action and state

    def chances_to_act(self) -> np.ndarray:
        """In each state, for an arm left to itself. Where it never is, a coin decides."""
        in_state = self.shares.sum(axis=0)
        even = np.full(len(in_state), 0.5)
        return np.divide(self.shares[ACTIVE], in_state, out=even, where=in_state > 0)


def relax(kinds: Kinds, share: float, at_most: bool = False) -> Relaxation:
    """With `at_most`, a smaller share may be active too."""
    kind_of = np.repeat(np.arange(len(kinds.arms)), kinds.sizes)
    weights = (np.array(kinds.counts) / kinds.copies)[kind_of]
    staying = sparse.eye_array(kinds.states)
    net_flow = sparse.hstack([
        sparse.block_diag([sparse.csr_array(arm[action]) for arm in kinds.arms]).T - staying
        for action in (PASSIVE, ACTIVE)
    ]).tocsr()  # fmt: skip
    by_kind = sparse.csr_array((np.ones(kinds.states), (kind_of, np.arange(kinds.states))))
    # The balance of a kind's first state follows from the others', and so does one kind's total.
    balanced = np.delete(np.arange(kinds.states), kinds.first_states)
    totalled = np.delete(np.arange(len(kinds.arms)), np.argmax(kinds.counts))
    equations = sparse.vstack([
        _FLOW_SCALE * net_flow[balanced],
        sparse.hstack([by_kind, by_kind]).tocsr()[totalled],
        sparse.csr_array(np.kron(np.eye(2), weights)),
    ])  # fmt: skip
    totals = np.concatenate([np.zeros(len(balanced)), np.ones(len(totalled)), [1 - share, share]])
    costs = kinds.costs.ravel()
    # Near 1 for a usual kind, however many kinds there are.
    objective = _standardised(costs) * np.tile(weights / weights.max(), 2)
    if at_most:  # one more variable: the share that could be active, and is passive instead
        unused = np.append(np.zeros(len(totals) - 2), [-1, 1])
        equations = sparse.hstack([equations, sparse.csr_array(unused[:, None])])
        objective = np.append(objective, 0)
    tolerances = {f"{side}_feasibility_tolerance": _TOLERANCE for side in ("primal", "dual")}
    # Each method fails on a few ill-conditioned arms that the other solves.
    for method in ("highs-ds", "highs-ipm"):
        found = linprog(objective, A_eq=equations, b_eq=totals, method=method, options=tolerances)
        if found.success:
            shares = np.maximum(found.x[: len(costs)], 0) * np.tile(weights, 2)
            return Relaxation(float(shares @ costs) + 0.0, shares.reshape(2, -1))
    raise ConvergenceError(
        "The relaxation could not be solved: this arm's chances or costs differ too much in size."
    )


def _standardised(costs: np.ndarray) -> np.ndarray:
    """The same best shares, from costs of about 1, which is what the solver's tolerances expect."""
    centred = costs - np.median(costs)
    sizes = np.abs(centred[centred != 0])
    return centred / max(np.median(sizes), 1e-14 * sizes.max()) if sizes.size else centred
