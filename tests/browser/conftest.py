import os
import subprocess
import sys
from pathlib import Path

import pytest
from filelock import FileLock

import beamlib as bl
from browser import engines
from browser.driver import CHROMIUM, ROOT, Visitor, chromium, dashboard, window
from browser.line import Line


def require(program, names):
    if program:
        return
    if os.environ.get("CI"):
        pytest.fail(f"CI requires the browser tests, but PATH lacks {names}")
    pytest.skip(f"PATH lacks {names}")


@pytest.fixture(scope="session")
def browser():
    require(CHROMIUM, "chromium, chromium-browser or google-chrome")
    # No page lives long enough to repay an optimising compiler.
    with chromium("--js-flags=--no-opt --no-maglev") as running:
        yield running


@pytest.fixture(scope="session")
def server(browser):
    # Compiling fills Numba's cache. In the server, it would use up the first visitor's patience.
    bl.compare(bl.preset("small"), slots=100)
    command = (sys.executable, Path(__file__).with_name("light_server.py"), "run", "app.py")
    with dashboard(command, PYTHONPATH=str(ROOT)) as running:
        yield running


@pytest.fixture(scope="session")
def url(server):
    return server.url


@pytest.fixture(scope="session")
def shared_window(browser):
    return window(browser)


@pytest.fixture(scope="session")
def regular(browser, shared_window):
    return Visitor(browser, shared_window)


@pytest.fixture
def visitor(request, browser, shared_window):
    """A tab that has loaded the dashboard before loads it in half the time, so tests share one.

    A test that leaves its mark on the tab asks for `own_tab`.
    """
    if "server" not in request.fixturenames or request.node.get_closest_marker("own_tab"):
        person = Visitor(browser, shared_window)
        yield person
        person.page.close()
        shared_window.set_offline(False)
        return
    person = request.getfixturevalue("regular")
    size = person.page.viewport_size
    person.page.bring_to_front()
    yield person
    person.forget()
    person.page.set_viewport_size(size)


@pytest.fixture
def phone(visitor, server):
    visitor.page.set_viewport_size({"width": 390, "height": 844})
    return visitor


@pytest.fixture(scope="session")
def shared_line(server):
    """One, since the browser's cache goes by port."""
    line = Line(server.port)
    yield line
    line.close()


@pytest.fixture
def line(shared_line, server):
    shared_line.server_port = server.port
    shared_line.mend(new_session=False)
    return shared_line


@pytest.fixture
def chromium_engine(visitor):
    return engines.Chromium(visitor.page)


@pytest.fixture(scope="session")
def firefox_engine():
    require(engines.FIREFOX, "firefox-esr or firefox")
    with engines.firefox_engine() as running:
        yield running


@pytest.fixture(scope="session")
def webkit_engine():
    require(engines.WEBKIT, "WebKitWebDriver or Xvfb")
    with engines.webkit_engine() as running:
        yield running


@pytest.fixture(params=["chromium", "firefox", "webkit"])
def engine(request):
    running = request.getfixturevalue(f"{request.param}_engine")
    yield running
    running.open("about:blank")


@pytest.fixture(scope="session")
def lesson_file(tmp_path_factory):
    """Classroom's, from the command; under `.ci/run`, from that of the installed wheel."""
    installed = os.environ.get("BEAMLIB_INSTALLED")
    command = [f"{installed}/bin/beamlib"] if installed else [sys.executable, "-m", "beamlib"]
    folder = tmp_path_factory.getbasetemp()
    if "PYTEST_XDIST_WORKER" in os.environ:
        folder = folder.parent  # that of all workers, of which the first writes the file
    file = folder / "lesson.html"
    # Another test takes the wheel's own cache folders away.
    environment = os.environ | {"NUMBA_CACHE_DIR": str(folder / "numba")} if installed else None
    with FileLock(folder / "lesson.lock"):
        if not file.exists():
            subprocess.run(
                [*command, "lesson", "--output", file], check=True, cwd=ROOT, env=environment
            )
    return file
