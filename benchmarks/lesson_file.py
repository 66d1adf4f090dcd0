"""Classroom's lesson file against a dashboard whose server has shown the same page before."""

import statistics
import tempfile
import time
from collections.abc import Iterator
from pathlib import Path

from playwright.sync_api import Browser

import beamlib as bl
from beamlib.simulation.settings import DASHBOARD_SETTINGS
from beamlib.teaching.export.build import lesson_html
from benchmarks.browser import FRAMES_PER_SECOND
from benchmarks.report import Row, duration
from tests.browser.driver import Visitor, chromium, dashboard

_VISITS = 5
_PICTURE = ".js-plotly-plot .xtick text"


def _first_picture(browser: Browser, address: str) -> float:
    """For a student with nothing in the browser's cache."""
    visitor = Visitor(browser)
    start = time.perf_counter()
    visitor.page.goto(address, wait_until="commit")
    visitor.page.locator(_PICTURE).first.wait_for()
    seconds = time.perf_counter() - start
    visitor.context.close()
    return seconds


def _dragging(visitor: Visitor, address: str) -> float:
    visitor.page.goto(address)
    visitor.page.locator(_PICTURE).first.wait_for()
    visitor.page.wait_for_timeout(1000)  # until the page is at rest
    return visitor.page.locator(".scrubber input:visible").last.evaluate(FRAMES_PER_SECOND, True)


def lesson_file() -> Iterator[Row]:
    start = time.perf_counter()
    html = lesson_html(bl.preset(), DASHBOARD_SETTINGS).html.encode()
    seconds = time.perf_counter() - start
    yield Row(
        "The lesson file for Classroom", f"{len(html) / 1e6:.1f} MB, written in {duration(seconds)}"
    )
    with tempfile.TemporaryDirectory() as folder, dashboard() as server, chromium() as browser:
        file = Path(folder, "lesson.html")
        file.write_bytes(html)
        hosts = (file.as_uri(), f"{server.url}/learn")
        _first_picture(browser, hosts[1])  # warms the server
        visits = [[_first_picture(browser, host) for host in hosts] for _ in range(_VISITS)]
        ours, warm = (statistics.median(times) for times in zip(*visits, strict=True))
        yield Row(
            "Its first picture, against a warm dashboard's",
            f"{ours / warm:.2f}× ({duration(ours)} against {duration(warm)})",
        )
        visitor = Visitor(browser)
        moments = [("learn", f"step={step}") for step in range(1, 7)] + [
            ("indexability", "arm=counterexample")
        ]
        for page, moment in moments:
            in_the_file = _dragging(visitor, f"{file.as_uri()}#{moment}")
            on_the_page = _dragging(visitor, f"{server.url}/{page}?{moment}")
            yield Row(
                f"Dragging on `{moment}`: the file against the dashboard",
                f"{in_the_file:.0f} frames a second against {on_the_page:.0f}",
            )
