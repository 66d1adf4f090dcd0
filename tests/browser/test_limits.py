import sys
import time
from dataclasses import replace
from pathlib import Path

import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.files.scenario_files_and_links import link_token
from beamlib.simulation.settings import Settings
from browser.driver import PATIENCE_MS, ROOT, Visitor, dashboard
from browser.line import Line


@pytest.mark.slow
def test_work_beyond_the_memory_budget_waits_its_turn(browser, visitor):
    first, scenario = Visitor(browser), replace(bl.preset(), buffer=5000)
    long, short = (
        link_token(scenario, Settings(["lqf", "mws"], slots, replications=n))
        for slots, n in ((10**7, 32), (20_000, 8))
    )
    with dashboard(BEAMLIB_MEMORY_MB="16") as server:
        first.open(f"{server.url}/?s={long}")
        first.press("Start")
        first.sees("Simulating")
        visitor.page.goto(f"{server.url}/?s={short}")
        visitor.sees("Waiting for memory")
        first.choose("preset", "Small")
        visitor.sees("per slot")
        expect(visitor.page.get_by_text("Waiting for memory")).to_have_count(0)
    first.context.close()


@pytest.mark.slow
def test_a_longer_run_settles_and_a_name_stays_as_typed(visitor, url):
    users = [replace(bl.preset("overloaded").users[0], name="Cam #000001"), bl.User(0.6, 0.5)]
    settings = Settings.of(policies=["lqf"], slots=2000)
    visitor.open(f"{url}/compare?s={link_token(bl.Scenario(users, 2, 900), settings)}")
    visitor.sees("Not settled")
    visitor.press("Run 20,000 slots")
    expect(visitor.page.get_by_text("Not settled")).to_have_count(0)
    visitor.click("Per user")
    assert "Cam #000001" in visitor.chart_text("per-user")


@pytest.mark.slow
def test_long_work_survives_a_lost_connection_and_stops_when_its_tab_is_closed(browser, tmp_path):
    """The server notes each time that the run starts, and each time that it is dropped."""
    notes = tmp_path / "notes"
    notes.touch()
    patience = tmp_path / "patience"
    patience.touch()
    command = (sys.executable, Path(__file__).with_name("noting_server.py"), "run", "app.py")
    token = link_token(bl.preset(), Settings(slots=10**7, replications=256))
    owner, guest = Visitor(browser), Visitor(browser)

    def wait_for(note, since=None):
        already = len(notes.read_text()) if since is None else since
        for _ in range(PATIENCE_MS // 50):
            if note in notes.read_text()[already:]:
                return
            time.sleep(0.05)
        raise AssertionError(f"No new note says {note!r}: {notes.read_text()[-100:]}")

    with dashboard(
        command, PYTHONPATH=str(ROOT), NOTES=str(notes), PATIENCE=str(patience)
    ) as server:
        line = Line(server.port)
        owner.open(f"{line.url}/?s={token}")
        owner.press("Start")
        owner.sees("Simulating…")
        line.cut()
        owner.sees("Not connected")
        line.mend(new_session=False)
        expect(owner.page.get_by_text("Not connected")).to_have_count(0)
        wait_for("went on")

        guest.page.goto(f"{server.url}/?s={token}")
        guest.sees("Simulating…")
        owner.context.close()
        line.close()
        wait_for("went on")
        assert "dropped" not in notes.read_text()
        guest.context.close()
        patience.unlink()
        wait_for("dropped", since=0)
    assert notes.read_text().count("started") == 1
