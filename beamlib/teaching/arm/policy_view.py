"""One arm's policy at every price: with diagrams and a blend, or for a large arm as a curve."""

from collections.abc import Sequence
from functools import cache
from html import escape
from typing import NamedTuple

import numpy as np

from beamlib.model.classic_arms import parameters_of
from beamlib.plots import style
from beamlib.solvers.any_arm.indices import ArmSolution
from beamlib.teaching.arm.classic_stories import STORIES, ClosedForm, Values
from beamlib.teaching.arm.editor.typed_arm import ACTIONS
from beamlib.teaching.arm.examples import ShownArm, breaking_share, passive_at, tax_span, turns_of
from beamlib.teaching.arm.figures import arm_chart, arm_curve_chart
from beamlib.teaching.arm.proof.reasons import proof_for_an_arm
from beamlib.teaching.arm.state_diagram import state_diagram, state_fills
from beamlib.teaching.context import Runner
from beamlib.teaching.convention import COSTS, Convention
from beamlib.text.formatting import digits_to_part, listed, number, runs_of, trimmed
from beamlib.text.markdown import plain
from beamlib.views.parts import (
    MovingChart,
    MovingWords,
    Part,
    Slider,
    Table,
    Text,
    caption,
    heading,
)
from beamlib.views.slider.frames import Scale, changes, html_table

BLEND = Scale.of("blend", range(101), 100, "%")
_NO_ANSWER = "The indices cannot be computed."
_ROUNDING = 1e-12  # of the largest index: less than this is shown as 0


class ArmParts(NamedTuple):
    left: list[Part]  # the diagrams, or a large arm's table
    policy: list[Part]
    proof: list[Part]  # below both


class Formula(NamedTuple):
    """A classic arm's closed form, and what it gives for the arm on the page."""

    form: ClosedForm
    subsidies: np.ndarray

    @classmethod
    def of(cls, start: str | None, given: Values, arm: ShownArm) -> "Formula | None":
        if start is None or start not in STORIES or not (form := STORIES[start].closed_form):
            return None
        return cls(form, form.subsidies(parameters_of(start, given), arm))


def diagrams_and_policy(
    arm: ShownArm, formula: Formula | None, convention: Convention, run: Runner
) -> ArmParts:
    blends = [arm.blended(share / 100) for share in BLEND.values]
    answers = run("Solving", lambda _: [each.answer() for each in blends], 0, ("arm", repr(arm)))
    if isinstance(answers[-1], str):
        return ArmParts(_diagrams(arm, [arm] * len(blends)), [_no_answer(answers[-1])], [])
    price = _price_scale([each for each in answers if not isinstance(each, str)], convention)
    solutions = [None if isinstance(each, str) else convention.mirrored(each) for each in answers]
    passive = [passive_at(each, price.values) if each else None for each in solutions]
    holds = [not isinstance(each, str) and each.indexable for each in answers]
    verdicts = [
        _verdict(arm.names, answer, convention, is_blended=share < 100)
        for answer, share in zip(answers, BLEND.values, strict=True)
    ]
    known = _known_indices(formula, convention)
    chart = arm_chart(
        arm.names,
        solutions,
        price,
        price.values,
        blend=BLEND,
        convention=convention,
        closed_form=known,
        height=270,
    )
    policy: list[Part] = [
        MovingWords("verdict", verdicts, [BLEND]),
        MovingChart("arm", chart),
        MovingWords("indices", [_index_row(arm.names, each) for each in solutions], [BLEND]),
        _price_slider(price, convention, passive[-1]),
        Slider(
            BLEND,
            "Blend: 0% is an indexable arm, 100% is this arm",
            "A blend mixes the two transition matrices. At 0%, the active action uses the passive "
            "action's matrix. At 100%, the active action uses its own matrix from the table.",
            changes(holds),
            is_pinned=False,
        ),
        caption(_blend_sentence(arm, answers, holds)),
        *_formula_note(formula, convention),
    ]
    fills: list[Part] = [
        caption(
            "Each state is coloured in the diagram of the action that is best at your "
            f"{convention.price}."
        ),
        MovingWords("fills", _fills(passive, len(price.values)), [BLEND, price]),
    ]
    proof = proof_for_an_arm(arm, answers[-1], price, convention)
    return ArmParts([*_diagrams(arm, blends), *fills], policy, [proof])


def table_and_curve(
    arm: ShownArm, start: str, formula: Formula | None, convention: Convention, run: Runner
) -> ArmParts:
    answer = run("Solving", lambda _: arm.answer(), 0, ("large arm", repr(arm)))
    if isinstance(answer, str):
        return ArmParts([], [_no_answer(answer)], [])
    state = STORIES[start].state
    price = _price_scale([answer], convention)
    solution = convention.mirrored(answer)
    passive = passive_at(solution, price.values)
    known = _known_indices(formula, convention)
    columns = {state: arm.names, f"Index {convention.symbol}": _index_texts(solution, 6)}
    if known is not None:
        columns["Formula"] = ["" if np.isnan(value) else trimmed(value, 6) for value in known]
    served = [
        f"Active at your {convention.price}: <b>{_stretches(arm.names, ~flags, state)}</b>"
        for flags in passive
    ]
    chart = arm_curve_chart(arm.places, state, solution, price, convention, known, height=320)
    curve: list[Part] = [
        MovingWords("verdict", [_verdict(arm.names, answer, convention)] * len(served), [price]),
        MovingChart("arm", chart),
        MovingWords("served", served, [price]),
        _price_slider(price, convention, passive),
    ]
    table = Table(list(columns), list(zip(*columns.values(), strict=True)))
    proof = proof_for_an_arm(arm, answer, price, convention)
    return ArmParts([table, *_formula_note(formula, convention)], curve, [proof])


def _no_answer(reason: str) -> Text:
    return Text(f"**{_NO_ANSWER}** {plain(reason)}", "warning")


def _price_scale(solutions: Sequence[ArmSolution], convention: Convention) -> Scale:
    return Scale.of(convention.price, *convention.prices(tax_span(solutions)))


def _price_slider(price: Scale, convention: Convention, passive: np.ndarray | None) -> Slider:
    ticks = [] if passive is None else changes(passive.tolist())
    about = f"Raise the {convention.price}, and watch each state change its best action."
    return Slider(price, convention.price_label, about, ticks, is_pinned=False)


def _known_indices(formula: Formula | None, convention: Convention) -> np.ndarray | None:
    if formula is None or np.isnan(formula.subsidies).all():
        return None
    return -convention.sign * formula.subsidies + 0.0


def _formula_note(formula: Formula | None, convention: Convention) -> list[Part]:
    if formula is None:
        return []
    index = "−λ" if convention is COSTS else "W"
    return [caption(f"The formula is {index} = {formula.form.formula}, {formula.form.scope}.")]


def _diagrams(arm: ShownArm, blends: Sequence[ShownArm]) -> list[Part]:
    resting = state_diagram(arm.names, np.array(arm.passive_moves), style.NEUTRAL, "rest")
    acting = [
        state_diagram(arm.names, np.array(blend.active_moves), style.ACTIVE, "act")
        for blend in blends
    ]
    return [
        heading(ACTIONS[0]),
        MovingWords("rest", [resting] * len(blends), [BLEND]),
        heading(ACTIONS[1]),
        MovingWords("act", acting, [BLEND]),
    ]


def _fills(passive: Sequence[np.ndarray | None], prices: int) -> list[list[str]]:
    """`passive` runs by blend, price and state."""

    @cache
    def fills_for(flags: bytes) -> str:
        return state_fills(np.frombuffer(flags, bool), "rest", "act")

    return [
        [""] * prices if by_price is None else [fills_for(flags.tobytes()) for flags in by_price]
        for by_price in passive
    ]


def _verdict(
    names: Sequence[str],
    answer: ArmSolution | str,
    convention: Convention,
    *,
    is_blended: bool = False,
) -> str:
    which = (
        (
            " (This result is for the arm that the Blend slider makes, not for the arm in the "
            "tables.)"
        )
        if is_blended
        else ""
    )
    low = convention.low_action
    high = convention.high_action
    if isinstance(answer, str):
        return f'<div class="verdict bad"><b>{_NO_ANSWER}</b> {escape(answer)}{which}</div>'
    if answer.indexable:
        words = (
            f"Each state becomes {high} at exactly one {convention.price}, which is that state's "
            f"index. The arm with the {convention.served} index is served first."
        )
        return f'<div class="verdict good"><b>Indexable.</b> {words}{which}</div>'
    state = answer.returning_states[0]
    turns = turns_of(convention.mirrored(answer), state)[:3].tolist()
    digits = digits_to_part(turns[1:])
    first, back, again = (number(price, digits) for price in turns)
    return (
        f'<div class="verdict bad"><b>Not indexable.</b> State {escape(names[state])} becomes '
        f"{high} at a {convention.price} of {first}. It becomes {low} again at {back}, and {high} "
        f"again at {again}.{which}</div>"
    )


def _index_texts(solution: ArmSolution, digits: int) -> list[str]:
    noise = _ROUNDING * np.abs(solution.taxes).max()
    turns = [turns_of(solution, state) for state in range(solution.passive.shape[1])]
    return [
        trimmed(own[0] if abs(own[0]) > noise else 0, digits) if len(own) == 1 else "none"
        for own in turns
    ]


def _index_row(names: Sequence[str], solution: ArmSolution | None) -> str:
    texts = _index_texts(solution, 4) if solution else ["none"] * len(names)
    cells = ['<b class="bad">none</b>' if text == "none" else text for text in texts]
    table = html_table(["State", *map(escape, names)], [["Index", *cells]])
    return f'<div class="indices">{table}</div>'


def _stretches(names: Sequence[str], chosen: np.ndarray, state: str) -> str:
    parts = [
        names[first] if names[first] == names[last] else f"{names[first]} to {names[last]}"
        for first, last in runs_of(chosen)
    ]
    return f"{state.lower()} {listed(parts)}" if parts else "never"


def _blend_sentence(
    arm: ShownArm, answers: Sequence[ArmSolution | str], holds: Sequence[bool]
) -> str:
    start = "At 0%, both actions have the same transition matrix, so the arm is indexable."
    if all(holds):
        return f"{start} This arm is indexable at every position of the Blend slider."
    broken = holds.index(False)
    if isinstance(answers[broken], str):
        return f"{start} At a blend of {broken}%, the indices cannot be computed."
    share = breaking_share(arm, (broken - 1) / 100, broken / 100)
    return (
        f"{start} The arm stops being indexable when the active action's matrix has moved "
        f"**{100 * share:.1f}%** of the way to its values in the table."
    )
