"""The value function and the saving for one of the visitor's own users."""

from collections.abc import Callable

from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.figures import value_chart
from beamlib.teaching.one_queue.tax_slider import TAX_LABEL, USER_TAX_HELP, solved, user_taxes
from beamlib.teaching.steps.step3_one_user.bellman import gain_chart
from beamlib.teaching.steps.step3_one_user.equations import BELLMAN, SAVING, bellman_at, saving_at
from beamlib.text.formatting import runs_of, spans
from beamlib.views.parts import MovingChart, MovingWords, Part, Slider, Text, beside

_HEIGHT = 220  # of each chart, so that a phone shows both


def own_content(context: Context) -> list[Part]:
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
    ]
    pairs = list(zip(tax.values, solutions, strict=True))

    def equations(general: str, write: Callable[..., str]) -> list[str]:
        """One for each tax. They take megabytes, so a class shares them."""
        return context.run(
            "Drawing",
            lambda _: [general + write(user, discount, *pair) for pair in pairs],
            0,
            key=(write.__name__, user, longest, discount),
        )

    words: list[Part] = [
        Text(f"This is one user, {context.name}, with an unlimited buffer and γ = {discount:g}."),
        MovingWords("served", served, [tax]),
        Text("**The Bellman equation**"),
        MovingWords("bellman", equations(BELLMAN, bellman_at), [tax]),
        Text("**What a beam saves, and its price**"),
        MovingWords("saving", equations(SAVING, saving_at), [tax]),
    ]
    return [beside(picture, words)]
