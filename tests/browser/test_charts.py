import pytest
from playwright.sync_api import expect

RANGE = "plot => plot.layout.xaxis.range"
STICKING_OUT = """() => [...document.querySelectorAll(
  '[data-testid="stMain"] :is(button, [role="tab"], p, .js-plotly-plot text)'
)].filter((element) => {
  const box = element.getBoundingClientRect();
  return box.width && !element.closest('[role="grid"]') && (box.left < 0 || box.right > innerWidth);
}).map((element) => element.textContent)"""


def test_a_zoom_lasts_as_long_as_the_axes_meaning(visitor, url):
    visitor.open(f"{url}/index_curves")
    plot, page = visitor.chart("curves"), visitor.page
    zoomed = page.locator("[data-zoomed]")
    visitor.chart_text("curves")
    home, box = plot.evaluate(RANGE), plot.locator(".nsewdrag").bounding_box()
    page.mouse.move(box["x"] + 40, box["y"] + 10)
    page.mouse.down()
    page.mouse.move(box["x"] + 200, box["y"] + 150, steps=3)
    page.mouse.up()
    expect(zoomed).to_have_count(1)
    chosen = plot.evaluate(RANGE)
    assert home[0] < chosen[0] < chosen[1] < home[1]

    visitor.enter("Queue lengths, one per user", "1 2 3 4 5 6")
    page.wait_for_function(
        """chosen => {
          const plot = document.querySelector("[data-zoomed]");
          return plot?.data?.at(-1).x[0] === 6 && `${plot.layout.xaxis.range}` === `${chosen}`;
        }""",
        arg=chosen,
    )

    visitor.click("Whole buffer")
    page.wait_for_function(
        "document.querySelector('.js-plotly-plot')?.layout?.xaxis.range[1] >= 50"
    )
    expect(zoomed).to_have_count(0)
    visitor.click("Whole buffer")
    expect(zoomed).to_have_count(1)
    page.mouse.dblclick(box["x"] + 100, box["y"] + 200)
    expect(zoomed).to_have_count(0)
    page.wait_for_function(
        "end => document.querySelector('.js-plotly-plot').layout.xaxis.range[1] > end",
        arg=home[1] - 2,
    )


@pytest.mark.slow
def test_nothing_sticks_out_on_a_phone(phone, url):
    for path, key in (("compare?time=true", "cost-series"), ("paper", "experiment-1")):
        phone.open(f"{url}/{path}")
        phone.chart_text(key)
        assert phone.page.evaluate(STICKING_OUT) == []
