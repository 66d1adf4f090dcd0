from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

import beamlib as bl
from beamlib.files.scenario_files_and_links import link_token
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.teaching.game.rules import SLOTS, deal, game_settings
from browser.driver import Visitor
from example import assert_reads


def test_copying_whittle_in_the_browser_is_a_draw(visitor, url):
    street, page = bl.preset("street"), visitor.page
    rough = {"drop_cost": 7, "blocked_share": 0.2, "blockage_slots": 3}
    scenario = replace(street, users=[replace(user, **rough) for user in street.users], buffer=4)
    settings = game_settings(Settings(), 2)
    start, run = deal(scenario, settings).start, trace(scenario, settings)
    span = slice(start, start + SLOTS)
    assert run.dropped[0, span].any()
    assert run.blocked[0, span].any()
    visitor.open(
        f"{url}/watch?tab=you-against-whittle&round=2&s={link_token(scenario, Settings())}"
    )
    first = [str(length) for length in run.queues[0, start]]
    expect(page.locator(".card .length")).to_have_text(first)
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
    visitor.press("Play again")
    visitor.sees(f"Slot 1 of {SLOTS}")
    expect(page.locator(".card .length")).to_have_text(first)
    expect(page.get_by_text("A draw")).to_be_hidden()


def test_a_phone_opens_the_linked_slot_and_fits_the_replay_and_the_game(browser, url):
    phone = Visitor(browser, width=390, height=844, has_touch=True)
    page = phone.page
    phone.open(f"{url}/watch?skip=100&slot=140")
    expect(page.locator(".slot")).to_have_text("Slot 140")
    page.get_by_role("button", name="Next slot").tap()
    assert "slot=141" in page.evaluate("location.search")
    fits = "box => box.scrollWidth <= box.clientWidth && box.clientWidth <= 390"
    assert page.locator(".player").evaluate(fits)
    phone.open(f"{url}/game")
    assert page.locator(".game").evaluate(fits)
    page.locator(".card[aria-disabled=false]").first.tap()
    phone.sees("1 of 2 beams in use")
    phone.context.close()
