"""What Tuned gained, and who pays for it, in words."""

import math

from beamlib.simulation.caveats import WARNED_OF
from beamlib.simulation.result import Result, doubts_of, is_tuned_the_same_as_whittle, tuning_of
from beamlib.simulation.tuning.tune import fell_back
from beamlib.text.formatting import listed, percent

_STARVED = 0.02  # a user who loses this share of its packets, beyond Whittle's loss, is named
_MOST_NAMED = 4


def tuning_sentence(result: Result) -> str:
    """Empty without Tuned."""
    tuning = tuning_of(result)
    if tuning is None:
        return ""
    if not tuning.has_won:
        if "whittle" in result.settings.policies and not is_tuned_the_same_as_whittle(result):
            return f"{fell_back()} Your Whittle has other settings, so the two can differ."
        return fell_back()
    lead = "less"
    if not math.isnan(tuning.saving):
        lead = f"{percent(tuning.saving)} (± {percent(tuning.margin)}) less"
    doubt = doubts_of(result).about("tuned")
    but = ""
    if doubt in WARNED_OF:
        but = f" The long-run result may be different, because {doubt.reason}."
    return (
        f"In a test with new random numbers, Tuned cost {lead} than Whittle with its default "
        f"settings.{but} {starving_sentence(result)}"
    )


def starving_sentence(result: Result) -> str:
    """Against Whittle, if that was run too."""
    drops = result.per_user.loc["tuned"]
    has_whittle = "whittle" in result.settings.policies
    usual = result.per_user.loc["whittle", "drop_rate"] if has_whittle else 0 * drops["drop_rate"]
    more = (drops["drop_rate"] - usual).sort_values(ascending=False, kind="stable")
    starved = more.index[more > _STARVED]
    warning = "A scheduler can lower the cost by rarely serving one user"
    if starved.empty:
        if has_whittle:
            return (
                f"{warning}. Here, compared with Whittle, Tuned drops at most an extra "
                f"{_STARVED:.0%} of any user's packets."
            )
        return f"{warning}. Here, Tuned drops at most {_STARVED:.0%} of any user's packets."
    losses = [
        f"{user} loses {percent(drops['drop_rate'][user])} of its packets"
        + (f" ({_share(usual[user])} under Whittle)" if has_whittle else "")
        for user in starved
    ]
    spared = [
        f"{user} loses {_share(drops['drop_rate'][user])} ({percent(usual[user])} under Whittle)"
        for user in more.index[more < -_STARVED][::-1]
    ]
    fewer = f" Some users lose less: {listed(spared, _MOST_NAMED)}." if spared else ""
    return f"{warning}. Under Tuned, {listed(losses, _MOST_NAMED)}.{fewer}"


def _share(share: float) -> str:
    return "under 0.1%" if share < 1e-3 else percent(share)
