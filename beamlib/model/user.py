"""One user: traffic, channel and costs."""

import math
import re
from collections.abc import Callable, Iterable, Sequence
from contextlib import suppress
from dataclasses import KW_ONLY, dataclass
from functools import partial
from typing import Annotated, Any

import numpy as np

from beamlib.base.checks import InputError, quoted, real_number, require_same_answers

MAX_NAME_LENGTH = 200
MAX_COST = 1e12
MAX_BATCH = 100
MAX_BUDGET = 10_000_000  # slots; no run is longer
ROUNDING = 1e-12  # relative: numbers this close count as equal
_LONGEST_TRIED = 64  # the queue up to which a holding function is checked without a buffer
_CONTROL_CHARACTERS = re.compile("[\x00-\x1f\x7f-\x9f\u2028\u2029\ud800-\udfff\ufeff]+")


@dataclass(frozen=True)
class Parameter:
    """One number that describes a user. Tables, files, sweeps and pages all read it from here."""

    label: str
    symbol: str
    unit: str
    meaning: str
    spellings: str = ""  # other headings in a table file, in lower case without spaces
    allowed: str = "a number from 0 to 1e12"
    holds: Callable[[float], bool] = lambda cost: 0 <= cost <= MAX_COST
    usual: tuple[float, float] | None = None  # a sweep's first range, if not around today's value
    default: float | None = None  # what an empty cell of a table means; None if it is required
    is_chance: bool = False
    is_cost: bool = True
    is_whole: bool = False
    is_extra: bool = False  # beyond the paper's model, and folded away until it is used
    is_optional: bool = False  # a user may have none, which is None

    def check(self, name: str, value: object) -> float:
        number = real_number(name, value, self.allowed, self.holds)
        if self.is_chance and 0 < min(number, 1 - number) < 1e-12:
            raise InputError(f"{name} must be at least 1e-12 away from 0 and 1, not {number}.")
        return int(number) if self.is_whole else number


_chance = partial(
    Parameter,
    allowed="a number above 0 and below 1",
    holds=lambda p: 0 < p < 1,
    is_chance=True,
    is_cost=False,
)


_extra = partial(Parameter, is_cost=False, is_extra=True)
_batch = partial(
    _extra,
    allowed=f"a whole number from 1 to {MAX_BATCH}",
    holds=lambda n: n.is_integer() and 1 <= n <= MAX_BATCH,
    usual=(1, 6),
    default=1,
    is_whole=True,
)


@dataclass(frozen=True)
class User:
    """One user's traffic, link and costs.

    In each slot, a queue of x packets costs H(x) = holding · x^exponent. In the paper's model, the
    queue then changes to

        x' = min(buffer, max(x − S·U, 0) + A)

    U is 1 if the user has a beam, S is 1 if the transmission succeeds, and A is 1 if a packet
    arrives. Otherwise they are 0. The batches and the blockage extend that model, and their
    defaults leave it unchanged.

    Args:
        arrival: The chance a that a packet, or a batch, arrives in a slot. Above 0 and below 1.
        success: The chance d that a transmission succeeds. Above 0 and below 1.
        beam_cost: The cost P of each slot in which this user has a beam.
        holding: The cost q of holding one packet for one slot. It may instead be the function H
            itself, which must be convex and non-decreasing. `exponent` is then unused.
        exponent: The power p in the holding cost, from 1 to 10.
        drop_cost: The cost c of each packet that is dropped because the buffer is full.
        name: A label for tables and charts.
        arrival_batch: The number of packets that arrive together.
        service_batch: The most packets that one successful transmission delivers.
        blocked_share: The long-run share of slots in which the link is blocked.
        blockage_slots: The mean length of a blockage, in slots.
        delay_budget: The longest delay, in slots, with which a packet is still on time. It is used
            for the metric `on_time`, and changes nothing in the simulation. None means no budget.

    Example:
        >>> import beamlib as bl
        >>> video = bl.User(arrival=0.3, success=0.6, holding=3, name="Video")
        >>> video.holding_costs(3).tolist()  # H(0) to H(3)
        [0.0, 3.0, 12.0, 27.0]
    """

    arrival: Annotated[float, _chance(
        label="Arrival", symbol="a", unit="chance per slot",
        meaning="The chance that a packet arrives in a slot",
        spellings="ai arrivals arrivalrate arrivalprobability arrivalprob arrivalchance",
        usual=(0.05, 0.6),
    )]  # fmt: skip
    success: Annotated[float, _chance(
        label="Success", symbol="d", unit="chance per transmission",
        meaning="The chance that a transmission succeeds",
        spellings="di successrate successprobability successprob successchance",
        usual=(0.2, 0.95),
    )]  # fmt: skip
    beam_cost: Annotated[float, Parameter(
        label="Beam cost", symbol="P", unit="per slot",
        meaning="The cost of each slot in which this user has a beam",
        spellings="pi",
    )] = 0.0  # fmt: skip
    holding: Annotated[float | Callable[[int], float], Parameter(
        label="Holding", symbol="q", unit="cost of one packet per slot",
        meaning="A queue of x packets costs holding × x^exponent in each slot",
        spellings="qi holdingcost",
        allowed="a number above 0 and at most 1e12", holds=lambda q: 0 < q <= MAX_COST,
    )] = 1.0  # fmt: skip
    exponent: Annotated[float, Parameter(
        label="Exponent", symbol="p", unit="of the holding cost",
        meaning="How fast the holding cost grows with the queue: 1 is linear, 2 is quadratic",
        allowed="a number from 1 to 10", holds=lambda p: 1 <= p <= 10,
        usual=(1, 3), default=2, is_cost=False,
    )] = 2.0  # fmt: skip
    drop_cost: Annotated[float, Parameter(
        label="Drop cost", symbol="c", unit="per packet",
        meaning="The cost of each packet that is dropped because the buffer is full",
        default=0,
    )] = 0.0  # fmt: skip
    name: str = ""
    _: KW_ONLY
    arrival_batch: Annotated[int, _batch(
        label="Arrival batch", symbol="", unit="packets",
        meaning="The number of packets that arrive together",
    )] = 1  # fmt: skip
    service_batch: Annotated[int, _batch(
        label="Service batch", symbol="", unit="packets",
        meaning="The most packets that one transmission delivers",
    )] = 1  # fmt: skip
    blocked_share: Annotated[float, _extra(
        label="Blocked share", symbol="", unit="of slots",
        meaning="The share of slots in which the link is blocked",
        spellings="blockedfraction",
        allowed="a number from 0 to below 1", holds=lambda share: 0 <= share < 1,
        usual=(0, 0.4), default=0, is_chance=True,
    )] = 0.0  # fmt: skip
    blockage_slots: Annotated[float, _extra(
        label="Blockage slots", symbol="", unit="mean length",
        meaning="How many slots a blockage lasts on average",
        spellings="blockagelength",
        allowed="a number from 1 to 1e6", holds=lambda slots: 1 <= slots <= 1e6,
        usual=(10, 200), default=1,
    )] = 1.0  # fmt: skip
    delay_budget: Annotated[int | None, Parameter(
        label="Delay budget", symbol="", unit="slots",
        meaning="The longest delay, in slots, with which a packet is still on time",
        spellings="packetdelaybudget latencybudget delaybudgetslots",
        allowed=f"a whole number of slots from 1 to {MAX_BUDGET:,}",
        holds=lambda slots: slots.is_integer() and 1 <= slots <= MAX_BUDGET,
        is_cost=False, is_whole=True, is_optional=True,
    )] = None  # fmt: skip

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or len(self.name) > MAX_NAME_LENGTH:
            raise InputError(
                f"name must be text of at most {MAX_NAME_LENGTH} characters, "
                f"not {quoted(self.name)}."
            )
        object.__setattr__(self, "name", _CONTROL_CHARACTERS.sub(" ", self.name).strip())
        for field, parameter in FIELDS.items():
            value = getattr(self, field)
            is_function = field == "holding" and callable(value)
            is_absent = parameter.is_optional and value is None
            if not (is_function or is_absent):
                object.__setattr__(self, field, parameter.check(f"{_who(self)}: {field}", value))
        _check_blockage(self)
        if callable(self.holding):
            _check_short_queues(self)

    @property
    def rise(self) -> float:
        """The chance that a served, non-empty queue grows, in the paper's model."""
        return self.arrival * (1 - self.success)

    @property
    def fall(self) -> float:
        """The chance that a served, non-empty queue shrinks, in the paper's model."""
        return (1 - self.arrival) * self.success

    def holding_costs(self, longest: int) -> np.ndarray:
        """H(0), …, H(longest). A function is checked over all of that range."""
        return holding_costs_at(self, np.arange(longest + 1))


FIELDS: dict[str, Parameter] = {
    name: kind.__metadata__[0]
    for name, kind in User.__annotations__.items()
    if name not in ("name", "_")
}
# Those that decide how a queue moves and what it costs. A delay budget only measures.
PARAMETERS = {name: field for name, field in FIELDS.items() if not field.is_optional}


def is_bursty(user: User) -> bool:
    """Whether batches or blockage take this user beyond the paper's model."""
    return user.arrival_batch > 1 or user.service_batch > 1 or user.blocked_share > 0


def has_budgets(users: Iterable[User]) -> bool:
    return any(user.delay_budget for user in users)


def parameters_of(users: Iterable[User]) -> list[str]:
    """The extra ones count only if someone uses one."""
    extras = {field: p.default for field, p in PARAMETERS.items() if p.is_extra}
    is_used = any(getattr(user, f) != default for user in users for f, default in extras.items())
    return [field for field in PARAMETERS if is_used or field not in extras]


def fields_of(users: Sequence[User]) -> list[str]:
    """The numbers worth showing and saving."""
    return parameters_of(users) + ["delay_budget"] * has_budgets(users)


def beam_share(user: User) -> float:
    """The least share of slots in which this user needs a beam."""
    return user.arrival * user.arrival_batch / (user.success * user.service_batch)


def is_swamped(user: User) -> bool:
    """Whether even a beam of its own could not keep up."""
    return beam_share(user) >= (1 - user.blocked_share) * (1 - ROUNDING)


def require_paper_model(user: User, what: str, way_out: str, label: str = "") -> None:
    if is_bursty(user):
        who = f"User {label!r}" if label else _who(user)
        raise InputError(
            f"{who} has batches or blockage, and {what} exists only for the paper's model. "
            f"{way_out}, or set both batches to 1 and the blocked share to 0."
        )


def holding_costs_at(user: User, lengths: np.ndarray) -> np.ndarray:
    """H at evenly spaced queue lengths, over which a function must be convex and not fall."""
    if not callable(user.holding):
        return user.holding * lengths.astype(float) ** user.exponent
    costs = _holding_at(user, lengths)
    _check_shape(user, costs, lengths)
    return costs


def _who(user: User) -> str:
    return f"User {user.name!r}" if user.name else "User"


def _check_blockage(user: User) -> None:
    least = user.blocked_share / (1 - user.blocked_share)
    if least > user.blockage_slots * (1 + ROUNDING):
        shown = math.ceil(least * 100 - 1e-9) / 100  # the next hundredth, unless it is one
        raise InputError(
            f"{_who(user)}: with a blocked_share of {user.blocked_share:g}, blockage_slots must be "
            f"at least {shown:g}, not {user.blockage_slots:g}. Otherwise the average time between "
            "two blockages would be shorter than a slot."
        )


def _check_short_queues(user: User) -> None:
    """The buffer is not known yet, so try a holding function only as far as it is defined."""
    costs = list(_holding_at(user, np.array([0, 1])))  # every buffer has these
    with suppress(InputError):
        for length in range(2, _LONGEST_TRIED + 1):
            costs += list(_holding_at(user, np.array([length])))
    require_same_answers(
        lambda length: _holding_at(user, np.array([length]))[0],
        dict(enumerate(costs)),
        lambda length: f"{_who(user)}: holding({length})",
    )
    _check_shape(user, np.array(costs), np.arange(len(costs)))


def _holding_at(user: Any, lengths: np.ndarray) -> np.ndarray:
    costs = np.empty(len(lengths))
    for position, length in enumerate(lengths.tolist()):
        try:
            costs[position] = float(user.holding(length))
        except Exception as error:
            raise InputError(f"{_who(user)}: holding({length}) failed: {error}") from error
        if not abs(costs[position]) < 1e100:
            raise InputError(
                f"{_who(user)}: holding({length}) must be a number below 1e100 in size, "
                f"not {costs[position]}."
            )
    return costs


def _check_shape(user: User, costs: np.ndarray, lengths: np.ndarray) -> None:
    rounding = ROUNDING * np.maximum.accumulate(np.abs(costs))
    for order, shape in ((1, "non-decreasing"), (2, "convex")):
        broken = np.flatnonzero(np.diff(costs, order) < -rounding[order:])
        if broken.size:
            raise InputError(
                f"{_who(user)}: holding must be convex and non-decreasing, "
                f"but it is not {shape} at a queue of {lengths[broken[0] + 1]:.0f}."
            )


def checked_user(user: object) -> User:
    if not isinstance(user, User):
        raise InputError(f"A user must be a beamlib.User, not {quoted(user)}.")
    return user
