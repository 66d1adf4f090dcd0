"""The policies whose cost bounds the optimum from above. They depend on the scenario alone.

Short runs find the cheapest. The bound then comes from long runs of the usual Whittle, and of the
cheapest if that was clearly cheaper. A policy that would take long to prepare is skipped.
"""

from dataclasses import replace

from beamlib.model.scenario import Scenario
from beamlib.model.user import is_bursty
from beamlib.simulation.settings import Settings
from beamlib.simulation.tuning.tune import is_tunable, tuning_user_slots
from beamlib.solvers.one_queue.bursty import solve_work

# No one discount suits every system: these look about 10 and 300 slots ahead.
_OTHER_DISCOUNTS = (0.9, 0.997)
# Multiplications for all users' indices at level 0: about ten seconds, and a fifth of one.
_WORK_FOR_WHITTLE = 5e9
_WORK_FOR_OTHER_DISCOUNTS = 1e8
TUNED_LEVEL = 1  # the first answer does not wait for a fit
_WORK_FOR_TUNED = 5e9  # user-slots, doubled with each level: about ten seconds


def candidates(scenario: Scenario, level: int) -> list[Settings]:
    """Each is one policy with its options. The first is the favourite, which others must beat.

    All are judged on runs of the bracket's own, which Tuned was not fitted on.
    """
    work = _index_work(scenario) / 2**level
    whittle = Settings(["whittle"])
    found = []
    if work <= _WORK_FOR_WHITTLE:
        found.append(whittle)
        if any(user.beam_cost for user in scenario.users):
            found.append(replace(whittle, allow_idle=True))
    if work <= _WORK_FOR_OTHER_DISCOUNTS:
        found += [replace(whittle, discount=discount) for discount in _OTHER_DISCOUNTS]
    is_quick = is_tunable(scenario) and tuning_user_slots(scenario) <= _WORK_FOR_TUNED * 2**level
    if level >= TUNED_LEVEL and is_quick:
        found.append(Settings(["tuned"]))
    return [*found, Settings(["cmu"]), Settings(["mws"])]


def _index_work(scenario: Scenario) -> float:
    buffer = scenario.buffer
    tridiagonal = 3 * buffer  # one solve without bursts: three diagonals
    return buffer * sum(
        solve_work(user, buffer) if is_bursty(user) else tridiagonal for user in scenario.users
    )
