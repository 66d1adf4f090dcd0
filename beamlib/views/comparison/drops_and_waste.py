"""Sentences on the packets that are dropped and the beams that are wasted."""

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.result import Result
from beamlib.text.formatting import (
    listed,
    percent_range,
)
from beamlib.views.scenario_sentences import load_meaning

RANDOMISED = ("wfq", "random")
# A randomised scheduler's waste is told if it is this share of the beams, and its cost and backlog
# are this many times the best scheduler's.
_NOTABLE_WASTE = 0.05
_FAR_BEHIND = 2


def drops_phrase(least: float, most: float) -> str:
    if not most > 0:
        return "no packet was dropped"
    return f"{percent_range(least, most)} of packets are dropped"


def overload_effects(result: Result) -> str:
    drops = result.summary["drop_rate"]
    meaning = load_meaning(result.scenario)
    if result.unsettled or not drops.max() > 0:
        return f"{meaning} In the long run, some packets will be dropped."
    phrase = drops_phrase(drops.min(), drops.max())
    return (
        f"{meaning} {phrase[0].upper()}{phrase[1:]}. Most of the cost then comes from full "
        "buffers. The delay counts only delivered packets, so a scheduler that never serves some "
        "user can still have a short delay."
    )


def waste_sentence(result: Result) -> str:
    """Why WFQ and Random trail, if this run shows that they waste beams while queues grow."""
    scenario = result.scenario
    table = result.summary
    others = table[~table.index.isin(RANDOMISED)]
    # A beam that they leave unused drew an empty queue, unless links can be blocked.
    blockable = any(user.blocked_share for user in scenario.users)
    if result.settings.skip_empty or blockable or others.empty:
        return ""
    best = others.loc[others["cost"].idxmin()]
    wasted = 1 - table["active_beams"] / scenario.beams
    wasted = wasted[
        table.index.isin(RANDOMISED)
        & (wasted >= _NOTABLE_WASTE)
        & (table["cost"] > _FAR_BEHIND * abs(best["cost"]))
        & (table["backlog"] > _FAR_BEHIND * best["backlog"])
    ]
    if wasted.empty or scenario.beams >= len(scenario.users):
        return ""
    choose, waste = ("chooses", "it wastes") if len(wasted) == 1 else ("choose", "they waste")
    return (
        f"{listed([*map(label_of, wasted.index)])} {choose} among all users, so {waste} "
        f"{listed([f'{share:.0%}' for share in wasted])} of the beams on empty queues while other "
        "users have packets waiting."
    )
