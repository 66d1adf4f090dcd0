"""The schedulers. Each is one entry of `SCHEDULERS`; pages, sweeps and exports read that table."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from beamlib.checks import InputError, Progress, quoted, real_number
from beamlib.index import Index
from beamlib.joint import optimum
from beamlib.model import Scenario, User

if TYPE_CHECKING:
    from beamlib.settings import Settings

_TIE = 1e-12


@dataclass(frozen=True, eq=False)
class Rule:
    """A scheduler laid out for one scenario, as tables by user and queue length.

    Beams go to the eligible users with the largest priority. Ties are drawn at random.
    """

    priority: np.ndarray
    eligible: np.ndarray
    indices: Sequence[Index] = ()  # by user, where the priority is a recoded index
    shown: np.ndarray | None = None  # what to show a reader, if not the priority
    weights: np.ndarray | None = None  # by user: the odds with which ties are drawn
    plan: np.ndarray | None = None  # replaces the rest: by joint state, a bit for each served user

    def ranks(self) -> np.ndarray:
        """Priorities as whole numbers from 1, equal where they tie; 0 where not eligible."""
        levels, level_of = np.unique(self.priority[self.eligible], return_inverse=True)
        # Products such as 3·0.4 and 2·0.6 differ only by rounding.
        is_higher = np.diff(levels, prepend=-np.inf) > _TIE * np.abs(levels)
        ranks = np.zeros(self.priority.shape, dtype=np.uint32)
        ranks[self.eligible] = np.cumsum(is_higher)[level_of]
        return ranks


RuleMaker = Callable[[Scenario, "Settings", Progress], Rule]


@dataclass(frozen=True)
class Definition:
    label: str
    colour: str  # Okabe and Ito's palette, lightened where a dark page needs it
    about: str
    priority_name: str
    rule: RuleMaker


@dataclass(frozen=True)
class Scheduler:
    """Your own scheduler: it serves the non-empty queues with the largest `priority(user, x)`."""

    name: str
    priority: Callable[[User, int], float]

    def __post_init__(self) -> None:
        if not isinstance(self.name, str) or not self.name or self.name in SCHEDULERS:
            raise InputError(
                f"A scheduler's name must be text other than {', '.join(SCHEDULERS)}, "
                f"not {quoted(self.name)}."
            )
        if not callable(self.priority):
            raise InputError(f"{self.name}: priority must be a function of user and queue length.")

    def _row(self, user: User, lengths: np.ndarray) -> np.ndarray:
        row = np.zeros(len(lengths))
        for length in range(1, len(lengths)):
            what = f"{self.name}: the priority of {user.name or 'a user'} at a queue of {length}"
            try:
                value = float(self.priority(user, length))
            except Exception as error:
                raise InputError(f"{what} failed: {error}") from error
            row[length] = real_number(what, value, "a finite number", lambda _: True)
        return row


def _among_waiting(priority: np.ndarray) -> Rule:
    eligible = np.ones(priority.shape, dtype=bool)
    eligible[:, 0] = False
    return Rule(priority, eligible)


def _by_priority(row: Callable[[User, np.ndarray], np.ndarray]) -> RuleMaker:
    def make(scenario: Scenario, settings: Settings, progress: Progress) -> Rule:
        lengths = np.arange(scenario.buffer + 1.0)
        return _among_waiting(np.array([row(user, lengths) for user in scenario.users]))

    return make


def _by_lottery(weight: Callable[[User], float] | None) -> RuleMaker:
    def make(scenario: Scenario, settings: Settings, progress: Progress) -> Rule:
        rule = _among_waiting(np.zeros((len(scenario.users), scenario.buffer + 1)))
        rule.eligible[:, 0] = not settings.skip_empty
        if weight is None:
            return replace(rule, shown=np.ones(rule.priority.shape))
        weights = np.array([weight(user) for user in scenario.users])
        # A user with no weight is drawn last, not never.
        odds = np.maximum(weights / max(weights.max(), 1e-300), 1e-25)
        return replace(rule, weights=odds, shown=weights[:, None] + rule.priority)

    return make


def _whittle(scenario: Scenario, settings: Settings, progress: Progress) -> Rule:
    indices = settings.index_options.indices(scenario, progress)
    rule = _among_waiting(-np.array([index.sort_key for index in indices]))
    if settings.allow_idle:
        rule.eligible[rule.priority < 0] = False
    return replace(rule, indices=indices)


def _optimal(scenario: Scenario, settings: Settings, progress: Progress) -> Rule:
    nobody = np.zeros((len(scenario.users), scenario.buffer + 1))
    return Rule(nobody, nobody.astype(bool), plan=optimum(scenario, progress).plan)


SCHEDULERS = {
    "whittle": Definition(
        "Whittle",
        "#1F83D4",
        "Serves the non-empty queues with the smallest Whittle index.",
        "Index; smallest wins",
        _whittle,
    ),
    "lqf": Definition(
        "LQF",
        "#E69F00",
        "Longest queue first.",
        "Queue; largest wins",
        _by_priority(lambda user, x: x),
    ),
    "mws": Definition(
        "MWS",
        "#009E73",
        "Max-weight scheduling: the largest queue length × success chance.",
        "Queue × success; largest wins",
        _by_priority(lambda user, x: x * user.success),
    ),
    "wfq": Definition(
        "WFQ",
        "#CC79A7",
        "Weighted fair queuing: a lottery weighted by the cost of holding one packet.",
        "Lottery weight",
        _by_lottery(lambda user: user.holding_costs(1)[1]),
    ),
    "random": Definition(
        "Random", "#8C8C8C", "A lottery with equal chances.", "Lottery weight", _by_lottery(None)
    ),
    "cmu": Definition(
        "cμ rule",
        "#D55E00",
        "The largest success chance × holding cost of the last packet. Not in the paper.",
        "Expected saving; largest wins",
        _by_priority(
            lambda user, x: user.success * np.diff(user.holding_costs(len(x) - 1), prepend=0)
        ),
    ),
    "optimal": Definition(
        "Optimal",
        "#56C4E9",
        "The best possible policy, solved exactly. Small scenarios only.",
        "No priorities: a full plan",
        _optimal,
    ),
}

PAPER_SCHEDULERS = ("whittle", "lqf", "mws", "wfq", "random")


def name_of(policy: str | Scheduler) -> str:
    return policy if isinstance(policy, str) else policy.name


def label_of(name: str) -> str:
    return SCHEDULERS[name].label if name in SCHEDULERS else name


def rule_for(
    policy: str | Scheduler, scenario: Scenario, settings: Settings, progress: Progress
) -> Rule:
    make = SCHEDULERS[policy].rule if isinstance(policy, str) else _by_priority(policy._row)
    return make(scenario, settings, progress)
