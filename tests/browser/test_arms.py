import pytest
from playwright.sync_api import expect

from arm_oracles import PUBLISHED, published_arm
from browser.key_terms import saying
from example import assert_reads


@pytest.mark.slow
def test_typing_a_published_arm_as_rewards(visitor, url):
    page, arm = visitor.page, published_arm("cycle")
    visitor.open(f"{url}/indexability")
    visitor.click("Rewards")
    for action, name in enumerate(("Passive", "Active")):
        cells = page.get_by_role("grid", name=name).locator("tbody tr")
        cells.first.locator("td").first.click()
        visitor.paste("\n".join(" ".join(f"{p:.8f}" for p in row) for row in arm[action]))
        expect(cells.last).to_contain_text(f"{round(arm[action][2, 0], 3):g}")
        for state in range(3):
            cells.nth(state).locator("td").last.click()
            page.keyboard.type(f"{0 - arm[2 + action][state]:.8f}\n")
    visitor.enter("Discount", "1")
    visitor.sees(saying("largest index", "served first"))
    expect(page.locator(".indices")).to_contain_text("0.182")
    published = [-index for index in PUBLISHED["cycle"]["solved"][0]["index"]]
    assert_reads(page.locator(".indices").inner_text(), *published)
    expect(page.locator(".overlay b")).to_have_text("Yoursubsidy")
    visitor.open_afresh(page.url)
    assert_reads(page.locator(".indices").inner_text(), *published)


def test_a_parameter_answers_before_the_hand_lets_go(visitor, url):
    page = visitor.page
    visitor.open(f"{url}/indexability?arm=gittins")
    box = page.get_by_role("slider", name="Stages").bounding_box()
    middle = box["y"] + box["height"] / 2
    page.mouse.move(box["x"] + box["width"] / 3, middle)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], middle, steps=5)
    expect(page.locator(".indices th")).to_have_count(9)
    page.mouse.up()
    visitor.settle()
    assert "stages=7" in page.url
    visitor.press("Undo")
    expect(page.get_by_role("slider", name="Stages")).to_have_value("3")
    visitor.click("Run many copies")
    visitor.sees("With 400 of 1,000 arms")
    page.get_by_role("slider", name="Number of arms").fill("0")
    visitor.sees("With 4 of 10 arms")
