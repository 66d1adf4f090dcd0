"""The relaxation's pictures for the visitor's own users."""

from beamlib.model.scenario import Scenario
from beamlib.teaching.context import Context
from beamlib.teaching.one_queue.tax_slider import TAX_LABEL
from beamlib.teaching.steps.step2_relaxation.demand import Demand, beam_demand
from beamlib.teaching.steps.step2_relaxation.figures import demand_chart
from beamlib.text.formatting import counted, number, trimmed
from beamlib.views.equations import bracketed, equation
from beamlib.views.parts import MovingChart, MovingWords, Part, Slider, Text, beside, caption
from beamlib.views.slider.frames import Scale, changes


def own_content(context: Context) -> list[Part]:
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
        MovingChart("demand", demand_chart(tax, demand.beams, scenario.beams)),
    ]
    words: list[Part] = [
        MovingWords("taken", taken, [tax]),
        Text(f"**The lower bound, if the buffers were unlimited and the discount {discount:g}:**"),
        MovingWords("bound", _bounds(demand, scenario), [tax]),
        Text(_best_tax(demand, scenario.beams)),
        caption(
            f"This is no bound on the cost with your buffer of {scenario.buffer:,}, which can be "
            "much lower, because a dropped packet stops waiting. Each queue starts here as it "
            "would be in the long run with a beam of its own."
        ),
    ]
    return [beside(picture, words)]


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
        f"{demand.beams[-1]:.2f} beams on average, so no tax is needed."
    )
