"""Two things that a comparison would otherwise leave unexplained."""

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.intervals import excess_and_margin
from beamlib.simulation.result import Result, doubts_of
from beamlib.simulation.winner_and_ties import TIE_WITHIN
from beamlib.text.formatting import listed, number, percent

_FEW_DROPS = 0.005  # of the packets: with fewer, a scheduler counts as delivering them all
_SAME_BEAMS = 0.02  # of those that the traffic needs


def simple_rule_sentence(result: Result, simple: Result) -> str:
    """If the one rule of `simple` does nearly as well as the best, and better than the rest."""
    [rule] = simple.settings.names
    best, *others = result.summary["cost"].sort_values().index
    costs = simple.runs("cost", rule)
    is_news = not others or costs.mean() < result.summary.loc[others[0], "cost"]
    is_sure = not (doubts_of(result).about(best) or doubts_of(simple).about(rule))
    share, margin = map(float, excess_and_margin(costs, result.runs("cost", best)))
    if not (is_news and is_sure and share + margin <= TIE_WITHIN):
        return ""
    if abs(share) <= margin:
        outcome = f"costs about the same as {label_of(best)}"
    else:
        side = "more" if share > 0 else "less"
        outcome = f"costs {percent(abs(share))} (± {percent(margin)}) {side} than {label_of(best)}"
    return f"The simple {label_of(rule)} {outcome}."


def beams_sentence(result: Result) -> str:
    """Why the schedulers use the same number of beams, and why one may use fewer."""
    scenario = result.scenario
    table = result.summary.drop(index=list(result.unsettled))
    needed = scenario.load * scenario.beams
    beams = table["active_beams"] / needed
    are_alike = (table["drop_rate"] < _FEW_DROPS) & ((beams - 1).abs() < _SAME_BEAMS)
    if not are_alike.any() or any(user.service_batch > 1 for user in scenario.users):
        return ""
    sentence = (
        f"Any scheduler that delivers every packet uses {number(needed)} beams per slot on "
        f"average, so none of them saves energy."
    )
    drops = table["drop_rate"][(table["drop_rate"] >= _FEW_DROPS) & (beams < 1 - _SAME_BEAMS)]
    if drops.empty:
        return sentence
    uses, it_drops = ("uses", "it drops") if len(drops) == 1 else ("use", "they drop")
    return (
        f"{sentence} {listed([*map(label_of, drops.index)])} {uses} fewer beams because {it_drops} "
        f"{listed([*map(percent, drops)])} of the packets."
    )
