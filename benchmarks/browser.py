"""What a visitor waits for, in Chromium."""

import shutil
import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from benchmarks.report import Row, duration
from tests.browser.driver import ROOT, Visitor, chromium, dashboard

_TIME_THE_REDRAW = """() => {
  const text = () => document.querySelector(".st-key-headline .infolayer")?.textContent;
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
    with tempfile.TemporaryDirectory() as folder, chromium() as browser:
        copy = Path(folder)
        for part in ("pages", ".streamlit"):
            shutil.copytree(ROOT / part, copy / part)
        shutil.copy(ROOT / "app.py", copy / "real_app.py")
        shutil.copy(ROOT / "benchmarks" / "idle_app.py", copy / "app.py")
        with dashboard() as real, dashboard(cwd=copy, PYTHONPATH=str(ROOT)) as idle:
            visitors = [Visitor(browser), Visitor(browser)]
            for visitor, server in zip(visitors, (real, idle), strict=True):
                visitor.open(server.url)
                visitor.chart_text("headline")
            rounds = [
                [_edit_seconds(visitor, 20 + 3 * n) for visitor in visitors] for n in range(16)
            ]
    working, empty = (statistics.median(times) for times in zip(*rounds[1:], strict=True))
    yield Row(
        "Table edit to redrawn chart, against the same page computing nothing",
        f"{working / empty:.2f}× ({duration(working)} against {duration(empty)})",
    )


def first_start() -> Iterator[Row]:
    waits = []
    with tempfile.TemporaryDirectory() as cache, chromium() as browser:
        for first in (True, False):
            with dashboard(NUMBA_CACHE_DIR=cache) as server:
                visitor = Visitor(browser)
                visitor.page.goto(server.url)
                visitor.page.locator("h1").wait_for()
                start = time.perf_counter()
                if first:
                    visitor.page.get_by_text("Compiling").wait_for()
                visitor.page.locator(".st-key-preset").wait_for()
                waits.append(time.perf_counter() - start)
                visitor.context.close()
    yield Row(
        "First start: compiling, with its message on screen",
        f"{duration(waits[0])}; {duration(waits[1])} on the next start",
    )
