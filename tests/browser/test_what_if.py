import re

import pytest
from playwright.sync_api import expect


@pytest.mark.slow
def test_sweep_points_appear_and_a_change_abandons_the_old_sweep(visitor, url):
    visitor.open(f"{url}/what_if?tab=sweep-one-value")
    visitor.sees("has the lowest cost")
    points = visitor.page.locator('[class*="st-key-sweep-cost"]:visible .scatterlayer .point')
    expect(points).to_have_count(9 * 5)

    visitor.click("Run settings")
    slots = visitor.page.locator(".st-key-sidebar-slots input")
    slots.fill("300000")
    slots.press("Enter")
    expect(points).to_have_count(5)
    visitor.sees("Sweeping")
    visitor.control("sweep-over").click()
    visitor.page.get_by_role("option", name="Beams").click()
    title = visitor.page.locator('[class*="st-key-sweep-cost"]:visible .xtitle')
    expect(title).to_have_text("Beams")
    visitor.enter("Slots", 20_000)
    expect(points).to_have_count(6 * 5)


@pytest.mark.slow
def test_a_new_visitor_reads_how_close_whittle_is_and_tightens_it(visitor, url):
    visitor.open(f"{url}/compare")
    visitor.sees(re.compile(r"Whittle.{0,30} [2-4]\.\d%.{0,20} optimal cost"))
    visitor.press("Tighten")
    closer = visitor.page.get_by_text(re.compile(r"Whittle.{0,30} [01]\.\d+%.{0,20} optimal cost"))
    expect(closer).to_be_visible(timeout=180_000)


def test_three_clicks_find_streets_best_link_and_a_bar_applies_its_change(visitor, url):
    page = visitor.page
    visitor.open(url)
    visitor.control("preset").click()
    page.get_by_role("option", name="Street").click()
    visitor.go_to("What if")
    expect(page.get_by_text("success helps most for")).to_be_in_viewport()
    page.get_by_title("Apply: Beams from 2 to 3").click()
    visitor.sees("5 users, 3 beams")
    page.locator(".st-key-press-undo-picture-repeatable button:visible").click()
    visitor.sees("5 users, 2 beams")


@pytest.mark.slow
def test_two_clicks_find_how_much_more_classroom_takes(visitor, url):
    visitor.open(url)
    visitor.go_to("What if")
    visitor.click("How far can I go?")
    expect(visitor.page.get_by_text(re.compile(r"\d% higher"))).to_be_in_viewport()


@pytest.mark.slow
def test_a_map_fills_in_a_change_stops_it_and_a_cell_opens(visitor, url):
    page = visitor.page
    visitor.open(f"{url}/what_if?tab=who-wins-where&y=beams&yto=2&xfrom=0.4&xto=1.3")
    visitor.click("Run settings")
    visitor.box("Slots").fill("200000")
    visitor.box("Slots").press("Enter")
    expect(page.locator(".map .pending:visible")).to_have_count(16)
    visitor.enter("Slots", 20_000)
    expect(page.locator(".map .pending")).to_have_count(0)
    page.get_by_title("load 0.6, beams 1:").click()
    visitor.sees("load 0.60")
    expect(page.locator(".map [aria-current]:visible")).to_have_attribute(
        "title", re.compile("load 0.6, beams 1")
    )
