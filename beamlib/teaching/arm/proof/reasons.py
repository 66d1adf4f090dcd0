"""In words: which part of the proof holds or fails for an arm, and why."""

from beamlib.solvers.any_arm.indices import ArmSolution
from beamlib.teaching.arm.examples import ShownArm
from beamlib.teaching.arm.proof.envelope import (
    Return,
    arm_envelope,
    first_return,
    states_without_a_crossing,
)
from beamlib.teaching.arm.proof.reading import proof_picture
from beamlib.teaching.convention import COSTS, Convention
from beamlib.text.formatting import digits_to_part, listed, number, trimmed
from beamlib.text.markdown import plain
from beamlib.views.parts import Folded, Part, Text, beside, caption
from beamlib.views.slider.frames import Scale

_MOST_NAMED = 6  # states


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
            "After the passive action, the most likely next state is "
            f"{_described(arm, found.next_if_passive, found)}.",
            "After the active action, the most likely next state is "
            f"{_described(arm, found.next_if_active, found)}.",
        ]
    if arm.discount < 1:
        digits = digits_to_part([found.passive_slots, found.active_slots])
        sentences.append(
            "If the arm is passive now, the expected total number of passive slots is "
            f"{trimmed(found.passive_slots, digits)}, counted with the discount. If the arm is "
            f"active now, that number is {trimmed(found.active_slots, digits)}."
        )
    else:
        fewer = number(found.active_slots - found.passive_slots, 2)
        sentences.append(
            "If the arm is passive now instead of active, the expected total number of passive "
            f"slots is lower by {fewer}."
        )
    effect = "avoid the tax" if convention is COSTS else "collect the subsidy"
    sentences.append(
        f"So being passive in {state} *lowers* the passive time. This means that being "
        f"{convention.low_action} in {state} helps the arm to {effect}. When the "
        f"{convention.price} is high enough, this action becomes the better choice again."
    )
    return " ".join(sentences)


def start_note(arm: ShownArm) -> Text:
    if arm.discount == 1:
        return caption("All values are long-run averages per slot.")
    return caption(
        f"All values are averages per slot with a discount of {arm.discount:.15g}. The arm starts "
        "in a random state, and all states are equally likely."
    )


def proof_for_an_arm(
    arm: ShownArm, solution: ArmSolution, price: Scale, convention: Convention
) -> Folded:
    envelope = arm_envelope(arm, solution).mirrored(convention)
    is_cost = convention is COSTS
    line = "C + λT" if is_cost else "R + WT"
    lines = (
        f"**1. Each policy is a line,** {line}. Here {line[0]} is the policy's {convention.amount} "
        f"per slot without the {convention.price}, and T is its *passive time*: the share of slots "
        f"in which it is passive. The best policy is the {'lowest' if is_cost else 'highest'} "
        "line."
    )
    times = (
        f"**2. So the passive time never {'grows' if is_cost else 'shrinks'}** as the "
        f"{convention.price} rises. The passive time T is the slope of a policy's line, and only a "
        f"line with a {'smaller' if is_cost else 'larger'} slope can become the new "
        f"{'lowest' if is_cost else 'highest'} line. Parts 1 and 2 are true for every arm."
    )
    words: list[Part] = [Text(lines), Text(times), Text(_third_part(arm, solution, convention))]
    picture = proof_picture("proof", envelope, price, price.values, convention)
    verdict = "indexable" if solution.indexable else "not indexable"
    return Folded(f"Why this arm is {verdict}", [beside(picture, [*words, start_note(arm)])])


def _third_part(arm: ShownArm, solution: ArmSolution, convention: Convention) -> str:
    if not solution.indexable:
        name = plain(arm.names[solution.returning_states[0]])
        return (
            f"**3. The last part of the proof fails for this arm:** state {name} becomes "
            f"{convention.low_action} again. {why_it_returns(arm, solution, convention)}"
        )
    return (
        "**3. For this arm, the set of passive states only "
        f"{'shrinks' if convention is COSTS else 'grows'}** as the {convention.price} rises. So no "
        f"state returns to its earlier action. {_where_the_indices_are(arm, solution, convention)}"
    )


def _where_the_indices_are(arm: ShownArm, solution: ArmSolution, convention: Convention) -> str:
    hidden = [plain(arm.names[state]) for state in states_without_a_crossing(arm, solution)]
    crossing = f"is a {convention.price} at which two neighbouring lines cross"
    if not hidden:
        return f"Each state's index {crossing}."
    sentence = (
        f"No two lines cross at the index of state {listed(hidden, _MOST_NAMED)}. A change of "
        "action shows in the lines only if it changes the passive time, and in the long run it "
        "does not for a state that the arm stops visiting."
    )
    if len(hidden) < len(arm.names):
        sentence += f" The index of each other state {crossing}."
    return sentence
