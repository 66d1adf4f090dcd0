"""Dragging a number of the first page, with the mouse and with the keys."""

from playwright.sync_api import expect


def test_a_number_is_dragged_cancelled_and_undone(visitor, url):
    page = visitor.page
    visitor.open(url)
    first = visitor.bars_text()
    visitor.select_cell(5, "success")
    visitor.press("Drag this number")
    page.locator('.drag-panel[data-computed="all"]').wait_for()
    moving = page.locator(".drag-frame .outcomes")
    rail = page.get_by_role("slider", name="Game's success")

    page.keyboard.press("ArrowRight")
    expect(rail).to_have_attribute("aria-valuetext", "0.45")
    assert moving.text_content() != first
    page.keyboard.press("Escape")
    visitor.settle()
    expect(visitor.cell(5, "success")).to_have_text("0.4")
    assert visitor.bars_text() == first

    page.keyboard.press("Alt+ArrowDown")
    page.locator('.drag-panel[data-computed="all"]').wait_for()
    box = rail.bounding_box()
    page.mouse.move(box["x"] + 0.4 * box["width"], box["y"] + box["height"] / 2)
    page.mouse.down()
    page.mouse.move(box["x"] + box["width"], box["y"] + box["height"] / 2, steps=8)
    in_hand = moving.text_content()
    expect(visitor.cell(5, "success")).to_have_text("0.4")
    page.mouse.up()
    expect(visitor.cell(5, "success")).to_have_text("0.95")
    visitor.press("Done")
    visitor.settle()
    assert visitor.bars_text() == in_hand
    visitor.press("Undo")
    expect(visitor.cell(5, "success")).to_have_text("0.4")
