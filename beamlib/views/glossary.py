"""The one glossary of terms and schedulers. Tooltips, the lesson and the docs use it."""

from collections.abc import Sequence

from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.schedulers.own import Scheduler
from beamlib.text.markdown import plain

# docs/glossary.md lists these too, and a test holds it to them.
TERMS = {
    "Base station": "The radio transmitter that sends packets to all the users.",
    "User": "A device, such as a phone, that receives packets from the base station.",
    "Packet": "A small piece of data. A user's packets wait in that user's queue.",
    "Slot": "One unit of time. In each slot, the base station chooses which users to serve.",
    "Beam": (
        "A narrow radio signal that the base station points at one user for one slot. To serve a "
        "user means to give that user a beam."
    ),
    "Link": "The radio connection between the base station and one user.",
    "Scheduler": "A rule that chooses which users get a beam in each slot.",
    "Scenario": "A list of users, together with the number of beams and the buffer size.",
    "Arrival chance": "The probability that new packets arrive for a user in a slot.",
    "Success chance": "The probability that a transmission to a user succeeds.",
    "Batch": "A group of packets that arrive together, or that are sent together.",
    "Blockage": (
        "A period in which an object blocks a user's link, so that no packet can be sent to that "
        "user."
    ),
    "Buffer size": (
        "The largest number of packets that one queue can hold. A packet that arrives at a full "
        "queue is dropped, which means that the packet is lost."
    ),
    "Load": (
        "The number of beams that the traffic needs on average, divided by the number of beams "
        "that the base station has. At a load of 1 or more, the base station is overloaded: it "
        "cannot send all the packets that arrive."
    ),
    "Holding cost": "The cost of keeping a user's packets waiting for one slot.",
    "Cost": (
        "The sum of the holding costs, the costs of using beams and the costs of dropped packets. "
        "Results give the average cost per slot."
    ),
    "Delay": "The number of slots from the arrival of a packet until its delivery.",
    "Backlog": "The average number of packets that are waiting.",
    "Throughput": "The average number of packets that are delivered in a slot.",
    "Markov chain": (
        "A system that moves between states at random. The probabilities of the next state depend "
        "only on the current state."
    ),
    "Arm": (
        "A Markov chain in which one of two actions, active or passive, is chosen in each slot. "
        "Each user's queue is an arm, and its state is the queue length."
    ),
    "Active and passive": (
        "A user is active in a slot if the user has a beam. Otherwise the user is passive."
    ),
    "Policy": (
        "A rule that chooses the action in each state. A scheduler is a policy for all the users "
        "together."
    ),
    "Restless bandit": (
        "A problem with many arms, of which only a fixed number can be active in each slot. "
        "“Restless” means that the passive arms also change their states."
    ),
    "Relaxation": (
        "An easier problem, in which only the average number of active beams is restricted. The "
        "lowest cost of the relaxation is a lower bound for the real problem."
    ),
    "Tax": (
        "An extra cost λ that an arm has in each slot in which the arm is passive. A negative tax "
        "is a reward. Many books use a subsidy W = −λ instead, which is a reward for being "
        "passive."
    ),
    "Discount": (
        "A number γ, at most 1, that makes future costs less important. The cost of each slot "
        "counts γ times as much as the cost of the slot before. With a discount of 1, the long-run "
        "average cost is used."
    ),
    "Threshold policy": (
        "A policy that is passive up to some queue length, and active at all greater lengths. That "
        "queue length is called the threshold."
    ),
    "Passive time": "The fraction of slots in which a policy is passive.",
    "Passive set": "The set of states in which being passive is the best action, at a given tax.",
    "Value function": (
        "The function V that gives, for each starting state, the lowest expected total of all "
        "future costs. V(x) is called the value of the state x."
    ),
    "Indexable": (
        "An arm is indexable if raising the tax never changes the best action in a state from "
        "active to passive."
    ),
    "Whittle index": (
        "The tax at which being active and being passive are equally good in a state. A user with "
        "a smaller index needs a beam more urgently."
    ),
    "The paper": (
        "The research article whose model beamlib uses: *Beam Scheduling in Millimeter Wave "
        "Networks Using the Whittle Index*, by Nalavade, Tomar and Kasbekar."
    ),
    "The paper's iteration": (
        "The method by which the paper computes an index. The method starts from a guess, and "
        "updates the guess many times."
    ),
    "Replication": (
        "One simulated run. Each run starts with empty queues and has its own random numbers."
    ),
    "Warm-up": (
        "The first slots of a run. These slots are not measured, because the queues start empty."
    ),
    "Steady state": (
        "A system is in steady state when it has run for so long that its starting state no longer "
        "affects its averages. A long-run value is an average in steady state."
    ),
    "Confidence interval": (
        "The range that a ± sign gives, so 10 ± 1 means from 9 to 11. If the simulation were "
        "repeated many times, 95% of such ranges would contain the true value."
    ),
    "Statistical tie": (
        "Two schedulers are in a statistical tie if the runs cannot show which one costs less, but "
        "do show that the two costs are close."
    ),
    "Common random numbers": (
        "All schedulers are simulated with the same random arrivals and the same random link "
        "conditions. Chance then has much less effect on the differences between the schedulers."
    ),
    "Control variates": (
        "A method that corrects the result of each run for chance, for example when fewer packets "
        "arrived than expected. The method gives much narrower confidence intervals from the same "
        "runs."
    ),
    "Sweep": "A series of simulations in which one value, such as the load, is varied.",
    "Optimal cost": "The lowest long-run cost that any scheduler can reach.",
    "Lower bound": (
        "A number that is at most the optimal cost. No scheduler can cost less than the lower "
        "bound in the long run."
    ),
    "Upper bound": (
        "A number that is at least the optimal cost. It comes from the cost of a good scheduler."
    ),
}


def term_glossary() -> str:
    return "\n".join(f"- **{term}.** {meaning}" for term, meaning in TERMS.items())


def scheduler_glossary(policies: Sequence[str | Scheduler]) -> str:
    return "\n".join(map(_entry, policies))


def _entry(policy: str | Scheduler) -> str:
    if isinstance(policy, str):
        return f"- **{SCHEDULERS[policy].label}**: {SCHEDULERS[policy].about}"
    formula = " ".join(str(policy.priority).split())
    return (
        f"- **{plain(policy.name.strip())}**: Your own rule. It serves the users with the largest "
        f"{plain(formula)}."
    )
