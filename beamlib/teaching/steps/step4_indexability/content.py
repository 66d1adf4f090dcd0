"""A user's passive set shrinks as the tax rises. Another arm's does not."""

import itertools

import numpy as np

from beamlib.index.methods import whittle_index
from beamlib.model.user import is_bursty
from beamlib.teaching.arm.examples import passive_at, search, tax_span, turns_of
from beamlib.teaching.arm.figures import arm_chart
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.figures import policy_map_chart
from beamlib.teaching.one_queue.tax_slider import solved
from beamlib.text.formatting import index_text, listed, number, runs_of, spans
from beamlib.views.parts import (
    Columns,
    Link,
    MovingChart,
    MovingWords,
    Part,
    Slider,
    StepContent,
    Text,
    ask,
    heading,
)
from beamlib.views.slider.frames import Scale, changes
from beamlib.views.slider.tax_range import tax_range

NAME = "Indexability"
TITLE = "The passive set shrinks"
FOLLOWS_ONE_USER = True

# One slider serves both pictures, in percent of each one's own range.
_TAX = Scale.of("tax", np.linspace(0, 100, 201), 35, "%")
_ASKED_LENGTH = 20
_HEIGHT = 370


def content(context: Context) -> StepContent:
    user = context.user
    buffer = context.scenario.buffer
    discount = context.discount
    is_unbounded = not is_bursty(user)
    method = "unbounded" if is_unbounded else "exact"
    index = whittle_index(user, buffer, method, discount)
    own_range = tax_range(user, buffer, discount)
    own_taxes = [own_range.at(share / 100) for share in _TAX.values]
    policies = solved(context.run, user, buffer, discount, own_taxes, unbounded=is_unbounded)
    lengths = [spans(runs_of(~solution.active)) for solution in policies.solutions]
    ours: list[Part] = [
        heading(f"{context.name}: {_verdict(index.indexable)}"),
        MovingChart("map", policy_map_chart(_TAX, policies, index, height=_HEIGHT)),
        MovingWords("lengths", [f"Passive lengths: <b>{text}</b>" for text in lengths], [_TAX]),
    ]

    arm = search()
    solution = arm.solve()
    arm_range = tax_span([solution])
    arm_taxes = [arm_range.at(share / 100) for share in _TAX.values]
    states = [
        listed(list(itertools.compress(arm.names, flags))) or "none"
        for flags in passive_at(solution, arm_taxes)
    ]
    other: list[Part] = [
        heading(f"The other arm: {_verdict(solution.indexable)}"),
        MovingChart("arm", arm_chart(arm.names, [solution], _TAX, arm_taxes, height=_HEIGHT)),
        MovingWords("states", [f"Passive states: <b>{text}</b>" for text in states], [_TAX]),
        Link("Take this arm apart", "indexability", {"arm": "counterexample"}),
    ]

    length = min(_ASKED_LENGTH, buffer)
    state = solution.returning_states[0]
    first, back, again = map(number, turns_of(solution, state))
    words: list[Part] = [
        Text(
            "Raise the tax, and the set of passive states should only shrink. If it does, the user "
            "is **indexable**: each state leaves the set once, at a tax called its "
            "**Whittle index**.\n\n"
            "That sounds obvious, but it can fail. The second picture is of another controlled "
            "chain (an *arm*) with three states."
        ),
        Slider(
            _TAX,
            "Raise the tax in both pictures",
            "From the bottom of each to its top.",
            changes(states),
        ),
        ask(
            f"What is the index of {context.name} at a queue of {length}? And why has state "
            f"{arm.names[state]} none?",
            f"**{index_text(index, length)}**, where the border crosses that length. State "
            f"{arm.names[state]} turns active at a tax of {first}, passive again at {back}, "
            f"and active at {again}: no single tax separates its actions.",
        ),
    ]
    return StepContent(words, [Columns([ours, other]), *context.index_note(method)])


def _verdict(is_indexable: bool | None) -> str:
    return "indexable" if is_indexable else "not indexable"
