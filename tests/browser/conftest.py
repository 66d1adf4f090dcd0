import os

import pytest

from browser.driver import CHROMIUM, Visitor, chromium, dashboard, window


@pytest.fixture(scope="session")
def browser():
    if CHROMIUM is None:
        reason = "no chromium, chromium-browser or google-chrome on PATH"
        if os.environ.get("CI"):
            pytest.fail(f"CI requires the browser tests, but there is {reason}")
        pytest.skip(reason)
    with chromium() as running:
        yield running


@pytest.fixture(scope="session")
def server(browser):
    with dashboard() as running:
        yield running


@pytest.fixture(scope="session")
def url(server):
    return server.url


@pytest.fixture(scope="session")
def shared_window(browser):
    return window(browser)


@pytest.fixture
def visitor(browser, shared_window):
    person = Visitor(browser, shared_window)
    yield person
    person.page.close()
    shared_window.set_offline(False)
