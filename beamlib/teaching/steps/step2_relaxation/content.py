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
    taken = [
        f"<p>At your tax, the users use <b>{each:.2f}</b> beams on average.</p>"
        for each in demand.beams
    ]
    crossings = changes(list(demand.beams > scenario.beams))
    picture: list[Part] = [
        Slider(tax, TAX_LABEL, "The tax is the same for every user.", crossings),
        MovingChart("demand", demand_chart(tax, demand, scenario.beams)),
        MovingWords("taken", taken, [tax]),
        Text(
            "**The model from here on.** The buffers are unlimited until step 6. An *average* now "
            f"uses a **discount** γ = {discount:g}: slot *n* has the weight (1 − γ)γⁿ, so later "
            "slots count a little less. Step 4 explains why we need the discount."
        ),
        caption(
            "In this picture, each queue starts in the steady state that it would reach if it "
            "always had a beam."
        ),
    ]
    alone = equation(
        r"\eta_i(\lambda) = \min \text{average of}",
        r"[H_i(X^i) + P_i U^i + \lambda (1 - U^i)]",
    )
    words: list[Part] = [
        Text(
            "**Why the problem splits.** The users affect each other only through the constraint. "
            "Replace the constraint with a **tax λ** on each passive slot. A negative tax is a "
            "reward for waiting. Now each user can minimise its own cost alone. Its lowest cost "
            "per slot is η (eta):"
        ),
        still("alone", alone),
        Text(
            "**Why this gives a lower bound.** Every real scheduler also obeys the weaker "
            "constraint, so it cannot cost less than the best solution of the relaxation. Add up "
            "the users' costs η, and subtract the tax of the K − B users that must be passive. For "
            "every λ ≤ 0:"
        ),
        MovingWords("bound", _bounds(demand, scenario), [tax]),
        Text(_best_tax(demand, scenario.beams)),
        _question(demand),
    ]
    intro = Text(
        "The **constraint** is that the station uses at most B = "
        f"{counted(scenario.beams, 'beam')} in every slot. Whittle's **relaxation** makes it "
        "weaker: the station must use at most B beams only **on average**."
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
            f"The bound is highest at **λ = {number(demand.clearing_tax)}**, where the users use "
            f"{counted(beams, 'beam')} on average."
        )
    return (
        "Here the bound is highest at λ = 0. Without a tax, the users use only "
        f"{demand.beams[-1]:.2f} beams on average, so they already obey the weaker constraint. A "
        "tax would be needed if the station had too few beams."
    )


def _question(demand: Demand) -> Question:
    answer = "A negative tax rewards a user for waiting, so the user uses a beam less often."
    goal = "fewer beams"
    if demand.scarce_beams:
        goal = f"only {counted(demand.scarce_beams, 'beam')}"
        answer += f" The users use {goal} at λ = {number(demand.clearing_tax)}."
    return Question(
        f"At λ = 0 the users use {demand.beams[-1]:.2f} beams on average. Which tax makes them use "
        f"{goal}?",
        (
            Guess(
                "A positive tax",
                "Users pay the tax when they are passive, so a positive tax makes them send more.",
            ),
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
        Text("The weaker constraint of the relaxation is:"),
        still("constraint", constraint),
        Text(
            "Take any scheduler that obeys this constraint, and any λ ≤ 0. The term below then has "
            "an average of 0 or less. So if we add this term to the cost, the cost cannot rise. "
            "The number λ is called a *Lagrange multiplier*."
        ),
        still("added", added),
        Text(
            "Now the cost is a sum with one term for each user, minus a constant. Under any "
            "scheduler, the term of user *i* is at least η, the lowest cost of that user alone. "
            "Adding these inequalities for all users gives the lower bound. The paper requires "
            "exactly B beams on average, so its tax can be positive or negative."
        ),
    ]
    return Folded("Where the bound comes from", parts)
