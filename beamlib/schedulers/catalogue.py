"""The schedulers. Each is one entry of `SCHEDULERS`; pages, sweeps and exports read that table."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace
from enum import Enum, auto
from typing import Literal

import numpy as np

from beamlib.base.checks import TINY, Progress, no_progress
from beamlib.model.scenario import Scenario
from beamlib.model.user import User
from beamlib.schedulers.own import Scheduler, own_priorities
from beamlib.schedulers.rule import Rule, RuleOptions
from beamlib.solvers.all_queues.optimal_cost import optimum

_LEAST_ODDS = 1e-25  # a user with no weight is drawn last, not never

RuleMaker = Callable[[Scenario, RuleOptions, Progress], Rule]


class Preparation(Enum):
    """Expensive work that a scheduler needs before its first slot, and that limits its scenarios.

    `simulation/preparation.py` has the limits, and `studies/time_estimates.py` the times.
    """

    EXACT_SOLUTION = auto()  # of all the queues together
    FIT = auto()  # by simulating, which is a later stage, so the scheduler has no `rule` here


@dataclass(frozen=True)
class Definition:
    label: str
    colour: str  # Okabe and Ito's palette, lightened where a dark page needs it
    about: str
    priority_name: str
    rule: RuleMaker | None
    has_memory: bool = False  # its choice depends on the past, so no chain of the queues holds it
    preparation: Preparation | None = None


def _among_waiting(priority: np.ndarray) -> Rule:
    eligible = np.ones(priority.shape, dtype=bool)
    eligible[:, 0] = False
    return Rule(priority, eligible)


def _by_priority(row: Callable[[User, np.ndarray], np.ndarray]) -> RuleMaker:
    def make(scenario: Scenario, options: RuleOptions, progress: Progress) -> Rule:
        lengths = np.arange(scenario.buffer + 1.0)
        return _among_waiting(np.array([row(user, lengths) for user in scenario.users]))

    return make


def _by_lottery(weight: Callable[[User], float] | None) -> RuleMaker:
    def make(scenario: Scenario, options: RuleOptions, progress: Progress) -> Rule:
        rule = _among_waiting(np.zeros((len(scenario.users), scenario.buffer + 1)))
        rule.eligible[:, 0] = not options.skip_empty
        if weight is None:
            return replace(rule, shown=np.ones(rule.priority.shape))
        weights = np.array([weight(user) for user in scenario.users])
        odds = np.maximum(weights / max(weights.max(), TINY), _LEAST_ODDS)
        return replace(rule, weights=odds, shown=weights[:, None] + rule.priority)

    return make


def _by_memory(kind: Literal["wait", "rate"]) -> RuleMaker:
    all_alike = _by_priority(lambda user, x: np.zeros_like(x))

    def make(scenario: Scenario, options: RuleOptions, progress: Progress) -> Rule:
        return replace(all_alike(scenario, options, progress), memory=kind)

    return make


def _saving(user: User, lengths: np.ndarray) -> np.ndarray:
    costs = user.holding_costs(len(lengths) - 1)
    after_sending = np.maximum(lengths.astype(int) - user.service_batch, 0)
    return user.success * (costs - costs[after_sending])


def _whittle(scenario: Scenario, options: RuleOptions, progress: Progress) -> Rule:
    indices = options.index.indices(scenario, progress)
    rule = _among_waiting(-np.array([index.sort_key for index in indices]))
    if options.allow_idle:
        rule.eligible[rule.priority < 0] = False
    return replace(rule, indices=indices)


def _optimal(scenario: Scenario, options: RuleOptions, progress: Progress) -> Rule:
    nobody = np.zeros((len(scenario.users), scenario.buffer + 1))
    return Rule(nobody, nobody.astype(bool), plan=optimum(scenario, progress).plan)


SCHEDULERS = {
    "whittle": Definition(
        "Whittle",
        "#1F83D4",
        "Serves the users with the smallest Whittle index, among the users who have packets.",
        "Index; smallest first",
        _whittle,
    ),
    "lqf": Definition(
        "LQF",
        "#E69F00",
        "Longest queue first. It serves the users with the most waiting packets.",
        "Queue; largest first",
        _by_priority(lambda user, x: x),
    ),
    "mws": Definition(
        "MWS",
        "#009E73",
        "Max-weight scheduling. It serves the users with the largest queue length × link rate. "
        "The link rate is the success chance × the packets in one transmission.",
        "Queue × rate; largest first",
        _by_priority(lambda user, x: x * user.success * user.service_batch),
    ),
    "wfq": Definition(
        "WFQ",
        "#CC79A7",
        "Weighted fair queuing. It picks users at random. A user with a higher holding cost for "
        "one packet is picked more often.",
        "Weight in the random choice",
        _by_lottery(lambda user: user.holding_costs(1)[1]),
    ),
    "random": Definition(
        "Random",
        "#8C8C8C",
        "Picks users at random. Every user has the same chance.",
        "Weight in the random choice",
        _by_lottery(None),
    ),
    "cmu": Definition(
        "cμ rule",
        "#D55E00",
        "Serves the users with the largest expected saving. The expected saving is the success "
        "chance × the holding cost that one successful transmission removes. The paper does not "
        "test this scheduler.",
        "Expected saving; largest first",
        _by_priority(_saving),
    ),
    "optimal": Definition(
        "Optimal",
        "#56C4E9",
        "The scheduler with the lowest possible long-run cost. It is computed exactly, so it "
        "works only for small scenarios.",
        "Decides from all queues together",
        _optimal,
        preparation=Preparation.EXACT_SOLUTION,
    ),
    "rr": Definition(
        "Round robin",
        "#A6761D",
        "The users take turns. This scheduler serves the users who have waited longest since they "
        "last had a beam. The paper does not test this scheduler.",
        "Slots since served; largest first",
        _by_memory("wait"),
        has_memory=True,
    ),
    "pf": Definition(
        "Prop. fair",
        "#9467E0",
        "Proportional fair. It serves the users with the largest link rate ÷ recent throughput "
        "(packets delivered per slot). The paper does not test this scheduler.",
        "Rate ÷ throughput; largest first",
        _by_memory("rate"),
        has_memory=True,
    ),
    "tuned": Definition(
        "Tuned",
        "#E0457B",
        "Starts from the Whittle indices, and adjusts them by simulation to lower the cost in this "
        "scenario. The adjustment takes a few seconds. The paper does not test this scheduler.",
        "Fitted index; smallest first",
        None,
        preparation=Preparation.FIT,
    ),
}

PAPER_SCHEDULERS = ("whittle", "lqf", "mws", "wfq", "random")


def name_of(policy: str | Scheduler) -> str:
    return policy if isinstance(policy, str) else policy.name


def has_memory(policy: str | Scheduler) -> bool:
    return isinstance(policy, str) and SCHEDULERS[policy].has_memory


def preparation_of(policy: str | Scheduler) -> Preparation | None:
    return SCHEDULERS[policy].preparation if isinstance(policy, str) else None


def preparations_of(policies: Sequence[str | Scheduler]) -> list[Preparation]:
    needed = set(map(preparation_of, policies))
    return [each for each in Preparation if each in needed]


def is_fitted(policy: str | Scheduler) -> bool:
    return preparation_of(policy) is Preparation.FIT


def label_of(name: str) -> str:
    return SCHEDULERS[name].label if name in SCHEDULERS else name


def rule_without_fitting(
    policy: str | Scheduler,
    scenario: Scenario,
    options: RuleOptions,
    progress: Progress = no_progress,
) -> Rule:
    if isinstance(policy, Scheduler):
        return _among_waiting(own_priorities(policy, scenario, options.index, progress))
    make = SCHEDULERS[policy].rule
    assert make, "simulation.rules.rule_for fits it"
    return make(scenario, options, progress)
