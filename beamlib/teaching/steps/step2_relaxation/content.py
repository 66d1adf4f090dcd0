"""How one tax takes the queues apart, and gives a lower bound."""

from beamlib.model.scenario import Scenario
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.tax_slider import TAX_LABEL
from beamlib.teaching.steps.step2_relaxation.demand import Demand, beam_demand
from beamlib.teaching.steps.step2_relaxation.figures import demand_chart
from beamlib.text.formatting import counted, number, trimmed
from beamlib.views.equations import bracketed, equation
from beamlib.views.parts import (
    Folded,
    Guess,
    MovingChart,
    MovingWords,
    Part,
    Question,
    Slider,
    Text,
    beside,
    caption,
    still,
)
from beamlib.views.slider.frames import Scale, changes

NAME = "Relaxation"
TITLE = "A tax splits the problem"
FOLLOWS_ONE_USER = False


def content(context: Context) -> list[Part]:
    scenario = context.in_papers_model().scenario
    discount = context.discount
    # A fixed part, and one for each state: those of the buffer, and those the discount looks ahead.
    seconds_per_user = 0.06 + 3e-5 * scenario.buffer + 2e-4 / (1 - discount)
    demand = context.run(
        "Solving each user at each tax",
        lambda progress: beam_demand(scenario, discount, progress),
        len(scenario.users) * seconds_per_user,
        key=("demand", scenario, discount),
    )
    tax = Scale.of("tax", demand.taxes, 0)
    taken = [f"<p>At your tax the users take <b>{each:.2f}</b> beams.</p>" for each in demand.beams]
    crossings = changes(list(demand.beams > scenario.beams))
    picture: list[Part] = [
        Slider(tax, TAX_LABEL, "Every user faces this same tax.", crossings),
        MovingChart("demand", demand_chart(tax, demand, scenario.beams)),
        MovingWords("taken", taken, [tax]),
        Text(
            "**The model from here on.** The buffers are unlimited until step 6. "
            f"An *average* now uses a **discount** γ = {discount:g}: slot *n* has the weight "
            "(1 − γ)γⁿ, so later slots count a little less. Step 4 says why."
        ),
        caption(
            "In this picture, each queue starts in the steady state that it has with its own beam."
        ),
    ]
    alone = equation(
        r"\eta_i(\lambda) = \min \text{average of}",
        r"[H_i(X^i) + P_i U^i + \lambda (1 - U^i)]",
    )
    words: list[Part] = [
        Text(
            "**Why it splits.** Only the beam constraint ties the users together. Replace it by a "
            "**tax λ** on each passive slot. A negative tax is a reward for waiting. Now each "
            "user solves its own small problem, and pays η (eta) per slot:"
        ),
        still("alone", alone),
        Text(
            "**Why it is a lower bound.** Every real scheduler also obeys the relaxed constraint, "
            "so none can cost less than the best relaxed one. Add up the users, and take out the "
            "tax on the K − B users that must be passive. For every λ ≤ 0:"
        ),
        MovingWords("bound", _bounds(demand, scenario), [tax]),
        Text(_best_tax(demand, scenario.beams)),
        _question(demand),
    ]
    intro = Text(
        f"Whittle's **relaxation** weakens the constraint. The station may use more than B = "
        f"{counted(scenario.beams, 'beam')} in a slot, if it uses at most B **on average**."
    )
    return [*context.papers_model_note(), intro, beside(picture, words), _derivation()]


def _bounds(demand: Demand, scenario: Scenario) -> list[str]:
    passive = len(scenario.users) - scenario.beams
    return [
        equation(
            r"\text{cost} \geq \sum_{i=1}^{K} \eta_i(\lambda) - \lambda (K - B)",
            r"= $cost - $tax \times $passive",
            "= $bound",
            cost=trimmed(cost),
            tax=bracketed(trimmed(tax, 7)),
            passive=bracketed(trimmed(passive)),
            bound=trimmed(cost - tax * passive),
        )
        for tax, cost in zip(demand.taxes, demand.costs, strict=True)
    ]


def _best_tax(demand: Demand, beams: int) -> str:
    if demand.scarce_beams == beams:
        return (
            f"The bound is highest at **λ = {number(demand.clearing_tax)}**, where the users take "
            f"{counted(beams, 'beam')} on average."
        )
    return (
        f"Here the best bound is at λ = 0. The users then take only {demand.beams[-1]:.2f} beams "
        "on average, so the relaxed constraint already holds. With fewer beams it would need a "
        "tax."
    )


def _question(demand: Demand) -> Question:
    answer = "A negative tax rewards a user for waiting, so it takes a beam less often."
    goal = "fewer beams"
    if demand.scarce_beams:
        goal = f"only {counted(demand.scarce_beams, 'beam')}"
        answer += f" They take {goal} at λ = {number(demand.clearing_tax)}."
    return Question(
        f"At λ = 0 the users take {demand.beams[-1]:.2f} beams. Which tax makes them take {goal}?",
        (
            Guess("A positive tax", "The tax is on being passive, so it pushes users to send."),
            Guess(
                "A different tax for each user",
                "One tax is enough, because there is only one constraint to meet.",
            ),
            Guess("A negative tax"),
        ),
        answer,
    )


def _derivation() -> Folded:
    constraint = equation(r"\text{average of } \sum_{i=1}^{K} U^i \leq B")
    added = equation(
        r"\lambda (B - \sum_{i=1}^{K} U^i)",
        r"= \sum_{i=1}^{K} \lambda (1 - U^i) - \lambda (K - B)",
    )
    parts: list[Part] = [
        Text("The relaxed constraint is:"),
        still("constraint", constraint),
        Text(
            "Take any scheduler that obeys it, and any λ ≤ 0. The term below then has an average "
            "of 0 or less, so adding it to the cost cannot raise the cost. The number λ is called "
            "a *Lagrange multiplier*."
        ),
        still("added", added),
        Text(
            "Now the cost is a sum with one term for each user, minus a constant. User *i*'s term "
            "is at least η, the lowest cost of that user alone, whatever the scheduler does. "
            "That gives the bound. The paper asks "
            "for exactly B beams, and so it allows a tax of either sign."
        ),
    ]
    return Folded("Where the bound comes from", parts)
