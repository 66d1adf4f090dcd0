"""A game, laid out for the board on which the browser plays it."""

from pathlib import Path
from typing import Any

from beamlib.model.user import User
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.teaching.game.rules import Game
from beamlib.text.formatting import in_unit, index_text, shortened, superscript, trimmed

GAME = Path(__file__).with_name("game.js")


def board(game: Game) -> dict[str, Any]:
    lengths = range(game.tables.holding.shape[1])
    return {
        "labels": game.scenario.labels,
        "shortLabels": shortened(game.scenario.labels, 16),
        "beams": game.scenario.beams,
        "batches": [user.arrival_batch for user in game.scenario.users],
        "costTexts": [[_cost_text(user, x) for x in lengths] for user in game.scenario.users],
        "savingTexts": [[_saving_text(user, x) for x in lengths] for user in game.scenario.users],
        "chanceTexts": [_chance_text(user) for user in game.scenario.users],
        "ranks": game.ranks[:, : len(lengths)].tolist(),
        "colour": SCHEDULERS["whittle"].colour,
        "indices": [[index_text(index, x) for x in lengths] for index in game.rule.indices],
        "law": _as_lists(game.tables._asdict()),
        "luck": _as_lists(game.luck._asdict()),
        "whittle": _as_lists(game.whittle._asdict()),
    }


def _cost_text(user: User, length: int) -> str:
    cost = trimmed(user.holding_costs(length)[length])
    if callable(user.holding):
        return f"Costs {cost}"
    power = f"^{trimmed(user.exponent)}"
    if float(user.exponent).is_integer():
        power = superscript(int(user.exponent)) if user.exponent > 1 else ""
    return f"Costs {trimmed(user.holding)} × {length}{power} = {cost}"


def _saving_text(user: User, length: int) -> str:
    holding = user.holding_costs(length)
    saving = holding[length] - holding[max(length - user.service_batch, 0)]
    return f"Sending saves {trimmed(saving)}"


def _chance_text(user: User) -> str:
    return f"Success chance {in_unit(user.success, is_share=True)}"


def _as_lists(arrays: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: array.tolist() for name, array in arrays.items()}
