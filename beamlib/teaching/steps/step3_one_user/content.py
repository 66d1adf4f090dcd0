"""One user's Bellman equation, and why its best policy is a threshold."""

from collections.abc import Callable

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
_Writer = Callable[[User, float, float, QueueSolution], str]


def content(context: Context) -> list[Part]:
    user = context.in_papers_model().user
    longest = context.longest_queue
    discount = context.discount
    tax = user_taxes(user, longest, discount)
    solutions = solved(context.run, user, longest, discount, tax.values, unbounded=True).solutions
    values = value_chart(tax, solutions, height=_HEIGHT)
    values.figure.update_layout(xaxis_title_text="", yaxis_title_text="V(x) − V(0)")
    served = [
        (
            "<p>In the chart, the user is active at these queue lengths: "
            f"<b>{spans(runs_of(each.active))}</b>.</p>"
        )
        for each in solutions
    ]
    picture: list[Part] = [
        Slider(tax, TAX_LABEL, USER_TAX_HELP),
        MovingChart("values", values),
        MovingChart("gains", gain_chart(tax, user, solutions, discount, height=_HEIGHT)),
        MovingWords("served", served, [tax]),
        caption(
            "V curves upward only a little. The lower chart shows that a beam saves more at longer "
            "queues."
        ),
    ]
    pairs = list(zip(tax.values, solutions, strict=True))

    def equations(write: _Writer) -> list[str]:
        """One for each tax. They take megabytes, so a class shares them."""
        key = (write.__name__, user, longest, discount)
        return context.run(
            "Drawing", lambda _: [write(user, discount, *pair) for pair in pairs], 0, key=key
        )

    words: list[Part] = [
        Text(
            "**The Bellman equation.** V(x) is this slot's cost plus the discounted value of the "
            "next queue length x′. E means the expected value. The user chooses the cheaper action "
            "(min): active is the first term, and passive is the second."
        ),
        MovingWords("bellman", equations(_bellman), [tax]),
        Text(
            "**Why a threshold is best.** V is **convex**: the difference ΔV(x) = V(x) − V(x − 1) "
            "grows with x. So s(x), the future cost that a beam saves, also grows with x. The "
            "price of a beam is always P − λ. Once the saving is above this price, it stays above "
            "it for all longer queues."
        ),
        MovingWords("saving", equations(_saving), [tax]),
        Text(
            "The best policy is therefore a **threshold** *t*: be passive up to *t* packets, and "
            "active above *t*."
        ),
        _QUESTION,
    ]
    intro = Text(
        f"Consider one user, {context.name}, who pays the tax. The **value** V(x) is the lowest "
        "expected total of its future costs and taxes, with the discount, if its queue has x "
        "packets now."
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
        Guess("The threshold falls, so the user is active more often."),
        Guess(
            "The threshold rises, so the user is active less often.",
            "The user pays the tax when it is passive, so a higher tax makes a beam more "
            "attractive.",
        ),
        Guess(
            "The threshold does not change.",
            "The price of a beam, P − λ, falls. So a beam saves more than its price already at a "
            "shorter queue.",
        ),
    ),
    "The price P − λ falls, so a beam is worth its price at shorter queues. This argument is not "
    "yet a proof, because V also changes with the tax. Step 4 gives the proof.",
)


def _details() -> Folded:
    passive = equation(r"E[V(x') | U = 0]", "= (1 - a) V(x) + a V(x + 1)")
    active = equation(
        r"E[V(x') | U = 1]",
        "= d [(1 - a) V(x - 1) + a V(x)]",
        "+ (1 - d) [(1 - a) V(x) + a V(x + 1)]",
    )
    parts: list[Part] = [
        Text("For x ≥ 1, step 1's equation for the next queue length gives these expected values:"),
        still("expectations", passive + active),
        Text(
            "The saving s(x) is γ times the difference between the first and the second expected "
            "value. An empty queue has nothing to send, so s(0) = 0.\n\n"
            "The paper proves that V rises with x (Lemma 2) and is convex (Lemma 3). The proof is "
            "by induction on the number of slots that remain. If one slot remains, V is H plus a "
            "constant, and H rises and is convex. If V has both properties, it still has them when "
            "the Bellman equation adds one more slot. Lemma 4 shows that a threshold is best when "
            "V is convex."
        ),
    ]
    return Folded("Where s(x) comes from, and why V is convex", parts)
