"""Whittle indices of one user.

The sign is the paper's: λ is a tax on staying passive, and the smallest indices are served. The
methods compute w(x) = P − λ(x), the price at which a beam for a queue of x is just worth buying.
"""

from collections.abc import Mapping
from dataclasses import dataclass, field

import numpy as np
import pandas as pd

from beamlib.base.checks import (
    DEFAULT_DISCOUNT,
    MAX_BUFFER,
    InputError,
    Progress,
    discount_factor,
    no_progress,
    one_of,
    parts_of,
    real_number,
    whole_number,
)
from beamlib.base.memo import Memo
from beamlib.base.notebook import html_summary
from beamlib.index.exact import exact_worth, index_by_law
from beamlib.index.paper import iterated_index, limit_log_worth
from beamlib.index.unbounded import unbounded_worth
from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS, User, checked_user, is_bursty, require_paper_model
from beamlib.solvers.one_queue.best_policy import require_discounting
from beamlib.solvers.one_queue.bursty import require_solvable_queue

METHODS = {"exact": "Exact", "unbounded": "Unbounded", "paper": "Paper"}
PAPER_CONVERGED = "Paper, converged"
MAX_ITERATIONS = 10**12
_REMEMBERED = Memo(most=1024)


@dataclass(frozen=True, eq=False)
class Index:
    """One user's Whittle index at each queue length, as `whittle_index` returns it.

    The values are for a link that is not blocked. The arrays are read-only.

    Attributes:
        values: The index λ(x) for x = 0 to the buffer size. It is −inf where the "paper" method
            goes below −1e308.
        sort_key: asinh(λ). It has the same order as the true values, also across users, and it is
            always finite.
        indexable: Whether the set of passive states only shrinks as the tax rises. It is None for
            the "paper" method, which does not check this.
        turns: For each queue length that changes its action more than once, the taxes at which it
            turns active, passive, active, and so on. Its entry in `values` is the first of them.

    Example:
        >>> import beamlib as bl
        >>> user = bl.preset("not_indexable").users[0]
        >>> index = bl.whittle_index(user, buffer=6)
        >>> index.indexable
        False
        >>> [round(tax, 1) for tax in index.turns[3]]  # for a queue of 3 packets
        [-86.0, -70.8, -54.6]
    """

    values: np.ndarray
    sort_key: np.ndarray
    indexable: bool | None
    turns: Mapping[int, tuple[float, ...]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.values.flags.writeable = False
        self.sort_key.flags.writeable = False

    def _repr_html_(self) -> str:
        verdict = {
            True: "is indexable",
            False: "is not indexable",
            None: "was not tested for indexability",
        }
        lead = f"The smallest index is served first. This queue {verdict[self.indexable]}."
        table = pd.DataFrame({"index": self.values}).rename_axis(columns="queue length")
        return html_summary(lead, table)


@dataclass(frozen=True)
class IndexOptions:
    """The arguments of `whittle_index` that choose a method, checked."""

    method: str = "exact"
    discount: float = DEFAULT_DISCOUNT
    step: float = 0.1
    iterations: int | None = None
    stride: int = 1

    def __post_init__(self) -> None:
        checked: dict[str, object] = {
            "method": one_of("method", self.method, METHODS),
            "discount": discount_factor(self.discount),
            "step": real_number(
                "step", self.step, "from 1e-12 to below 2", lambda b: 1e-12 <= b < 2
            ),
            "stride": whole_number("stride", self.stride, 1, MAX_BUFFER),
        }
        if self.iterations is not None:
            checked["iterations"] = whole_number("iterations", self.iterations, 0, MAX_ITERATIONS)
        for name, value in checked.items():
            object.__setattr__(self, name, value)
        if self.method == "unbounded":
            require_discounting(self.discount)
        if self.method != "paper" and (self.iterations is not None or self.stride != 1):
            raise InputError(
                f"iterations and stride work only with method 'paper', not with '{self.method}'."
            )

    def check(self, user: User, buffer: int, label: str = "") -> None:
        if self.method != "exact":
            way_out = "Use the exact index"
            require_paper_model(user, f"the {self.method} index", way_out, label)
        require_solvable_queue(user, buffer, self.discount, label)

    def index(self, user: User, buffer: int, progress: Progress = no_progress) -> Index:
        self.check(user, buffer)
        if callable(user.holding):  # a function may answer differently next time
            return _compute(user, buffer, self, progress)
        numbers = tuple(getattr(user, name) for name in PARAMETERS)  # the name changes nothing
        key = (numbers, buffer, self)
        return _REMEMBERED.get(key, lambda: _compute(user, buffer, self, progress))

    def indices(self, scenario: Scenario, progress: Progress = no_progress) -> list[Index]:
        for label, user in zip(scenario.labels, scenario.users, strict=True):
            self.check(user, scenario.buffer, label)
        found: list[Index] = []
        for user, part in zip(scenario.users, parts_of(progress, len(scenario.users)), strict=True):
            part(0)
            found.append(self.index(user, scenario.buffer, part))
        return found


def whittle_index(
    user: User,
    buffer: int,
    method: str = IndexOptions.method,
    discount: float = IndexOptions.discount,
    *,
    step: float = IndexOptions.step,
    iterations: int | None = IndexOptions.iterations,
    stride: int = IndexOptions.stride,
) -> Index:
    """Compute one user's Whittle index at each queue length.

    Suppose that the user pays a tax λ in each slot without a beam. The index λ(x) is the tax at
    which a beam and no beam are equally good for a queue of x packets. A smaller index means a more
    urgent user. Many books use the opposite sign.

    With the discount γ, the beam cost P, and the optimal cost V of `solve_queue` at that tax:

        λ(x) = P + γ·E[V(x') | x, active] − γ·E[V(x') | x, passive]

    A drop cost adds the expected cost of this slot's drops to each action. docs/model.md gives the
    formulas of the three methods.

    Args:
        user: A `User`. One with batches or blockage needs "exact" and a discount below 1.
        buffer: The buffer size. The index is computed for the queue lengths 0 to `buffer`.
        method: "exact" is the true index for this buffer size. "unbounded" is the index for an
            unlimited buffer. "paper" is the result of the paper's iteration, which is not the true
            index.
        discount: γ, up to 1. A discount of 1 means the long-run average cost. "unbounded" needs
            less than 1, and "paper" does not use it.
        step: The step size of the paper's iteration.
        iterations: The number of updates that the paper's iteration makes, starting from 0. None
            gives the value to which it converges.
        stride: The paper's iteration runs only at the queue lengths 1, 1 + stride, … and the last.
            The rest are interpolated.

    Returns:
        An `Index`. Its `values[x]` is λ(x).

    Example:
        >>> import beamlib as bl
        >>> user = bl.User(arrival=0.25, success=0.5, holding=10)
        >>> index = bl.whittle_index(user, buffer=2, discount=0.5)
        >>> index.values[1:].round(2).tolist()  # for 1 and 2 packets
        [-7.63, -9.0]
        >>> index.indexable
        True
    """
    options = IndexOptions(method, discount, step, iterations, stride)
    return options.index(checked_user(user), whole_number("buffer", buffer, 1, MAX_BUFFER))


def method_curves(user: User, buffer: int, options: IndexOptions) -> dict[str, Index]:
    """One user's index by every method that applies, under the methods' names."""
    if is_bursty(user):
        return {METHODS["exact"]: whittle_index(user, buffer, "exact", options.discount)}
    methods = ["exact"] if options.discount == 1 else ["exact", "unbounded"]
    curves = {METHODS[m]: whittle_index(user, buffer, m, options.discount) for m in methods}
    curves[PAPER_CONVERGED] = whittle_index(user, buffer, "paper", stride=options.stride)
    if options.iterations is not None:
        curves[f"Paper, after {options.iterations:,} updates"] = options.index(user, buffer)
    return curves


def _compute(user: User, buffer: int, options: IndexOptions, progress: Progress) -> Index:
    if is_bursty(user):
        values, turns = index_by_law(user, buffer, options.discount, progress)
        return Index(values, np.arcsinh(values), indexable=not turns, turns=turns)
    if options.method == "paper":
        return _paper_index(user, buffer, options)
    worth_of = exact_worth if options.method == "exact" else unbounded_worth
    worth, indexable = worth_of(user, buffer, options.discount)
    values = user.beam_cost - worth
    return Index(values, np.arcsinh(values), indexable)


def _paper_index(user: User, buffer: int, options: IndexOptions) -> Index:
    if options.iterations is not None:
        values = iterated_index(user, buffer, options.step, options.iterations, options.stride)
        return Index(values, np.arcsinh(values), indexable=None)
    log_worth = limit_log_worth(user, buffer, options.stride)
    with np.errstate(over="ignore"):
        values = user.beam_cost - np.exp(log_worth)
    # Where w overflows, asinh(−w) is −log(2w).
    sort_key = np.where(np.isinf(values), -log_worth - np.log(2), np.arcsinh(values))
    return Index(values, sort_key, indexable=None)
