"""One user's Bellman equation, and why its best policy is a threshold."""

import numpy as np

from beamlib.model.user import User
from beamlib.solvers.one_queue.best_policy import QueueSolution
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.figures import value_chart
from beamlib.teaching.one_queue.tax_slider import TAX_LABEL, USER_TAX_HELP, solved, user_taxes
from beamlib.teaching.steps.step3_one_user.bellman import expected_values, gain_chart, savings
from beamlib.text.formatting import runs_of, spans, trimmed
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

NAME = "One user"
TITLE = "A threshold is best"
FOLLOWS_ONE_USER = True

_HEIGHT = 220  # of each chart, so that a phone shows both
_VALUE_DIGITS = 6  # the two sides of the minimum are close


def content(context: Context) -> list[Part]:
    user = context.in_papers_model().user
    longest = context.longest_queue
    discount = context.discount
    tax = user_taxes(user, longest, discount)
    solutions = solved(context.run, user, longest, discount, tax.values, unbounded=True).solutions
    values = value_chart(tax, solutions, height=_HEIGHT)
    values.figure.update_layout(xaxis_title_text="", yaxis_title_text="V(x) − V(0)")
    served = [
        f"<p>Of the lengths shown, these get a beam: <b>{spans(runs_of(each.active))}</b>.</p>"
        for each in solutions
    ]
    picture: list[Part] = [
        Slider(tax, TAX_LABEL, USER_TAX_HELP),
        MovingChart("values", values),
        MovingChart("gains", gain_chart(tax, user, solutions, discount, height=_HEIGHT)),
        MovingWords("served", served, [tax]),
        caption("V bends upward only a little. The lower chart shows this as a rising saving."),
    ]
    pairs = list(zip(tax.values, solutions, strict=True))
    words: list[Part] = [
        Text(
            "**The Bellman equation.** V(x) is this slot's cost plus the discounted value of the "
            "next length x′, under the cheaper action. E is the expected value. The first choice "
            "is active, and the second is passive."
        ),
        MovingWords("bellman", [_bellman(user, discount, *pair) for pair in pairs], [tax]),
        Text(
            "**Why a threshold.** V is **convex**: the difference ΔV(x) = V(x) − V(x − 1) grows "
            "with x. So the saving s(x) from a beam grows too. It crosses the beam's fixed price "
            "P − λ at most once."
        ),
        MovingWords("saving", [_saving(user, discount, *pair) for pair in pairs], [tax]),
        Text(
            "The best policy is therefore a **threshold** *t*: be passive up to *t* packets, and "
            "active above *t*."
        ),
        _QUESTION,
    ]
    intro = Text(
        f"Follow one user, {context.name}, under the tax. The **value** V(x) is the lowest total "
        "of discounted costs and taxes that it can expect from a queue of x packets."
    )
    return [
        *context.papers_model_note(),
        intro,
        beside(picture, words),
        _details(),
    ]


def _first_active(solution: QueueSolution) -> int:
    """Or the nearest length that has both its neighbours in the picture."""
    return int(np.clip(np.count_nonzero(~solution.active), 1, len(solution.active) - 2))


def _bellman(user: User, discount: float, tax: float, solution: QueueSolution) -> str:
    length = _first_active(solution)
    if_active, if_passive = expected_values(user, solution, length)
    general = equation(
        r"V(x) = H(x) + \min",
        r"\{ P + \gamma E[V(x') | U = 1] ;",
        r"\lambda + \gamma E[V(x') | U = 0] \}",
    )
    filled_in = equation(
        r"V($x) = $holding + \min",
        r"\{ $P + $gamma \times $active ;",
        r"$tax + $gamma \times $passive \}",
        "= $value",
        x=str(length),
        holding=trimmed(user.holding_costs(length)[length], _VALUE_DIGITS),
        P=trimmed(user.beam_cost),
        gamma=f"{discount:.15g}",
        tax=trimmed(tax, 7),
        active=bracketed(trimmed(if_active, _VALUE_DIGITS)),
        passive=bracketed(trimmed(if_passive, _VALUE_DIGITS)),
        value=trimmed(solution.values[length], _VALUE_DIGITS),
    )
    return general + filled_in


def _saving(user: User, discount: float, tax: float, solution: QueueSolution) -> str:
    length = _first_active(solution)
    shorter, longer = savings(user, solution, discount)[length - 1 : length + 1]
    general = equation(r"s(x) = \gamma d", r"[(1 - a) \Delta V(x) + a \Delta V(x + 1)]")
    filled_in = equation(
        r"s($before) = $shorter ,",
        r"P - \lambda = $price ,",
        r"s($x) = $longer",
        before=str(length - 1),
        shorter=trimmed(shorter),
        price=trimmed(user.beam_cost - tax),
        x=str(length),
        longer=trimmed(longer),
    )
    return general + filled_in


_QUESTION = Question(
    "Suppose that you raise the tax. What happens to the threshold?",
    (
        Guess("It falls, so more lengths get a beam."),
        Guess(
            "It rises, so fewer lengths get a beam.",
            "The tax is on being passive, so a higher tax makes a beam cheaper by comparison.",
        ),
        Guess("It stays where it is.", "The price P − λ falls, so the crossing point moves."),
    ),
    "The price P − λ falls, and shorter queues become worth a beam. But V changes with the tax "
    "too, so this is not yet a proof. Step 4 gives one.",
)


def _details() -> Folded:
    passive = equation(r"E[V(x') | U = 0]", "= (1 - a) V(x) + a V(x + 1)")
    active = equation(
        r"E[V(x') | U = 1]",
        "= d [(1 - a) V(x - 1) + a V(x)]",
        "+ (1 - d) [(1 - a) V(x) + a V(x + 1)]",
    )
    parts: list[Part] = [
        Text("The queue update of step 1 gives, for x ≥ 1:"),
        still("expectations", passive + active),
        Text(
            "The saving s(x) is γ × (first line − second line). An empty queue has "
            "nothing to send, so s(0) = 0.\n\n"
            "The paper proves that V rises (Lemma 2) and is convex (Lemma 3) by induction. With "
            "one slot to go, V is H plus a constant, and H rises and is convex. Each further "
            "round of the Bellman equation keeps both properties. Lemma 4 leads from "
            "convexity to a threshold."
        ),
    ]
    return Folded("Where s(x) comes from, and why V is convex", parts)
