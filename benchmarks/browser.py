"""What a visitor waits for, in Chromium."""

import statistics
import subprocess
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import Row, duration
from tests.browser.driver import ROOT, Visitor, chromium, dashboard

_EARLIER = "deab156"
_TIME_THE_REDRAW = """() => {
  const text = () => document.querySelector(".outcomes")?.textContent;
  const before = text();
  window.redrawn = new Promise((resolve) => addEventListener("keydown", () => {
    const start = performance.now();
    const look = () => text() && text() !== before
      ? resolve(performance.now() - start) : requestAnimationFrame(look);
    look();
  }, {once: true, capture: true}));
}"""


def _edit_seconds(visitor: Visitor, value: int) -> float:
    visitor.select_cell(1, "holding")
    visitor.start_typing(str(value))
    visitor.page.evaluate(_TIME_THE_REDRAW)
    visitor.page.keyboard.press("Enter")
    seconds = visitor.page.evaluate("window.redrawn") / 1000
    visitor.settle()
    return seconds


def edit() -> Iterator[Row]:
    """The baseline is an earlier release, taken from git and run beside the present one."""
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        archive = subprocess.run(
            ["git", "archive", _EARLIER], cwd=ROOT, check=True, capture_output=True
        )
        subprocess.run(["tar", "-x", "-C", folder], input=archive.stdout, check=True)
        with dashboard() as present, dashboard(cwd=Path(folder), PYTHONPATH=folder) as earlier:
            visitors = [Visitor(browser), Visitor(browser)]
            for visitor, server in zip(visitors, (present, earlier), strict=True):
                visitor.open(server.url)
                visitor.bars_text()
            rounds = [
                [_edit_seconds(visitor, 20 + 3 * n) for visitor in visitors] for n in range(26)
            ]
    now, before = (statistics.median(times) for times in zip(*rounds[1:], strict=True))
    yield Row(
        f"From Enter in the table to the new bars, against release {_EARLIER}",
        f"{now / before:.2f}× ({duration(now)} against {duration(before)})",
    )


def value_slider() -> Iterator[Row]:
    with dashboard() as server, chromium() as browser:
        visitor = Visitor(browser)
        visitor.open(server.url)
        visitor.select_cell(5, "success")
        start = time.perf_counter()
        visitor.page.keyboard.press("Alt+ArrowDown")
        waits = []
        for ready in (".drag-panel[data-computed]", '.drag-panel[data-computed="all"]'):
            visitor.page.wait_for_function("ready => document.querySelector(ready)", arg=ready)
            waits.append(time.perf_counter() - start)
        slider = visitor.page.locator(".drag-panel [type=range]")
        still, moving = (slider.evaluate(FRAMES_PER_SECOND, moves) for moves in (False, True))
    yield Row(
        "A slider on Classroom: its first positions, all of them, and dragging against rest",
        f"{duration(waits[0])}, {duration(waits[1])}; {moving:.0f} frames a second against "
        f"{still:.0f}",
    )


def first_start() -> Iterator[Row]:
    waits = []
    with tempfile.TemporaryDirectory() as cache, chromium() as browser:
        for _ in range(2):
            start = time.perf_counter()
            with dashboard(NUMBA_CACHE_DIR=cache) as server:
                visitor = Visitor(browser)
                visitor.page.goto(server.url)
                visitor.cell(0, "name").wait_for()
                table = time.perf_counter() - start
                visitor.bars_text()
                waits.append((table, time.perf_counter() - start))
                visitor.context.close()
    for what, first, later in zip(("table", "first results"), *waits, strict=True):
        yield Row(
            f"From the command to the {what}: a first start against a later one",
            f"{first / later:.2f}× ({duration(first)} against {duration(later)})",
        )


FRAMES_PER_SECOND = """async (slider, moves) => {
  const frame = () => new Promise(requestAnimationFrame), count = 120, start = performance.now();
  for (let step = 0; step < count; step++) {
    if (moves) {
      slider.value = Math.round((slider.max * (step % 40)) / 39);
      slider.dispatchEvent(new Event("input"));
    }
    await frame();
  }
  return (1000 * count) / (performance.now() - start);
}"""


def dragging() -> Iterator[Row]:
    paths = ["threshold_policy", *(f"learn?step={n}" for n in range(1, 7)), "indexability"]
    with dashboard() as server, chromium() as browser:
        visitor = Visitor(browser)
        for path in paths:
            visitor.open(f"{server.url}/{path}")
            visitor.page.locator(".js-plotly-plot .xtick text").first.wait_for()
            slider = visitor.page.locator(".scrubber input:visible").first
            still, moving = (slider.evaluate(FRAMES_PER_SECOND, moves) for moves in (False, True))
            yield Row(
                f"Dragging on `{path}`, against the same page at rest",
                f"{moving:.0f} frames a second against {still:.0f}",
            )
