import pytest
from playwright.sync_api import expect

from beamlib.teaching.game.rules import SLOTS
from browser.driver import Visitor


def test_a_phone_opens_the_linked_slot_and_fits_the_replay_and_the_game(browser, url):
    phone = Visitor(browser, width=390, height=844, has_touch=True)
    page, sent = phone.page, []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    phone.open(f"{url}/watch?skip=100&slot=140")
    expect(page.locator(".slot")).to_have_text("Slot 140")
    messages = len(sent)
    page.get_by_role("button", name="Next slot").tap()
    assert "slot=141" in page.evaluate("location.search")
    phone.settle()
    assert len(sent) == messages > 0  # the replay runs in the browser alone
    fits = "box => box.scrollWidth <= box.clientWidth && box.clientWidth <= 390"
    assert page.locator(".player").evaluate(fits)
    phone.open(f"{url}/watch?tab=you-against-whittle&round=2")
    phone.sees("Round 2")
    assert page.locator(".game").evaluate(fits)
    page.locator(".card[aria-disabled=false]").first.tap()
    phone.sees("1 of 2 beams in use")
    first = page.locator(".card .length").all_text_contents()
    phone.play([[]] * SLOTS)
    phone.sees("Whittle wins by")
    phone.press("Play again")
    phone.sees(f"Slot 1 of {SLOTS}")
    expect(page.locator(".card .length")).to_have_text(first)
    expect(page.get_by_text("Whittle wins by")).to_be_hidden()
    phone.context.close()


@pytest.mark.slow
def test_a_reload_keeps_a_new_round_and_a_second_attempt(visitor, url):
    visitor.open(f"{url}/game")
    for label in ("New round", "Play again"):
        visitor.page.get_by_role("button", name=label).dblclick()
        visitor.settle()
        visitor.sees("Round 2")
        visitor.sees(f"Slot 1 of {SLOTS}")
        visitor.play([[]] * 3)
        visitor.page.reload()
        visitor.sees(f"Slot 4 of {SLOTS}")
        visitor.settle()
