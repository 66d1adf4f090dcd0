"""A game, laid out for the board on which the browser plays it."""

from pathlib import Path
from typing import Any

from beamlib.model.user import User
from beamlib.schedulers.catalogue import SCHEDULERS
from beamlib.teaching.game.rules import Game
from beamlib.text.formatting import index_text, shortened

GAME = Path(__file__).with_name("game.js")


def board(game: Game) -> dict[str, Any]:
    lengths = range(game.tables.holding.shape[1])
    return {
        "labels": game.scenario.labels,
        "shortLabels": shortened(game.scenario.labels, 16),
        "beams": game.scenario.beams,
        "batches": [user.arrival_batch for user in game.scenario.users],
        "about": [_about(user) for user in game.scenario.users],
        "ranks": game.ranks[:, : len(lengths)].tolist(),
        "colour": SCHEDULERS["whittle"].colour,
        "indices": [[index_text(index, x) for x in lengths] for index in game.rule.indices],
        "law": _as_lists(game.tables._asdict()),
        "luck": _as_lists(game.luck._asdict()),
        "whittle": _as_lists(game.whittle._asdict()),
    }


def _about(user: User) -> str:
    batch = f" · sends {user.service_batch}" if user.service_batch > 1 else ""
    return f"holding {user.holding:.3g} · success {user.success:.3g}{batch}"


def _as_lists(arrays: dict[str, Any]) -> dict[str, list[Any]]:
    return {name: array.tolist() for name, array in arrays.items()}
