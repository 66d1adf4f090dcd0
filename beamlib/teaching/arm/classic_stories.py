"""The classic arms as a class meets them: a story, its credit, sliders and a closed form."""

from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from beamlib.model.classic_arms import channel_beliefs, example_arm, parameters_of
from beamlib.teaching.arm.examples import STATE_NAMES, ShownArm
from beamlib.text.formatting import trimmed

Values = Mapping[str, float]
USUAL_PERCENT_ACTIVE = 40


class Knob(NamedTuple):
    """A parameter's slider."""

    label: str
    low: float
    high: float
    step: float

    def nearest(self, value: float) -> float:
        steps = round((min(max(value, self.low), self.high) - self.low) / self.step)
        return round(self.low + steps * self.step, 9)


PERCENT_ACTIVE = Knob("Share that is active", 5, 95, 5)


class ClosedForm(NamedTuple):
    """The index as a subsidy W, by state: NaN where the formula does not hold."""

    formula: str
    scope: str
    subsidies: Callable[[Values, ShownArm], np.ndarray]


class Story(NamedTuple):
    title: str
    text: str
    credit: str
    knobs: Mapping[str, Knob]
    discount: float
    percent_active: int = USUAL_PERCENT_ACTIVE  # of a crowd
    closed_form: ClosedForm | None = None
    state: str = "State"  # what a state is
    cut: str = ""  # where an endless arm ends


def _age_index(values: Values, arm: ShownArm) -> np.ndarray:
    p = values["success"]
    age = np.array(arm.places)
    return np.where(arm.discount == 1, (p * age / 2) * (age + (2 - p) / p), np.nan)


def _channel_index(values: Values, arm: ShownArm) -> np.ndarray:
    """From the renewal equations of the policy that acts above a belief; the beliefs rise."""
    p01 = values["p01"]
    p11 = values["p11"]
    discount = arm.discount
    belief = np.array(arm.places)
    if p11 <= p01:
        return np.full(len(belief), np.nan)
    # From the long-run belief up, a channel that is left alone is left for good.
    above = belief / (1 - discount * (p11 - belief))
    # Below it, one that was seen bad waits until its belief has passed this one.
    waits = np.arange(1, len(belief) + 1)
    discounted_wait = np.cumsum(discount ** (waits - 1))
    next_belief = p01 + belief * (p11 - p01)
    hurry = belief - discount * next_belief
    run_ends = 1 - discount * p11
    cycle = run_ends + discount * discounted_wait * hurry + discount ** (waits + 1) * next_belief
    below = 1 - (run_ends - hurry) / cycle
    long_run = p01 / (1 - p11 + p01)
    return np.where(belief >= long_run, above, below)


def _gittins_index(values: Values, arm: ShownArm) -> np.ndarray:
    """The job is best run to its end: its discounted reward, over its discounted time."""
    p = values["success"]
    discount = arm.discount
    if discount == 1:
        return np.full(len(arm.names), np.nan)
    one_stage = p * discount / (1 - (1 - p) * discount)
    at_the_end = one_stage ** np.arange(values["stages"], 0, -1)
    return np.append((1 - discount) * at_the_end / (discount * (1 - at_the_end)), 0)


def _chance(label: str) -> Knob:
    return Knob(label, 0.05, 0.95, 0.05)


STORIES = {
    "age": Story(
        "Age of information",
        "A sensor sends updates to a monitor. The age h is the number of slots since the monitor "
        "received an update. Each slot costs h. The age grows by 1 in each slot, until a new "
        "update arrives.",
        "This arm is from Kadota, Sinha, Uysal-Biyikoglu, Singh and Modiano, 2018",
        {"success": Knob("Success chance p", 0.05, 1, 0.05)},
        discount=1,
        percent_active=20,
        closed_form=ClosedForm(
            "(p·h/2)·(h + (2 − p)/p)", "for the long-run average (a discount of 1)", _age_index
        ),
        state="Age",
        cut="Here the age stops at {states}, so the indices of the highest ages differ from the "
        "formula.",
    ),
    "channel": Story(
        "A channel seen only when used",
        "A radio channel is either good or bad. You learn its condition only when you use it. "
        "Using a good channel gives a reward of 1. The arm's state is the *belief* ω: the chance "
        "that the channel is good now.",
        "This arm is from Liu and Zhao, 2010. A channel with these two conditions is called a "
        "Gilbert–Elliott channel",
        {"p01": _chance("Bad turns good, p01"), "p11": _chance("Good stays good, p11")},
        discount=0.9,
        closed_form=ClosedForm(
            "ω / (1 − γ·p11 + γ·ω)",
            "at a discount γ, if p11 > p01. A longer formula applies where ω is below the "
            "long-run chance of a good channel",
            _channel_index,
        ),
        state="Belief",
        cut="This model has only {states} beliefs. If the number of passive slots in a row reaches "
        "about half of {states}, the belief is set to the long-run chance of a good channel.",
    ),
    "repair": Story(
        "Machine repair",
        "While a machine is passive, its condition gets worse and it costs more to run. The active "
        "action is a repair, which has a price and makes the machine like new.",
        "The model is from Glazebrook, Mitchell and Ansell, 2005. We chose the numbers for this "
        "example",
        {"wear": _chance("Chance of wear"), "price": Knob("Price of a repair", 0, 20, 0.5)},
        discount=0.9,
        percent_active=20,
    ),
    "gittins": Story(
        "A Gittins arm",
        "A job makes progress only while it is active. The job gives a reward of 1 when its last "
        "stage is finished. The state is the number k of stages left.",
        "The index is from Gittins, 1979. We chose the numbers for this example",
        {
            "success": Knob("Chance p to finish a stage", 0.05, 1, 0.05),
            "stages": Knob("Stages", 1, len(STATE_NAMES) - 1, 1),
        },
        discount=0.9,
        closed_form=ClosedForm(
            "(1 − γ)·φᵏ / (γ·(1 − φᵏ))",
            "at a discount γ below 1, with φ = p·γ / (1 − γ + p·γ)",
            _gittins_index,
        ),
    ),
    "restart": Story(
        "Restart",
        "A passive arm can move up to the next state, and it earns a smaller reward in each higher "
        "state. An active arm earns nothing, but returns to the first state.",
        "This arm is from Avrachenkov and Borkar",
        {"climb": _chance("Chance to move up"), "decay": _chance("Reward factor per state")},
        discount=1,
        percent_active=20,
    ),
    "circulant": Story(
        "Circulant",
        "Four states form a ring. An active arm moves around the ring in one direction, and a "
        "passive arm moves in the other direction. Both actions give the same reward in the "
        "current slot, so a good policy must consider later slots.",
        "This arm is from Fu, Nazarathy, Moka and Taylor, 2019",
        {"move": _chance("Chance to move")},
        discount=1,
        percent_active=20,
    ),
    "cycle": Story(
        "Cycle",
        "This arm is indexable. Suppose that there are many copies of it, 40% of them are active, "
        "and the chance of a random jump is 0. Under Whittle's policy, the share of arms in each "
        "state then rises and falls for ever.",
        "This arm is from Gast, Gaujal and Yan, arXiv 2012.09064. Its numbers are from Hong's "
        "program rb-focus-set",
        {"noise": Knob("Chance of a random jump", 0, 0.5, 0.01)},
        discount=1,
    ),
}


def slider_values(name: str | None, given: Values) -> dict[str, float]:
    """Of values from a browser, only what the arm's sliders can hold."""
    knobs = STORIES[name].knobs if name in STORIES else {}
    return {key: knob.nearest(given[key]) for key, knob in knobs.items() if key in given}


def classic_arm(name: str, given: Values, discount: float) -> ShownArm:
    values = parameters_of(name, given)
    arm = example_arm(name, **values)
    places = _places(name, values)
    order = np.argsort(places, kind="stable") if places.size else np.arange(len(arm[2]))
    passive_moves, active_moves = (moves[np.ix_(order, order)].tolist() for moves in arm[:2])
    passive_costs, active_costs = (costs[order].tolist() for costs in arm[2:])
    rising = sorted(places.tolist())
    names = [trimmed(place) for place in rising] or _names(name, len(order))
    return ShownArm(
        passive_moves, active_moves, passive_costs, active_costs, discount, names, rising
    )


def _places(name: str, values: Values) -> np.ndarray:
    if name == "age":
        return np.arange(1.0, values["states"] + 1)
    if name == "channel":
        return channel_beliefs(values["p01"], values["p11"], int(values["states"]))
    return np.zeros(0)


def _names(name: str, states: int) -> Sequence[str]:
    if name == "repair":
        return ["New", "Used", "Worn", "Bad"]
    if name == "gittins":
        return [*map(str, range(states - 1, 0, -1)), "Done"]
    return list(STATE_NAMES[:states])
