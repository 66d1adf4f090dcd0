from playwright.sync_api import expect

import beamlib as bl
from beamlib.files.scenario_files_and_links import link_token
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.teaching.steps.outline import lesson_steps

ANSWERS = [
    "51 to the power 6",
    "crosses the line",
    "With the limit",
    "passive again at",
    "at a full queue",
    "Its index is then",
    "beams stop being scarce",
    "swings for ever",
]


def test_stepping_through_the_lesson(visitor, url):
    visitor.open(f"{url}/learn")
    for step, answer in zip(lesson_steps().values(), ANSWERS, strict=True):
        visitor.sees(step.TITLE)
        expect(visitor.page.locator(".js-plotly-plot:visible .xtick text").first).to_be_visible()
        expect(visitor.page.get_by_text(answer)).to_be_hidden()
        visitor.click("Show the answer")
        expect(visitor.page.get_by_text(answer)).to_be_in_viewport()
        visitor.click("Watch it run" if answer is ANSWERS[-1] else "Next")
    visitor.sees("Watch two schedulers")


def test_the_replay_runs_in_the_browser_alone(visitor, url):
    page, sent = visitor.page, []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    visitor.open(f"{url}/watch")
    slot = page.locator(".slot")
    expect(slot).to_have_text("Slot 24")
    messages = len(sent)

    page.get_by_role("button", name="Step forward").click()
    expect(slot).to_have_text("Slot 25")
    page.locator(".scrub").fill("200")
    page.get_by_role("button", name="Step back").click()
    expect(slot).to_have_text("Slot 200")
    queues = trace(bl.preset(), Settings(["whittle", "lqf"], 600, 0, 1)).queues[:, 199]
    expect(page.locator(".queue")).to_have_text([str(length) for length in queues.ravel()])

    page.get_by_role("button", name="Play").click()
    expect(slot).not_to_have_text("Slot 200")
    page.get_by_role("button", name="Pause").click()
    paused = slot.text_content()
    page.wait_for_timeout(700)
    expect(slot).to_have_text(paused)
    assert len(sent) == messages


def test_a_whole_figure_follows_the_hand_and_the_lesson_is_one_click_away(visitor, url, tmp_path):
    tiny = link_token(
        bl.Scenario([bl.User(0.3, 0.6)], 1, 3), Settings.of(policies=["lqf"], slots=50)
    )
    visitor.open(f"{url}/learn?s={tiny}")
    bars = visitor.chart("station").locator(".bars .point")
    expect(bars).to_have_count(1)
    visitor.page.get_by_role("slider").fill("4")
    expect(bars).to_have_count(5)
    assert "imagined=5" in visitor.page.url
    lesson = visitor.downloaded("The lesson as one file", tmp_path)
    assert "4 to the power 1" in lesson.read_text("utf-8")
