"""Fits the Tuned scheduler to a scenario, and keeps it only if it beats Whittle on fresh runs.

The starts are Whittle at six discounts, with and without idle beams, and priorities that give up
one user. Up to five go into the search. The result is kept only if it beats the usual Whittle by
more than the margin of error in 32 long runs. All seeds are larger than any that `compare` accepts,
so Tuned is never judged on the random numbers that it was fitted to.
"""

from dataclasses import dataclass, replace

from beamlib.base.checks import InputError, Progress, part_of
from beamlib.base.memo import Memo
from beamlib.base.memory import BUDGET, FLOAT_BYTES
from beamlib.base.threads import checked_threads
from beamlib.index.methods import IndexOptions
from beamlib.model.scenario import Scenario
from beamlib.model.user import PARAMETERS
from beamlib.schedulers.catalogue import rule_without_fitting
from beamlib.schedulers.rule import Rule, RuleOptions
from beamlib.simulation.batch import delay_bins, ring_length
from beamlib.simulation.intervals import excess_and_margin, mean_and_margin
from beamlib.simulation.kernels.layout import REPLICATIONS
from beamlib.simulation.tuning import search
from beamlib.simulation.tuning.curves import DISCOUNTS, starting_families
from beamlib.simulation.tuning.trials import RULES_AT_ONCE, Trials

MAX_USERS = 60
_MAX_USERS_TIMES_BUFFER = 12_000  # forty times the work of Classroom
TUNING_LIMITS = f"up to {MAX_USERS} users, with users × buffer up to {_MAX_USERS_TIMES_BUFFER:,}"
# The slots of the search's shortest round: at least these, more for a long buffer, which is slow
# to fill, and more with few users, who are quick to run.
_LEAST_SLOTS = 6_500
_SLOTS_PER_PACKET = 130
_LEAST_USER_SLOTS = 39_000
_TEST_BATCHES = 4
_TEST_UNITS = 40  # the length of each run of the test
_ALL_UNITS = search.UNITS + 2 * _TEST_BATCHES * _TEST_UNITS
_INDICES_SHARE = 0.05  # of the progress bar
_TABLES_HELD = 500  # by user and queue length: the starts, a round's rules, and their keys
_CELL_BYTES = 1_000  # besides its ring and its delays
_WHITTLE = RuleOptions(IndexOptions(), allow_idle=False, skip_empty=False)
_remembered = Memo(most=256)


@dataclass(frozen=True, eq=False)
class Tuning:
    rule: Rule  # Whittle's, if the fitted one did not win
    has_won: bool
    saving: float  # of the fitted rule in its test, as a share of Whittle's cost; NaN without one
    margin: float  # of that 95% interval


def fell_back(where: str = "here") -> str:
    return (
        f"Tuned is Whittle {where}, which means that Tuned uses the default Whittle indices "
        "without any change. In a test with new random numbers, the adjusted indices were no "
        "better than the default indices."
    )


def require_tunable(scenario: Scenario) -> None:
    users = len(scenario.users)
    if users > MAX_USERS or users * scenario.buffer > _MAX_USERS_TIMES_BUFFER:
        raise InputError(
            f"Tuned allows {TUNING_LIMITS}. Here users × buffer is {users:,} × "
            f"{scenario.buffer:,}. Leave Tuned out, or use fewer users or a smaller buffer."
        )
    for label, user in zip(scenario.labels, scenario.users, strict=True):
        IndexOptions(discount=max(DISCOUNTS)).check(user, scenario.buffer, label)


def is_tunable(scenario: Scenario) -> bool:
    try:
        require_tunable(scenario)
    except InputError:
        return False
    return True


def tuning_user_slots(scenario: Scenario) -> int:
    return _ALL_UNITS * _unit(scenario) * REPLICATIONS * len(scenario.users)


def is_remembered(scenario: Scenario) -> bool:
    return _key(scenario) in _remembered


def tune(scenario: Scenario, progress: Progress, threads: int | None = None) -> Tuning:
    """It depends on the scenario alone: on no seed, index option or number of threads."""
    require_tunable(scenario)

    def compute() -> Tuning:
        tables = _TABLES_HELD * FLOAT_BYTES * len(scenario.users) * (scenario.buffer + 1)
        each = _thread_bytes(scenario)
        workers = BUDGET.workers(tables, each, checked_threads(threads))
        with BUDGET.reserve(tables + workers * each, progress):
            return _fit_and_test(scenario, workers, progress)

    return _remembered.get_once(_key(scenario), compute, progress)


def _key(scenario: Scenario) -> tuple[object, ...]:
    """Names change nothing, and a holding function counts by what it gives."""
    fields = [field for field in PARAMETERS if field != "holding"]
    users = tuple(
        (user.holding_costs(scenario.buffer).tobytes(), *(getattr(user, field) for field in fields))
        for user in scenario.users
    )
    return users, scenario.beams


def _unit(scenario: Scenario) -> int:
    for_few_users = _LEAST_USER_SLOTS // len(scenario.users)
    return max(_LEAST_SLOTS, _SLOTS_PER_PACKET * scenario.buffer, for_few_users)


def _thread_bytes(scenario: Scenario) -> int:
    longest = _ALL_UNITS * _unit(scenario)
    words = ring_length(scenario.buffer, longest) + delay_bins(longest)
    return RULES_AT_ONCE * REPLICATIONS * len(scenario.users) * (4 * words + _CELL_BYTES)


def _fit_and_test(scenario: Scenario, threads: int, progress: Progress) -> Tuning:
    unit = _unit(scenario)
    families = starting_families(scenario, part_of(progress, 0, _INDICES_SHARE))
    trials = Trials(scenario, threads, _ALL_UNITS * unit, part_of(progress, _INDICES_SHARE, 1))
    fitted = search.best_rule(families, trials, unit)
    whittle = rule_without_fitting("whittle", scenario, _WHITTLE)
    own, whittles = trials.run([fitted, whittle], _TEST_UNITS * unit, _TEST_BATCHES).costs
    lead, lead_margin = mean_and_margin(whittles - own)
    excess, margin = excess_and_margin(own, whittles)
    has_won = bool(lead > lead_margin)
    progress(1.0)
    # Shown as an index, like Whittle's.
    rule = replace(fitted, shown=-fitted.priority) if has_won else whittle
    return Tuning(rule, has_won, -float(excess), float(margin))
