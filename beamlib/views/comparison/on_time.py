"""For each scheduler, who meets their delay budget."""

import math
from html import escape

from beamlib.schedulers.catalogue import label_of
from beamlib.simulation.result import Result, doubts_of
from beamlib.studies.budgets import UserOnTime, Verdict, users_on_time
from beamlib.text.formatting import listed, trimmed
from beamlib.views.slider.frames import html_table

_MOST_NAMES = 3
_MOST_DECIMALS = 3


def on_time_table(result: Result, target: float) -> str:
    """`target` is the share of each user's packets that must be on time."""
    header = ["Scheduler", f"Users with {trimmed(100 * target, 6)}% on time", "The worst user"]
    rows = []
    for policy in result.settings.names:
        users = users_on_time(result, policy)
        verdicts = _verdicts(users, target)
        if doubt := doubts_of(result).about(policy, "on_time"):
            verdicts += f" This is uncertain, because {doubt.reason}."
        rows.append([escape(label_of(policy)), verdicts, _worst(users[0])])
    return f'<div class="on-time">{html_table(header, rows)}</div>'


def _verdicts(users: list[UserOnTime], target: float) -> str:
    names = {
        verdict: [user.label for user in users if user.verdict(target) is verdict]
        for verdict in Verdict
    }
    count = len(names[Verdict.MEETS])
    sentences = [f"<b>{'✓ ' * (count == len(users))}{count} of {len(users)}.</b>"]
    if missing := names[Verdict.MISSES]:
        verb = "misses" if len(missing) == 1 else "miss"
        sentences.append(f"{escape(listed(missing, most=_MOST_NAMES))} {verb} the target.")
    if close := names[Verdict.TOO_CLOSE]:
        verb = "is" if len(close) == 1 else "are"
        sentences.append(f"{escape(listed(close, most=_MOST_NAMES))} {verb} too close to call.")
    return " ".join(sentences)


def _worst(user: UserOnTime) -> str:
    if math.isnan(user.share):
        return "No packet was counted."
    name = escape(user.label)
    if math.isnan(user.margin):
        return f"{name}: {user.share:.1%}"
    # As many decimals as show the margin's first digit.
    decimals = min(max(1, -math.floor(math.log10(100 * user.margin))), _MOST_DECIMALS)
    margin = max(user.margin, 10.0 ** -(decimals + 2))
    return f"{name}: {user.share:.{decimals}%}&nbsp;±&nbsp;{margin:.{decimals}%}"
