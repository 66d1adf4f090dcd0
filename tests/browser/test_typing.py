"""What is typed or pasted reaches the results and the files, however soon the next click comes."""

import csv
import re
from dataclasses import replace

import pandas as pd
import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.base.checks import MAX_SEED
from beamlib.model.presets import PRESETS
from beamlib.views.comparison.winner_sentence import winner_sentence
from browser.key_terms import saying

CLASSROOM = bl.preset()
EDITED = replace(CLASSROOM, users=[replace(CLASSROOM.users[0], holding=33), *CLASSROOM.users[1:]])
QUEUES_CSV = re.compile(r"(?<!as )CSV")


@pytest.fixture
def visit(request, visitor, url):
    def open_page(path="", *clicks):
        visitor.open(f"{url}/{path}")
        for text in clicks:
            visitor.click(text)
        if getattr(request, "param", "slow") == "slow":
            visitor.slow_down()

    return open_page


def half_type(visitor, row=0, column="holding", text="33"):
    visitor.select_cell(row, column)
    visitor.page.keyboard.type(text)
    expect(visitor.open_cell).to_have_text(text)


def refusal(visitor, label):
    visitor.press(label)
    return visitor.page.get_by_test_id("stToast").filter(has_text="No file was saved").last


def joined(rows, separator="\t"):
    return "\n".join(separator.join(row) for row in rows) + "\n"


@pytest.mark.parametrize("visit", ["quick", "slow"], indirect=True)
def test_one_click_saves_one_file_with_the_half_typed_value(visitor, visit, tmp_path):
    visit("", "Run settings")
    files = []
    visitor.page.on("download", lambda file: files.append(file.suggested_filename))
    half_type(visitor)
    assert bl.load_scenario(visitor.downloaded("Save scenario", tmp_path)) == EDITED
    visitor.box("Buffer (packets)").fill("77")
    assert bl.load_scenario(visitor.downloaded("Save scenario", tmp_path)).buffer == 77
    visitor.box("Seed").fill(str(MAX_SEED))
    assert bl.load_settings(visitor.downloaded("Save scenario", tmp_path))["seed"] == MAX_SEED
    half_type(visitor, 1, "name", "Zoë")
    assert bl.read_users(visitor.downloaded("Table as CSV", tmp_path))[1].name == "Zoë"
    visitor.enter("Beams", 3)
    visitor.sees("3 beams")
    assert files == ["scenario.json"] * 3 + ["users.csv"]


def test_the_keyboard_saves_what_was_typed(visitor, visit):
    visit()
    half_type(visitor)
    with visitor.page.expect_download() as download:
        visitor.page.get_by_role("button", name="Save scenario").press("Enter")
    assert bl.load_scenario(download.value.path()) == EDITED


def test_a_preset_is_saved_before_it_is_drawn(visitor, visit, tmp_path):
    visit()
    visitor.control("preset").click()
    visitor.page.get_by_role("option").nth(1).click()
    saved = bl.load_scenario(visitor.downloaded("Save scenario", tmp_path))
    assert saved == bl.preset(list(PRESETS)[1])


def test_results_are_saved_for_the_half_typed_value(visitor, visit, tmp_path):
    visit("compare", "Export", "Edit the users", "Run settings")
    half_type(visitor)
    costs = pd.read_csv(visitor.downloaded("Summary (CSV)", tmp_path))["cost"]
    assert list(costs) == pytest.approx(
        list(bl.compare(EDITED, control_variates=True).summary["cost"])
    )
    visitor.box("Seed").fill("41")
    assert "Seed 41" in visitor.downloaded("HTML report", tmp_path).read_text("utf-8")
    visitor.box("Slots").fill("1e7")
    expect(refusal(visitor, "Summary (CSV)")).to_contain_text("Press Start first")


def test_index_curves_are_saved_for_the_half_typed_value(visitor, visit, tmp_path):
    visit("index_curves", "Run settings")
    visitor.box("Queue lengths, one per user").fill("7 7 7 7 7 7")
    assert set(pd.read_csv(visitor.downloaded(QUEUES_CSV, tmp_path))["queue"]) == {7}
    visitor.choose("curves-method", "Paper")
    limit = visitor.downloaded("These curves as CSV", tmp_path).read_text("utf-8")
    visitor.box("Iterations").fill("5")
    early = visitor.downloaded("These curves as CSV", tmp_path).read_text("utf-8")
    assert limit != early == visitor.downloaded("These curves as CSV", tmp_path).read_text("utf-8")
    visitor.box("Queue lengths, one per user").fill("many")
    expect(refusal(visitor, QUEUES_CSV)).to_contain_text("See the message")


def test_a_wrong_cell_is_saved_as_typed_or_refused_by_name(visitor, visit, tmp_path):
    visit()
    files = []
    visitor.page.on("download", lambda file: files.append(file.suggested_filename))
    half_type(visitor, 1, "success", "=1+1")
    expect(refusal(visitor, "Save scenario")).to_contain_text("Row 2 ('VR headset'), Success")
    half_type(visitor, 2, "holding", "-3")
    lines = visitor.downloaded("Table as CSV", tmp_path).read_text("utf-8-sig").splitlines()
    rows = list(csv.DictReader(lines))
    assert (rows[1]["success"], rows[2]["holding"], len(rows)) == ("'=1+1", "-3", 6)
    assert files == ["users.csv"]


def test_a_wrong_setting_stops_only_the_files_that_depend_on_it(visitor, url, tmp_path):
    visitor.open(url)
    visitor.click("Run settings")
    visitor.box("Seed").fill("lucky")
    expect(refusal(visitor, "Save scenario")).to_contain_text(
        saying("Seed", "'lucky'", "not a number")
    )
    visitor.go_to("Paper")
    assert len(pd.read_csv(visitor.downloaded("CSV", tmp_path))) > 1


def test_links_tabs_and_the_baseline_take_the_half_typed_value(visitor, visit):
    visit()
    visitor.box("Buffer (packets)").fill("20")
    visitor.go_to("Compare")
    visitor.sees("buffer 20")
    visitor.click("Edit the users")
    half_type(visitor)
    visitor.page.get_by_role("tab", name="Before and after").click()
    visitor.sees(saying("New results", "minus old"))
    visitor.box("Beams").fill("3")
    visitor.press("Hold as baseline")
    visitor.sees("Baseline: 6 users, 3 beams")
    half_type(visitor, 1, "name", "Zoë")
    visitor.go_to("Scenario")
    expect(visitor.cell(0, "holding")).to_have_text("33")
    expect(visitor.cell(1, "name")).to_have_text("Zoë")


def test_an_edit_outlives_the_preset_that_the_browser_still_shows(visitor, visit):
    visit("compare", "Edit the users")
    half_type(visitor)
    visitor.page.get_by_role("tab", name="Export").click()
    visitor.sees("This Python code")
    visitor.sees(winner_sentence(bl.compare(EDITED, control_variates=True)))


def test_the_preset_list_opens_straight_after_typing(visitor, visit):
    visit()
    half_type(visitor)
    visitor.control("preset").click()
    visitor.sees(winner_sentence(bl.compare(EDITED, control_variates=True)))
    visitor.page.get_by_role("option", name="Classroom").click()
    expect(visitor.cell(0, "holding")).to_have_text("1")


def test_undo_straight_after_typing_takes_back_only_that(visitor, visit):
    visit()
    visitor.enter("Beams", 3)
    visitor.sees("3 beams")
    half_type(visitor)
    visitor.press("Undo")
    expect(visitor.cell(0, "holding")).to_have_text("1")
    expect(visitor.box("Beams")).to_have_value("3")
    visitor.press("Undo")
    expect(visitor.box("Beams")).to_have_value("2")


def test_number_boxes_read_as_the_table_does(visitor, url, tmp_path):
    visitor.open(url)
    visitor.enter("Buffer (packets)", "1e2")
    visitor.enter("Beams", "2,5")
    visitor.sees(saying("Beams", "'2,5'", "not a whole"))
    visitor.sees(winner_sentence(bl.compare(replace(CLASSROOM, buffer=100), control_variates=True)))
    visitor.go_to("Watch")
    visitor.enter("Skip ahead (slots)", "1e2")
    expect(visitor.page.locator(".slot")).to_have_text("Slot 105")
    visitor.enter("Skip ahead (slots)", "0,1")
    visitor.sees("100 is used")
    visitor.go_to("Scenario")
    expect(visitor.box("Beams")).to_have_value("2,5")
    visitor.enter("Beams", "3,0")
    visitor.click("Run settings")
    visitor.choose("sidebar-method", "Paper")
    visitor.enter("Step size", "0,2")
    visitor.enter("Slots", "12,000")
    settings = bl.load_settings(visitor.downloaded("Save scenario", tmp_path))
    assert (settings["step"], settings["slots"]) == (0.2, 12_000)
    expect(visitor.page.locator("input[type=number]")).to_have_count(0)


def test_the_table_needs_no_sideways_scroll(visitor, url):
    for path in ("", "compare"):
        visitor.open(f"{url}/{path}")
        if path:
            visitor.click("Edit the users")
        visitor.select_cell(6, "name")
        visitor.paste(joined([["A long name " * 9, "0.001", "0.5", "1", "2"]] * 20))
        visitor.sees("26 users")
        for part in visitor.page.locator(".users-grid, .users-grid thead th").all():
            assert part.evaluate("part => part.scrollWidth <= part.clientWidth")
