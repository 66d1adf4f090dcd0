"""The lesson file on course sites: with their headers, in their frames, and in old browsers."""

import re
import threading
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from urllib.parse import parse_qsl, urlencode, urlsplit

import pytest
from playwright.sync_api import expect

import beamlib as bl
from browser.driver import ROOT

GUIDE = (ROOT / "docs" / "teaching.md").read_text("utf-8")
POLICY = "Content-Security-Policy"
# What Chrome has gained since version 80, of what we or Plotly might call.
AS_CHROME_80 = """
delete window.structuredClone;
delete Element.prototype.replaceChildren;
delete Object.hasOwn;
delete String.prototype.replaceAll;
for (const name of ["at", "findLast", "toSorted", "toReversed"]) delete Array.prototype[name];
const insertRule = CSSStyleSheet.prototype.insertRule;
CSSStyleSheet.prototype.insertRule = function (rule, position) {
  return insertRule.call(this, rule.replace(":focus-visible", ":unknown"), position);
};
"""


@pytest.fixture(scope="module")
def site(lesson_file):
    """Gives the address of the lesson, served with these headers; `/cut` serves only half of it."""
    whole = lesson_file.read_bytes()

    class Handler(BaseHTTPRequestHandler):
        def do_GET(self):
            address = urlsplit(self.path)
            self.send_response(200)
            for header in ({"Content-Type": "text/html"} | dict(parse_qsl(address.query))).items():
                self.send_header(*header)
            self.end_headers()
            self.wfile.write(whole[: len(whole) // 2] if address.path == "/cut" else whole)

        def log_message(self, *_):
            pass

    with ThreadingHTTPServer(("127.0.0.1", 0), Handler) as server:
        threading.Thread(target=server.serve_forever, daemon=True).start()
        origin = f"http://127.0.0.1:{server.server_port}"
        yield lambda headers=(), path="/": f"{origin}{path}?{urlencode(headers)}"
        server.shutdown()


def in_a_frame(page, folder, lesson_file, moment, attributes):
    course = folder / "course.html"
    address = lesson_file.as_uri() + moment
    course.write_text(f'<iframe src="{address}" width="1300" height="740" {attributes}></iframe>')
    page.goto(course.as_uri())
    return page.frames[1]


def assert_shows_the_text(page, reason):
    expect(page.locator("#problem")).to_contain_text(reason)
    expect(page.locator("#problem")).to_be_visible()
    expect(page.get_by_role("heading", name="A tax splits the problem").first).to_be_visible()
    expect(page.get_by_role("heading", name="Answers")).to_be_visible()
    expect(page.get_by_role("link", name="Play the game")).to_be_hidden()


@pytest.mark.slow
def test_where_it_cannot_run_it_shows_the_text_and_the_reason(visitor, site):
    page = visitor.page
    reasons = {
        "script-src 'self'": "run its scripts",
        "default-src 'self'": "run its scripts",
        "sandbox": "run its scripts",
        "style-src 'self'": "blocks the styles",
        "require-trusted-types-for 'script'": "Trusted",
    }
    for policy, reason in reasons.items():
        page.goto(site({POLICY: policy}))
        assert_shows_the_text(page, reason)
    page.goto(site(path="/cut"))
    assert_shows_the_text(page, "incomplete")
    page.add_init_script("delete window.DecompressionStream")
    page.goto(site())
    assert_shows_the_text(page, "too old")


@pytest.mark.slow
def test_it_runs_without_eval_or_newer_methods_and_in_another_charset(visitor, site):
    page = visitor.page
    errors = []
    page.on("pageerror", lambda error: errors.append(error))
    page.add_init_script(AS_CHROME_80)
    policy = "default-src 'none'; script-src 'unsafe-inline'; style-src 'unsafe-inline'"
    page.goto(site({POLICY: policy, "Content-Type": "text/html; charset=iso-8859-1"}))
    page.get_by_role("slider").press("End")
    expect(page.locator('[data-chart="station"] .bars .point')).to_have_count(12)
    expect(page.get_by_role("img", name=re.compile(r"^Chart of \w"))).to_have_count(3)
    page.get_by_role("link", name="Play the game").click()
    expect(page.locator(".key")).to_contain_text("✔")
    page.emulate_media(media="print")
    expect(page.locator("#paper")).to_contain_text(re.compile(r"−\d"))
    charts = page.locator("#paper .chart")
    expect(page.get_by_role("img", name=re.compile(r"^Chart of \w"))).to_have_count(charts.count())
    assert errors == []


def test_its_scripts_use_no_syntax_that_chrome_80_lacks(lesson_file):
    scripts = "".join(
        re.findall('<script type="module">(.*?)</script>', lesson_file.read_text(), re.S)
    )
    assert "function mount" in scripts
    assert re.findall(r"\?\?=|\|\|=|&&=|static \{|^await ", scripts, re.M) == []
    assert re.findall(r":(?:is|where)\((?!\))", lesson_file.read_text()) == []


@pytest.mark.slow
def test_charts_that_load_in_a_hidden_frame_look_as_usual(visitor, lesson_file, tmp_path):
    page = visitor.page
    boxes = """() => [...document.querySelectorAll(".legend, .nsewdrag, .overlay")]
        .map((part) => part.getBoundingClientRect())
        .map(({ x, width, height }) => [x, width, height].map(Math.round).join()).join(" ")"""

    def restyle(style):
        page.locator("iframe").evaluate("(frame, style) => frame.style = style", style)

    lesson = in_a_frame(page, tmp_path, lesson_file, "#step=3", "")
    expect(lesson.locator(".overlay svg")).to_have_count(lesson.locator(".chart").count() or 2)
    usual = lesson.evaluate(boxes)
    looks_as_usual = f"usual => ({boxes})() === usual"
    lesson = in_a_frame(page, tmp_path, lesson_file, "#step=3", 'style="display: none"')
    lesson.locator('.chart[role="img"]').first.wait_for(state="attached")
    for style in ("display: none", "width: 0", "width: 500px"):
        restyle(style)
        page.wait_for_timeout(200)
        restyle("")
        lesson.wait_for_function(looks_as_usual, arg=usual, polling=100)


@pytest.mark.slow
def test_print_and_save_in_a_sandbox(visitor, lesson_file, tmp_path):
    page = visitor.page
    recommended = re.search('sandbox="[^"]*"', GUIDE)[0]
    lesson = in_a_frame(page, tmp_path, lesson_file, "#page=scenario", recommended)
    # Stopping the event saves drawing the handout, which other tests look at.
    lesson.evaluate("""addEventListener("beforeprint", (event) => {
        window.hasPrinted = true;
        event.stopImmediatePropagation();
    }, true)""")
    with page.expect_download():
        lesson.get_by_role("button", name="Save scenario").click()
    lesson.get_by_role("button", name="Print").click()
    lesson.wait_for_function("() => window.hasPrinted")

    lesson = in_a_frame(page, tmp_path, lesson_file, "#page=scenario", 'sandbox="allow-scripts"')
    lesson.get_by_text("If the button does not save").click()
    assert bl.load_scenario(lesson.locator("pre").inner_text().encode()) == bl.preset()
    lesson.get_by_role("button", name="Print").click()
    expect(lesson.locator("#problem")).to_contain_text("print window")
    expect(lesson.locator("#paper .xtick").first).to_be_visible()
    lesson.get_by_role("link", name="Learn").click()
    expect(lesson.get_by_role("slider")).to_be_visible()
    expect(lesson.locator("#paper")).to_be_empty()
