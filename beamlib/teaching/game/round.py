"""A round of the game against Whittle: its words, and the data of its board."""

from typing import Any, NamedTuple

from beamlib.base.checks import Progress
from beamlib.files.scenario_files_and_links import fingerprint
from beamlib.model.scenario import Scenario
from beamlib.studies.time_estimates import comparison_seconds
from beamlib.teaching.context import Context
from beamlib.teaching.game.board import board
from beamlib.teaching.game.rules import MOST_USERS, SEARCHED_SLOTS, Game, deal, game_settings
from beamlib.text.formatting import counted

TITLE = "You against Whittle"
NO_CONTEST = (
    f"In {SEARCHED_SLOTS:,} slots there was always a beam for every waiting queue, so there is "
    "nothing to decide. Try another round, more traffic or fewer beams."
)


class DealtRound(NamedTuple):
    game: Game
    board: dict[str, Any]


def why_unplayable(scenario: Scenario) -> str:
    """Empty if it can be played."""
    users = len(scenario.users)
    if users <= scenario.beams:
        return (
            f"With {counted(scenario.beams, 'beam')} for {counted(users, 'user')}, every user can "
            "always have a beam, so there is nothing to decide. The game needs more users than "
            "beams."
        )
    if users > MOST_USERS:
        return f"{users:,} users are too many to play by hand. The game allows up to {MOST_USERS}."
    return ""


def instructions(scenario: Scenario, number: int) -> str:
    return (
        f"**Round {number}.** Pick up to {counted(scenario.beams, 'queue')}, then press **Send**. "
        "Each card shows one queue. In every slot you pay the costs on all the cards. Prefer "
        "queues with a large saving and a high success chance. Whittle's scheduler plays the same "
        "round, with the same random numbers. You win if your total cost is lower."
    )


def dealt_round(context: Context, number: int) -> DealtRound | None:
    """None if the queues never compete."""
    scenario = context.scenario
    settings = game_settings(context.settings, number)

    def compute(progress: Progress) -> DealtRound | None:
        game = deal(scenario, settings, progress)
        if game is None:
            return None
        return DealtRound(game, board(game) | {"id": fingerprint(scenario, settings)})

    seconds = comparison_seconds(scenario, settings)
    return context.run("Preparing the game", compute, seconds, key=("game", scenario, settings))
