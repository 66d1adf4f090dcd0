import os

import pytest

from browser.driver import CHROMIUM, Visitor, chromium, dashboard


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
def url(browser):
    with dashboard() as server:
        yield server.url


@pytest.fixture
def visitor(browser):
    person = Visitor(browser)
    yield person
    person.context.close()
