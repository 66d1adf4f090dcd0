"""The player of the Watch page, with the data that the page sends."""

from dataclasses import replace

import numpy as np
from playwright.sync_api import expect

import beamlib as bl
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.teaching.replay.recording import REPLAY
from browser.plain_page import PlainPage
from ui.apps import open_page, sent

CLASSROOM = bl.preset()


def watch(page, folder, scenario):
    PlainPage(page, folder, REPLAY).mount(sent(open_page("Watch", scenario), "replay"))


def test_it_steps_plays_and_pauses(visitor, tmp_path):
    page = visitor.page
    watch(page, tmp_path, CLASSROOM)
    slot = page.locator(".slot")
    expect(slot).to_have_text("Slot 24")
    page.get_by_role("button", name="Next slot").click()
    expect(slot).to_have_text("Slot 25")
    page.locator(".scrub").fill("200")
    page.get_by_role("button", name="Previous slot").click()
    expect(slot).to_have_text("Slot 200")
    queues = trace(CLASSROOM, Settings(["whittle", "lqf"], 600, 0, 1)).queues[:, 199]
    expect(page.locator(".queue")).to_have_text([str(length) for length in queues.ravel()])

    page.get_by_role("button", name="Play").click()
    expect(slot).not_to_have_text("Slot 200")
    page.get_by_role("button", name="Pause").click()
    paused = slot.text_content()
    page.wait_for_timeout(700)
    expect(slot).to_have_text(paused)


def test_it_shows_a_batch_and_a_blocked_link(visitor, tmp_path):
    first, second, *others = CLASSROOM.users
    users = [replace(first, arrival_batch=2), replace(second, blocked_share=0.4), *others]
    scenario = replace(CLASSROOM, users=users)
    watch(visitor.page, tmp_path, scenario)
    run = trace(scenario, Settings(["lqf"], 600, 0, 1))
    slot = int(np.argmax(run.blocked[0, :, 1] & (run.arrived[0, :, 0] == 2)))
    visitor.page.locator(".scrub").fill(str(slot))
    expect(visitor.page.locator('.walker[opacity="1"]')).to_have_count(2)
    expect(visitor.page.locator(".sides").get_by_text("+2")).to_have_count(2)
