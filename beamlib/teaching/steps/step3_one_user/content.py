"""One user's value function, and the paper's lemmas checked on it."""

from collections.abc import Sequence

import numpy as np

from beamlib.model.user import User
from beamlib.solvers.one_queue.best_policy import QueueSolution
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue import lemmas
from beamlib.teaching.one_queue.figures import value_chart
from beamlib.teaching.one_queue.tax_slider import TAX_LABEL, USER_TAX_HELP, solved, user_taxes
from beamlib.text.formatting import percent, runs_of, spans
from beamlib.views.parts import (
    Columns,
    MovingChart,
    MovingWords,
    Part,
    Slider,
    StepContent,
    Text,
    ask,
    caption,
    heading,
)
from beamlib.views.slider.frames import html_table

NAME = "One user"
TITLE = "A threshold is best"
FOLLOWS_ONE_USER = True

_LEMMAS = {
    "2: V never falls": lemmas.decreasing_at,
    "3: V is convex": lemmas.concave_at,
    "4: a threshold is best": lemmas.passive_above_active,
}


def content(context: Context) -> StepContent:
    user = context.papers_user()
    buffer = context.scenario.buffer
    discount = context.discount
    tax = user_taxes(user, buffer, discount)
    endless = solved(context.run, user, buffer, discount, tax.values, unbounded=True).solutions
    finite = solved(context.run, user, buffer, discount, tax.values, unbounded=False).solutions
    sides = {"With unlimited room": endless, f"With room for {buffer:,}": finite}
    answers = [
        f"With unlimited room: <b>{spans(runs_of(free.active))}</b> of the lengths shown. With the "
        f"limit: <b>{spans(runs_of(limited.active))}</b>. A full queue drops new packets and its "
        "cost stops growing, so V flattens near the limit."
        for free, limited in zip(endless, finite, strict=True)
    ]
    words: list[Part] = [
        *context.papers_user_note("The theorem"),
        Text(
            f"Follow one user, {context.name}. The **value V** is the least cost still to come "
            "from a queue length. It rises with the queue, and ever faster: it is *convex*.\n\n"
            "So sending a packet saves more the longer the queue is. The best policy is a "
            "**threshold**: stay passive up to some length, and take a beam (*active*) above it."
        ),
        Slider(tax, TAX_LABEL, USER_TAX_HELP),
        ask(
            "At your tax, which queue lengths get a beam? Does the limit on room change that?",
            MovingWords("answer", answers, [tax]),
        ),
    ]
    charts: list[list[Part]] = [
        [heading(title), MovingChart(f"value-{side}", value_chart(tax, solutions, convexity=True))]
        for side, (title, solutions) in enumerate(sides.items())
    ]
    picture: list[Part] = [
        Columns(charts),
        MovingWords("lemmas", _lemma_tables(user, buffer, sides), [tax]),
        caption(
            "The lemmas are from the paper by Nalavade, Tomar and Kasbekar, and are checked here "
            "on the numbers above."
        ),
    ]
    return StepContent(words, picture)


def _lemma_tables(user: User, buffer: int, sides: dict[str, list[QueueSolution]]) -> list[str]:
    share = lemmas.unbounded_passive_share(user)
    for_every_tax = [
        "5: a higher threshold is passive more often",
        "no steady state" if share is None else f"only weakly: always {percent(share)}",
        _checked(lemmas.passive_share_falls_at(user, buffer)),
    ]

    def table(solutions: Sequence[QueueSolution]) -> str:
        rows = [
            [claim, *(_checked(failures(solution)) for solution in solutions)]
            for claim, failures in _LEMMAS.items()
        ]
        return html_table(["The paper's lemma", *sides], [*rows, for_every_tax])

    return [table(pair) for pair in zip(*sides.values(), strict=True)]


def _checked(failures: np.ndarray) -> str:
    if failures.any():
        return f'<span class="bad">✘ fails at {spans(runs_of(failures))}</span>'
    return '<span class="good">✔ holds</span>'
