"""Whittle against the other schedulers on the visitor's scenario, and against the cμ rule."""

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from beamlib.schedulers.catalogue import PAPER_SCHEDULERS
from beamlib.simulation.result import Result, doubts_of
from beamlib.simulation.run import simulate
from beamlib.simulation.winner_and_ties import standing
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.teaching.context import Context
from beamlib.text.formatting import percent
from beamlib.text.markdown import plain
from beamlib.views.comparison.bars import bars_html
from beamlib.views.comparison.winner_sentence import winner_sentence
from beamlib.views.parts import Folded, Idea, Text, caption, still
from beamlib.views.scenario_sentences import scenario_line


def _compared(context: Context, policies: Sequence[str]) -> Result:
    scenario = context.scenario
    settings = replace(context.settings, policies=policies)
    settings.check_size(scenario)
    seconds = comparison_seconds(scenario, settings)
    return context.run(
        "Simulating", partial(simulate, scenario, settings), seconds, (scenario, settings)
    )


def against_the_others(context: Context) -> Idea:
    result = _compared(context, PAPER_SCHEDULERS)
    found = standing(result)
    title = "Whittle's policy competes with four other schedulers"
    if found.is_win and found.best == "whittle":
        title = "Serving the smallest indices gives the lowest cost here"
    words = [
        Text(
            "Whittle serves the smallest indices. LQF and MWS prefer long queues. WFQ and Random "
            "choose by chance."
        ),
        Text(f"**{plain(winner_sentence(result))}**"),
    ]
    about = caption(f"This is your scenario: {scenario_line(context.scenario)}.")
    picture = [still("costs", bars_html(result, None, is_large=True, metrics=["cost"]))]
    return Idea("against", title, picture, words, [about])


def simple_rule(context: Context) -> Folded:
    result = _compared(context, ("whittle", "cmu"))
    share, margin = result.relative().loc["cmu", ["cost", "cost_ci"]]
    outcome = "In your scenario, these runs show no difference between the cμ rule and Whittle."
    if abs(share) > margin:
        outcome = (
            f"In your scenario, the cμ rule costs {percent(abs(share))} ± {percent(margin)} "
            f"{'more' if share > 0 else 'less'} than Whittle (a 95% confidence interval)."
        )
    if doubt := doubts_of(result).about_any(result.settings.names):
        outcome += f" This result is uncertain, because {doubt.reason}."
    about = Text(
        "The **cμ rule** multiplies a cost c by a service rate μ. It serves the users with the "
        "largest (H(x) − H(x − 1)) × *d*, which is the last column of the table above. The formula "
        "in step 5 has the same form, but it also considers the beam cost and the future queue "
        "lengths."
    )
    return Folded("A simpler rule: cμ", [about, Text(outcome)])
