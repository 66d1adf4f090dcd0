"""What is typed or pasted reaches the results and the files, however soon the next click comes."""

from dataclasses import replace

import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.base.checks import MAX_SEED
from beamlib.model.presets import PRESETS
from beamlib.views.comparison.winner_sentence import winner_sentence
from browser.key_terms import saying

CLASSROOM = bl.preset()
EDITED = replace(CLASSROOM, users=[replace(CLASSROOM.users[0], holding=33), *CLASSROOM.users[1:]])


@pytest.fixture
def visit(request, visitor, url):
    def open_page(path="", *clicks):
        visitor.open(f"{url}/{path}")
        for text in clicks:
            visitor.click(text)
        if getattr(request, "param", "busy") == "busy":
            visitor.slow_down()

    return open_page


def half_type(visitor, row=0, column="holding", text="33"):
    visitor.select_cell(row, column)
    visitor.page.keyboard.type(text)
    expect(visitor.open_cell).to_have_text(text)


@pytest.mark.parametrize(
    "visit", [pytest.param("quick", marks=pytest.mark.slow), "busy"], indirect=True
)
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
    half_type(visitor, 1, "success", "=1+1")
    visitor.press("Save scenario")
    visitor.sees("No file was saved")
    assert files == ["scenario.json"] * 3 + ["users.csv"]


@pytest.mark.slow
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


@pytest.mark.slow
def test_an_edit_outlives_the_preset_that_the_browser_still_shows(visitor, visit):
    visit("compare", "Edit the users")
    half_type(visitor)
    visitor.page.get_by_role("tab", name="Export").click()
    visitor.sees("This Python code")
    visitor.sees(winner_sentence(bl.compare(EDITED, control_variates=True)))


@pytest.mark.slow
def test_the_keyboard_undo_and_the_preset_list_come_after_what_was_typed(visitor, visit, tmp_path):
    page = visitor.page
    visit()
    half_type(visitor)
    with page.expect_download() as download:
        page.get_by_role("button", name="Save scenario").press("Enter")
    assert bl.load_scenario(download.value.path()) == EDITED
    half_type(visitor, text="44")
    visitor.press("Undo")
    expect(visitor.cell(0, "holding")).to_have_text("33")
    visitor.press("Undo")
    expect(visitor.cell(0, "holding")).to_have_text("1")
    visitor.settle()

    half_type(visitor)
    visitor.control("preset").click()
    visitor.sees(winner_sentence(bl.compare(EDITED, control_variates=True)))
    page.get_by_role("option", name="Classroom").click()
    expect(visitor.cell(0, "holding")).to_have_text("1")

    visitor.control("preset").click()
    page.get_by_role("option").nth(1).click()
    before_it_is_drawn = visitor.downloaded("Save scenario", tmp_path)
    assert bl.load_scenario(before_it_is_drawn) == bl.preset(list(PRESETS)[1])
