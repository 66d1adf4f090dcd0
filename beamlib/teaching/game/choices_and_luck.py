"""What only Python can add to a game's review: the price of each move, and what was luck."""

from typing import Any

from beamlib.teaching.game.review import DRAWS, Review
from beamlib.text.formatting import counted, trimmed, with_margin

_METHOD = (
    f"To find the extra cost, the rest of the game was simulated {DRAWS:,} times after your move "
    "and after Whittle's move, with the same random numbers for both. Whittle made all the later "
    "moves. The ± sign gives a 95% confidence interval."
)
_ONLY_TIES = (
    "The difference in cost is only chance. When users had equal indices, you and Whittle chose "
    "different ones."
)


def pricing(found: Review) -> dict[str, Any]:
    """For `review_table.js`, which words the outcome and lists the moves."""
    return {
        "remarks": [*choices_and_luck(found), left_waiting(found)],
        "prices": {each.slot: _estimate(each.price, each.margin) for each in found.departures},
        "method": _METHOD,
    }


def choices_and_luck(found: Review) -> list[str]:
    if not found.departures:
        return [_ONLY_TIES] if found.gap else []
    unclear = abs(found.choices) <= found.margin and found.margin > 0
    doubt = " This is too uncertain to say whose moves were better." if unclear else ""
    amount = _estimate(abs(found.choices), found.margin)
    side = "more" if found.choices >= 0 else "less"
    return [
        f"Your choices: on average, those moves cost {amount} {side} than Whittle's.{doubt}",
        f"Chance: {_luck(found)}.",
    ]


def _luck(found: Review) -> str:
    if not found.luck:
        return "it made no difference"
    side = "against you" if found.luck > 0 else "in your favour"
    amount = _estimate(abs(found.luck), found.margin)
    return f"it explains the rest of the difference, which is {amount} {side}"


def left_waiting(found: Review) -> str:
    def left_by(side: int) -> str:
        packets = counted(found.packets_left[side], "packet")
        return f"{packets} (holding cost {trimmed(found.holding_left[side])} per slot)"

    yours = left_by(0)
    whittles = left_by(1)
    return (
        f"At the end, you have {yours} waiting, and Whittle has {whittles}. The score does not "
        "count what these packets would cost later."
    )


def _estimate(value: float, margin: float) -> str:
    return with_margin(value, margin, zero="0").removesuffix(" in every run")
