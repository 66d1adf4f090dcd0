"""The package as a user gets it. `.ci/run` installs the wheel and names the environment."""

import os
import subprocess
from pathlib import Path

import pytest
from playwright.sync_api import expect

from beamlib.ui.frame.menu import PAGES
from browser.driver import dashboard
from facts import says


@pytest.fixture(scope="module")
def installed():
    if "BEAMLIB_INSTALLED" not in os.environ:
        pytest.skip("BEAMLIB_INSTALLED names no environment with the wheel; .ci/run makes one")
    return Path(os.environ["BEAMLIB_INSTALLED"])


def test_the_wheel_runs_headless_and_ships_its_types(installed, tmp_path):
    printed = subprocess.check_output(
        [installed / "bin/beamlib", "index", "small"], cwd=tmp_path, text=True
    )
    assert says(printed, "Every user", "is indexable")
    assert list(installed.glob("lib/*/site-packages/beamlib/py.typed"))


def test_the_wheel_starts_the_dashboard_with_nowhere_to_write(installed, visitor, tmp_path):
    # Root ignores permissions, but nobody can make a folder where a file is.
    package = next(installed.glob("lib/*/site-packages/beamlib"))
    for folder in [source.parent for source in package.rglob("*.py")]:
        if (folder / "__pycache__").is_dir():
            (folder / "__pycache__").rename(folder / "set-aside")
        (folder / "__pycache__").touch()
    (tmp_path / "file").touch()
    nowhere = str(tmp_path / "file" / "folder")
    environment = dict.fromkeys(("XDG_CACHE_HOME", "NUMBA_CACHE_DIR"), nowhere)
    with dashboard([installed / "bin/beamlib"], cwd=tmp_path, **environment) as server:
        visitor.open(server.url)
        visitor.sees("Whittle wins")
        expect(visitor.page.get_by_test_id("stSidebar")).to_have_css(
            "background-color", "rgb(242, 244, 248)"
        )
        for name in list(PAGES)[1:]:
            visitor.go_to(name)
        visitor.go_to("Watch")
        visitor.sees("Slot 24")
