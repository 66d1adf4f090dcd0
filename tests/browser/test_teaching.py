import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.files.scenario_files_and_links import link_token
from beamlib.simulation.settings import Settings
from beamlib.teaching.steps.outline import lesson_steps


@pytest.mark.slow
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
            expect(question.locator(".answer")).to_be_hidden()
            question.get_by_role("button").click()
            replies.append(question.locator(".reply:visible").inner_text().split(".")[0])
            expect(question.locator(".answer")).to_be_visible()
        assert sorted(replies) == ["Not quite", "Not quite", "That is right"]
        visitor.click("Watch it run" if step is steps[-1] else "Next")
    visitor.sees("Watch two schedulers")


@pytest.mark.slow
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
