"""One user's Bellman equation, and why its best policy is a threshold."""

from functools import partial

from beamlib.teaching.context import Context
from beamlib.teaching.small_example.solutions import alone
from beamlib.teaching.small_example.users import (
    DISCOUNT,
    FIRST,
    example_taxes,
    reminder,
    tax_slider,
)
from beamlib.teaching.steps.step3_one_user import own
from beamlib.teaching.steps.step3_one_user.equations import BELLMAN, SAVING, bellman_at
from beamlib.teaching.steps.step3_one_user.figures import bending_chart, saving_chart
from beamlib.text.formatting import fixed
from beamlib.views.equations import equation
from beamlib.views.parts import (
    Folded,
    Guess,
    Idea,
    MovingChart,
    MovingWords,
    Part,
    Question,
    Text,
    still,
)
from beamlib.views.slider.frames import Scale

NAME = "One user"
TITLE = "A threshold is best"
FOLLOWS_ONE_USER = True
own_content = own.own_content

_TAX = example_taxes(-85, -25, -60)
_QUESTION = Question(
    "Suppose that you raise the tax a lot. What happens to the threshold?",
    (
        Guess("It falls."),
        Guess(
            "It rises.",
            "The user pays the tax when it is passive, so a higher tax makes a beam more "
            "attractive.",
        ),
        Guess("It stays the same.", "The price of a beam, P − λ, falls."),
    ),
    "The price P − λ falls, so a beam is worth its price at shorter queues. This is not yet a "
    "proof, because V changes with the tax too.",
)


def content(context: Context) -> list[Part]:
    value = context.run("Drawing", lambda _: _value(_TAX), 0, key="the example's value")
    threshold = context.run("Drawing", lambda _: _threshold(_TAX), 0, key="the example's threshold")
    return [reminder(), value, threshold, _QUESTION, _details()]


def _value(tax: Scale) -> Idea:
    one_decimal = partial(fixed, decimals=1)
    filled_in = [
        bellman_at(FIRST, DISCOUNT, each, alone(FIRST, each), one_decimal) for each in tax.values
    ]
    words: list[Part] = [
        Text("The **value** V(x) is the lowest total of future costs and taxes, from x packets."),
        still("general", BELLMAN),
    ]
    more: list[Part] = [
        Text(
            "This is the **Bellman equation**. The user pays H now, and takes the cheaper action: "
            "active (first) or passive (second). E[V(x′)] is the expected value in the next slot. "
            "At your tax:"
        ),
        MovingWords("bellman", filled_in, [tax]),
    ]
    picture: list[Part] = [tax_slider(tax, "values"), MovingChart("values", bending_chart(tax))]
    title = "The value is convex: each packet adds more than the last"
    return Idea("value", title, picture, words, more)


def _threshold(tax: Scale) -> Idea:
    words = Text(
        "A beam saves more at a longer queue, but its price stays the same: the reward for waiting "
        "that the user gives up. So the best policy is a **threshold** *t*: be passive up to *t* "
        "packets."
    )
    more: list[Part] = [
        Text("The price is P − λ. The saving s(x) grows because ΔV(x) = V(x) − V(x − 1) grows:"),
        still("saving", SAVING),
    ]
    picture: list[Part] = [tax_slider(tax, "savings"), MovingChart("savings", saving_chart(tax))]
    title = "At any tax, a user is active only above a threshold"
    return Idea(
        "threshold",
        title,
        picture,
        [words],
        [Folded("The saving as an equation", more)],
        stops=[-80, -35],
    )


def _details() -> Folded:
    passive = equation(r"E[V(x\text{′}) | U = 0]", "= (1 - a) V(x) + a V(x + 1)")
    active = equation(
        r"E[V(x\text{′}) | U = 1]",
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
