"""The one glossary of terms and schedulers. Tooltips, the lesson and the docs use it."""

from collections.abc import Sequence

from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.schedulers.own import Scheduler
from beamlib.text.markdown import plain

# docs/glossary.md lists these too, and a test holds it to them.
TERMS = {
    "Slot": "One unit of time. The base station chooses whom to serve once in each slot.",
    "Beam": "A narrow radio signal that the base station points at one user for one slot.",
    "Scheduler": "A rule that chooses which users get a beam in each slot.",
    "Buffer size": "The most packets that one queue can hold. Any further packet is dropped.",
    "Load": (
        "The number of beams that the traffic needs on average, divided by the number of beams "
        "that there are. At a load of 1 or more, the beams cannot keep up."
    ),
    "Holding cost": "The cost that a queue pays in each slot for its waiting packets.",
    "Backlog": "The average number of packets that are waiting.",
    "Blockage": "A period in which something stands in a beam's way, so that nothing can be sent.",
    "Arm": "A Markov chain with two actions, active and passive. Each user's queue is an arm.",
    "Active and passive": "A user is active in a slot if it has a beam, and passive if not.",
    "Restless bandit": (
        "A problem in which only some of many arms can be active at once, and the passive arms "
        "keep changing too."
    ),
    "Relaxation": (
        "An easier problem, in which the number of beams is limited only on average. Its lowest "
        "cost is a lower bound for the real problem."
    ),
    "Tax": (
        "The amount λ that an arm pays for each passive slot. A negative tax is a reward. Many "
        "books use a subsidy W = −λ instead."
    ),
    "Discount": (
        "A number γ up to 1. Each slot counts γ times as much as the slot before it. A discount "
        "of 1 means the long-run average."
    ),
    "Threshold policy": "A policy that is passive up to some queue length, and active above it.",
    "Passive time": "The share of slots in which a policy is passive.",
    "Indexable": "An arm is indexable if its set of passive states only shrinks as the tax rises.",
    "Whittle index": (
        "The tax at which being active and being passive are equally good in a state. A smaller "
        "index means a more urgent user."
    ),
    "Replication": "One simulated run, from empty queues and with its own random numbers.",
    "Warm-up": "The first slots of a run. They are not measured, because the queues start empty.",
    "Steady state": "The state of a system that has run so long that its start no longer matters.",
    "Confidence interval": (
        "The range after a ± sign. If the simulation were repeated many times, 95% of such ranges "
        "would contain the true value."
    ),
    "Common random numbers": (
        "All schedulers get the same arrivals and the same links, so that chance affects the "
        "differences between them much less."
    ),
    "Control variates": (
        "A correction of each run for its random events, such as fewer arrivals than usual. "
        "It gives much narrower confidence intervals from the same runs."
    ),
    "Lower bound": "A cost that no scheduler can go below in the long run.",
    "Optimal cost": "The lowest long-run cost that any scheduler can reach.",
}


def term_glossary() -> str:
    return "\n".join(f"- **{term}.** {meaning}" for term, meaning in TERMS.items())


def scheduler_glossary(policies: Sequence[str | Scheduler]) -> str:
    return "\n".join(map(_entry, policies))


def _entry(policy: str | Scheduler) -> str:
    if isinstance(policy, str):
        return f"- **{SCHEDULERS[policy].label}**: {SCHEDULERS[policy].about}"
    formula = " ".join(str(policy.priority).split())
    return f"- **{plain(policy.name.strip())}**: Your rule. The largest {plain(formula)}."
