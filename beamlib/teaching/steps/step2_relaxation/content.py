"""How one tax takes the queues apart."""

from beamlib.model.user import is_bursty
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.tax_slider import TAX_LABEL
from beamlib.teaching.steps.step2_relaxation.demand import beam_demand
from beamlib.teaching.steps.step2_relaxation.figures import demand_chart
from beamlib.text.formatting import counted, number
from beamlib.views.parts import (
    MovingChart,
    MovingWords,
    Part,
    Slider,
    StepContent,
    Text,
    ask,
    caption,
)
from beamlib.views.slider.frames import Scale, changes

NAME = "Relaxation"
TITLE = "A tax splits the problem"
FOLLOWS_ONE_USER = False


def content(context: Context) -> StepContent:
    scenario = context.scenario
    discount = context.discount
    # A fixed part, and one for each state: those of the buffer, and those the discount looks ahead.
    seconds_per_user = 0.06 + 3e-5 * scenario.buffer + 2e-4 / (1 - discount)
    demand = context.run(
        "Solving each user at each tax",
        lambda progress: beam_demand(scenario, discount, progress),
        len(scenario.users) * seconds_per_user,
        key=("demand", scenario, discount),
    )
    tax = Scale.of("tax", demand.taxes, demand.taxes[len(demand.taxes) // 3])
    crossings = changes(list(demand.beams > scenario.beams))
    taken = [f"At your tax the users take <b>{beams:.2f}</b> beams." for beams in demand.beams]
    if demand.clearing_tax is None:
        answer = "At none: there is a beam for everyone, so nothing needs rationing."
    else:
        answer = (
            f"The curve crosses the line at **λ = {number(demand.clearing_tax)}**. That one "
            "number is all a user needs to know about the others."
        )
    words: list[Part] = [
        Text(
            "Whittle's idea: let users take a beam whenever they like, but charge a **tax λ** for "
            "each slot spent without one (*passive*). A negative tax is a reward for holding "
            "back.\n\n"
            "Now each user can decide alone. We only need the tax at which they take, "
            "**on average**, as many beams as there are."
        ),
        Slider(tax, TAX_LABEL, "Every user faces this same tax.", crossings),
        MovingWords("taken", taken, [tax]),
        ask(
            f"At what tax do the users take the {counted(scenario.beams, 'beam')} there are?",
            answer,
        ),
    ]
    about = (
        f"Each user starts with {counted(demand.backlog, 'packet')} and unlimited room, and each "
        f"slot counts {discount:g} times the one before (the *discount*). At the far right the tax "
        "exceeds the cost of a beam, so even empty queues take one."
    )
    if any(map(is_bursty, scenario.users)):
        about += " Users with batches or blockage keep their buffer."
    return StepContent(
        words, [MovingChart("demand", demand_chart(tax, demand, scenario.beams)), caption(about)]
    )
