import pytest
from playwright.sync_api import expect

import beamlib as bl
from browser.driver import paused
from browser.key_terms import saying

# The tax at which the dashed line crosses the chart's own axis.
TAX_LINE = """plot => {
  const line = plot.querySelector(".tax-line").getBoundingClientRect(), axis =
  plot._fullLayout.yaxis; return axis.p2d(line.top + line.height / 2 -
  plot.getBoundingClientRect().top - axis._offset);
}"""


def test_the_pictures_follow_the_hand_with_the_server_paused(visitor, server):
    page = visitor.page
    visitor.open(f"{server.url}/threshold_policy?tax=-3500")
    slider = page.get_by_role("slider", name="Tax λ")
    visitor.sees("Threshold 19")
    visitor.chart_text("values")
    visitor.chart("map").evaluate("plot => Plotly.relayout(plot, {'xaxis.range': [5, 25]})")
    with paused(server):
        box = slider.bounding_box()
        page.mouse.move(box["x"] + 0.6 * box["width"], box["y"] + 15)
        page.mouse.down()
        page.mouse.move(box["x"] + 0.8 * box["width"], box["y"] + 15, steps=3)
        tax = float(slider.get_attribute("aria-valuetext").replace("−", "-").replace(",", ""))
        waits = (
            int((bl.whittle_index(bl.preset().users[0], 50, "unbounded").values >= tax).sum()) - 1
        )
        assert waits < 15
        visitor.sees(f"Threshold {waits}")
        visitor.sees(f"Active {waits + 1}–50")
        expect(visitor.chart("values").locator(".overlay rect")).to_have_count(waits + 1)
        assert visitor.chart("map").evaluate(TAX_LINE) == pytest.approx(tax, abs=40)
        assert visitor.chart("map").evaluate("plot => plot.layout.xaxis.range") == [5, 25]
        page.mouse.up()
        assert f"tax={tax:.0f}" in page.evaluate("location.search")
        slider.press("End")
        visitor.sees("Active everywhere")
        page.get_by_role("button", name="Play").click()
        visitor.sees("Passive at every")
        visitor.sees(saying("Threshold", "longer than"))


@pytest.mark.slow
def test_an_edited_arm_is_marked_rescaled_and_linked(visitor, url):
    page = visitor.page
    visitor.open(f"{url}/learn?step=4")
    page.get_by_role("link", name="See this arm's matrices").click()
    visitor.sees("Not indexable.")
    visitor.click("Why this arm is not indexable")
    page.get_by_role("slider", name="Tax λ").last.press("Home")
    visitor.sees("Passive states: A, B and C")
    expect(page.get_by_role("slider", name="Tax λ").first).to_have_value("0")
    page.get_by_role("slider", name="Blend").fill("10")
    visitor.sees(saying("Each state", "active", "one tax"))
    page.get_by_label("Passive from B to A").fill("1,3")
    expect(page.locator(".wrong .note")).to_have_text("2")
    page.get_by_label("Active cost of C").fill("7")
    visitor.press("Rescale the marked rows")
    expect(page.get_by_label("Passive from B to A")).to_have_text("0.65")
    visitor.settle()
    visitor.open_afresh(page.url)
    expect(page.get_by_label("Active cost of C")).to_have_text("7")
    expect(page.get_by_label("Passive from B to C")).to_have_text("0.2")
    expect(page.get_by_role("slider", name="Blend")).to_have_value("10")


@pytest.mark.slow
def test_nothing_overflows_a_phone(phone, url):
    for path in ("threshold_policy", "indexability?arm=bursty", "learn?step=6"):
        phone.open(f"{url}/{path}")
        phone.page.locator(".js-plotly-plot .xtick text").first.wait_for()
        assert phone.page.get_by_test_id("stMain").evaluate("main => main.scrollWidth") <= 390
        button = phone.page.get_by_test_id("stExpandSidebarButton").bounding_box()
        assert (
            phone.page.locator("h1 span").first.bounding_box()["x"] >= button["x"] + button["width"]
        )


@pytest.mark.slow
def test_an_equation_is_filled_in_with_the_tax_on_the_slider(visitor, url):
    page = visitor.page
    visitor.open(f"{url}/learn?step=3&case=own")
    equation = page.locator(".equation:has(.filled-in)").first
    taxes = set()
    for key in ("Home", "End"):
        page.get_by_role("slider").press(key)
        visitor.settle()
        tax = page.locator(".scrubber output").inner_text()
        expect(equation.locator(".filled-in").nth(5)).to_have_text(tax)
        expect(equation).to_contain_text("min")
        taxes.add(tax)
    assert len(taxes) == 2
