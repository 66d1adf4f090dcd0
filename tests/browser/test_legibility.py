"""No text is cut or printed over other text, from a phone to a laptop, and no bar disappears."""

import pytest
from playwright.sync_api import expect

from browser.legibility import faults_in

WIDTHS = (390, 820, 1024, 1366)


def faults_by_width(visitor):
    found = {}
    for width in WIDTHS:
        visitor.page.set_viewport_size({"width": width, "height": 800})
        visitor.settle()
        for _ in range(20):  # charts and the sidebar take a moment to follow
            found[width] = faults_in(visitor.page.get_by_test_id("stMain"))
            if not found[width]:
                break
            visitor.page.wait_for_timeout(150)
    return {width: faults for width, faults in found.items() if faults}


def test_the_search_finds_both_kinds_of_fault(visitor):
    visitor.page.set_content(
        '<p style="width: 30px; overflow: hidden">Success</p><p>Whittle</p>'
        '<p style="margin-top: -32px">29.6</p><p>Fine</p>'
    )
    assert faults_in(visitor.page.locator("body")) == ["cut: Success", "overlap: Whittle | 29.6"]


def test_the_first_page_and_compare_after_an_edit(visitor, url):
    visitor.open(url)
    visitor.type_cell(0, "holding", "3")
    visitor.sees("holding 1 → 3")
    assert faults_by_width(visitor) == {}
    visitor.go_to("Compare")
    assert faults_by_width(visitor) == {}


@pytest.mark.slow
@pytest.mark.parametrize(
    "path",
    [
        "?preset=street",
        "game",
        "threshold_policy",
        "indexability",
        "index_curves",
        "what_if",
        "what_if?tab=who-wins-where&preset=small",
        *(f"learn?step={number}" for number in range(1, 9)),
    ],
)
def test_the_other_pages(visitor, url, path):
    visitor.open(f"{url}/{path}")
    assert faults_by_width(visitor) == {}


def test_a_phone_keeps_the_names_and_the_menu_in_view(phone, url):
    phone.open(url)
    phone.type_cell(0, "drop_cost", "3")
    banner = phone.page.locator(".st-key-change")
    expect(banner).to_have_css("position", "fixed")
    expect(phone.cell(0, "name")).to_be_in_viewport(ratio=0.99)
    menu = phone.page.get_by_test_id("stExpandSidebarButton").bounding_box()
    assert banner.bounding_box()["x"] >= menu["x"] + menu["width"]
    phone.type_cell(0, "success", "7")
    expect(banner).not_to_have_css("position", "fixed")


@pytest.mark.own_tab
@pytest.mark.slow
def test_bars_keep_their_colour_in_high_contrast_mode(visitor, url):
    visitor.page.emulate_media(forced_colors="active")
    for path, bar in (("", ".bar"), ("what_if", ".raised"), ("game", ".bars i")):
        visitor.open(f"{url}/{path}")
        first = visitor.page.locator(bar).first
        expect(first).to_have_css("forced-color-adjust", "none")
        for invisible in ("rgba(0, 0, 0, 0)", "rgb(255, 255, 255)"):
            expect(first).not_to_have_css("background-color", invisible)
