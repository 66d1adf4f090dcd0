import pytest
from playwright.sync_api import expect

from browser.key_terms import saying


def improve_the_link(tab, url):
    """Raise one user's success, and see the answer beside the edited cell."""
    tab.open(url)
    tab.select_cell(5, "success")
    tab.page.keyboard.type("0.6\n")
    sentence = tab.page.get_by_text("Game's success 0.4")
    expect(sentence).to_contain_text(saying("delay", "falls"))
    expect(sentence).to_be_in_viewport(ratio=1)
    expect(tab.cell(5, "success")).to_be_in_viewport(ratio=1)


def test_one_number_answers_what_a_better_link_does(visitor, url):
    improve_the_link(visitor, url)
    expect(visitor.page.locator(".outcomes")).to_be_in_viewport(ratio=1)
    expect(visitor.page.locator(".outcomes .was")).to_have_count(15)
    expect(visitor.cell(0, "name")).to_be_in_viewport(ratio=1)
    visitor.press("Add the cμ rule")
    expect(visitor.page.locator(".outcomes [data-mean]")).to_have_count(18)


def test_a_phone_shows_the_answer_beside_the_edit(phone, url):
    improve_the_link(phone, url)


@pytest.mark.slow
def test_a_double_click_holds_the_baseline_once(visitor, url):
    visitor.open(url)
    visitor.page.get_by_role("button", name="Hold as baseline").dblclick(delay=100)
    visitor.settle()
    visitor.sees("Release the baseline")
