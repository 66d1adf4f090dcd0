"""The presentation in both hosts, worked with the keys of a remote control."""

import pytest
from playwright.sync_api import expect

from browser.driver import Visitor, paused
from browser.legibility import faults_in

# In pixels of the window: the smallest words, the smallest label of a chart, and what sticks out.
MEASURES = """(dialog) => {
  const stage = dialog.querySelector(".stage");
  const scale = stage.getBoundingClientRect().width / stage.offsetWidth;
  const smallest = (selector) => Math.min(99, ...[...dialog.querySelectorAll(selector)]
    .filter((each) => each.checkVisibility() && each.textContent.trim())
    .map((each) => scale * parseFloat(getComputedStyle(each).fontSize)));
  const foot = dialog.querySelector("footer").getBoundingClientRect().top;
  const below = [...dialog.querySelectorAll("section :is(p, li, table, .equation, .scrubber)")]
    .filter((each) => each.getBoundingClientRect().bottom > foot + 8);
  return [smallest("h2, p, li, td, label, output, button"), smallest("text"), below.length];
}"""


def place(page):
    return page.locator(".count").inner_text(), page.locator("dialog section").get_attribute(
        "data-stop"
    )


def every_stop(page):
    while True:
        for chart in page.locator("dialog .chart").all():
            expect(chart.locator(".xtick text").first).to_be_visible()
        yield (here := place(page))
        page.keyboard.press("PageDown")
        if place(page) == here:
            return


def assert_each_screen_is_readable(page):
    stops = []
    for stop in every_stop(page):
        words, labels, below = page.locator("dialog").evaluate(MEASURES)
        scale = min(page.viewport_size["width"] / 1280, page.viewport_size["height"] / 720)
        assert (words >= 23.9 * scale, labels >= 18 * scale, below) == (True, True, 0), stop
        assert faults_in(page.locator("dialog")) == [], stop
        stops.append(stop)
    count = int(stops[0][0].split()[-1])
    assert [int(each.split()[0]) for each, stop in stops if stop == "0"] == list(
        range(1, count + 1)
    )


def test_the_short_route_needs_no_server_and_escape_returns_to_the_idea(visitor, server):
    page = visitor.page
    visitor.open(f"{server.url}/learn")
    visitor.press("Present in 5 minutes")
    expect(page.locator("dialog .xtick").first).to_be_visible()
    visitor.settle()
    with paused(server):
        assert_each_screen_is_readable(page)
        for _ in range(2):
            page.keyboard.press("PageUp")
    page.wait_for_function("/screen=6/.test(location.search) && /press=1/.test(location.search)")
    page.reload()
    expect(page.locator("dialog h2")).to_have_text("Not every arm is indexable")
    visitor.settle()
    assert place(page) == ("6 / 7", "1")
    page.keyboard.press("Escape")
    expect(page.locator("dialog")).to_have_count(0)
    expect(page.locator(".st-key-idea-failing")).to_be_in_viewport()
    page.wait_for_function(
        "/step=4/.test(location.search) && !/present|screen/.test(location.search)"
    )


@pytest.mark.slow
@pytest.mark.parametrize(
    ("is_file", "width", "height", "theme"),
    [(True, 1024, 768, "dark"), (True, 1920, 1080, "light"), (False, 1280, 720, "light")],
)
def test_the_full_route(browser, url, lesson_file, is_file, width, height, theme):
    teacher = Visitor(browser, width=width, height=height, color_scheme=theme)
    teacher.page.goto(
        f"{lesson_file.as_uri()}#present=full" if is_file else f"{url}/learn?present=full"
    )
    expect(teacher.page.locator("dialog .xtick").first).to_be_visible()
    assert_each_screen_is_readable(teacher.page)
    teacher.context.close()


def test_the_slider_keeps_its_arrows_and_a_press_plays_it_or_reveals(visitor, lesson_file):
    page = visitor.page
    page.goto(f"{lesson_file.as_uri()}#step=2")
    page.get_by_role("link", name="Present", exact=True).click()
    tax = page.locator("dialog output")
    expect(tax).to_have_text("0")
    page.locator("dialog input").press("ArrowLeft")
    expect(tax).to_have_text("−1")
    page.keyboard.press("PageDown")
    assert tax.inner_text() == "−44"  # at once, since the window asks for reduced motion
    page.keyboard.press("ArrowRight")
    page.emulate_media(reduced_motion="no-preference")
    page.keyboard.press("Space")
    assert tax.inner_text() != "−43.4"
    expect(tax).to_have_text("−43.4")
    page.keyboard.press("PageDown")
    expect(page.locator("dialog .revealed")).to_be_hidden()
    page.keyboard.press("PageDown")
    expect(page.locator("dialog .revealed")).to_be_visible()
    page.get_by_role("button", name="Full screen").click()
    page.wait_for_function("document.fullscreenElement")
    page.get_by_role("button", name="Exit").click()
    expect(page.get_by_role("heading", name="A tax splits the problem")).to_be_visible()
    expect(page.locator("dialog")).to_have_count(0)
