"""What only Python can add to a game's review: the price of each move, and what was luck."""

from typing import Any

from beamlib.teaching.game.review import DRAWS, Review
from beamlib.text.formatting import counted, trimmed, with_margin

_METHOD = (
    f"Each move and Whittle's were tried on the same {DRAWS:,} fresh draws of luck, with Whittle "
    "playing on to the end of the game. ± is a 95% interval."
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
        return ["The gap is all luck: you broke ties another way."] if found.gap else []
    unclear = abs(found.choices) <= found.margin and found.margin > 0
    doubt = ", which is too close to call" if unclear else ""
    verb = "cost" if found.choices >= 0 else "save"
    amount = _estimate(abs(found.choices), found.margin)
    return [f"Choices: on average, those moves {verb} {amount}{doubt}.", f"Luck: {_luck(found)}."]


def _luck(found: Review) -> str:
    if not found.luck:
        return "none"
    side = "against you" if found.luck > 0 else "in your favour"
    return f"the rest of the gap, {_estimate(abs(found.luck), found.margin)} {side}"


def left_waiting(found: Review) -> str:
    def left_by(side: int) -> str:
        packets = counted(found.packets_left[side], "packet")
        return f"{packets} (holding cost {trimmed(found.holding_left[side])} a slot)"

    yours = left_by(0)
    whittles = left_by(1)
    return (
        f"Left waiting: you leave {yours}, and Whittle {whittles}. The score stops here, so a "
        "short game rewards leaving a mess."
    )


def _estimate(value: float, margin: float) -> str:
    return with_margin(value, margin, zero="0").removesuffix(" in every run")
