"""Starts the real dashboard on loopback, and works it in Chromium as a person would."""

import os
import shutil
import signal
import socket
import subprocess
import sys
import tempfile
import time
import urllib.request
from contextlib import contextmanager
from pathlib import Path
from urllib.parse import urljoin

from playwright.sync_api import expect, sync_playwright

from beamlib.files.user_tables.cell_checks import COLUMNS

ROOT = Path(__file__).parents[2]
STREAMLIT = (sys.executable, "-m", "streamlit", "run")
CHROMIUM = next(
    filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))), None
)
PATIENCE_MS = 40_000
_SEND_IN_BURSTS = """() => {
  const send = WebSocket.prototype.send, waiting = [];
  WebSocket.prototype.send = function (message) {
    const copy = message.slice();
    if (waiting.push(() => send.call(this, copy)) === 1)
      setTimeout(() => waiting.splice(0).forEach((go) => go()), 800);
  };
}"""
# A change reaches the server through several tasks and timers, which take any time on a busy
# machine. A browser is idle only when none of them is due. A chart that keeps moving leaves no idle
# time, hence the timeout.
_UNTIL_IDLE = """async () => {
  const idle = () => new Promise((go) => requestIdleCallback(go, { timeout: 2000 }));
  await idle();
  await new Promise((go) => setTimeout(go, 30));
  await idle();
}"""
expect.set_options(timeout=PATIENCE_MS)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def dashboard(command=(*STREAMLIT, "app.py"), cwd=ROOT, port=None, **environment):
    """Yields the server's process, with its address as `url`."""
    port = port or free_port()
    flags = [f"--server.port={port}", "--server.headless=true", "--server.address=127.0.0.1"]
    with tempfile.TemporaryFile("w+") as log:
        server = subprocess.Popen(
            [*command, *flags], cwd=cwd, env=os.environ | environment, stdout=log, stderr=log
        )
        server.port = port
        server.url = f"http://127.0.0.1:{port}"
        try:
            _wait_until_healthy(server)
            yield server
            assert server.poll() is None, "the server died"
        finally:
            server.kill()
            server.wait()
            log.seek(0)
            printed = log.read()
            assert "Traceback" not in printed, printed


@contextmanager
def paused(server):
    server.send_signal(signal.SIGSTOP)
    try:
        yield
    finally:
        server.send_signal(signal.SIGCONT)


def _wait_until_healthy(server):
    direct = urllib.request.build_opener(urllib.request.ProxyHandler({}))
    for _ in range(600):
        assert server.poll() is None, "the server did not start"
        try:
            with direct.open(f"{server.url}/_stcore/health", timeout=5):
                return
        except OSError:
            time.sleep(0.1)
    raise TimeoutError("the server did not answer")


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=CHROMIUM, args=["--disable-gpu", *flags]
        )
        yield browser
        browser.close()


def window(browser, width=1366, height=768, **options):
    return browser.new_context(
        viewport={"width": width, "height": height},
        permissions=["clipboard-read", "clipboard-write"],
        reduced_motion="reduce",
        **options,
    )


class Visitor:
    """A tab. Each page that it loads is a session of its own."""

    def __init__(self, browser, context=None, **options):
        self.context = context or window(browser, **options)
        self.page = None
        self.new_tab()

    def new_tab(self):
        if self.page:
            self.page.close()
        self.page = self.context.new_page()
        self.page.set_default_timeout(PATIENCE_MS)

    def forget(self):
        """Leave the dashboard, and keep nothing but the browser's compiled scripts."""
        if self.page.url.startswith("http"):
            self.page.goto(urljoin(self.page.url, "/_stcore/health"))
            self.page.evaluate("sessionStorage.clear()")

    def open(self, url):
        self.page.goto(url)
        self.page.locator("h1").wait_for()
        self.page.locator("[data-channel]").wait_for(state="attached")
        self.settle()

    def open_afresh(self, url):
        """With nothing handed on but the address."""
        self.forget()
        self.open(url)

    def settle(self):
        # Once a change has been sent, the page is pending until it is answered.
        self.page.evaluate(_UNTIL_IDLE)
        self.page.locator(
            'html:not([data-pending]) [data-test-script-state="notRunning"]'
        ).wait_for()
        expect(self.page.get_by_test_id("stException")).to_have_count(0)

    def slow_down(self):
        """As on a busy server, messages wait and are then read one right after the other."""
        self.page.evaluate(_SEND_IN_BURSTS)

    def press(self, name):
        """A hand takes a moment to let go of the button."""
        self.page.get_by_role("button", name=name).click(delay=150)

    def go_to(self, name):
        self.page.get_by_test_id("stSidebar").get_by_role("link", name=name).click()
        expect(self.page).to_have_title(f"{name} · beamlib")
        self.settle()

    def sees(self, text):
        expect(self.page.get_by_text(text).first).to_be_visible()

    def click(self, text):
        self.page.get_by_text(text, exact=True).first.click()
        self.settle()
        # While a fold is opening, a list in it would close again.
        self.page.wait_for_function(
            "[...document.querySelectorAll('details')].every(fold => !fold.getAnimations().length)"
        )

    def control(self, key):
        """A widget's key gains a version when the server changes its value."""
        return self.page.locator(f':is(.st-key-{key}, [class*="st-key-{key}--"]) input').first

    def box(self, label):
        return self.page.get_by_label(label, exact=True).and_(self.page.locator("input:visible"))

    def choose(self, key, option):
        self.control(key).click()
        self.control(key).fill(option)
        self.page.get_by_role("option", name=option).first.click()
        self.settle()

    def enter(self, label, value):
        self.box(label).fill(str(value))
        self.box(label).press("Enter")
        self.settle()

    def chart(self, key):
        return self.page.locator(f".st-key-{key} .js-plotly-plot")

    def chart_text(self, key):
        expect(self.chart(key).locator(".xtick text").first).to_be_visible()
        return self.chart(key).text_content()

    def bars_text(self):
        return self.page.locator(".outcomes").text_content()

    @property
    def table(self):
        return self.page.get_by_role("grid", name="Users")

    def cell(self, row, column):
        return self.table.locator("tbody tr").nth(row).locator("td").nth(COLUMNS.index(column))

    def select_cell(self, row, column):
        self.cell(row, column).click()
        expect(self.cell(row, column)).to_have_attribute("aria-selected", "true")
        expect(self.cell(row, column)).to_be_focused()

    @property
    def open_cell(self):
        return self.table.locator(".editing")

    def start_typing(self, text):
        self.page.keyboard.press("Enter")
        self.page.keyboard.type(text)

    def type_cell(self, row, column, text):
        self.select_cell(row, column)
        self.start_typing(text)
        self.page.keyboard.press("Enter")
        expect(self.open_cell).to_have_count(0)

    def downloaded(self, label, folder):
        with self.page.expect_download() as download:
            self.press(label)
        download.value.save_as(path := folder / download.value.suggested_filename)
        return path

    def play(self, moves):
        """For each slot of the game, the users who get a beam."""
        self.page.locator(".game").evaluate(
            """(game, moves) => moves.forEach((move) => {
              game.querySelectorAll(".card[aria-pressed=true]").forEach((card) => card.click());
              move.forEach((user) => game.querySelectorAll(".card")[user].click());
              game.querySelector(".send").click();
            })""",
            moves,
        )

    def paste(self, text):
        self.page.evaluate("text => navigator.clipboard.writeText(text)", text)
        self.page.keyboard.press("ControlOrMeta+v")
