"""Both hosts under a browser's translator, which `translator.js` emulates."""

import re
from pathlib import Path

import pytest
from playwright.sync_api import expect

from beamlib.teaching.steps.outline import lesson_steps
from beamlib.ui.frame.menu import PAGES

TRANSLATOR = Path(__file__).with_name("translator.js")
TITLES = [step.TITLE for step in lesson_steps().values()]


def translated(text):
    return re.compile(f"«[^»]*{re.escape(text)}")


def words_of(locator):
    return " ".join(re.sub("[«»]", "", locator.inner_text()).split())


def words_with_chart(page):
    """A chart's labels are among the words, and are drawn after the rest of the page."""
    main = page.get_by_test_id("stMain")
    expect(main.locator(".xtick text").first).to_be_visible()
    return words_of(main)


@pytest.mark.slow
@pytest.mark.own_tab
def test_a_dashboard_that_is_translated_from_the_start(visitor, url):
    page = visitor.page
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.add_init_script(path=TRANSLATOR)
    visitor.open(f"{url}/learn?preset=small")
    main = page.get_by_test_id("stMain")
    for title in TITLES[1:3]:
        visitor.press("Next")
        expect(main.locator("h2")).to_have_text(f"«{title}»")
    visitor.settle()
    after_two_steps = words_with_chart(page)

    visitor.go_to("Compare")
    visitor.press("Your own rule")
    visitor.settle()
    formula = page.locator('[class*="st-key-box-rule-formula"] input').first
    for text in ("holding * x", "holding *", "success * x"):
        formula.fill(text)
        formula.press("Enter")
        visitor.settle()
    for name in PAGES:
        if name not in ("Learn", "Compare", "Watch", "Play the game", "Scenario"):
            visitor.go_to(name)
    visitor.go_to("Watch")
    visitor.press("Next slot")
    expect(page.locator(".slot")).to_have_text(translated("Slot"))
    visitor.go_to("Play the game")
    page.locator(".send").click()
    expect(page.locator(".turn")).to_have_text(translated("Slot 2 of"))

    visitor.go_to("Scenario")
    name = visitor.cell(0, "name").text_content()
    assert "«" not in name
    visitor.type_cell(0, "holding", "7")
    visitor.settle()
    expect(page.get_by_test_id("stSidebar")).to_contain_text(translated("Your own scenario"))
    visitor.table.locator("th font font").first.click()
    expect(visitor.cell(1, "holding")).to_have_attribute("aria-selected", "true")
    assert errors == []

    # No sentence was stale: a visitor who does not translate reads the same.
    visitor.new_tab()
    visitor.open(f"{url}/learn?preset=small&step=3")
    assert words_with_chart(visitor.page) == after_two_steps
    expect(visitor.page.get_by_role("img", name="Chart of").first).to_be_visible()


def test_a_translated_lesson_file(visitor, lesson_file):
    page = visitor.page
    page.goto(f"{lesson_file.as_uri()}#step=2")
    page.evaluate(TRANSLATOR.read_text("utf-8"))
    page.get_by_role("link", name="Next").focus()
    for title in TITLES[2:4]:  # the keyboard stays on Next
        page.keyboard.press("Enter")
        expect(page.locator("main h2")).to_have_text(f"«{title}»")
    page.locator('main a[href*="case=own"]').click()
    page.locator(".scrubbed", has_text="Passive states").first.wait_for()
    page.get_by_role("slider").first.press("Home")
    at_the_start = words_of(page.locator("main"))
    page.get_by_role("slider").first.press("End")
    expect(page.locator(".scrubbed", has_text="Passive states").first).to_contain_text("«")
    assert words_of(page.locator("main")) != at_the_start
    page.get_by_role("link", name="Play the game").click()
    page.locator(".send").click()
    expect(page.locator(".turn")).to_have_text(translated("Slot 2 of"))
