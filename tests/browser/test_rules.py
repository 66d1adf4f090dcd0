import re

import pytest
from playwright.sync_api import expect

from oracles import ROOT


@pytest.mark.slow
def test_the_guides_exercise_on_beating_whittle(visitor, url):
    guide = (ROOT / "docs" / "teaching.md").read_text("utf-8")
    visitor.open(url + re.search(r"/compare\?s=[^)]*", guide)[0])
    visitor.sees("Whittle wins")
    visitor.press("Your own rule")
    visitor.enter("Formula of rule 1", "holding * sucess * min(x, 10)")
    visitor.sees("mean success?")
    visitor.enter("Formula of rule 1", "holding * success * min(x, 10)")
    visitor.enter("Name of rule 1", "Mine")
    visitor.sees("Mine wins")
    visitor.press("Schedulers")
    visitor.page.get_by_test_id("stPopoverBody").get_by_text("Tuned", exact=True).click()
    visitor.page.keyboard.press("Escape")
    visitor.sees("Tuned wins")
    visitor.sees("Download loses")
    visitor.settle()
    visitor.open_afresh(visitor.page.url)
    expect(visitor.box("Formula of rule 1")).to_have_value("holding * success * min(x, 10)")
    visitor.click("See why")
    visitor.sees("Whose packets are dropped")
