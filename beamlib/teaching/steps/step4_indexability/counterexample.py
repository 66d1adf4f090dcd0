"""An arm for which the proof's last link breaks."""

from beamlib.plots import style
from beamlib.teaching.arm.examples import ShownArm, search, tax_span
from beamlib.teaching.arm.proof.envelope import Return, arm_envelope, first_return
from beamlib.teaching.arm.proof.figure import proof_chart
from beamlib.teaching.convention import COSTS
from beamlib.teaching.small_example.users import tax_slider
from beamlib.text.formatting import fixed
from beamlib.views.parts import Guess, Idea, Link, MovingChart, Part, Question, Text, still
from beamlib.views.slider.frames import Scale
from beamlib.views.slider.tax_range import TaxRange

_ROOM = 7  # of tax, for the words on the outermost bars
_QUESTION = Question(
    "Which statement is still true for this arm?",
    (
        Guess("Every state has exactly one index.", "State C changes its action at three taxes."),
        Guess("A higher tax never raises T."),
        Guess(
            "A larger passive set has a larger T.", "Adding state C to the passive set lowers T."
        ),
    ),
    "The best policy is always the lowest line, so its passive time T can only fall. Only the step "
    "from T to the passive set fails.",
    key="still-true",
)


def counterexample() -> list[Part]:
    arm = search()
    solution = arm.solve()
    found = first_return(arm, solution)
    name = arm.names[found.state]
    first, last = solution.taxes[[0, -1]]
    span = TaxRange.around(first - _ROOM, last + _ROOM, tax_span([solution]).start)
    tax = Scale.of("arm-tax", span.positions(), span.start)
    envelope = arm_envelope(arm, solution)
    chart = proof_chart(envelope, [], tax, tax.values, COSTS, panels=["states"])
    failing = Idea(
        "failing",
        "Not every arm is indexable",
        [tax_slider(tax, "arm"), MovingChart("arm", chart)],
        [
            Text(
                f"This arm is not a queue. As the tax rises, state {name} turns active, then "
                f"**passive again**, and then active again. No single tax says how urgent {name} "
                f"is, so {name} has no index."
            )
        ],
        stops=[first - _ROOM / 2, span.start, last + _ROOM / 2],
    )
    after_passive = arm.names[found.next_if_passive]
    after_active = arm.names[found.next_if_active]
    reason = Idea(
        "reason",
        f"Being passive in {name} saves tax later, so {name} turns back",
        [still("three-states", _three_states(arm, found))],
        [
            Text(
                f"Being passive in {name} leads to {after_passive}, where the arm is active. Being "
                f"active leads to {after_active}, where it is passive. So being passive in {name} "
                "avoids tax, and a high enough tax makes that the best action again."
            )
        ],
        [Link("See this arm's matrices", "indexability", {"arm": "counterexample"})],
    )
    return [failing, reason, _QUESTION]


def _three_states(arm: ShownArm, found: Return) -> str:
    """The returning state on top, and below it where each of its actions leads."""
    branches = (
        (-1, "passive", found.next_if_passive, found.passive_slots),
        (1, "active", found.next_if_active, found.active_slots),
    )
    shapes = _state(0, 32, arm.names[found.state], "none")
    for side, action, target, slots in branches:
        is_passive = found.passive[target]
        fill = (
            style.translucent(style.PASSIVE, 0.3)
            if is_passive
            else style.translucent(style.ACTIVE, 0.7)
        )
        x = 105 * side
        shapes += (
            f'<g transform="scale({side} 1)" stroke="currentColor"><path d="M21 54L78 113" '
            'stroke-width="4"/><path d="M85 120l-17 -5 12 -12z"/></g>'
            f'<text x="{128 * side}" y="76">{action} now</text>'
            f"{_state(x, 142, arm.names[target], fill)}"
            f'<text x="{x}" y="192">{"passive" if is_passive else "active"} here</text>'
            f'<text x="{x}" y="228" font-weight="700">{fixed(slots, 1)} passive slots</text>'
        )
    note = '<text y="254" font-size="15">expected in total, counted with the discount</text>'
    return (
        '<svg class="wide" viewBox="-200 0 400 262" role="img" '
        'aria-label="Where each action leads" fill="currentColor" font-size="18" '
        'text-anchor="middle">'
        f"{shapes}{note}</svg>"
    )


def _state(x: int, y: int, name: str, fill: str) -> str:
    return (
        f'<circle cx="{x}" cy="{y}" r="28" fill="{fill}" stroke="currentColor" stroke-width="3"/>'
        f'<text x="{x}" y="{y + 9}" font-size="26" font-weight="700">{name}</text>'
    )
