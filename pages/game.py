"""The visitor against Whittle, on the same arrivals and channels."""

import streamlit as st

import beamlib.ui.one_import_at_a_time  # noqa: F401
from beamlib.base.checks import InputError
from beamlib.teaching.game.board import GAME
from beamlib.teaching.game.choices_and_luck import pricing
from beamlib.teaching.game.review import review
from beamlib.teaching.game.round import NO_CONTEST, TITLE, dealt_round, instructions, why_unplayable
from beamlib.teaching.game.rules import play
from beamlib.ui.channel.buttons import button
from beamlib.ui.channel.mount import mount
from beamlib.ui.frame.page import page
from beamlib.ui.running import jobs
from beamlib.ui.session.address import arriving, publish
from beamlib.ui.session.workspace import Workspace


def attempt(work: Workspace, round_number: int) -> int:
    return work.choices.get(f"game-attempt {round_number}", 0)


def restart(work: Workspace, round_number: int) -> None:
    work.choices[f"game-attempt {round_number}"] = attempt(work, round_number) + 1


def game_round(work: Workspace) -> int:
    if (text := arriving("round")) is not None:
        if text.isdecimal() and len(text) < 10 and int(text):
            work.choices["game-round"] = int(text)
        else:
            st.toast(
                "The “round” in the link was ignored, because the game has no round with that "
                "number."
            )
    number = work.choices.get("game-round", 1)
    publish("round", number)
    return number


def show_game(work: Workspace) -> None:
    number = game_round(work)
    if reason := why_unplayable(work.scenario):
        st.info(reason)
        return
    with st.container(horizontal=True, vertical_alignment="center"):
        st.markdown(instructions(work.scenario, number), width=720)
        button("Play again", lambda: restart(work, number))
        button("New round", lambda: work.choices.update({"game-round": number + 1}))
    dealt = dealt_round(jobs.lesson_context(work), number)
    if not dealt:
        st.info(NO_CONTEST)
        return
    game, data = dealt
    name = f"{data['id']} {attempt(work, number)}"
    data = data | {"id": name, "isReviewed": work.played.get("id") == name}
    problem = ""
    if data["isReviewed"]:
        try:
            data["pricing"] = pricing(review(game, play(game, work.played.get("moves"))))
            data["pricedMoves"] = work.played["moves"]
        except InputError as error:
            problem = f"{error} Press Play again."
    mount(GAME, data, "game", isolated=True)
    if problem:
        st.error(problem)


with page("Play the game", TITLE) as work:
    show_game(work)
