from dataclasses import replace

import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.schedulers.catalogue import PAPER_SCHEDULERS
from beamlib.views.comparison.winner_sentence import winner_sentence

CLASSROOM = bl.preset()


def verdict_with(changes):
    users = [replace(user, **changes.get(row, {})) for row, user in enumerate(CLASSROOM.users)]
    return winner_sentence(bl.compare(replace(CLASSROOM, users=users), control_variates=True))


def test_edits_redraw_the_charts_and_survive_page_switches(visitor, url):
    visitor.open(url)
    before = visitor.bars_text()
    visitor.select_cell(0, "arrival")
    visitor.page.keyboard.press(".")
    expect(visitor.open_cell).to_be_focused()
    visitor.page.keyboard.type("07\n", delay=50)
    visitor.sees(verdict_with({0: {"arrival": 0.07}}))
    visitor.settle()
    assert visitor.bars_text() != before

    visitor.select_cell(1, "holding")
    visitor.paste("1,5")
    changes = {0: {"arrival": 0.07}, 1: {"holding": 1.5}}
    visitor.sees(verdict_with(changes))

    visitor.go_to("Threshold policy")
    visitor.go_to("Compare")
    visitor.sees(verdict_with(changes))
    visitor.click("Edit the users")
    visitor.type_cell(2, "success", "90%")
    visitor.sees(verdict_with(changes | {2: {"success": 0.9}}))
    visitor.go_to("Scenario")
    expect(visitor.cell(0, "arrival")).to_have_text(".07")
    expect(visitor.cell(2, "success")).to_have_text("90%")


@pytest.mark.slow
def test_each_page_draws_its_picture_when_opened_from_its_own_link(visitor, url):
    paths = [
        "",
        "index_curves",
        "threshold_policy",
        "compare",
        "what_if",
        "paper",
        "learn",
        "watch",
    ]
    for path in paths:
        visitor.open_afresh(f"{url}/{path}")
        picture = visitor.page.locator("svg .xtick, svg .run-cost, .ranking, .outcomes")
        expect(picture.first).to_be_attached()
        expect(visitor.page.get_by_test_id("stAlertContentError")).to_have_count(0)


@pytest.mark.slow
def test_the_table_needs_no_sideways_scroll(visitor, url):
    def assert_it_fits(selector):
        parts = visitor.page.locator(selector).all()
        assert parts
        for part in parts:
            assert part.evaluate("part => part.scrollWidth <= part.clientWidth")

    visitor.open(url)
    visitor.click("Bursts and blocked links")
    expect(visitor.table.get_by_text("Arrival batch")).to_be_visible()
    assert_it_fits(".users-grid")
    visitor.click("Bursts and blocked links")
    visitor.select_cell(6, "name")
    visitor.paste(("A long name " * 9 + "\t0.001\t0.5\t1\t2\n") * 20)
    visitor.sees("26 users")
    assert_it_fits(".users-grid, .users-grid thead th")
    visitor.go_to("Compare")
    visitor.click("Edit the users")
    assert_it_fits(".users-grid, .users-grid thead th")


@pytest.mark.slow
def test_run_settings_survive_page_switches(visitor, url):
    def box(name):
        return visitor.control(f"sidebar-{name}")

    visitor.open(url)
    visitor.click("Run settings")
    visitor.choose("sidebar-method", "Paper")
    visitor.enter("Iterations", 700)
    for name in ("Compare", "Index curves"):
        visitor.go_to(name)
        expect(box("slots")).to_have_value("20000")
        expect(box("iterations")).to_have_value("700")
    visitor.choose("curves-method", "Exact")
    expect(box("method")).to_have_value("Exact")
    visitor.go_to("Scenario")
    if not box("seed").is_visible():
        visitor.click("Run settings")
    visitor.click("cμ rule")
    visitor.enter("Seed", 3)
    visitor.sees(
        winner_sentence(
            bl.compare(CLASSROOM, [*PAPER_SCHEDULERS, "cmu"], seed=3, control_variates=True)
        )
    )
    assert "Random" in visitor.bars_text()
