"""What only Python can add to a game's review: the price of each move, and what was luck."""

from typing import Any

from beamlib.teaching.game.review import DRAWS, Review
from beamlib.text.formatting import counted, trimmed, with_margin

_METHOD = (
    f"To find the extra cost of a move, we simulated the rest of the game {DRAWS:,} times after "
    "your move, and as often after Whittle's move. Both sets of simulations used the same random "
    "numbers. In these simulations, Whittle made all the later moves. The ± sign gives a 95% "
    "confidence interval."
)
_ONLY_TIES = (
    "The difference in cost comes only from chance. You and Whittle chose different users only "
    "when those users had equal indices."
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
    doubt = " This estimate is too uncertain to say whose moves were better." if unclear else ""
    amount = _estimate(abs(found.choices), found.margin)
    side = "more" if found.choices >= 0 else "less"
    return [
        f"On average, your moves in those slots cost {amount} {side} than Whittle's moves.{doubt}",
        f"Chance {_luck(found)}.",
    ]


def _luck(found: Review) -> str:
    if not found.luck:
        return "made no difference to the result"
    side = "raised" if found.luck > 0 else "lowered"
    amount = _estimate(abs(found.luck), found.margin)
    return (
        f"explains the rest of the difference: it {side} your cost by {amount}, compared with "
        "Whittle's cost"
    )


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
