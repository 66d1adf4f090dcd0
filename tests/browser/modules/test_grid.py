"""The grid behaves as a spreadsheet does. Python applies its edits when a test says so."""

import pytest
from playwright.sync_api import expect

import beamlib as bl
from beamlib.teaching.arm.classic_stories import classic_arm
from beamlib.ui.controls.grid.arm_grid import arm_data, edit_arm
from beamlib.ui.controls.grid.users_grid import SCRIPT, edit_users, users_data
from beamlib.ui.session.edited_arm import Bench
from beamlib.ui.session.workspace import Workspace
from browser.plain_page import PlainPage

CLASSROOM = bl.preset()
TWO_USERS = [["Ann", "0.01", "0.5", "1", "2"], ["Bob", "0.02", "0.6", "3", "4"]]
HEADER = ["Name", "Arrival", "Success", "Beam cost", "Holding"]
PASTE = """(cell, formats) => {
  const clipboardData = new DataTransfer();
  for (const [type, text] of Object.entries(formats)) clipboardData.setData(type, text);
  cell.dispatchEvent(new ClipboardEvent("paste", { clipboardData, bubbles: true }));
}"""


def joined(rows, separator="\t"):
    return "\n".join(separator.join(row) for row in rows) + "\n"


class Users(PlainPage):
    def __init__(self, visitor, folder):
        super().__init__(visitor.page, folder, SCRIPT)
        self.work = Workspace()
        self.answer()

    def answer(self):
        for edit in self.take_edits():
            edit_users(self.work, edit)
        self.mount(users_data(self.work, self.taken))
        return self.work

    def column(self, field):
        return [row.get(field, "") for row in self.answer().draft.rows]


class Arm(PlainPage):
    def __init__(self, visitor, folder):
        super().__init__(visitor.page, folder, SCRIPT)
        self.bench = Bench.with_counterexample()
        self.answer()

    def answer(self):
        for edit in self.take_edits():
            edit_arm(self.bench, edit)
        for action in (0, 1):
            self.mount(arm_data(self.bench.draft, action, self.taken), f"arm-{action}")
        return self.bench


@pytest.fixture
def users(visitor, tmp_path):
    return Users(visitor, tmp_path)


@pytest.fixture
def arm(visitor, tmp_path):
    return Arm(visitor, tmp_path)


@pytest.mark.parametrize(
    ("row", "column", "text"),
    [
        (6, "name", joined(TWO_USERS)),
        (6, "holding", joined([HEADER, *TWO_USERS], ",")),
        (1, "name", joined(TWO_USERS, ";")),
        (2, "success", joined([HEADER, ["---"] * 5, *TWO_USERS], " | ")),
    ],
    ids=["tabs", "csv", "semicolons", "markdown"],
)
def test_rows_pasted_into_an_open_cell_become_new_users(visitor, users, row, column, text):
    visitor.cell(row, column).dblclick()
    expect(visitor.open_cell).to_have_count(1)
    visitor.paste(text)
    assert len(users.answer().scenario.users) == 8
    names = visitor.table.locator("td:nth-child(2)")
    expect(names).to_have_text([*CLASSROOM.labels, "Ann", "Bob", ""])
    expect(visitor.cell(7, "holding")).to_have_text("4")
    visitor.page.keyboard.press("ControlOrMeta+z")
    users.answer()
    expect(names).to_have_text([*CLASSROOM.labels, ""])


def test_five_quick_edits_outlast_an_answer_to_none_of_them(visitor, users):
    visitor.select_cell(0, "holding")
    for row in range(5):
        expect(visitor.cell(row, "holding")).to_be_focused()
        visitor.start_typing(f"2{row}\n")
        users.mount(users_data(users.work, 0))
    expected = ["20", "21", "22", "23", "24", "8"]
    expect(visitor.table.locator("td:nth-child(6)")).to_have_text([*expected, ""])
    assert users.column("holding") == expected


def test_rows_are_pasted_over_others_and_deleted_by_their_number(visitor, users):
    visitor.select_cell(5, "name")
    visitor.paste("A\t0,1\t0,5\t1\t2\nB\t0,05\t0,5\t1\t3\nC\t0,02\t0,5\t1\t4")
    assert users.column("name")[4:] == [CLASSROOM.labels[4], "A", "B", "C"]
    visitor.table.get_by_role("rowheader", name="1").click()
    visitor.page.keyboard.press("Delete")
    assert len(users.answer().scenario.users) == 7
    expect(visitor.cell(0, "name")).to_have_text("VR headset")


def test_cells_are_copied_cleared_and_left_by_keyboard(visitor, users):
    keyboard = visitor.page.keyboard
    visitor.select_cell(0, "holding")
    keyboard.type("33")
    keyboard.press("Escape")
    expect(visitor.cell(0, "holding")).to_have_text("1")
    for key in ("Shift+ArrowDown", "ControlOrMeta+x", "ArrowDown", "ControlOrMeta+v"):
        keyboard.press(key)
    assert "replaced cells in row 3" in users.answer().paste_notice
    holding = visitor.table.locator("td:nth-child(6)")
    expect(holding).to_have_text(["", "", "1", "10", "1", "8", ""])


def test_row_numbers_are_those_of_the_messages(visitor, users):
    def number_of(name):
        return visitor.table.get_by_role("row").filter(has_text=name).get_by_role("rowheader")

    visitor.select_cell(6, "name")
    visitor.page.keyboard.type("<b>New")
    for text in (".1", "x", "1", "1", ""):
        visitor.page.keyboard.press("Tab")
        visitor.page.keyboard.type(text)
    visitor.press("Delete row 2")
    expect(number_of("<b>New")).to_have_text("6")  # before Python has heard of any of it
    assert "Row 6 ('<b>New'), Success" in users.answer().table_problem
    visitor.select_cell(6, "name")
    visitor.paste(joined(TWO_USERS).replace("0.6", "6"))
    assert "Row 8 ('Bob'), Success" in users.answer().table_problem
    expect(number_of("Bob")).to_have_text("8")


def test_typing_goes_on_after_a_look_at_another_window(visitor, users):
    visitor.select_cell(0, "holding")
    visitor.page.keyboard.type("12")
    # What a browser sends: the cell stays the active element throughout.
    for event in ("blur", "focusout", "focus", "focusin"):
        visitor.cell(0, "holding").dispatch_event(event)
    users.answer()
    visitor.page.keyboard.type("5\n")
    assert users.column("holding")[0] == "125"


def test_enter_after_tabbing_returns_to_where_the_row_began(visitor, users):
    visitor.select_cell(6, "name")
    for (name, *numbers), last_key in zip(TWO_USERS, ("Enter", "Tab"), strict=True):
        visitor.page.keyboard.type(name)
        for number in numbers:
            visitor.page.keyboard.press("Tab")
            visitor.page.keyboard.type(number)
        visitor.page.keyboard.press(last_key)
    visitor.page.keyboard.press("Enter")
    expect(visitor.cell(8, "name")).to_be_focused()
    assert users.answer().scenario.users[7] == bl.User(0.02, 0.6, 3, 4, name="Bob")


@pytest.mark.parametrize(
    ("undo", "redo"),
    [
        ({"key": "Z", "code": "KeyZ"}, {"key": "z", "code": "KeyZ", "shiftKey": True}),
        ({"key": "я", "code": "KeyZ"}, {"key": "н", "code": "KeyY"}),
        ({"key": "z", "code": "KeyY"}, {"key": "y", "code": "KeyZ"}),
    ],
    ids=["caps lock", "russian", "german"],
)
def test_undo_and_redo_on_any_keyboard(visitor, users, undo, redo):
    visitor.type_cell(0, "holding", "33")
    for keys, holding in ((undo, "1"), (redo, "33")):
        visitor.cell(1, "holding").dispatch_event("keydown", keys | {"ctrlKey": True})
        assert users.column("holding")[0] == holding


@pytest.mark.parametrize("names", [['"Lab', 'Screen 27"'], ["Room 4, 5", "a | 2"], ['"Lab"']])
def test_our_own_copy_pastes_back_as_it_was(visitor, users, names):
    for row, name in enumerate(names):
        visitor.type_cell(row, "name", name)
    visitor.select_cell(0, "name")
    for key in [*["Shift+ArrowDown"] * (len(names) - 1), "ControlOrMeta+c"]:
        visitor.page.keyboard.press(key)
    visitor.select_cell(3, "name")
    visitor.page.keyboard.press("ControlOrMeta+v")
    assert users.column("name")[3:] == [*names, *CLASSROOM.labels[3 + len(names) :]]


def test_excels_unquoted_column_is_read_from_its_html(visitor, users):
    visitor.select_cell(0, "name")
    html = '<table><tr><td>"Lab</td></tr><tr><td>Screen<br>27"</td></tr></table>'
    formats = {"text/plain": '"Lab\r\nScreen 27"\r\n', "text/html": html}
    visitor.cell(0, "name").evaluate(PASTE, formats)
    assert users.column("name")[:3] == ['"Lab', 'Screen 27"', "Music"]


def test_a_phone_keyboard_pastes_a_column_by_typing_it(visitor, users):
    visitor.select_cell(0, "holding")
    visitor.page.keyboard.insert_text("5\n100\n200")
    assert users.column("holding")[:4] == ["5", "100", "200", "12"]


def test_a_column_and_a_block_land_in_the_arm(visitor, arm):
    visitor.page.get_by_label("Passive cost of A").click()
    visitor.paste("5\n100\n200")
    visitor.page.get_by_label("Active from A to A").click()
    visitor.paste("0\t1\t0\n0\t0\t1\n0,5\t0\t0,5\n")
    assert arm.answer().arm.passive_costs == [5, 100, 200]
    assert arm.bench.arm.active_moves == [[0, 1, 0], [0, 0, 1], [0.5, 0, 0.5]]


def test_an_arms_cell_is_typed_over_counts_after_a_pause_and_escapes(visitor, arm):
    cell = visitor.page.get_by_label("Passive cost of C")
    cell.click()
    visitor.page.keyboard.type("5")
    visitor.page.wait_for_function("edits.length")
    assert arm.answer().arm.passive_costs[2] == 5
    visitor.page.keyboard.type("0")
    expect(cell).to_have_text("50")
    visitor.page.keyboard.press("Escape")
    assert arm.answer().arm.passive_costs[2] == 8


def test_a_rounded_cell_keeps_its_digits(visitor, arm):
    cell = visitor.page.get_by_label("Passive from A to A")
    arm.bench.begin("cycle", classic_arm("cycle", {}, 1))
    arm.answer()
    expect(cell).to_have_text("0.022")
    cell.dblclick()
    expect(cell).to_contain_text("0.02232")
    visitor.page.keyboard.press("Enter")
    expect(cell).to_have_text("0.022")
    assert arm.take_edits() == []
