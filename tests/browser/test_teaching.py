from playwright.sync_api import expect

import beamlib as bl
from beamlib.files.scenario_files_and_links import link_token
from beamlib.simulation.settings import Settings
from beamlib.simulation.trace import trace
from beamlib.teaching.steps.outline import lesson_steps


def test_stepping_through_the_lesson(visitor, url):
    visitor.open(f"{url}/learn")
    steps = list(lesson_steps().values())
    question = visitor.page.locator(".question").first
    for step in steps:
        visitor.sees(step.TITLE)
        expect(visitor.page.locator(".js-plotly-plot:visible .xtick text").first).to_be_visible()
        expect(question.locator(".answer")).to_be_hidden()
        replies = []
        for guess in question.get_by_role("radio").all():
            guess.check()
            replies.append(question.locator(".reply:visible").inner_text().split(".")[0])
            expect(question.locator(".answer")).to_be_visible()
        assert sorted(replies) == ["Not quite", "Not quite", "That is right"]
        visitor.click("Watch it run" if step is steps[-1] else "Next")
    visitor.sees("Watch two schedulers")


def test_the_replay_runs_in_the_browser_alone(visitor, url):
    page, sent = visitor.page, []
    page.on("websocket", lambda socket: socket.on("framesent", lambda frame: sent.append(frame)))
    visitor.open(f"{url}/watch")
    slot = page.locator(".slot")
    expect(slot).to_have_text("Slot 24")
    messages = len(sent)

    page.get_by_role("button", name="Next slot").click()
    expect(slot).to_have_text("Slot 25")
    page.locator(".scrub").fill("200")
    page.get_by_role("button", name="Previous slot").click()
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
    assert "4<sup>1</sup>" in lesson.read_text("utf-8")
