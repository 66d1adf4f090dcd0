"""How one tax takes the queues apart, and gives a lower bound."""

from beamlib.plots import style
from beamlib.teaching.context import Context
from beamlib.teaching.small_example.solutions import best_tax, optimum, relaxed
from beamlib.teaching.small_example.users import (
    BEAMS,
    DISCOUNT,
    START,
    USERS,
    example_taxes,
    tax_slider,
)
from beamlib.teaching.steps.step2_relaxation import own
from beamlib.teaching.steps.step2_relaxation.figures import bound_chart, demand_chart
from beamlib.text.formatting import fixed, trimmed
from beamlib.views.equations import bracketed, equation
from beamlib.views.parts import (
    Folded,
    Guess,
    Idea,
    MovingChart,
    MovingWords,
    Part,
    Question,
    Text,
    caption,
    still,
)
from beamlib.views.slider.frames import Scale

NAME = "Relaxation"
TITLE = "A tax splits the problem"
FOLLOWS_ONE_USER = False
own_content = own.own_content

_QUESTION = Question(
    "Suppose that the users together take more beams than the station has. What must happen to the "
    "tax on being passive?",
    (
        Guess(
            "It must rise.",
            "Users pay the tax when they are passive, so a higher tax makes them send more.",
        ),
        Guess(
            "It must differ between the users.",
            "One tax is enough, because there is only one constraint to meet.",
        ),
        Guess("It must fall."),
    ),
    "A lower tax is a larger reward for waiting, so each user takes a beam less often.",
)


def content(context: Context) -> list[Part]:
    tax = example_taxes(-70, 0, 0, best_tax())
    setting = caption(
        f"The small example has {len(USERS)} users and {BEAMS} beam, and was chosen so that the "
        f"tax is needed. Beams are free (P = 0), buffers are unlimited, and each queue starts with "
        f"{START} packets. Every average has a **discount** γ = {DISCOUNT}: slot *n* has the "
        f"weight (1 − γ)γⁿ."
    )
    return [setting, _tax(tax), _bound(tax), _QUESTION, _derivation()]


def _tax(tax: Scale) -> Idea:
    chart = demand_chart(tax, [relaxed(each).beams for each in tax.values], BEAMS)
    chart.figure.add_shape(style.rule(f" λ = {trimmed(best_tax())}", x=best_tax(), at="start"))
    words = Text(
        "Let each user decide alone, but charge a **tax λ** for every passive slot. A negative tax "
        f"is a reward for waiting. In this small example, two users fit one beam below λ = "
        f"{trimmed(best_tax())}."
    )
    more = Text(
        "This is Whittle's **relaxation**: the limit of B beams must hold only on average, and not "
        "in every slot. The tax replaces the limit, so one large problem becomes K small ones."
    )
    picture: list[Part] = [tax_slider(tax, "demand"), MovingChart("demand", chart)]
    title = "A tax on being passive controls the use of beams"
    return Idea("tax", title, picture, [words], [more], stops=[0, best_tax() - 1])


def _bound(tax: Scale) -> Idea:
    bounds = [relaxed(each).bound for each in tax.values]
    words: list[Part] = [
        MovingWords("bound", [_bound_at(each) for each in tax.values], [tax]),
        Text("Each η (eta) is the lowest average cost of one user alone, with the tax."),
    ]
    more = Text(
        "A real scheduler also keeps the limit on average, so it cannot beat the relaxation. We "
        "subtract the tax of the K − B users that must be passive. The bound is highest where the "
        "use of beams crosses the limit."
    )
    picture: list[Part] = [
        tax_slider(tax, "bounds"),
        MovingChart("bounds", bound_chart(tax, bounds, optimum().cost)),
    ]
    title = "Each tax λ ≤ 0 gives a lower bound on the cost"
    return Idea(
        "bound",
        title,
        picture,
        words,
        [Folded("Why this is a lower bound", [more])],
        stops=[0, best_tax()],
    )


def _bound_at(tax: float) -> str:
    _, (first, second), bound = relaxed(tax)
    return equation(
        r"\text{cost} \geq \eta_1 + \eta_2 - \lambda (K - B)",
        r"= $first + $second - $tax \times $passive",
        "= $bound",
        first=fixed(first, 1),
        second=bracketed(fixed(second, 1)),
        tax=bracketed(trimmed(tax)),
        passive=str(len(USERS) - BEAMS),
        bound=fixed(bound, 1),
    )


def _derivation() -> Folded:
    constraint = equation(r"\text{average of } \sum_{i=1}^{K} U^i \leq B")
    added = equation(
        r"\lambda (B - \sum_{i=1}^{K} U^i)",
        r"= \sum_{i=1}^{K} \lambda (1 - U^i) - \lambda (K - B)",
    )
    alone = equation(
        r"\eta_i(\lambda) = \min \text{average of}",
        r"[H_i(X^i) + P_i U^i + \lambda (1 - U^i)]",
    )
    parts: list[Part] = [
        Text("Under the tax, each user solves this problem alone:"),
        still("alone", alone),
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
    return Folded("The derivation of the bound", parts)
