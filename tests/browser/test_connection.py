"""Whatever the network does, work is kept, and a result is either computed or seen to wait."""

import re
from dataclasses import replace

import numpy as np
import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.files.scenario_files_and_links import scenario_json
from beamlib.simulation.settings import Settings
from beamlib.views.comparison.winner_sentence import winner_sentence
from browser.driver import Visitor
from browser.key_terms import saying
from oracles import DATA, random_user

CLASSROOM = bl.preset()
EDITED = replace(CLASSROOM, users=[replace(CLASSROOM.users[0], holding=33), *CLASSROOM.users[1:]])


def lose_the_session(visitor, line):
    line.cut()
    visitor.sees("Not connected")
    line.mend(new_session=True)
    expect(visitor.page.get_by_text("Not connected")).to_have_count(0)


@pytest.mark.slow
def test_an_edit_made_offline_waits_in_plain_sight_and_then_counts(visitor, line):
    visitor.open(line.url)
    headline = visitor.page.locator(".stMarkdown", has_text="Whittle wins")
    line.cut()
    visitor.sees(saying("Not connected", "work", "kept"))
    expect(headline).to_have_css("opacity", "1")
    visitor.select_cell(0, "holding")
    visitor.page.keyboard.type("3")
    visitor.page.wait_for_timeout(4000)  # by now Streamlit has tried to put a dialog in the way
    visitor.page.keyboard.type("3\n")
    visitor.sees(saying("faded results", " not"))
    expect(headline).to_have_css("opacity", "0.3")
    expect(visitor.cell(0, "holding")).to_have_attribute("data-unconfirmed", "true")
    line.mend(new_session=False)
    visitor.sees(winner_sentence(bl.compare(EDITED, control_variates=True)))
    expect(headline).to_have_css("opacity", "1")
    visitor.press("Undo")  # once, so the edit was applied once
    expect(visitor.cell(0, "holding")).to_have_text("1")
    expect(visitor.page.get_by_role("button", name="Undo")).to_be_disabled()


def test_all_that_is_done_on_a_dead_line_reaches_a_new_session_in_order(visitor, line):
    visitor.open(line.url)
    visitor.click("More about these figures")
    visitor.enter("Beams", 3)
    line.go_silent()
    visitor.page.get_by_text("WFQ and Random skip empty queues").last.click()
    visitor.sees("Waiting for the server")
    visitor.press("Undo")
    visitor.type_cell(0, "holding", "33")
    visitor.box("Buffer (packets)").fill("77")
    with visitor.page.expect_download() as download:
        visitor.press("Save scenario")
        line.mend(new_session=True)
    assert bl.load_scenario(download.value.path()) == replace(EDITED, buffer=77)
    assert bl.load_settings(download.value.path())["skip_empty"]
    expect(visitor.box("Beams")).to_have_value("2")

    visitor.settle()
    line.go_silent()
    visitor.page.locator("input[type=file]").set_input_files(DATA / "users.csv")
    visitor.page.get_by_role("link", name="Paper").click()
    line.mend(new_session=True)
    visitor.sees("The paper, run again")
    visitor.sees("4 users")


@pytest.mark.slow
def test_a_tab_a_baseline_and_a_wrong_cell_outlive_the_session(visitor, line):
    visitor.open(f"{line.url}/what_if?preset=small&tab=against-a-baseline")
    visitor.click("Hold as baseline")
    visitor.go_to("Scenario")
    visitor.type_cell(1, "success", "lots")
    visitor.go_to("Compare")
    line.go_silent()
    visitor.page.get_by_role("tab", name="Export").click()
    line.mend(new_session=True)
    visitor.sees("This Python code")
    visitor.sees("last valid scenario")
    visitor.click("Before and after")
    visitor.sees("Baseline: 3 users")


@pytest.mark.slow
def test_the_arm_on_screen_is_the_arm_that_is_judged(visitor, line):
    page = visitor.page
    visitor.open(f"{line.url}/indexability")
    page.get_by_label("Passive cost of A").click()
    page.keyboard.type("4\n")
    visitor.settle()
    lose_the_session(visitor, line)
    page.get_by_label("Passive cost of C").click()
    page.keyboard.type("50\n")
    visitor.sees("Indexable.")
    visitor.settle()
    expect(page.get_by_label(re.compile("Passive cost of [AC]"))).to_have_text(["4", "50"])
    for _ in range(2):
        visitor.press("Undo")
    visitor.sees("Not indexable.")


@pytest.mark.slow
def test_a_game_outlives_a_reload_and_its_review_the_session(visitor, line):
    page = visitor.page
    visitor.open(f"{line.url}/watch?tab=you-against-whittle&round=3")
    page.locator(".send").click()
    page.locator(".send").click()
    page.reload()
    visitor.sees("Slot 3 of 30")
    visitor.settle()
    line.cut()
    visitor.play([[]] * 28)
    line.mend(new_session=True)
    outcome = page.get_by_text("Whittle wins by").text_content()
    lose_the_session(visitor, line)
    visitor.settle()
    visitor.sees(outcome)
    visitor.sees(saying("Total cost", 30, "slots"))
    visitor.press("New round")
    visitor.sees("Round 4")


@pytest.mark.slow
def test_users_too_many_for_a_link_outlive_the_session_and_a_reload(visitor, line, tmp_path):
    rng = np.random.default_rng(0)
    crowd = bl.Scenario([random_user(rng) for _ in range(400)], 9, 5)
    file = tmp_path / "crowd.json"
    file.write_text(scenario_json(crowd, Settings.of(policies=["lqf"], slots=20)))
    visitor.open(line.url)
    visitor.page.locator("input[type=file]").set_input_files(file)
    visitor.sees(saying("too large", "link"))
    visitor.settle()
    lose_the_session(visitor, line)
    visitor.enter("Beams", 10)
    visitor.sees("400 users, 10 beams")
    visitor.page.reload()
    visitor.sees("400 users, 10 beams")
    visitor.settle()
    saved = visitor.downloaded(re.compile("Table as CSV"), tmp_path)
    assert bl.read_users(saved) == list(crowd.users)
    visitor.open_afresh(visitor.page.url)
    visitor.sees(saying("too large", "link", "Open", "file"))


@pytest.mark.slow
def test_a_table_whose_code_failed_to_load_appears_after_all(browser, url):
    visitor = Visitor(browser)  # with nothing in its cache
    visitor.open(url)
    visitor.type_cell(0, "holding", "lots")
    visitor.page.route(re.compile(r"/static/js/DataFrame\."), lambda route: route.abort(), times=2)
    with visitor.page.expect_event("load"):
        visitor.page.get_by_role("link", name="Index curves").click()
    expect(visitor.page.get_by_test_id("stDataFrame")).to_be_visible()
    visitor.sees("last valid scenario")
    visitor.context.close()


@pytest.mark.slow
@pytest.mark.own_tab
def test_a_course_page_can_frame_a_moment(visitor, url, tmp_path):
    course = tmp_path / "course.html"
    moment = f"{url}/learn?step=2&embed=true&embed_options=dark_theme&embed_options=show_padding"
    course.write_text(f'<iframe src="{moment}" width="1300" height="740"></iframe>')
    visitor.page.goto(course.as_uri())
    frame = visitor.page.frame_locator("iframe")
    frame.get_by_role("slider").first.press("End")
    frame.locator("[data-channel]").wait_for(state="attached")
    frame.get_by_role("button", name="Next").click()
    expect(frame.get_by_text("active only above a threshold").first).to_be_visible()
    frame.get_by_role("link", name="Paper").click()
    expect(frame.get_by_text("Reproduced").or_(frame.get_by_text("Tied")).first).to_be_visible()
    visitor.page.frames[1].wait_for_url(re.compile(r"/paper\?.*experiment="))
    for parameter in ("embed=true", "embed_options=dark_theme", "embed_options=show_padding"):
        assert parameter in visitor.page.frames[1].url
