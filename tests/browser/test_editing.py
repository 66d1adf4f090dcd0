from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.schedulers.catalogue import PAPER_SCHEDULERS
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.views.comparison.winner_sentence import winner_sentence
from browser.key_terms import saying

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


def test_five_quick_edits_all_stay(visitor, url):
    visitor.open(url)
    visitor.select_cell(0, "holding")
    for row in range(5):
        expect(visitor.cell(row, "holding")).to_be_focused()
        visitor.start_typing(str(21 + row))
        visitor.page.keyboard.press("Enter")
    visitor.sees(verdict_with({row: {"holding": 21 + row} for row in range(5)}))
    for row in range(5):
        expect(visitor.cell(row, "holding")).to_have_text(str(21 + row))


def test_a_wrong_cell_is_named_and_kept(visitor, url):
    visitor.open(url)
    visitor.type_cell(1, "success", "1.2")
    visitor.sees(saying("Row 2", "VR headset", "Success", "above 0", "below 1"))
    visitor.sees(verdict_with({}))
    visitor.go_to("Index curves")
    visitor.sees("last valid scenario")
    visitor.go_to("Scenario")
    expect(visitor.cell(1, "success")).to_have_text("1.2")


def test_rows_can_be_pasted_and_deleted(visitor, url):
    visitor.open(url)
    visitor.select_cell(5, "name")
    visitor.paste("A\t0,1\t0,5\t1\t2\nB\t0,05\t0,5\t1\t3\nC\t0,02\t0,5\t1\t4")
    visitor.sees("8 users")
    visitor.table.get_by_role("rowheader", name="1").click()
    visitor.page.keyboard.press("Delete")
    visitor.sees("7 users")
    expect(visitor.cell(0, "name")).to_have_text("VR headset")
    visitor.click("Undo")
    visitor.sees("8 users")


@pytest.mark.parametrize(
    "path",
    ["", "index_curves", "threshold_policy", "compare", "what_if", "paper", "learn", "watch"],
)
def test_each_page_opens_first_from_its_own_link(visitor, url, path):
    visitor.open(f"{url}/{path}")
    expect(
        visitor.page.locator("svg .xtick, svg .run-cost, .ranking, .outcomes").first
    ).to_be_attached()
    expect(visitor.page.get_by_test_id("stAlertContentError")).to_have_count(0)
    visitor.sees("Run settings")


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


def test_the_extra_columns_fit_and_reach_the_results_and_the_player(visitor, url):
    visitor.open(url)
    expect(visitor.table.get_by_text("Arrival batch")).to_have_count(0)
    visitor.click("Bursts and blocked links")
    expect(visitor.table.get_by_text("Arrival batch")).to_be_visible()
    visitor.type_cell(0, "arrival_batch", "2")
    visitor.type_cell(1, "blocked_share", "40%")
    visitor.sees(verdict_with({0: {"arrival_batch": 2}, 1: {"blocked_share": 0.4}}))
    assert visitor.page.locator(".users-grid").evaluate("box => box.scrollWidth <= box.clientWidth")
    visitor.go_to("Watch")
    users = [
        replace(CLASSROOM.users[0], arrival_batch=2),
        replace(CLASSROOM.users[1], blocked_share=0.4),
    ]
    run = trace(
        replace(CLASSROOM, users=[*users, *CLASSROOM.users[2:]]), Settings(["lqf"], 600, 0, 1)
    )
    slot = int(np.argmax(run.blocked[0, :, 1] & (run.arrived[0, :, 0] == 2)))
    visitor.page.locator(".scrub").fill(str(slot))
    expect(visitor.page.locator('.walker[opacity="1"]')).to_have_count(2)
    expect(visitor.page.locator(".sides").get_by_text("+2")).to_have_count(2)
