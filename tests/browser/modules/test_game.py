"""The game's board, with the data that its page sends."""

from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.teaching.game.board import GAME
from beamlib.teaching.game.rules import SLOTS, deal, game_settings
from browser.plain_page import PlainPage
from example import assert_reads
from ui.apps import open_page, sent


def test_copying_whittle_is_a_draw(visitor, tmp_path):
    street, page = bl.preset("street"), visitor.page
    rough = {"drop_cost": 7, "blocked_share": 0.2, "blockage_slots": 3}
    scenario = replace(street, users=[replace(user, **rough) for user in street.users], buffer=4)
    settings = game_settings(Settings(), 2)
    start, run = deal(scenario, settings).start, trace(scenario, settings)
    span = slice(start, start + SLOTS)
    assert run.dropped[0, span].any()
    assert run.blocked[0, span].any()
    app = open_page("Play the game", scenario, query={"round": "2"})
    PlainPage(page, tmp_path, GAME).mount(sent(app, "game"))
    expect(page.locator(".card .length")).to_have_text(list(map(str, run.queues[0, start])))
    page.get_by_label("Hint").check()
    user = run.active[0, start].argmax()
    index = bl.whittle_index(scenario.users[user], 4).values[run.queues[0, start, user]]
    card = page.locator(".card").nth(user)
    assert_reads(card.locator(".index").text_content(), index)
    card.press("Space")
    expect(card).to_have_attribute("aria-pressed", "true")

    visitor.play([np.flatnonzero(served).tolist() for served in run.active[0, span]])
    visitor.sees("A draw")
    for total in (".your-cost", ".whittle-cost"):
        assert_reads(page.locator(total).text_content(), run.costs[0, span].sum())


def test_a_double_click_or_a_held_key_plays_one_slot_and_each_round_is_kept(visitor, tmp_path):
    page, board = visitor.page, PlainPage(visitor.page, tmp_path, GAME)
    first, second = (sent(open_page("Play the game", query={"round": n}), "game") for n in "12")
    board.mount(first)
    page.locator(".send").dblclick()
    expect(page.locator(".turn")).to_contain_text("Slot 2 of")
    for _ in range(3):
        page.keyboard.down("Enter")
    page.keyboard.up("Enter")
    expect(page.locator(".turn")).to_contain_text("Slot 3 of")
    board.mount(second)
    expect(page.locator(".turn")).to_contain_text("Slot 1 of")
    board.mount(first)
    expect(page.locator(".turn")).to_contain_text("Slot 3 of")
