"""In words: which part of the proof holds or fails for an arm, and why."""

from beamlib.solvers.any_arm.indices import ArmSolution
from beamlib.teaching.arm.examples import ShownArm
from beamlib.teaching.arm.proof.envelope import Return, arm_envelope, first_return
from beamlib.teaching.arm.proof.reading import proof_picture
from beamlib.teaching.convention import COSTS, Convention
from beamlib.text.formatting import digits_to_part, number, trimmed
from beamlib.text.markdown import plain
from beamlib.views.parts import Folded, Part, Text, beside, caption
from beamlib.views.slider.frames import Scale


def _described(arm: ShownArm, state: int, found: Return) -> str:
    name = plain(arm.names[state])
    if state == found.state:
        return f"{name} itself"
    return f"{name}, where the arm is then {'passive' if found.passive[state] else 'active'}"


def why_it_returns(arm: ShownArm, solution: ArmSolution, convention: Convention = COSTS) -> str:
    """Markdown, for an arm that is not indexable."""
    found = first_return(arm, solution)
    state = f"state {plain(arm.names[found.state])}"
    price = number(convention.sign * found.tax + 0.0)
    sentences = [f"Look at {state} when the {convention.price} is near {price}."]
    if found.next_if_passive != found.next_if_active:
        sentences += [
            "After the passive action, the likeliest next state is "
            f"{_described(arm, found.next_if_passive, found)}.",
            f"After the active one, it is {_described(arm, found.next_if_active, found)}.",
        ]
    if arm.discount < 1:
        digits = digits_to_part([found.passive_slots, found.active_slots])
        sentences.append(
            "The expected number of passive slots from now on, discounted, is "
            f"{trimmed(found.passive_slots, digits)} if the arm is passive now, and "
            f"{trimmed(found.active_slots, digits)} if it is active now."
        )
    else:
        fewer = number(found.active_slots - found.passive_slots, 2)
        sentences.append(f"On average, being passive now leads to {fewer} fewer passive slots.")
    effect = "avoid the tax" if convention is COSTS else "collect the subsidy"
    sentences.append(
        f"So being passive in {state} *lowers* the passive time. Being {convention.low_action} "
        f"there is a way to {effect}, and a higher {convention.price} makes that worth it."
    )
    return " ".join(sentences)


def start_note(arm: ShownArm) -> Text:
    if arm.discount == 1:
        return caption("All values are long-run averages per slot.")
    return caption(
        f"All values are averages per slot with a discount of {arm.discount:.15g}. Each state is "
        "equally likely to be the first."
    )


def proof_for_an_arm(
    arm: ShownArm, solution: ArmSolution, price: Scale, convention: Convention
) -> Folded:
    envelope = arm_envelope(arm, solution).mirrored(convention)
    is_cost = convention is COSTS
    line = "C + λT" if is_cost else "R + WT"
    lines = (
        f"**1. Each policy is a line,** {line}. Here {line[0]} is its {convention.amount} per "
        f"slot without the {convention.price}, and T is its *passive time*: the share of slots in "
        f"which it is passive. The best policy is the {'lowest' if is_cost else 'highest'} line."
    )
    times = (
        f"**2. So the passive time never {'grows' if is_cost else 'shrinks'}** as the "
        f"{convention.price} rises, because T is the slope of the best line. This is true of "
        "every arm."
    )
    words: list[Part] = [Text(lines), Text(times), Text(_third_part(arm, solution, convention))]
    picture = proof_picture("proof", envelope, price, price.values, convention)
    verdict = "indexable" if solution.indexable else "not indexable"
    return Folded(f"Why this arm is {verdict}", [beside(picture, [*words, start_note(arm)])])


def _third_part(arm: ShownArm, solution: ArmSolution, convention: Convention) -> str:
    if not solution.indexable:
        name = plain(arm.names[solution.returning_states[0]])
        return (
            f"**3. This is the part that fails:** state {name} turns {convention.low_action} "
            f"again. {why_it_returns(arm, solution, convention)}"
        )
    return (
        "**3. Here the passive sets are nested:** each best policy's set lies inside that of the "
        f"one {'before' if convention is COSTS else 'after'} it. So no state turns back. Each "
        "state's index is where two neighbouring lines cross."
    )
